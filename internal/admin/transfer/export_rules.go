package transfer

import (
	"crypto/sha256"
	"fmt"

	"github.com/jackc/pgx/v5/pgtype"
)

// brokenRuleError is a record that the database's triggers would have refused.
type brokenRuleError struct {
	line    int
	problem string
}

func (e *brokenRuleError) Error() string {
	return fmt.Sprintf("in line %d of the export, %s: mend that in the database that it came from, and export again", e.line, e.problem)
}

// shareRules checks an export's records in turn. Principals come first.
type shareRules struct {
	invitations map[pgtype.UUID]bool
	// links holds the line of each link's grant, or 0.
	links map[pgtype.UUID]int
}

func newShareRules() shareRules {
	return shareRules{invitations: map[pgtype.UUID]bool{}, links: map[pgtype.UUID]int{}}
}

// problem returns "" for a sound record.
func (s shareRules) problem(r record, line int) string {
	switch {
	case r.Item != nil:
		return s.itemProblem(r.Item, line)
	case r.Membership != nil:
		if _, isLink := s.links[r.Membership.MemberID]; isLink {
			return fmt.Sprintf("the link %s is a member of a group", r.Membership.MemberID)
		}
	case r.Principal == nil:
	case r.Principal.Kind == "invitation":
		s.invitations[r.Principal.ID] = true
	case r.Principal.Kind == "link":
		if s.links[r.Principal.ID] = 0; len(r.Principal.LinkHash) != sha256.Size {
			return fmt.Sprintf("the link %s has no link_hash of %d bytes", r.Principal.ID, sha256.Size)
		}
	}
	return ""
}

func (s shareRules) itemProblem(shared *item, line int) string {
	owned := shared.ParentID.Valid
	for _, grant := range shared.Grants {
		switch earlier, isLink := s.links[grant.PrincipalID]; {
		case !isLink:
			owned = owned || grant.Permission == "owner" && !grant.ExpiresAt.Valid && !s.invitations[grant.PrincipalID]
		case earlier != 0:
			return fmt.Sprintf("the link %s has a second share, after that in line %d", grant.PrincipalID, earlier)
		case grant.Permission == "owner":
			return fmt.Sprintf("the link %s is an owner", grant.PrincipalID)
		default:
			s.links[grant.PrincipalID] = line
		}
	}
	if !owned {
		return fmt.Sprintf("the item %s is at the top and has no owner whose share lasts", shared.ID)
	}
	return ""
}

package access

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/auth"
)

// User is what one user has.
type User struct {
	ID      uuid.UUID `json:"id"`
	Subject string    `json:"subject"`
	// Permission counts the public's share, and no role or link. It is nil for none.
	Permission *string `json:"permission"`
	// Roles and Links would add to it. A request brings them, so who has them is not stored.
	Roles []*Principal `json:"roles_that_add"`
	Links []*Principal `json:"links_that_add"`
}

func findUser(ctx context.Context, tx pgx.Tx, subject string) (*User, error) {
	id, canonical := auth.UserID(subject)
	user := &User{ID: id, Roles: []*Principal{}, Links: []*Principal{}}
	err := tx.QueryRow(ctx, `select subject from (
			select id, subject from rowgate.principals union all select id, subject from rowgate_private.pending_principals) known
		where id = $1 and subject is not null and (subject = $2 or id::text = $2) limit 1`,
		id, canonical).Scan(&user.Subject)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, fmt.Errorf("no user has the subject or id %s: check --sub, where letter case counts", itemfile.Excerpt(subject))
	}
	return user, err
}

var permissions = []string{"READ", "WRITE", "OWNER"}

func (u *User) wouldGain(from *Principal) bool {
	return u.Permission == nil || slices.Index(permissions, from.Best.Permission) > slices.Index(permissions, *u.Permission)
}

// narrowTo keeps the user, the public, and the groups that the user is in at any depth.
func (r *Report) narrowTo(user *User) {
	r.User = user
	byID, kept := map[uuid.UUID]*Principal{}, map[uuid.UUID]bool{}
	var queue []uuid.UUID
	for _, each := range r.Principals {
		if byID[each.ID] = each; each.ID == user.ID || each.Kind == "public" {
			queue = append(queue, each.ID)
			if user.wouldGain(each) {
				user.Permission = &each.Best.Permission
			}
		}
	}
	for ; len(queue) > 0; queue = queue[1:] {
		if !kept[queue[0]] {
			kept[queue[0]] = true
			queue = append(queue, byID[queue[0]].MemberOf...)
		}
	}

	dropped := func(p *Principal) bool { return !kept[p.ID] }
	for _, each := range r.Principals {
		each.members = slices.DeleteFunc(each.members, dropped)
		switch {
		case each.Kind == "role" && user.wouldGain(each):
			user.Roles = append(user.Roles, each)
		case each.Kind == "link" && user.wouldGain(each):
			user.Links = append(user.Links, each)
		}
	}
	r.Principals = slices.DeleteFunc(r.Principals, dropped)
	for _, item := range r.Path {
		item.Shares = slices.DeleteFunc(item.Shares, func(s *Share) bool { return dropped(s.grantee) })
	}
}

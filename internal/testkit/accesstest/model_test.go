package accesstest_test

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/google/uuid"

	"rowgate/internal/testkit/accesstest"
)

// The model is what access should be, worked out with maps and no SQL.

type level int

const (
	hidden level = iota
	reads
	writes
	owns
)

func (l level) String() string { return [...]string{"", "READ", "WRITE", "OWNER"}[l] }

const (
	longAgo = "2001-01-01T00:00:00.000000Z"
	never   = ""
)

var publicID = uuid.Nil.String()

type grant struct {
	level   level
	expires string
}

func (g grant) inForce() bool { return g.expires != longAgo }

// gives is false for the zero grant too, which stands for none.
func (g grant) gives() bool { return g.level > hidden && g.inForce() }

func (g grant) beats(other grant) bool {
	return cmp.Or(cmp.Compare(g.level, other.level), cmp.Compare(cmp.Or(g.expires, "never"), cmp.Or(other.expires, "never"))) > 0
}

type item struct {
	id, value, kind, creator string
	tag, version             int
	createdAt, updatedAt     string
	grants                   map[string]grant
	history                  []string
	// parent is nil at the top.
	parent        *item
	sharesVisible bool
}

func (i *item) record(words ...string) {
	i.history = append(i.history, line(words...))
}

func line(words ...string) string { return strings.Join(strings.Fields(strings.Join(words, " ")), " ") }

type principal struct {
	// kind is the GraphQL type; ref names it as a grantee.
	kind, name, ref string
	byIssuer        bool
	// members maps each member to its admin flag.
	members map[string]bool
}

type person struct {
	*accesstest.User
	// vouched is the groups that the token names.
	vouched []string
	// invitation is the id that the person's address has when invited.
	invitation string
	// link is the id of the link whose secret the person sends.
	link string
}

type model struct {
	items      map[string]*item
	principals map[string]*principal
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }

func (m *model) is(id, kind string) bool {
	return m.principals[id] != nil && m.principals[id].kind == kind
}

func (m *model) administers(user, group string) bool {
	return m.is(group, "Group") && m.principals[group].members[user]
}

// paths lists, for each principal that a member reaches, every chain of groups that leads there.
func (m *model) paths(member string, vouched []string) map[string][]string {
	found := map[string][]string{publicID: {""}}
	var climb func(from, trail string)
	climb = func(from, trail string) {
		found[from] = append(found[from], trail)
		for id, group := range m.principals {
			if _, joined := group.members[from]; joined || from == member && slices.Contains(vouched, id) {
				climb(id, line(trail, id))
			}
		}
	}
	if member != "" {
		climb(member, "")
	}
	return found
}

func (m *model) reach(p *person) map[string][]string {
	found := m.paths(p.ID, p.vouched)
	if p.link != "" {
		found[p.link] = []string{""}
	}
	return found
}

func (m *model) level(p *person, id string) level {
	best, reach := hidden, m.reach(p)
	for _, holder := range m.items[id].chain() {
		for grantee, held := range holder.grants {
			if held.inForce() && reach[grantee] != nil {
				best = max(best, held.level)
			}
		}
	}
	if p.Caller == nil {
		return min(best, reads)
	}
	return best
}

// keepsOwner reports whether an item's tree has a lasting owner without this grantee's share of the item.
func (m *model) keepsOwner(item *item, without string) bool {
	if item.parent != nil {
		return true
	}
	for id, held := range item.grants {
		if id != without && m.lastsAsOwner(id, held) {
			return true
		}
	}
	return false
}

func (m *model) lastsAsOwner(id string, held grant) bool {
	return held == grant{owns, never} && !m.is(id, "Invitation")
}

func (m *model) keepsAdmin(group, without string) bool {
	for id, admin := range m.principals[group].members {
		if admin && id != without && m.is(id, "User") {
			return true
		}
	}
	return false
}

func (i *item) setGrant(actor, grantee string, given grant) {
	if i.grants[grantee] != given {
		i.grants[grantee] = given
		i.record("SHARED", actor, grantee, given.level.String())
	}
}

func (i *item) dropGrant(actor, grantee string) {
	if held, exists := i.grants[grantee]; exists {
		delete(i.grants, grantee)
		i.record("UNSHARED", actor, grantee, held.level.String())
	}
}

// signIn is what any request does first.
func (m *model) signIn(p *person) {
	if p.Caller == nil {
		return
	}
	for _, role := range p.Caller.Roles {
		// Once its group is deleted, an id is a role name like any other.
		if id := role.ID.String(); m.principals[role.Name] == nil && m.principals[id] == nil {
			m.principals[id] = &principal{kind: "Group", name: role.Name, byIssuer: true}
			p.vouched = []string{id}
		}
	}
	if p.Caller.EmailVerified {
		m.claimInvitations(p)
	}
}

func (m *model) claimInvitations(p *person) {
	for _, item := range m.items {
		if offered, exists := item.grants[p.invitation]; exists {
			item.dropGrant(p.ID, p.invitation)
			if held := item.grants[p.ID]; offered.inForce() && (!held.inForce() || offered.beats(held)) {
				item.setGrant(p.ID, p.ID, offered)
			}
		}
	}
	for _, group := range m.principals {
		if admin, invited := group.members[p.invitation]; invited {
			delete(group.members, p.invitation)
			group.members[p.ID] = group.members[p.ID] || admin
		}
	}
}

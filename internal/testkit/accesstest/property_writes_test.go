package accesstest_test

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

var (
	words = []string{"Apple pie", "apple_tree", "100% pear", "Plum"}
	kinds = []string{"note", "task"}
)

// when makes a rule. The first rule that gives a code is the prediction.
func when(broken bool, code fault.Code) fault.Code {
	if broken {
		return code
	}
	return ""
}

func (h *history) needs(actor *person, id string, wanted level) fault.Code {
	held := h.level(actor, id)
	return cmp.Or(when(held == hidden, fault.NotFound), when(held < wanted, fault.Forbidden))
}

func (h *history) itemFor(actor *person, wanted level) string {
	return h.favour(h.itemIDs, func(id string) bool { return h.level(actor, id) >= wanted })
}

func (h *history) groupFor(actor *person) string {
	return h.favour(h.groupIDs, func(id string) bool { return h.administers(actor.ID, id) })
}

func (h *history) exists(id string) bool { return h.principals[id] != nil }

// ref names a principal, or a group that has been deleted.
func (h *history) ref(id string) string {
	if h.exists(id) {
		return h.principals[id].ref
	}
	return accesstest.GroupRef(id)
}

func (h *history) updateItem(actor *person) {
	id, value, version := h.itemFor(actor, writes), pick(h, words), 1+h.IntN(2)
	i := h.items[id]
	want := cmp.Or(h.needs(actor, id, writes), when(i != nil && i.version != version, fault.Conflict))
	got, ok := h.mutate(actor, want, `updateItem(id: %q, input: {value: %q}, ifVersion: %d) { updatedAt }`, id, value, version)
	if ok && i.value != value {
		require.Greater(h.t, got.Text("done.updatedAt"), i.updatedAt)
		i.value, i.version, i.updatedAt = value, version+1, got.Text("done.updatedAt")
		i.record("UPDATED", actor.ID)
	}
}

func (h *history) randomGrant() grant {
	return grant{level(1 + h.IntN(3)), pick(h, []string{never, never, never, never, "2998-01-01T00:00:00.000000Z", "2999-01-01T00:00:00.000000Z"})}
}

func (g grant) arguments() string {
	return fmt.Sprintf(`permission: %s, expiresAt: %s`, g.level, orNull(g.expires))
}

func orNull(text string) string {
	if text == "" {
		return "null"
	}
	return strconv.Quote(text)
}

func (h *history) share(actor *person) {
	grantee := h.favour(h.granteeIDs, h.exists)
	given := h.randomGrant()
	ids := []string{h.itemFor(actor, owns)}
	if h.IntN(15) == 0 {
		given.expires = longAgo
	}
	malformed := !given.inForce() || grantee == publicID && given.level > reads
	if !malformed {
		ids = append(ids, h.itemFor(actor, owns))[:1+h.IntN(2)]
	}

	want := when(!h.exists(grantee), fault.NotFound)
	for _, id := range ids {
		want = cmp.Or(want, h.needs(actor, id, owns), when(malformed, fault.BadUserInput))
	}
	for _, id := range ids {
		want = cmp.Or(want, when(want == "" && !h.lastsAsOwner(grantee, given) && !h.keepsOwner(h.items[id], grantee), fault.Conflict))
	}
	if _, ok := h.mutate(actor, want, `shareItems(itemIds: %q, with: %s, %s) { id }`, ids, h.ref(grantee), given.arguments()); ok {
		for _, id := range ids {
			h.items[id].setGrant(actor.ID, grantee, given)
		}
	}
}

func (h *history) unshare(actor *person) {
	id := h.itemFor(actor, reads)
	i := h.items[id]
	grantee := h.favour(h.granteeIDs, func(grantee string) bool { return i != nil && i.grants[grantee].level > hidden })
	wanted := owns
	if grantee == actor.ID {
		wanted = reads
	}
	want := cmp.Or(when(!h.exists(grantee), fault.NotFound), h.needs(actor, id, wanted),
		when(i != nil && !h.keepsOwner(i, grantee), fault.Conflict))
	if got, ok := h.mutate(actor, want, `unshareItem(itemId: %q, with: %s) { permission }`, id, h.ref(grantee)); ok {
		if h.level(actor, id) == owns || i.grants[grantee].inForce() {
			i.dropGrant(actor.ID, grantee)
		}
		require.Equal(h.t, h.level(actor, id).String(), got.Text("done.permission"))
	}
}

// expire lets time pass for some of the shares that have an end.
func (h *history) expire(actor *person) {
	actor.Must(`{ __typename }`)
	for _, id := range h.itemIDs {
		for _, grantee := range slices.Concat(h.granteeIDs, h.linkIDs) {
			if i := h.items[id]; i != nil && i.grants[grantee].expires > longAgo && h.IntN(2) == 0 {
				h.world.Expire(id, grantee)
				i.setGrant("", grantee, grant{i.grants[grantee].level, longAgo})
			}
		}
	}
}

func (h *history) changeToken(actor *person) {
	actor.Must(`{ __typename }`)
	if actor.Caller != nil {
		actor.User = actor.WithEmail(strings.ToUpper(actor.Caller.Email), !actor.Caller.EmailVerified)
	}
}

func (h *history) createGroup(actor *person) {
	name := fmt.Sprint("group", len(h.groupIDs))
	if got, ok := h.mutate(actor, "", `createGroup(name: %q) { id }`, name); ok {
		id := got.Text("done.id")
		h.enrol(id, &principal{kind: "Group", name: name, ref: accesstest.GroupRef(id), members: map[string]bool{actor.ID: true}})
		h.groupIDs = append(h.groupIDs, id)
	}
}

func (h *history) needsAdmin(actor *person, group string) fault.Code {
	return cmp.Or(when(!h.exists(group), fault.NotFound), when(!h.administers(actor.ID, group), fault.Forbidden))
}

func (h *history) deleteGroup(actor *person) {
	group := pick(h, h.groupIDs)
	want := h.needsAdmin(actor, group)
	for _, i := range h.items {
		want = cmp.Or(want, when(!h.keepsOwner(i, group), fault.Conflict))
	}
	if _, ok := h.mutate(actor, want, `deleteGroup(id: %q)`, group); ok {
		delete(h.principals, group)
		for _, i := range h.items {
			i.dropGrant(actor.ID, group)
		}
		for _, outer := range h.principals {
			delete(outer.members, group)
		}
	}
}

// memberChoices leaves out the public and the role, which a Member cannot name.
func (h *history) memberChoices() []string { return h.granteeIDs[2:] }

func (h *history) addMember(actor *person) {
	group, admin := h.groupFor(actor), h.IntN(3) == 0
	member := h.favour(h.memberChoices(), func(id string) bool { return h.exists(id) && !h.is(id, "Group") })
	if h.IntN(3) == 0 {
		member, admin = h.groupFor(actor), h.IntN(8) == 0
	}
	nests := h.is(member, "Group")
	want := cmp.Or(when(!h.exists(member), fault.NotFound), h.needsAdmin(actor, group),
		when(nests && !h.administers(actor.ID, member), fault.Forbidden), when(nests && admin, fault.BadUserInput),
		when(h.paths(group, nil)[member] != nil, fault.Conflict))
	want = cmp.Or(want, when(want == "" && !admin && !h.keepsAdmin(group, member), fault.Conflict))
	ref := h.ref(member)
	if nests {
		ref = accesstest.GroupRef(member)
	}
	if _, ok := h.mutate(actor, want, `addGroupMember(groupId: %q, member: %s, admin: %t) { id }`, group, ref, admin); ok {
		h.principals[group].members[member] = admin
	}
}

func (h *history) removeMember(actor *person) {
	reach := h.reach(actor)
	group := h.favour(h.groupIDs, func(id string) bool { return reach[id] != nil })
	var members []string
	if h.exists(group) {
		members = sortedKeys(h.principals[group].members)
	}
	member := h.favour(h.memberChoices(), func(id string) bool { return slices.Contains(members, id) })

	want := when(!h.exists(member) || !h.exists(group), fault.NotFound)
	if want == "" {
		onlyIndirectly := reach[group] != nil && !slices.Contains(members, actor.ID)
		may := member == actor.ID && !onlyIndirectly || h.administers(actor.ID, group) || h.administers(actor.ID, member)
		want = cmp.Or(when(!may || h.principals[group].byIssuer, fault.Forbidden), when(!h.keepsAdmin(group, member), fault.Conflict))
	}
	if _, ok := h.mutate(actor, want, `removeGroupMember(groupId: %q, member: %s) { id }`, group, h.ref(member)); ok {
		delete(h.principals[group].members, member)
	}
}

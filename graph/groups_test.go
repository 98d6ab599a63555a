package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

const addGroup = `mutation { addGroupMember(groupId: %q, member: {group: %q}) { id } }`

func TestAGroupKeepsAnAdmin(t *testing.T) {
	w, ann := anyWorld(t)
	ben := w.User("ben")
	group := ann.CreateGroup("group", ben.Ref())
	ann.AddMember(group, accesstest.EmailRef("cy@example.com"), true)

	ann.Refused(fault.Conflict, `mutation { removeGroupMember(groupId: %q, member: %s) { id } }`, group, ann.Ref())
	ann.Refused(fault.Conflict, `mutation { addGroupMember(groupId: %q, member: %s) { id } }`, group, ann.Ref())
	ann.Raises("RG409", `delete from rowgate.memberships where member_id = $1`, ann.ID)
	ann.Raises("RG409", `update rowgate.memberships set admin = false where member_id = $1`, ann.ID)

	ann.AddMember(group, ben.Ref(), true)
	ann.RemoveMember(group, ann.Ref())
	assert.Empty(t, membersOf(ann, group))
	assert.ElementsMatch(t, []string{"ben true", "cy@example.com true"}, membersOf(ben, group))
	ann.Refused(fault.Forbidden, `mutation { renameGroup(id: %q, name: "mine") { id } }`, group)
}

func TestAGroupNeedsAName(t *testing.T) {
	_, ann := anyWorld(t)
	group := ann.CreateGroup("group")
	for name, code := range map[string]fault.Code{"": fault.BadUserInput, strings.Repeat(" \t\n", 2): fault.BadUserInput, strings.Repeat("n", 1025): fault.LimitExceeded} {
		assert.Contains(t, ann.Refused(code, `mutation { createGroup(name: %q) { id } }`, name), "name")
		assert.Contains(t, ann.Refused(code, `mutation { renameGroup(id: %q, name: %q) { id } }`, group, name), "name")
	}
}

func TestTokenRolesAreGroupsThatOnlyTheIssuerManages(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben", "staff")
		staff, item := auth.NewRole("staff").ID.String(), ann.Create("item")
		ann.Share(item, accesstest.GroupRef(staff), "WRITE")

		assert.Equal(t, "WRITE", ben.Permission(item))
		assert.Empty(t, w.User("ben").Permission(item), "membership ends with the token")
		assert.Empty(t, w.User("ben", "Staff").Permission(item))
		assert.Empty(t, membersOf(ben, staff))
		for _, mutation := range []string{
			`renameGroup(id: %q, name: "x") { id }`, `deleteGroup(id: %q)`, `addGroupMember(groupId: %q, member: {subject: "ann"}) { id }`,
			`removeGroupMember(groupId: %q, member: {subject: "ben"}) { id }`,
		} {
			ben.Refused(fault.Forbidden, `mutation { `+mutation+` }`, staff)
		}

		group := ann.CreateGroup("made here")
		ann.Share(item, accesstest.GroupRef(group), "READ")
		vouched := w.User("cy", strings.ToUpper(group))
		assert.Equal(t, "READ", vouched.Permission(item))
		vouched.Refused(fault.Forbidden, `mutation { deleteGroup(id: %q) }`, group)

		ann.Share(item, accesstest.EmailRef("x@example.com"), "READ")
		invitation := w.Column(`select rowgate.invitation_id('x@example.com')::text`)[0]
		assert.Empty(t, w.User("di", ann.ID, invitation).Permission(item), "only a group's id counts as a role")
	})
}

func TestInnerGroupsGetAccessToTheDepthLimit(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		const depth = 32
		chain := ann.Must(`mutation { %s }`, repeated(depth+1, `g%d: createGroup(name: "level") { id }`, " "))
		group := func(level int) string { return chain.Text(fmt.Sprintf("g%d.id", level)) }
		// Two halves joined last, so that the limit must look both up and down.
		for level := 1; level <= depth; level++ {
			if level != depth/2 {
				ann.Must(addGroup, group(level), group(level-1))
			}
		}
		assert.Contains(t, ann.Refused(fault.LimitExceeded, addGroup, group(depth/2), group(depth/2-1)), "32")
		ann.RemoveMember(group(depth), accesstest.GroupRef(group(depth-1)))
		ann.Must(addGroup, group(depth/2), group(depth/2-1))

		item, top := ann.Create("item"), group(depth-1)
		ann.Share(item, accesstest.GroupRef(top), "WRITE")
		ann.AddMember(group(0), ben.Ref(), true)
		assert.Equal(t, "WRITE", ben.Permission(item))
		assert.Len(t, ben.Must(`{ item(id: %q) { access { via { id } } } }`, item).All("item.access.via"), depth)
		ben.Refused(fault.Forbidden, `mutation { renameGroup(id: %q, name: "mine") { id } }`, group(1))
		ann.Refused(fault.Conflict, addGroup, group(0), top)
	})
}

func TestGroupsCannotFormACycle(t *testing.T) {
	_, ann := anyWorld(t)
	g1 := ann.CreateGroup("g1")
	g3 := ann.CreateGroup("g3", accesstest.GroupRef(ann.CreateGroup("g2", accesstest.GroupRef(g1))))
	ann.Refused(fault.Conflict, addGroup, g1, g3)
	ann.Refused(fault.Conflict, addGroup, g1, g1)

	a, b := ann.CreateGroup("a"), ann.CreateGroup("b")
	ann.Raises("RG409", `insert into rowgate.memberships (group_id, member_id) values ($1, $2), ($2, $1)`, a, b)
	assert.ElementsMatch(t, []fault.Code{"", fault.Conflict}, atOnce(request(ann, addGroup, a, b), request(ann, addGroup, b, a)))
	assert.Equal(t, 5, ann.Must(`{ viewer { groups { totalCount } } }`).Int("viewer.groups.totalCount"))
}

func TestNestingTakesAnAdminOfBothGroups(t *testing.T) {
	w, ann := anyWorld(t)
	ben := w.User("ben")
	anns, bens := ann.CreateGroup("ann's", ben.Ref()), ben.CreateGroup("ben's", ann.Ref())
	for _, user := range []*accesstest.User{ann, ben} {
		user.Refused(fault.Forbidden, addGroup, anns, bens)
		user.Cannot(`insert into rowgate.memberships (group_id, member_id) values ($1, $2)`, anns, bens)
	}
	ben.AddMember(bens, ann.Ref(), true)
	ann.Refused(fault.BadUserInput, `mutation { addGroupMember(groupId: %q, member: {group: %q}, admin: true) { id } }`, anns, bens)
	ann.Must(addGroup, anns, bens)
	ben.RemoveMember(anns, accesstest.GroupRef(bens))
	assert.ElementsMatch(t, []string{"ann true", "ben false"}, membersOf(ann, anns))
}

func TestAccessLastsWhileEitherOfTwoPathsDoes(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		inner := accesstest.GroupRef(ann.CreateGroup("inner", ben.Ref()))
		left, right := ann.CreateGroup("left", inner), ann.CreateGroup("right", inner)
		item := ann.Create("item")
		ann.Share(item, accesstest.GroupRef(ann.CreateGroup("top", accesstest.GroupRef(left), accesstest.GroupRef(right))), "READ")
		paths := func() []string {
			return ben.Must(`{ items { nodes { access { via { name } } } } }`).Rows("items.nodes.access", "via.name")
		}

		assert.ElementsMatch(t, []string{"inner left top", "inner right top"}, paths())
		ann.RemoveMember(left, inner)
		assert.Equal(t, []string{"inner right top"}, paths())
		ann.Must(`mutation { deleteGroup(id: %q) }`, right)
		assert.Empty(t, ben.Values())
	})
}

func TestAUserCreatesAndJoinsAtMost2000Groups(t *testing.T) {
	w, ann := anyWorld(t)
	ben, cy := w.User("ben"), w.User("cy")
	w.Exec(fmt.Sprintf(`set local rowgate.loading = 'on';
		insert into rowgate.principals (name, created_by) select 'bulk', '%[1]s' from generate_series(1, 1999);
		insert into rowgate.memberships (group_id, member_id, admin)
			select id, member, member = '%[1]s' from rowgate.principals, unnest('{%[1]s,%[2]s}'::uuid[]) member where name = 'bulk';
		analyze rowgate.principals, rowgate.memberships`, ann.ID, ben.ID))

	last := ann.CreateGroup("the 2000th", ben.Ref())
	assert.Contains(t, ann.Refused(fault.LimitExceeded, `mutation { createGroup(name: "one more") { id } }`), "2000")
	ann.Raises("RG413", `insert into rowgate.groups (name) values ('one more')`)

	another := cy.CreateGroup("another")
	assert.Contains(t, cy.Refused(fault.LimitExceeded, `mutation { addGroupMember(groupId: %q, member: %s) { id } }`, another, ben.Ref()), "2000")
	ann.AddMember(last, ben.Ref(), true)
	ben.CreateGroup("others cannot use up this right")

	cy.AddMember(another, accesstest.EmailRef("ben@example.com"), false)
	assert.Empty(t, membersOf(ben.WithEmail("ben@example.com", true), another), "an invitation is no way around the limit")
	ben.RemoveMember(last, ben.Ref())
	cy.AddMember(another, ben.Ref(), false)
}

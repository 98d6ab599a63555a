package accesstest

import (
	"strings"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
)

// change is one write, as a mutation and as SQL. In both, IT stands for the item or group.
type change struct{ mutation, sql string }

var itemChanges = []struct {
	needs string
	// sparesPrivate is set when the private item has no such share to change.
	sparesPrivate bool
	change
}{
	{write, false, change{`updateItem(id: "IT", input: {value: "edited"}) { id }`,
		`update rowgate.items set value = 'edited' where id = 'IT'`}},
	{owner, false, change{`deleteItem(id: "IT")`,
		`delete from rowgate.items where id = 'IT'`}},
	{owner, false, change{`shareItem(itemId: "IT", with: {user: "GUEST"}) { id }`,
		`insert into rowgate.grants (item_id, principal_id) values ('IT', 'GUEST')`}},
	{owner, true, change{`shareItems(itemIds: ["IT"], with: {user: "BYSTANDER"}, permission: OWNER) { id }`,
		`update rowgate.grants set permission = 'owner' where item_id = 'IT' and principal_id = 'BYSTANDER'`}},
	{owner, true, change{`unshareItem(itemId: "IT", with: {user: "BYSTANDER"}) { id }`,
		`delete from rowgate.grants where item_id = 'IT' and principal_id = 'BYSTANDER'`}},
}

var adminChanges = []change{
	{`renameGroup(id: "IT", name: "renamed") { id }`, `update rowgate.groups set name = 'renamed' where id = 'IT'`},
	{`deleteGroup(id: "IT")`, `delete from rowgate.groups where id = 'IT'`},
	{`addGroupMember(groupId: "IT", member: {user: "GUEST"}) { id }`,
		`insert into rowgate.memberships (group_id, member_id) values ('IT', 'GUEST')`},
	{`addGroupMember(groupId: "IT", member: {user: "BYSTANDER"}, admin: true) { id }`,
		`update rowgate.memberships set admin = true where group_id = 'IT' and member_id = 'BYSTANDER'`},
	{`removeGroupMember(groupId: "IT", member: {user: "BYSTANDER"}) { id }`,
		`delete from rowgate.memberships where group_id = 'IT' and member_id = 'BYSTANDER'`},
}

var creations = []change{
	{`createItem(input: {value: "new"}) { id }`, `insert into rowgate.items (value) values ('new')`},
	{`createItems(inputs: [{value: "new"}]) { id }`, `insert into rowgate.items (value) select 'new' returning id`},
	{`createGroup(name: "new") { id }`, `insert into rowgate.groups (name) values ('new')`},
}

var (
	giveUpShare = change{`unshareItem(itemId: "IT", with: {user: "ME"}) { id }`,
		`delete from rowgate.grants where item_id = 'IT' and principal_id = 'ME'`}
	leaveGroup = change{`removeGroupMember(groupId: "IT", member: {user: "ME"}) { id }`,
		`delete from rowgate.memberships where group_id = 'IT' and member_id = 'ME'`}
)

func (c *cast) checkWrites(row matrixRow) {
	user := c.users[row.who]
	refusal := func(visible bool) fault.Code {
		switch {
		case user.Caller == nil:
			return fault.Unauthenticated
		case visible:
			return fault.Forbidden
		default:
			return fault.NotFound
		}
	}

	for _, name := range itemNames {
		for _, attempt := range itemChanges {
			if held := row.on(name); !atLeast(held, attempt.needs) {
				c.denied(user, attempt.change, c.items[name], refusal(held != none))
			} else if name != "private" || !attempt.sparesPrivate {
				c.allowed(user, attempt.change, func() string { return c.newItem(name) })
			}
		}
	}
	for _, attempt := range adminChanges {
		if row.team == admin {
			c.allowed(user, attempt, c.newTeam)
		} else {
			c.denied(user, attempt, c.team, refusal(true))
		}
	}
	for _, attempt := range creations {
		if user.Caller == nil {
			c.denied(user, attempt, "", fault.Unauthenticated)
		} else {
			c.allowed(user, attempt, func() string { return "" })
		}
	}

	if len(row.shares) == 1 && row.shares[0] == row.who {
		c.allowed(user, giveUpShare, func() string { return c.newItem("shared") })
	} else if row.shared == none && user.Caller != nil {
		c.denied(user, giveUpShare, c.items["shared"], fault.NotFound)
	}
	switch row.team {
	case member:
		c.allowed(user, leaveGroup, c.newTeam)
	case indirect:
		c.denied(user, leaveGroup, c.team, fault.Forbidden)
	default:
	}
}

func (c *cast) fill(text string, user *User, target string) string {
	return strings.NewReplacer("IT", target, "ME", user.ID, "GUEST", c.users["guest"].ID, "BYSTANDER", c.users["bystander"].ID).Replace(text)
}

func (c *cast) denied(user *User, attempt change, target string, code fault.Code) {
	t := user.world.T
	user.world.Unchanged(func() {
		result := user.Do(`mutation { %s }`, c.fill(attempt.mutation, user, target))
		assert.Equal(t, code, result.Code(), attempt.mutation)
		assert.JSONEq(t, `null`, string(result.Data), attempt.mutation)

		written, err := user.Exec(c.fill(attempt.sql, user, target))
		assert.Contains(t, []string{"", Denied}, State(err), attempt.sql)
		assert.Zero(t, written, attempt.sql)
	})
}

// allowed gives each of the two ways a target of its own to change.
func (c *cast) allowed(user *User, attempt change, newTarget func() string) {
	w := user.world
	target := newTarget()
	before := w.Fingerprint()
	user.Must(`mutation { %s }`, c.fill(attempt.mutation, user, target))
	require.NotEqual(w.T, before, w.Fingerprint(), attempt.mutation)

	user.Writes(c.fill(attempt.sql, user, newTarget()))
}

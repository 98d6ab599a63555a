package accesstest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/common/fault"
)

func (c *cast) checkReads(row matrixRow) {
	for _, name := range itemNames {
		c.checkItem(row, name)
	}
	c.checkLists(row)
	c.checkTeam(row)
	c.checkLookUps(row)
}

func atLeast(held, wanted string) bool {
	order := []string{none, read, write, owner}
	return slices.Index(order, held) >= slices.Index(order, wanted)
}

func (r matrixRow) holding(permission string) []string {
	return slices.DeleteFunc(slices.Clone(itemNames), func(name string) bool { return !atLeast(r.on(name), permission) })
}

func (r matrixRow) grantees(item string) []string {
	switch {
	case item == "shared":
		return r.shares
	case r.on(item) == none:
		return nil
	case item == "private":
		return []string{"owner"}
	case r.public == owner:
		return []string{"owner", "Public", "bystander"}
	default:
		return []string{"Public"}
	}
}

func (c *cast) checkItem(row matrixRow, name string) {
	user, id, held := c.users[row.who], c.items[name], row.on(name)
	t := user.world.T

	assert.Equal(t, []string{strings.ToLower(held)}, user.Column(`select coalesce(rowgate.permission_on($1)::text, '')`, id), name)
	assert.ElementsMatch(t, row.grantees(name), user.Column(`select principal_name from rowgate.shares where item_id = $1`, id), name)
	assert.Equal(t, held != none, len(user.Column(`select 'row' from rowgate.grants where item_id = $1`, id)) > 0, name)
	entries := user.Column(`select upper(action::text) from rowgate.history where item_id = $1 order by seq desc`, id)
	assert.Equal(t, held == owner, len(entries) > 0, name)

	got := user.Must(`{ node(id: %[1]q) { id } item(id: %[1]q) { value permission isPublic access { share { permission } }
		shares { totalCount nodes { grantee { name } } } history { totalCount nodes { action } } } }`, id)
	if held == none {
		assert.JSONEq(t, `{"item": null, "node": null}`, got.String(), name)
		return
	}
	assert.Equal(t, id, got.Text("node.id"))
	assert.Equal(t, []string{name + " " + held + " " + strconv.FormatBool(name == "public")}, got.Rows("item", "value", "permission", "isPublic"))
	assert.ElementsMatch(t, row.grantees(name), got.Texts("item.shares.nodes.grantee.name"), name)
	assert.Len(t, row.grantees(name), got.Int("item.shares.totalCount"), name)
	assert.Contains(t, got.Texts("item.access.share.permission"), held, name)
	assert.Equal(t, entries, got.Texts("item.history.nodes.action"), name)
	assert.Len(t, entries, got.Int("item.history.totalCount"), name)

	code := fault.Forbidden
	if held == owner {
		code = ""
	} else if user.Caller == nil {
		code = fault.Unauthenticated
	}
	assert.Equal(t, code, user.Do(`{ item(id: %q) { access(user: %q) { via { id } } } }`, id, c.users["bystander"].ID).Code(), name)
}

func (c *cast) checkLists(row matrixRow) {
	user := c.users[row.who]
	t := user.world.T
	for _, permission := range []string{read, write, owner} {
		want := row.holding(permission)
		got := user.Must(`{ itemCount(filter: %[1]s) itemStats(filter: %[1]s) { count byKind { count } byPeriod(unit: YEAR) { count } }
			first: items(filter: %[1]s, orderBy: OLDEST) { totalCount nodes { value } }
			last: items(filter: %[1]s, orderBy: OLDEST, last: 9) { edges { node { value } } } }`, `{permission: `+permission+`}`)
		assert.Equal(t, want, got.Texts("first.nodes.value"), permission)
		assert.Equal(t, want, got.Texts("last.edges.node.value"), permission)
		for _, path := range []string{"itemCount", "first.totalCount", "itemStats.count", "itemStats.byKind.count", "itemStats.byPeriod.count"} {
			sum := 0
			for _, count := range got.All(path) {
				sum += count.Int("")
			}
			assert.Len(t, want, sum, path)
		}
	}

	visible := row.holding(read)
	assert.Equal(t, visible, user.Column(`select value from rowgate.items order by created_at`))
	assert.Equal(t, visible, user.Column(`select value from rowgate.items_in_order(newest => false)`))
	assert.Equal(t, slices.Contains(visible, "shared"), user.Must(`{ itemCount(filter: {search: "SHARE"}) }`).Int("itemCount") == 1)
}

func (c *cast) checkTeam(row matrixRow) {
	user := c.users[row.who]
	t := user.world.T
	var members []string
	if row.team > outside {
		members = []string{"owner", "group member", "bystander", "inner"}
	}
	if row.team == admin {
		members = append(members, "unverified@example.com")
	}
	assert.ElementsMatch(t, members, user.Column(`select member_name from rowgate.members where group_id = $1`, c.team))
	assert.Equal(t, row.team > outside, slices.Contains(user.Column(`select name from rowgate.groups`), "team"))
	if user.Caller == nil {
		return
	}
	got := user.Must(`{ viewer { groups { nodes { name } } } group(id: %q) { name members { totalCount nodes { member { name } } } } }`, c.team)
	assert.Equal(t, "team", got.Text("group.name"))
	assert.ElementsMatch(t, members, got.Texts("group.members.nodes.member.name"))
	assert.Len(t, members, got.Int("group.members.totalCount"))
	assert.Equal(t, row.team > outside, slices.Contains(got.Texts("viewer.groups.nodes.name"), "team"))
}

func (c *cast) checkLookUps(row matrixRow) {
	user, other := c.users[row.who], c.users["bystander"].ID
	t := user.world.T
	listed := user.Column(`select id::text from rowgate.principals where kind in ('user', 'invitation')`)
	got := user.Must(`{ viewer { id } user: node(id: %q) { id } group: node(id: %q) { id } }`, other, c.team)
	if user.Caller == nil {
		assert.Empty(t, listed)
		assert.JSONEq(t, `{"viewer": null, "user": null, "group": null}`, got.String())
		user.Do(`{ user(id: %q) { name } }`, other).Fails(fault.Unauthenticated)
		user.Do(`{ group(id: %q) { name } }`, c.team).Fails(fault.Unauthenticated)
		return
	}
	assert.Equal(t, []string{user.ID}, listed)
	assert.Equal(t, []string{user.ID + " " + other + " " + c.team}, got.Rows("", "viewer.id", "user.id", "group.id"))
	assert.Equal(t, "bystander", user.Must(`{ user(id: %q) { name } }`, other).Text("user.name"))
}

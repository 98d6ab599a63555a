package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

// inFolders runs a test under each strategy, and then checks what is stored about its trees.
func inFolders(t *testing.T, test func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User)) {
	t.Helper()
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		test(t, w, w.User("ann"), w.User("ben"))
		assert.Empty(t, w.StaleCopies())
	})
}

func refusedMove(user *accesstest.User, code fault.Code, to string, items ...string) string {
	return user.Refused(code, `mutation { %s }`, accesstest.MoveField(to, items...))
}

// valuesWhere lists the values that a filter finds, and requires the count and the statistics to agree.
func valuesWhere(t *testing.T, user *accesstest.User, filter string, args ...any) []string {
	t.Helper()
	found := user.Must(`{ items(orderBy: OLDEST, filter: {%[1]s}) { nodes { value } } itemCount(filter: {%[1]s})
		itemStats(filter: {%[1]s}) { oldest byKind { count } } }`, fmt.Sprintf(filter, args...))
	values := found.Texts("items.nodes.value")
	require.Equal(t, len(values), found.Int("itemCount"), filter)
	require.Equal(t, len(values) > 0, found.Text("itemStats.oldest") != "", filter)
	return values
}

func TestAccessPassesDownAndOnlyAdds(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		project := ann.Create("project")
		list := ann.CreateIn(project, "list")
		task := ann.CreateIn(list, "task")
		require.Empty(t, ben.Values())

		ann.Share(list, ben.Ref(), "WRITE")
		ann.Share(task, ben.Ref(), "READ")
		assert.Equal(t, []string{"list", "task"}, ben.Values())
		assert.Equal(t, "WRITE", ben.Permission(task))
		assert.Equal(t, "OWNER", ann.Permission(task))
		assert.Equal(t, []string{"WRITE list", "READ"}, trimmed(ben.Must(`{ item(id: %q) { access { share { permission } from { ... on Item { value } } } } }`, task).
			Rows("item.access", "share.permission", "from.value")))

		ann.Share(project, accesstest.Public, "READ")
		assert.Equal(t, []string{"project", "list", "task"}, w.Anonymous().Values())
		assert.Equal(t, []string{"project", "list", "task"}, valuesWhere(t, ben, `isPublic: true`))
		assert.Equal(t, []string{"list", "task"}, valuesWhere(t, ben, `permission: WRITE`))
		assert.Equal(t, []string{"list", "task"}, valuesWhere(t, ben, `permission: WRITE, within: %q`, project))
		assert.True(t, ben.Must(`{ item(id: %q) { isPublic } }`, task).Bool("item.isPublic"))

		ann.Unshare(project, accesstest.Public)
		w.Expire(list, ben.ID)
		assert.Equal(t, []string{"task"}, ben.Values())
		w.Expire(task, ben.ID)
		assert.Empty(t, ben.Values())
		assert.Equal(t, []string{"project", "list", "task"}, ann.Values(), "a lapsed share of its own hides nothing that is inherited")
	})
}

func trimmed(lines []string) []string {
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	return lines
}

func TestCreatingInsideNeedsWriteAndGivesNoShare(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		const create = `mutation { createItem(input: {value: "new", parent: %q %s}) { id } }`
		project := ann.Create("project")
		hidden := ben.Refused(fault.NotFound, create, project, "")
		assert.Equal(t, hidden, ben.Refused(fault.NotFound, create, ben.ID, ""))
		ann.Share(project, ben.Ref(), "READ")
		ben.Refused(fault.Forbidden, create, project, "")
		ben.Raises(accesstest.Denied, `insert into rowgate.items (value, parent_id) values ('', $1)`, project)

		ann.Share(project, ben.Ref(), "WRITE")
		ben.Refused(fault.Forbidden, create, project, `shares: [{with: {public: true}}]`)
		ben.Refused(fault.Forbidden, create, project, `sharesVisible: true`)
		task := ben.Must(create, project, `shares: [], sharesVisible: false`).Text("createItem.id")
		assert.Equal(t, []string{"first child"}, ben.Column(`insert into rowgate.items (value, parent_id) values ('first child', $1) returning value`, task))
		assert.Empty(t, sharesOf(ann, task))
		ann.Unshare(project, ben.Ref())
		assert.Empty(t, ben.Values())

		shared := ann.Must(create, project, `sharesVisible: true,
			shares: [{with: {subject: "ben"}}, {with: {email: "kim@example.com"}}, {with: {subject: "ben"}, permission: WRITE}]`).Text("createItem.id")
		assert.ElementsMatch(t, []string{"ben WRITE", "kim@example.com READ"}, sharesOf(ann, shared))
		ann.Refused(fault.BadUserInput, create, project, `shares: [{with: {public: true}, permission: WRITE}]`)

		given := ann.Must(`mutation { createItem(input: {value: "gift", shares: [{with: %s}, {with: %s, permission: OWNER}]}) { permission } }`, ann.Ref(), ben.Ref())
		assert.Equal(t, "READ", given.Text("createItem.permission"))
	})
}

func TestAHiddenAncestorLooksLikeNone(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		layoffs := ann.Create("Layoffs")
		year := ann.CreateIn(layoffs, "2027")
		x := ann.CreateIn(year, "x")
		y := ann.CreateIn(ann.CreateIn(x, "notes"), "y")
		ann.Share(x, ben.Ref(), "WRITE")
		const place = `{ item(id: %q) { parent { value } ancestors { value } } }`

		assert.JSONEq(t, `{"item": {"parent": null, "ancestors": []}}`, ben.Must(place, x).String())
		assert.Equal(t, []string{"x", "notes"}, ben.Must(place, y).Texts("item.ancestors.value"))
		assert.Equal(t, []string{"Layoffs", "2027", "x", "notes"}, ann.Must(place, y).Texts("item.ancestors.value"))
		assert.Equal(t, []string{"x"}, valuesWhere(t, ben, `isTop: true`))
		assert.Equal(t, []string{"x"}, valuesWhere(t, ben, `isTop: true, search: "X"`))
		assert.Equal(t, []string{"notes", "y"}, valuesWhere(t, ben, `isTop: false`))
		assert.Empty(t, valuesWhere(t, ben, `parent: %q`, year))
		assert.Empty(t, valuesWhere(t, ben, `within: %q`, layoffs))
		assert.Empty(t, valuesWhere(t, ben, `parent: %q, within: %q`, x, layoffs))
		assert.Equal(t, []string{"notes"}, valuesWhere(t, ann, `parent: %q, within: %q`, x, layoffs))

		flat := ann.Create("flat")
		ann.Share(flat, ben.Ref(), "WRITE")
		assert.Equal(t, refusedMove(ben, fault.Forbidden, "", flat), refusedMove(ben, fault.Forbidden, "", x))
		const remove = `mutation { deleteItem(id: %q, recursive: true) }`
		assert.Equal(t, ben.Refused(fault.Forbidden, remove, flat), ben.Refused(fault.Forbidden, remove, x))
	})
}

func TestAnOperatorsPolicyHidesAFolderButNotWhatIsInside(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, _ *accesstest.User) {
		top := ann.Create("top")
		censored := ann.CreateIn(top, "censored")
		x := ann.CreateIn(censored, "x")
		w.Restrict(`value <> 'censored'`)

		assert.Equal(t, []string{"top", "x"}, valuesWhere(t, ann, `isTop: true`))
		assert.Equal(t, []string{"x"}, valuesWhere(t, ann, `within: %q`, top))
		assert.Empty(t, valuesWhere(t, ann, `parent: %q`, top))
		assert.Empty(t, valuesWhere(t, ann, `within: %q`, censored))
		assert.Empty(t, ann.Must(`{ item(id: %q) { ancestors { id } } }`, x).Texts("item.ancestors.id"))
		ann.Refused(fault.Conflict, `mutation { deleteItem(id: %q, recursive: true) }`, top)
		refusedMove(ann, fault.NotFound, censored, x)
		ann.Raises(accesstest.Denied, `insert into rowgate.items (value, parent_id) values ('', $1)`, censored)
	})
}

func TestAMoveTakesAccessWithIt(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		cy := w.User("cy")
		p, q := ann.Create("P"), ann.Create("Q")
		c := ann.CreateIn(p, "C")
		x, y := ann.CreateIn(c, "x"), ann.CreateIn(ann.CreateIn(c, "D"), "y")
		ann.Share(p, ben.Ref(), "WRITE")
		ann.Share(q, cy.Ref(), "READ")
		ann.Share(x, ben.Ref(), "READ")

		ann.Move(q, c)
		assert.Equal(t, []string{"P", "x"}, ben.Values())
		assert.Equal(t, []string{"Q", "C", "x", "D", "y"}, cy.Values())
		assert.Equal(t, []string{"MOVED", "CREATED"}, ann.Must(`{ item(id: %q) { history { nodes { action } } } }`, c).Texts("item.history.nodes.action"))

		ann.Move("", y, c)
		assert.Equal(t, []string{"Q"}, cy.Values())
		assert.Equal(t, []string{"ann OWNER"}, sharesOf(ann, c))
		assert.Equal(t, []string{"P", "Q", "C", "y"}, valuesWhere(t, ann, `isTop: true`))
		w.Unchanged(func() { ann.Move("", c) })

		ann.Refused(fault.Conflict, `mutation { unshareItem(itemId: %q, with: %s) { id } }`, c, ann.Ref())
		ann.Move(p, c)
		ann.Unshare(c, ann.Ref())
		assert.Equal(t, "OWNER", ann.Permission(x))
		_, err := w.Operator.Exec(t.Context(), `update `+w.ItemTable()+` set parent_id = null where id = $1`, c)
		assert.Equal(t, "RG409", accesstest.State(err))
	})
}

func TestAWriterMovesOnlyWhereNobodysAccessChanges(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		project, own, other := ann.Create("project"), ben.Create("own"), ann.Create("other")
		todo, done, shared := ann.CreateIn(project, "todo"), ann.CreateIn(project, "done"), ann.CreateIn(project, "shared")
		task, inShared := ann.CreateIn(todo, "task"), ann.CreateIn(shared, "in shared")
		ann.Share(project, ben.Ref(), "WRITE")
		ann.Share(other, ben.Ref(), "WRITE")
		ann.CreateLink(shared, "READ")

		for _, move := range [][2]string{{own, task}, {"", task}, {other, task}, {shared, task}, {inShared, task}, {done, inShared}, {own, project}} {
			refusedMove(ben, fault.Forbidden, move[0], move[1])
			ben.Raises(accesstest.Denied, `update rowgate.items set parent_id = nullif($1, '')::uuid where id = $2`, move[0], move[1])
		}
		ben.Move(done, task, shared)
		ben.Writes(`update rowgate.items set parent_id = $1 where id = $2`, project, task)
		assert.Equal(t, []string{"todo", "done", "task"}, valuesWhere(t, ben, `parent: %q`, project))

		ann.Share(other, ben.Ref(), "READ")
		refusedMove(ben, fault.Forbidden, other, own)
		refusedMove(ben, fault.NotFound, ann.Create("hidden"), own)
		ben.Move(project, own)
		assert.Equal(t, "OWNER", ann.Permission(own))
	})
}

func TestAFolderCannotSwallowItselfOrGoTooDeep(t *testing.T) {
	inFolders(t, func(t *testing.T, _ *accesstest.World, ann, _ *accesstest.User) {
		chain := []string{ann.Create("1")}
		for len(chain) < 64 {
			chain = append(chain, ann.CreateIn(chain[len(chain)-1], "deeper"))
		}
		refusedMove(ann, fault.Conflict, chain[0], chain[0])
		refusedMove(ann, fault.Conflict, chain[2], chain[0])
		ann.Refused(fault.LimitExceeded, `mutation { createItem(input: {value: "65", parent: %q}) { id } }`, chain[63])
		p, q := ann.Create("P"), ann.Create("Q")
		refusedMove(ann, fault.LimitExceeded, p, chain[0])
		ann.Move(p, chain[1])
		ann.Raises("RG409", `update rowgate.items set parent_id = case id when $1 then $2::uuid else $1 end where id in ($1, $2)`, ann.Create("R"), q)
	})
}

func TestOfTwoMovesThatWouldCloseACycleOneFails(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, _ *accesstest.User) {
		for _, withContents := range []bool{false, true} {
			p, q := ann.Create("P"), ann.Create("Q")
			if withContents {
				ann.CreateIn(p, "in P")
				ann.CreateIn(q, "in Q")
			}
			first := ann.Begin(pgx.ReadCommitted)
			accesstest.Column(t, first, `update rowgate.items set parent_id = $1 where id = $2 returning value`, q, p)
			second := make(chan accesstest.Result)
			go func() { second <- ann.Do(`mutation { %s }`, accesstest.MoveField(p, q)) }()
			w.AwaitWaiters(1)
			require.NoError(t, first.Commit(t.Context()))
			(<-second).Fails(fault.Conflict)
		}
	})
}

func TestACreateThatRacesAMoveHasItsNewAncestorsAccess(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		for _, moveFirst := range []bool{true, false} {
			shared, private := ann.Create("shared"), ann.Create("private")
			ann.Share(shared, ben.Ref(), "READ")
			moved := ann.CreateIn(shared, "moved")
			c := ann.CreateIn(moved, "C")
			steps := []string{
				fmt.Sprintf(`insert into rowgate.items (value, parent_id) values ('new', '%s') returning value`, c),
				fmt.Sprintf(`update rowgate.items set parent_id = '%s' where id = '%s' returning value`, private, moved),
			}
			if moveFirst {
				steps[0], steps[1] = steps[1], steps[0]
			}
			first := ann.Begin(pgx.ReadCommitted)
			accesstest.Column(t, first, steps[0])
			second := make(chan error)
			go func() {
				_, err := ann.Exec(steps[1])
				second <- err
			}()
			w.AwaitWaiters(1)
			require.NoError(t, first.Commit(t.Context()))
			require.NoError(t, <-second)
			assert.Equal(t, []string{"moved", "C", "new"}, valuesWhere(t, ann, `within: %q`, private))
			assert.NotContains(t, ben.Values(), "new")
		}
	})
}

func TestAnOlderSnapshotCannotMisplaceAnItem(t *testing.T) {
	inFolders(t, func(t *testing.T, _ *accesstest.World, ann, _ *accesstest.User) {
		p, q := ann.Create("P"), ann.Create("Q")
		leaf := ann.CreateIn(p, "leaf")
		old := ann.Begin(pgx.RepeatableRead)
		accesstest.Column(t, old, `select 'takes the snapshot'`)
		ann.Move(q, p)
		_, err := old.Exec(t.Context(), `insert into rowgate.items (value, parent_id) values ('new', $1)`, p)
		assert.Equal(t, "40001", accesstest.State(err))
		require.NoError(t, old.Rollback(t.Context()))

		fresh := ann.Begin(pgx.Serializable)
		accesstest.Column(t, fresh, `update rowgate.items set parent_id = $1 where id = $2 returning value`, q, leaf)
		_, err = fresh.Exec(t.Context(), `update rowgate.items set parent_id = null where id = $1`, p)
		assert.ErrorContains(t, err, "READ COMMITTED")
		require.NoError(t, fresh.Rollback(t.Context()))
	})
}

func TestDeletingNeedsOwnerOrWriteOnTheParent(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		const remove = `mutation { deleteItem(id: %q, recursive: %t) }`
		project := ann.Create("project")
		list := ann.CreateIn(project, "list")
		task := ann.CreateIn(list, "task")
		ann.CreateLink(task, "READ")
		ann.Share(task, accesstest.EmailRef("kim@example.com"), "READ")
		ann.Share(project, ben.Ref(), "WRITE")

		ben.Refused(fault.Forbidden, remove, project, true)
		ben.Cannot(`delete from rowgate.items where id = $1`, project)
		assert.Contains(t, ben.Refused(fault.Conflict, remove, list, false), "recursive")
		ben.Raises("RG409", `delete from rowgate.items where id = $1`, list)
		ben.Must(remove, list, true)
		assert.Equal(t, []string{"project"}, ann.Values())
		assert.Empty(t, w.Column(`select kind::text from rowgate.principals where kind in ('link', 'invitation')`))
		ann.Must(remove, project, false)
	})
}

func TestARequestMovesOrDeletesAtMostTwentyThousandItems(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	ann := w.User("ann")
	big, elsewhere := ann.Create("big"), ann.Create("elsewhere")
	w.Exec(`insert into rowgate.items (value, parent_id) select '', $1 from generate_series(1, 20000)`, big)
	refusedMove(ann, fault.LimitExceeded, elsewhere, big)
	ann.Refused(fault.LimitExceeded, `mutation { deleteItem(id: %q, recursive: true) }`, big)
	ann.Raises("RG413", `update rowgate.items set parent_id = $1 where id = $2`, elsewhere, big)

	w.Exec(`delete from rowgate.items where id = (select id from rowgate.items where parent_id = $1 limit 1)`, big)
	ann.Refused(fault.LimitExceeded, `mutation { a: %s b: %s }`, accesstest.MoveField(elsewhere, big), accesstest.MoveField("", big))
	ann.CreateIn(big, "one more")
	w.Exec(`update rowgate.items set parent_id = $1 where id = $2`, elsewhere, big)
	assert.Equal(t, 20001, ann.Must(`{ itemCount(filter: {within: %q}) }`, elsewhere).Int("itemCount"))
	assert.Empty(t, w.StaleCopies())
}

func TestEachNestedListHasItsOwnArgumentsAndFields(t *testing.T) {
	inFolders(t, func(t *testing.T, _ *accesstest.World, ann, _ *accesstest.User) {
		a, b := ann.Create("a"), ann.Create("b")
		for _, name := range []string{"1", "2", "3"} {
			ann.CreateIn(a, "a"+name)
		}
		ann.CreateIn(ann.CreateIn(b, "b1"), "b11")
		found := ann.Must(`{ items(first: 1000, orderBy: OLDEST, filter: {isTop: true}) { nodes { children(first: 0) { totalCount } } }
			top: items(orderBy: OLDEST, filter: {isTop: true}) { nodes {
				first: children(first: 2, orderBy: OLDEST) { nodes { value parent { permission } } pageInfo { hasNextPage endCursor } }
				last: children(last: 1, orderBy: OLDEST) { edges { node { ... on Shareable { permission } children { nodes { value } } } } }
				found: children(filter: {search: "A2"}) { totalCount nodes { value } } } } }`)
		assert.Equal(t, []string{"3", "1"}, found.Texts("items.nodes.children.totalCount"))
		assert.Equal(t, []string{"a1 OWNER", "a2 OWNER", "b1 OWNER"}, found.Rows("top.nodes.first.nodes", "value", "parent.permission"))
		assert.Equal(t, []string{"true", "false"}, found.Texts("top.nodes.first.pageInfo.hasNextPage"))
		assert.Equal(t, []string{"OWNER", "OWNER"}, found.Texts("top.nodes.last.edges.node.permission"))
		assert.Equal(t, []string{"b11"}, found.Texts("top.nodes.last.edges.node.children.nodes.value"))
		assert.Equal(t, []string{"1", "0"}, found.Texts("top.nodes.found.totalCount"))

		rest := ann.Must(`{ item(id: %q) { children(orderBy: OLDEST, after: %q) { nodes { value } pageInfo { hasPreviousPage } } } }`,
			a, found.Texts("top.nodes.first.pageInfo.endCursor")[0]).Get("item.children")
		assert.Equal(t, []string{"a3"}, rest.Texts("nodes.value"))
		assert.True(t, rest.Bool("pageInfo.hasPreviousPage"))
	})
}

func TestAnOwnerIsToldOfSharesOnlyOnAncestorsThatTheyOwn(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		cy := w.User("cy")
		top := ann.Create("top")
		middle := ann.CreateIn(top, "middle")
		x := ann.CreateIn(middle, "x")
		ann.Share(top, accesstest.Public, "READ")
		ann.Share(top, cy.Ref(), "WRITE")
		ann.Share(middle, cy.Ref(), "READ")
		ann.Share(middle, ben.Ref(), "OWNER")
		holders := func(asker *accesstest.User) []string {
			return asker.Must(`{ item(id: %q) { access(user: %q) { from { id } } } }`, x, cy.ID).Texts("item.access.from.id")
		}
		assert.Equal(t, []string{top, middle, top}, holders(ann))
		assert.Equal(t, []string{middle}, holders(ben))
	})
}

func TestSharesVisibleShowsUsersAndGroupsToUsersAndGroups(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		const set = `mutation { setSharesVisible(on: %q, visible: %t) { sharesVisible } }`
		cy, stranger := w.User("cy"), w.User("stranger")
		project := ann.Create("project")
		task := ann.CreateIn(project, "task")
		ann.Share(project, accesstest.GroupRef(ann.CreateGroup("team", ben.Ref())), "WRITE")
		ann.Share(task, cy.Ref(), "READ")
		ann.Share(task, `{role: "staff"}`, "READ")
		ann.Share(task, accesstest.EmailRef("kim@example.com"), "READ")
		_, secret := ann.CreateLink(task, "WRITE")
		require.Empty(t, sharesOf(ben, task))

		stranger.Refused(fault.NotFound, set, task, true)
		ben.Refused(fault.Forbidden, set, task, true)
		ben.Refused(fault.Forbidden, set, task, false)
		assert.True(t, ann.Must(set, task, true).Bool("setSharesVisible.sharesVisible"))
		ann.Share(task, accesstest.Public, "READ")
		assert.ElementsMatch(t, []string{"cy READ", "staff READ", "Public READ"}, sharesOf(ben, task))
		assert.Equal(t, []string{"team WRITE"}, sharesOf(ben, project))
		assert.Equal(t, []string{"Public READ"}, sharesOf(stranger, task))
		assert.Len(t, sharesOf(stranger.WithLink(secret), task), 2, "the public's and its own")
		ben.Cannot(`delete from rowgate.grants where item_id = $1`, task)
	})
}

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

const patchMutation = `mutation ($id: ID!, $patch: JSON) { updateItem(id: $id, input: {dataPatch: $patch}) { data version } }`

func TestAPatchMergesObjectsAndReplacesAllElse(t *testing.T) {
	t.Parallel()
	ann := accesstest.New(t, "").User("ann")
	for _, c := range [][3]string{
		{`{"x": 1, "y": 2}`, `{"y": 3, "z": 4}`, `{"x": 1, "y": 3, "z": 4}`},
		{`{"x": 1, "kept": null}`, `{"x": null, "absent": null}`, `{"kept": null}`},
		{`{"x": {"y": {"z": 1, "w": 2}}}`, `{"x": {"y": {"z": null}}}`, `{"x": {"y": {"w": 2}}}`},
		{`{"x": [1, {"y": 2}]}`, `{"x": [null, {"y": null}]}`, `{"x": [null, {"y": null}]}`},
		{`{"x": 1}`, `{"x": {"y": null, "z": {"w": null}}}`, `{"x": {"z": {}}}`},
		{`null`, `{"x": 1, "y": null}`, `{"x": 1}`},
		{`[1]`, `{}`, `{}`},
		{`{"x": 1}`, `"text"`, `"text"`},
		{`{"x": 1}`, `null`, `null`},
	} {
		id := ann.Send(`mutation ($data: JSON) { createItem(input: {value: "", data: $data}) { id } }`, `{"data": `+c[0]+`}`).OK().Text("createItem.id")
		got := ann.Send(patchMutation, fmt.Sprintf(`{"id": %q, "patch": %s}`, id, c[1]))
		assert.JSONEq(t, `{"updateItem": {"version": 2, "data": `+c[2]+`}}`, string(got.Data), c)
	}
}

func TestAPatchKeepsDigitsAndLimits(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	ann := w.User("ann")
	id := ann.Create("item")
	patch := func(text string) accesstest.Result {
		return ann.Send(patchMutation, fmt.Sprintf(`{"id": %q, "patch": %s}`, id, text))
	}
	patch(`{"exact": 0.10000000000000000001}`).OK()
	assert.Contains(t, string(patch(`{"absent": null}`).Data), `0.10000000000000000001},"version":2`)
	assert.Equal(t, 2, ann.Send(patchMutation, fmt.Sprintf(`{"id": %q}`, id)).OK().Int("updateItem.version"))

	large := strings.Repeat("x", 600_000)
	patch(`{"first": "` + large + `"}`).OK()
	w.Unchanged(func() { assert.Contains(t, patch(`{"second": "`+large+`"}`).Fails(fault.LimitExceeded), "data") })
	assert.Contains(t, ann.Refused(fault.BadUserInput, `mutation { updateItem(id: %q, input: {data: null, dataPatch: {}}) { id } }`, id), "not both")
}

func TestTwoWhoPatchDifferentKeysBothWin(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		id := ann.Create("item")
		ann.Share(id, ben.Ref(), "WRITE")
		first := ann.Begin(pgx.ReadCommitted)
		_, err := first.Exec(t.Context(), `update rowgate.items set data = rowgate.merge_patch(data, '{"by": {"ann": 1}}') where id = $1`, id)
		require.NoError(t, err)

		second := make(chan accesstest.Result)
		go func() { second <- ben.Send(patchMutation, fmt.Sprintf(`{"id": %q, "patch": {"by": {"ben": 2}}}`, id)) }()
		w.AwaitWaiters(1)
		require.NoError(t, first.Commit(t.Context()))
		assert.JSONEq(t, `{"updateItem": {"version": 3, "data": {"by": {"ann": 1, "ben": 2}}}}`, string((<-second).Data))
	})
}

func TestUpdatedByIsWhoLastChangedTheContent(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		id := ann.Create("item")
		editor := func(asker *accesstest.User) []string {
			return asker.Must(`{ items { nodes { updatedBy { id name } } } }`).Rows("items.nodes", "updatedBy.id", "updatedBy.name")
		}
		assert.Equal(t, []string{ann.ID + " ann"}, editor(ann))
		ann.Share(id, ben.Ref(), "WRITE")
		assert.Equal(t, "ben", ben.Must(`mutation { updateItem(id: %q, input: {value: "new"}) { updatedBy { name } } }`, id).Text("updateItem.updatedBy.name"))
		ann.Share(id, accesstest.Public, "READ")
		ann.Must(`mutation { updateItem(id: %q, input: {value: "new"}) { id } }`, id)
		assert.Equal(t, []string{ben.ID + " ben"}, editor(ann))
		assert.Equal(t, []string{ben.ID}, editor(w.Anonymous()))
		w.Exec(`update rowgate_private.all_items set kind = 'by an operator'`)
		assert.Equal(t, []string{""}, editor(ann))
	})
}

func TestOwnersSeeTheSubjectOfAUserUntilTheyFirstSignIn(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben, nameless := w.User("ann"), w.User("ben"), w.Newcomer("auth0|7")
		nameless.Caller.Name = ""
		id := ann.Create("item")
		ann.Share(id, ben.Ref(), "WRITE")
		ann.Share(id, `{subject: "auth0|7"}`, "READ")
		ann.Must(`mutation { setSharesVisible(on: %q, visible: true) { id } }`, id)
		subjects := func(asker *accesstest.User) []string {
			return asker.Must(`{ item(id: %q) { shares { nodes { pendingSubject } } } }`, id).Texts("item.shares.nodes.pendingSubject")
		}
		assert.ElementsMatch(t, []string{"", "", "auth0|7"}, subjects(ann))
		assert.Equal(t, []string{"", "", ""}, subjects(ben))
		assert.Equal(t, "READ", nameless.Permission(id))
		assert.Equal(t, []string{"", "", ""}, subjects(ann))
	})
}

func TestDeletingSeveralIsAllOrNone(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		folder, loose, hidden, readOnly := ann.Create("folder"), ann.Create("loose"), ben.Create("hidden"), ben.Create("read only")
		inside := ann.CreateIn(folder, "inside")
		ben.Share(readOnly, ann.Ref(), "READ")
		for other, code := range map[string]fault.Code{hidden: fault.NotFound, ann.ID: fault.NotFound, readOnly: fault.Forbidden, folder: fault.Conflict} {
			ann.Refused(code, `mutation { deleteItems(ids: [%q, %q]) }`, loose, other)
		}
		assert.Empty(t, ann.Must(`mutation { deleteItems(ids: []) }`).All("deleteItems"))
		ids := []string{folder, loose, inside, loose}
		assert.Equal(t, ids, ann.Must(`mutation { deleteItems(ids: %q) }`, ids).Texts("deleteItems"))
		assert.Equal(t, []string{"read only"}, ann.Values())
		assert.Empty(t, w.StaleCopies())
	})
}

func TestUnsharingSeveralIsAllOrNone(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben, cy := w.User("ann"), w.User("ben"), w.User("cy")
		shared, unshared, hidden, bens := ann.Create("shared"), ann.Create("unshared"), ben.Create("hidden"), ben.Create("ben's")
		ann.Share(shared, cy.Ref(), "READ")
		ben.Share(bens, ann.Ref(), "WRITE")
		ben.Share(bens, cy.Ref(), "READ")
		const unshare = `mutation { unshareItems(itemIds: %q, with: %s) }`
		ann.Refused(fault.NotFound, unshare, []string{shared, hidden}, cy.Ref())
		ann.Refused(fault.Forbidden, unshare, []string{shared, bens}, cy.Ref())
		ann.Refused(fault.Conflict, unshare, []string{bens, shared}, ann.Ref())

		ids := []string{shared, unshared, shared}
		assert.Equal(t, ids, ann.Must(unshare, ids, cy.Ref()).Texts("unshareItems"))
		assert.Equal(t, []string{"ben's"}, cy.Values())

		// Ben owns the inner items only through the share that goes with theirs.
		team, chain := accesstest.GroupRef(ann.CreateGroup("team", ben.Ref())), []string{ann.Create("top")}
		ann.Share(chain[0], team, "OWNER")
		for range 5 {
			chain = append(chain, ann.CreateIn(chain[len(chain)-1], "inside"))
			ann.Share(chain[len(chain)-1], team, "READ")
		}
		ben.Must(unshare, chain, team)
		assert.Equal(t, []string{"hidden", "ben's"}, ben.Values())
	})
}

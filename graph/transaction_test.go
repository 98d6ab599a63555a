package graph_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
)

func TestOneFailedMutationUndoesItsWholeRequest(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		readOnly, own := ben.Create("ben's"), ann.Create("ann's")
		ben.Share(readOnly, ann.Ref(), "READ")

		for failing, code := range map[string]fault.Code{
			fmt.Sprintf(`updateItem(id: %q, input: {value: "x"}) { id }`, readOnly):                      fault.Forbidden,
			fmt.Sprintf(`shareItem(itemId: %q, with: {subject: "new"}) { id }`, readOnly):                fault.Forbidden,
			fmt.Sprintf(`unshareItem(itemId: %q, with: {public: true}) { id }`, unknownID):               fault.NotFound,
			fmt.Sprintf(`unshareItem(itemId: %q, with: %s) { id }`, own, ann.Ref()):                      fault.Conflict,
			fmt.Sprintf(`updateItem(id: %q, input: {value: "x"}, ifVersion: 7) { id }`, own):             fault.Conflict,
			fmt.Sprintf(`shareItems(itemIds: %q, with: {public: true}) { id }`, []string{own, readOnly}): fault.Forbidden,
			`createItem(input: {value: "x"}) { shares(first: -1) { totalCount } }`:                       fault.BadUserInput,
			`deleteItem(id: "nonsense")`: fault.BadUserInput,
		} {
			w.Unchanged(func() {
				result := ann.Do(`mutation { a: createItem(input: {value: "a"}) { id } %s b: createGroup(name: "b") { id } }`, failing)
				result.Fails(code)
				assert.JSONEq(t, `null`, string(result.Data), failing)
				assert.Len(t, result.Errors, 1, failing)
			})
		}
	})
}

func TestLaterMutationsSeeEarlierOnes(t *testing.T) {
	_, ann := anyWorld(t)
	got := ann.Must(`mutation {
		a: updateItem(id: %[1]q, input: {value: "two"}) { version shares { totalCount } }
		b: shareItem(itemId: %[1]q, with: {public: true}) { value isPublic shares { totalCount } }
		c: updateItem(id: %[1]q, input: {value: "three"}, ifVersion: 2) { version } }`, ann.Create("one"))
	assert.JSONEq(t, `{"a": {"version": 2, "shares": {"totalCount": 1}},
		"b": {"value": "two", "isPublic": true, "shares": {"totalCount": 2}}, "c": {"version": 3}}`, got.String())
}

func TestClaimsEndWithTheirRequest(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		w = accesstest.Open(t, w.Database, db.Config{PoolSize: 1})
		ann := w.User("ann")
		ann.Create("private")
		ann.Share(ann.Create("public"), accesstest.Public, "READ")

		for _, query := range []string{
			`{ itemCount }`, `{ itemCount items { nodes { shares { totalCount } } } }`, `{ item(id: "bad") { id } itemCount }`,
			`mutation { createItem(input: {value: "private too"}) { id } }`, `mutation { createGroup(name: " ") { id } }`,
		} {
			ann.Send(query, "")
			assert.Equal(t, []string{"public"}, w.Anonymous().Values(), query)
		}
		assert.Equal(t, []string{"private", "public", "private too"}, ann.Values())
	})
}

func TestFieldsOfOneQueryReadOneSnapshot(t *testing.T) {
	w, ann := anyWorld(t)
	item := ann.Create("one")
	change, err := w.Operator.Begin(t.Context())
	require.NoError(t, err)
	defer change.Rollback(t.Context())
	_, err = change.Exec(t.Context(), `lock rowgate.history`)
	require.NoError(t, err)

	answer := started(w, request(ann, `{ item(id: %q) { version history { totalCount } } }`, item))
	_, err = change.Exec(t.Context(), `update rowgate.items set value = 'two'`)
	require.NoError(t, err)
	require.NoError(t, change.Commit(t.Context()))
	assert.JSONEq(t, `{"item": {"version": 1, "history": {"totalCount": 1}}}`, (<-answer).OK().String())
}

func TestANewUsersFirstRequestsMayRace(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		for round := range 3 {
			subject := fmt.Sprint("new", round)
			user := w.Newcomer(subject, "red"+subject, "blue"+subject).WithEmail(subject+"@example.com", true)
			requests := slices.Repeat([]func() accesstest.Result{
				request(user, `{ viewer { name } }`), request(user, `{ itemCount }`),
				request(user, `mutation { createItem(input: {value: "x"}) { id } }`),
			}, 3)
			codes := atOnce(append(requests, request(user, `mutation { deleteItem(id: %q) }`, unknownID))...)

			assert.Equal(t, append(make([]fault.Code, 9), fault.NotFound), codes)
			assert.Equal(t, []string{user.ID}, w.Column(`select id::text from rowgate.principals where subject = $1`, subject))
			assert.Len(t, user.Values(), 3)
		}
	})
}

func TestAUserExistsFromAnyFirstRequest(t *testing.T) {
	w, ann := anyWorld(t)
	for i, query := range []string{
		`{ __typename }`, `{ items { __typename } }`, `{ item(id: "bad") { id } }`,
		`mutation { deleteItem(id: "` + unknownID + `") }`, `mutation { deleteItem(id: "bad") }`,
	} {
		user := w.Newcomer(fmt.Sprint("user", i))
		user.Send(query, "")
		assert.Equal(t, user.Caller.Name, ann.Must(`{ user(id: %q) { name } }`, user.ID).Text("user.name"), query)
	}
}

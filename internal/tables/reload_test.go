package tables_test

import (
	"fmt"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/admin/doctor"
	"rowgate/internal/common/fault"
	"rowgate/internal/protect/apply"
	"rowgate/internal/tables"
	"rowgate/internal/testkit/accesstest"
)

func TestAGatewayTakesUpEachProtectAndRequestsKeepTheirSchema(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	alice, log := w.User("alice"), slog.New(slog.DiscardHandler)
	gateway := graph.NewExecutor(w.Store, graph.DefaultLimits(), log)
	require.NoError(t, tables.Follow(t.Context(), w.Store, graph.BuiltIn{}, gateway, log))
	await := func(query string, isValid bool) (op *graph.Operation) {
		require.Eventually(t, func() bool {
			op, _ = gateway.Prepare(graph.Request{Query: query})
			return op != nil == isValid
		}, accesstest.Patience, 10*time.Millisecond, query)
		return op
	}

	w.Exec(`create table note (id integer primary key); insert into note values (1)`)
	w.Protect(file("note: {access: lookup}"))
	inFlight := await(`{ notes { nodes { id } } }`, true)
	w.Protect(file("note: {access: lookup, name: Memo}"))
	await(`{ memoCount }`, true)
	await(`{ notes { nodes { id } } }`, false)
	require.JSONEq(t, `{"notes":{"nodes":[{"id":1}]}}`, string(gateway.Execute(t.Context(), alice.Caller, inFlight).Data))

	_, err := apply.Remove(t.Context(), w.Database.Connect(t), []string{"note"}, false, apply.Options{LockTimeout: accesstest.Patience})
	require.NoError(t, err)
	await(`{ memoCount }`, false)
	await(`{ shareLink { target { ... on Sharing { id } } } }`, false)
}

func TestATableThatChangesBeneathTheAPISaysToProtectAgain(t *testing.T) {
	entries := []string{"note: {access: shared, owner: who}", "tag: {access: lookup}"}
	w, alice := protected(t, `create table tag (id integer primary key);
		create table note (id integer primary key, who text, title text, body text, stars integer, must text not null, tag_id integer references tag);
		insert into note values (1, 'alice', 'Title', 'Body', 1, 'x')`, entries...)
	const byStars = `{ noteCount(filter: {stars: {gt: 0}}) }`
	alice.Must(`{ note(id: 1) { title body } }`)
	alice.Must(byStars)
	w.Exec(`alter table note drop title, alter must drop not null, alter stars type text; alter table note rename body to content; update note set must = null;
		alter table tag rename to topic`)

	for _, query := range []string{
		`{ note(id: 1) { title } }`, `{ notes(orderBy: {body: ASC}) { nodes { id } } }`, `{ note(id: 1) { must } }`, byStars, `{ tagCount }`,
		`mutation { updateNote(id: 1, input: {body: "x"}) { id } }`,
	} {
		assert.Contains(t, alice.Refused(fault.Internal, "%s", query), "run `gateway protect` again", query)
	}
	answers(t, alice, `{ notes { nodes { who } } itemCount }`, `{"notes":{"nodes":[{"who":"alice"}]},"itemCount":0}`)
	report, err := doctor.Full(t.Context(), w.Database.URL)
	require.NoError(t, err)
	require.Regexp(t, "(?s)now named public.topic.*body of public.note, which was dropped or renamed.*gateway protect.*stars of public.note, which has changed", fmt.Sprint(report.Faults()))

	w.Protect(file(entries[0], "topic: {access: lookup}"))
	answers(t, alice, `{ notes(filter: {stars: {gt: "0"}}) { nodes { content must tag { id } } } }`, `{"notes":{"nodes":[{"content":"Body","must":null,"tag":null}]}}`)
}

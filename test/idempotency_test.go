package test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func keyed(g *gateway, key string) *gateway { return g.WithHeader("Idempotency-Key", key) }

func TestAKeyedRequestWhoseCommitWasCutTakesEffectOnceThroughAnotherGateway(t *testing.T) {
	t.Parallel()
	for name, delivered := range map[string]bool{"the commit is lost": false, "its answer is lost": true} {
		t.Run(name, func(t *testing.T) {
			database := pgtest.Migrated(t, "")
			cutter := startCommitCutter(t, database.URL, delivered)
			first, second, alice := serve(t, cutter.url), serve(t, database.URL), newUser(t, "alice")
			require.Zero(t, alice.count(first))

			cutter.armed.Store(true)
			assertOutcomeUnknown(t, alice.send(keyed(first, "k"), createQuery, variables{"value": "note"})())
			repeat := alice.send(keyed(second, "k"), createQuery, variables{"value": "note"})()
			require.Empty(t, repeat.Errors)
			items := alice.items(10, second)
			require.Len(t, items, 1)
			assert.Contains(t, string(repeat.Data), items[0].ID)
		})
	}
}

func TestRepeatsAtOnceAllGetTheFirstAnswerEvenAfterAccessEnds(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	gateways, alice, bob := []*gateway{serve(t, database.URL), serve(t, database.URL)}, newUser(t, "alice"), newUser(t, "bob")
	create := func(u user, number int) func() gatewaytest.Response {
		return u.send(keyed(gateways[number%2], "k"), createQuery, variables{"value": "note"})
	}
	var sent []func() gatewaytest.Response
	for number := range 12 {
		sent = append(sent, create(alice, number))
	}
	first := sent[0]()
	require.Empty(t, first.Errors)
	for _, answer := range sent[1:] {
		assert.Equal(t, first.Data, answer().Data)
	}
	assert.Equal(t, 1, alice.count(gateways[0]))
	assert.NotEqual(t, first.Data, create(bob, 0)().Data, "a key is one user's")

	execute(t, database.Connect(t), `delete from rowgate.items`)
	assert.Equal(t, first.Data, create(alice, 0)().Data)
	assert.Zero(t, alice.count(gateways[0]))
}

func TestAKeyBelongsToOneRequestAndAFailureStoresNothing(t *testing.T) {
	t.Parallel()
	plain, alice := serve(t, pgtest.Migrated(t, "").URL), newUser(t, "alice")
	g := keyed(plain, "k")
	assert.Equal(t, "BAD_USER_INPUT", alice.send(g, `mutation { createItem(input: {value: "a"}) { id } createGroup(name: "") { id } }`, nil)().Code())
	require.Empty(t, alice.send(g, createQuery, variables{"value": "a"})().Errors)

	other := alice.send(g, createQuery, variables{"value": "b"})()
	require.Equal(t, "BAD_USER_INPUT", other.Code())
	assert.Contains(t, other.Errors[0].Message, "another request")
	assert.Equal(t, 1, alice.count(g), "a query pays the key no heed")
	assert.Equal(t, "UNAUTHENTICATED", user{t: t}.send(g, createQuery, variables{"value": "a"})().Code())

	for _, bad := range []*gateway{keyed(plain, ""), keyed(plain, "é"), keyed(plain, strings.Repeat("k", 256)), keyed(g, "second")} {
		response := alice.send(bad, createQuery, variables{"value": "a"})()
		require.Equal(t, http.StatusBadRequest, response.Status)
		assert.Contains(t, response.Errors[0].Message, "Idempotency-Key")
	}
	assert.Equal(t, 1, alice.count(plain))
}

func TestAnAnswerThatIsLargeOrHoldsASecretIsNotKept(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	g, alice := serve(t, database.URL), newUser(t, "alice")
	id := alice.create(g, strings.Repeat("x", 60_000))
	var aliases strings.Builder
	for number := range 18 {
		fmt.Fprintf(&aliases, "v%d: value ", number)
	}
	for key, query := range map[string]string{
		"secret": `mutation ($id: ID!) { createShareLink(on: $id) { renamed: secret } }`,
		"large":  `mutation ($id: ID!) { updateItem(id: $id, input: {kind: "edited"}) { ` + aliases.String() + ` } }`,
	} {
		require.Empty(t, alice.send(keyed(g, key), query, variables{"id": id})().Errors)
		repeat := alice.send(keyed(g, key), query, variables{"id": id})()
		require.Equal(t, "CONFLICT", repeat.Code())
		assert.Equal(t, "APPLIED", repeat.Errors[0].Extensions.Outcome)
	}
	operator := database.Connect(t)
	assert.Zero(t, scalar[int](t, operator, `select count(answer) from rowgate.answers`))
	assert.Equal(t, 1, scalar[int](t, operator, `select count(link_hash) from rowgate.principals`))
}

func TestKeysLastADayAndThenGoWithNoJob(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	g, alice, operator := serve(t, database.URL), newUser(t, "alice"), database.Connect(t)
	for _, age := range []string{"24 hours", "26 hours", "0 hours"} {
		require.Empty(t, alice.send(keyed(g, age), createQuery, variables{"value": "note"})().Errors)
		execute(t, operator, `update rowgate.answers set at = now() - key::interval where key = $1`, age)
	}
	assert.Equal(t, "0 hours, 24 hours", scalar[string](t, operator, `select string_agg(key, ', ' order by key) from rowgate.answers`))
}

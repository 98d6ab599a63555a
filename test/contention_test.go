package test

import (
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestTheLoserOfADeadlockIsRunAgain(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	g, alice := serve(t, database.URL), newUser(t, "alice")
	first, gate, last := alice.create(g, "first"), alice.create(g, "gate"), alice.create(g, "last")

	// The gate makes the request the one that closes the cycle, and so the one that finds it.
	gatekeeper, rival := lockItem(t, database, gate), lockItem(t, database, last)
	execute(t, rival, `set deadlock_timeout = '1h'`)
	answer := alice.send(g, `mutation($first: ID!, $gate: ID!, $last: ID!) {
		createItem(input: {value: "new"}) { id }
		first: updateItem(id: $first, input: {value: "edited"}) { id }
		gate: updateItem(id: $gate, input: {value: "edited"}) { id }
		last: updateItem(id: $last, input: {value: "edited"}) { id } }`, variables{"first": first, "gate": gate, "last": last})
	waitForSessions(t, admin, blocked, 1)
	rivalPID, won := rival.PgConn().PID(), make(chan error, 1)
	go func() {
		_, err := rival.Exec(t.Context(), `select from rowgate.items where id = $1 for update`, first)
		won <- err
	}()
	waitUntil(t, "the rival waits", func() bool { return scalar[bool](t, admin, `select pg_blocking_pids($1) <> '{}'`, rivalPID) })
	execute(t, gatekeeper, `commit`)
	require.NoError(t, <-won)
	execute(t, rival, `commit`)

	require.Empty(t, answer().Errors)
	assert.Equal(t, 4, alice.count(g))
	assert.Equal(t, &item{ID: first, Value: "edited", Version: 2}, alice.item(g, first))
}

func TestARequestThatAlwaysLosesGivesUpAndChangesNothing(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	execute(t, admin, `
		create sequence public.attempts;
		create function public.lose() returns trigger language plpgsql security definer as $$
		begin perform nextval('public.attempts'); raise serialization_failure; end $$;
		create constraint trigger lose after insert on rowgate.items initially deferred for each row execute function public.lose()`)
	g, alice := serve(t, database.URL), newUser(t, "alice")

	response := alice.send(g, createQuery, variables{"value": "note"})()
	assert.Equal(t, unavailable, response.Code())
	assert.Equal(t, http.StatusServiceUnavailable, response.Status)
	assert.Equal(t, 10, scalar[int](t, admin, `select last_value from public.attempts`))
	assert.Zero(t, alice.count(g))
}

func TestLoadPastThePoolIsShed(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	g, alice := serve(t, database.URL, "--pool-size", "1"), newUser(t, "alice")
	id := alice.create(g, "note")
	holder := lockItem(t, database, id)
	slow := alice.send(g, updateQuery, variables{"id": id})
	waitForSessions(t, pgtest.Connect(t, database.SuperuserURL), blocked, 1)

	// More than the queue holds, so that both of its bounds are met.
	answers := make([]func() gatewaytest.Response, 600)
	for i := range answers {
		answers[i] = alice.send(g, createQuery, variables{"value": "shed"})
	}
	for _, answer := range answers {
		response := answer()
		require.Equal(t, unavailable, response.Code())
		require.Equal(t, http.StatusServiceUnavailable, response.Status)
		require.NotEmpty(t, response.Header.Get("Retry-After"))
	}

	execute(t, holder, `commit`)
	assert.Empty(t, slow().Errors)
	assert.Equal(t, 1, alice.count(g))
	assert.Zero(t, metric(t, g, "rowgate_pool_requests_waiting"))
}

func TestAnAbandonedStatementEndsInPostgres(t *testing.T) {
	t.Parallel()
	const createThenWait = `mutation($id: ID!) {
		createItem(input: {value: "undone"}) { id } updateItem(id: $id, input: {value: "undone"}) { id } }`
	database := pgtest.Migrated(t, "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	g, alice := serve(t, database.URL), newUser(t, "alice")
	id := alice.create(g, "note")
	lockItem(t, database, id)
	before := alice.items(10, g)

	t.Run("at the time limit", func(t *testing.T) {
		hasty := serve(t, database.URL, "--request-timeout", "2s")
		// On a slow machine the time may run out while connecting, which is UNAVAILABLE.
		waitUntil(t, "a request times out", func() bool { return alice.send(hasty, createThenWait, variables{"id": id})().Code() == timeout })
		waitForSessions(t, admin, busy, 0)
	})
	t.Run("when the client hangs up", func(t *testing.T) {
		patient := serve(t, database.URL, "--request-timeout", "1h")
		ctx, hangUp := context.WithCancel(t.Context())
		defer hangUp()
		go func() { _, _ = patient.Post(ctx, alice.token, createThenWait, variables{"id": id}) }()
		waitForSessions(t, admin, blocked, 1)
		hangUp()
		waitForSessions(t, admin, busy, 0)
	})
	t.Run("when the gateway is killed", func(t *testing.T) {
		doomed := serve(t, database.URL, "--request-timeout", "3s")
		// A slow machine may use up a request's time before it gets as far as the lock.
		waitUntil(t, "a request waits for the lock", func() bool {
			go func() { _, _ = doomed.Post(t.Context(), alice.token, createThenWait, variables{"id": id}) }()
			return scalar[bool](t, admin, `select pg_sleep(0.2) is not null and count(*) > 0`+gatewaySessions+` and `+blocked)
		})
		doomed.Kill()
		waitForSessions(t, admin, busy, 0)
	})
	assert.Equal(t, before, alice.items(10, g))
}

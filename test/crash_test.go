package test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/pgtest"
)

func TestServiceReturnsAfterPostgresIsKilled(t *testing.T) {
	t.Parallel()
	cluster := pgtest.NewCluster(t, nil)
	database := pgtest.MigratedIn(t, cluster, "")
	app := protectTables(t, database.URL)
	g := serve(t, database.URL)
	tasks := newUser(t, "bob").subscribeToTasks(g)
	load := startLoadWithTables(t, app, g)

	for range 2 {
		require.NoError(t, cluster.Kill())
		assert.Equal(t, http.StatusServiceUnavailable, g.Status("/readyz"))
		assert.Equal(t, http.StatusOK, g.Status("/healthz"))
		response := newUser(t, "alice").send(g, countQuery, nil)()
		assert.Equal(t, unavailable, response.Code())
		assert.Equal(t, http.StatusServiceUnavailable, response.Status)

		require.NoError(t, cluster.Start(t.Context()))
		waitForReadiness(t, g, http.StatusOK)
		load.progress()
	}
	load.finish(unavailable)
	require.Equal(t, "RESYNC", tasks().Type)
	expectToHearOfTasks(t, app, g, tasks)
}

func TestNothingIsLostWhenConnectionsAreTerminated(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	app := protectTables(t, database.URL)
	load := startLoadWithTables(t, app, serve(t, database.URL))

	for range 5 {
		waitUntil(t, "a request is cut off", func() bool {
			return scalar[int](t, admin, `select count(pg_terminate_backend(pid))`+gatewaySessions+` and `+busy) > 0
		})
		load.progress()
	}
	load.finish(unavailable)
}

func TestARequestSurvivesTheLossOfIdleConnections(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	g := serve(t, database.URL)

	for _, subject := range []string{"alice", "alice", "bob"} {
		execute(t, admin, `select pg_terminate_backend(pid, 60000)`+gatewaySessions)
		newUser(t, subject).create(g, "note")
	}
	assert.Equal(t, 2, newUser(t, "alice").count(g))
}

func TestNothingIsLostWhenTheGatewayIsKilled(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	app := protectTables(t, database.URL)
	g := serve(t, database.URL)
	load := startLoadWithTables(t, app, g)

	for range 3 {
		g.Kill()
		g = serve(t, database.URL)
		load.use(g)
		load.progress()
	}
	load.finish(noAnswer)
}

func TestClientsThatHangUpHarmNobody(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	app := protectTables(t, database.URL)
	g := serve(t, database.URL)
	load := startLoadWithTables(t, app, g)

	load.hangUp.Store(true)
	waitUntil(t, "many clients have hung up", func() (enough bool) {
		load.locked(func() { enough = load.hungUp >= 50 })
		return enough
	})
	load.finish()
	waitUntil(t, "every connection is back in the pool", func() bool { return metric(t, g, "rowgate_pool_connections_in_use") == 0 })
	waitForSessions(t, pgtest.Connect(t, database.SuperuserURL), busy, 0)
}

func TestAFrozenPostgresHangsNoRequest(t *testing.T) {
	t.Parallel()
	cluster := pgtest.NewCluster(t, nil)
	database := pgtest.MigratedIn(t, cluster, "")
	app := protectTables(t, database.URL)
	g := serve(t, database.URL, "--request-timeout", "3s")
	load := startLoadWithTables(t, app, g)

	thaw := freeze(t, cluster)
	alice := newUser(t, "alice")
	read, write := alice.send(g, countQuery, nil), alice.send(g, createQuery, variables{"value": "note"})
	assert.Equal(t, http.StatusServiceUnavailable, g.Status("/readyz"))
	assert.Contains(t, []string{unavailable, timeout}, read().Code())
	assert.Contains(t, []string{unavailable, timeout}, write().Code())

	thaw()
	waitForReadiness(t, g, http.StatusOK)
	load.progress()
	// The ledger is checked without the short time limit.
	load.use(serve(t, database.URL))
	load.finish(unavailable, timeout)
}

package test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

const (
	replicaReads  = `rowgate_reads_total{target="replica"}`
	primaryReads  = `rowgate_reads_total{target="primary"}`
	replicasInUse = "rowgate_replicas_in_use"
)

// replicated is a migrated database on a primary and a streaming replica.
type replicated struct {
	t *testing.T
	*pgtest.Database
	primary, replica *localpg.Cluster
	alice, bob       user
}

func newReplicated(t *testing.T, settings map[string]string) *replicated {
	t.Helper()
	r := &replicated{t: t, primary: pgtest.NewCluster(t, settings), alice: newUser(t, "alice"), bob: newUser(t, "bob")}
	r.Database = pgtest.MigratedIn(t, r.primary, "")
	r.replica = openReplica(t, r.primary)
	return r
}

func openReplica(t *testing.T, upstream *localpg.Cluster) *localpg.Cluster {
	t.Helper()
	replica, err := upstream.OpenReplica(t.Context(), localpg.Options{Settings: map[string]string{"wal_retrieve_retry_interval": "100ms"}})
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, replica.Close()) })
	return replica
}

func (r *replicated) serve() *gateway {
	return serve(r.t, r.URL, "--replica-url", r.replica.OwnerURL(r.Name))
}

func (r *replicated) admin(cluster *localpg.Cluster) *pgx.Conn {
	return pgtest.Connect(r.t, cluster.SuperuserURL(r.Name))
}

// waitForReplicaRead reads until a replica answers. It writes nothing once the user has signed in.
func waitForReplicaRead(t *testing.T, g *gateway, reader user) {
	t.Helper()
	before := metric(t, g, replicaReads)
	waitUntil(t, "a replica serves a read", func() bool {
		reader.count(g)
		return metric(t, g, replicaReads) > before
	})
}

func TestAPausedReplicaServesNoStaleRead(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	app := protectTables(t, r.URL)
	alice, bob, one, other, standby := r.alice, r.bob, r.serve(), r.serve(), r.admin(r.replica)
	pause := func() {
		waitForReplicaRead(t, one, alice)
		waitForReplicaRead(t, other, bob)
		execute(t, standby, `select pg_wal_replay_pause()`)
		waitUntil(t, "replay pauses", func() bool { return scalar[string](t, standby, `select pg_get_wal_replay_pause_state()`) == "paused" })
	}

	pause()
	id := alice.create(one, "note")
	assert.NotNil(t, alice.item(one, id))
	waitUntil(t, "the replica is passed over", func() bool {
		require.NotNil(t, alice.item(other, id))
		return metric(t, other, replicasInUse) == 0
	})
	alice.share(one, id, bob)
	app.write(t, insertTree("given", bob)+";"+insertTree("lent", alice))
	assert.Equal(t, wholeTree, bob.tree(other, "given"))
	loan := variables{"id": "lent", "with": bob.subject}
	gatewaytest.Query[any](t, one, alice.token, shareProjectQuery, loan)
	execute(t, standby, `select pg_wal_replay_resume()`)

	pause()
	// No gateway has a part in this write.
	app.write(t, handOver("given", alice))
	assert.Zero(t, bob.tree(other, "given"))
	assert.Equal(t, "bob", scalar[string](t, standby, `select owner_sub from project where id = 'given'`), "the replica still holds the owner")
	execute(t, standby, `select pg_wal_replay_resume()`)

	pause()
	alice.unshare(one, id, bob)
	assert.Nil(t, bob.item(other, id))
	assert.Nil(t, bob.item(one, id))
	gatewaytest.Query[any](t, one, alice.token, unshareProjectQuery, loan)
	assert.Zero(t, bob.tree(other, "lent"))
	assert.Equal(t, 2, scalar[int](t, standby, `select count(*) from rowgate.grants where item_id = $1`, id), "the replica still holds the share")
	assert.Zero(t, newUser(t, "newcomer").count(one))
}

func TestAnAsynchronousCommitIsNotMissed(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, map[string]string{"synchronous_commit": "off"})
	g := r.serve()
	id := r.alice.create(g, "note")
	for range 3 {
		r.alice.share(g, id, r.bob)
		waitForReplicaRead(t, g, r.bob)
		r.alice.unshare(g, id, r.bob)
		assert.Nil(t, r.bob.item(g, id))
	}
}

func TestAReplicaIsUsedWhileThePrimaryIdles(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, map[string]string{"autovacuum": "off"})
	g, admin := r.serve(), r.admin(r.primary)
	// The background writer would flush the WAL within 15 seconds, and hide a fault.
	suspend(t, scalar[int](t, admin, `select pid from pg_stat_activity where backend_type = 'background writer'`))

	for _, lastWords := range []string{
		`select pg_switch_wal()`,
		`select pg_logical_emit_message(false, 'test', 'not flushed')`,
		`begin; create table public.uncommitted ()`,
	} {
		r.alice.create(g, "note")
		execute(t, admin, lastWords)
		waitForReplicaRead(t, g, r.alice)
	}
}

func TestReplicasComeAndGoUnderLoadUnnoticed(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	app := protectTables(t, r.URL)
	second := openReplica(t, r.primary)
	require.NoError(t, r.replica.Stop())
	g := serve(t, r.URL, "--replica-url", r.replica.OwnerURL(r.Name), "--replica-url", second.OwnerURL(r.Name))
	load := startLoadWithTables(t, app, g, r.serve())
	waitForReplicaRead(t, g, r.alice)

	require.NoError(t, second.Kill())
	waitUntil(t, "no replica is in use", func() bool { return metric(t, g, replicasInUse) == 0 })
	load.progress()
	require.NoError(t, r.replica.Start(t.Context()))
	waitForReplicaRead(t, g, r.alice)
	load.progress()

	thaw := freeze(t, r.replica)
	load.progress()
	thaw()
	waitForReplicaRead(t, g, r.alice)
	load.finish()
}

func TestAReadThatFailsOnAReplicaIsRunAgainOnThePrimary(t *testing.T) {
	t.Parallel()
	const asleep = `wait_event = 'PgSleep'`
	r := newReplicated(t, map[string]string{"max_standby_streaming_delay": "0"})
	g, primary, standby := r.serve(), r.admin(r.primary), r.admin(r.replica)
	r.alice.create(g, "note")
	execute(t, primary, `create policy slow on rowgate.items as restrictive for select
		using (case when pg_is_in_recovery() then pg_sleep(600) is null else true end)`)

	for _, interrupt := range []func(){
		func() { execute(t, primary, `begin; lock rowgate.items; commit`) },
		func() { execute(t, standby, `select pg_terminate_backend(pid)`+gatewaySessions+` and `+asleep) },
		func() { freeze(t, r.replica) },
	} {
		waitForSessions(t, standby, asleep, 0)
		var answer func() gatewaytest.Response
		answered := -1
		waitUntil(t, "a read is running on the replica", func() bool {
			// Until the replica is back in use, the primary answers at once.
			if now := metric(t, g, primaryReads); now > answered {
				answer, answered = r.alice.send(g, countQuery, nil), now
			}
			return scalar[bool](t, standby, `select count(*) > 0`+gatewaySessions+` and `+asleep)
		})
		interrupt()
		assert.JSONEq(t, `{"itemCount": 1}`, string(answer().Data))
	}
}

func TestOnlyAFollowerOfThePrimaryIsTrusted(t *testing.T) {
	t.Parallel()
	for name, grant := range map[string]bool{"with pg_read_all_stats": true, "without": false} {
		t.Run(name, func(t *testing.T) {
			r := newReplicated(t, nil)
			if grant {
				execute(t, r.admin(r.primary), `grant pg_read_all_stats to `+localpg.Owner)
			}
			follower := openReplica(t, r.replica)
			direct, cascaded := r.serve(), serve(t, r.URL, "--replica-url", follower.OwnerURL(r.Name))
			id := r.alice.create(direct, "note")
			r.alice.share(direct, id, r.bob)
			waitForReplicaRead(t, direct, r.bob)
			waitForReplicaRead(t, cascaded, r.bob)
			assert.Equal(t, !grant, strings.Contains(direct.Stderr(), "pg_read_all_stats"))

			// The new timeline keeps the share, and runs far past the primary's position.
			promoted, following := r.admin(r.replica), r.admin(follower)
			execute(t, promoted, `select pg_promote()`)
			execute(t, promoted, `create table public.filler as select generate_series(1, 50000)`)
			waitUntil(t, "the follower has the new timeline", func() bool {
				return scalar[bool](t, following, `select to_regclass('public.filler') is not null`)
			})
			r.alice.unshare(direct, id, r.bob)
			for _, g := range []*gateway{direct, cascaded} {
				waitUntil(t, "the replica is passed over", func() bool {
					require.Nil(t, r.bob.item(g, id))
					return metric(t, g, replicasInUse) == 0
				})
			}
		})
	}
}

func TestAServerThatIsNoReplicaOfTheDatabaseIsNeverUsed(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	sibling := pgtest.MigratedIn(t, r.primary, "")
	foreign := pgtest.NewCluster(t, nil)
	require.NoError(t, foreign.EnsureDatabase(t.Context(), r.Name))
	runMigrate(t, foreign.OwnerURL(r.Name), "")

	for _, server := range []struct{ url, reason string }{
		{r.URL, "not a standby"},
		{r.replica.OwnerURL(sibling.Name), "not a copy"},
		{openReplica(t, foreign).OwnerURL(r.Name), "not a copy"},
	} {
		g := serve(t, r.URL, "--replica-url", server.url)
		g.WaitUntil("it says why: "+server.reason, func() bool { return strings.Contains(g.Stderr(), server.reason) })
		assert.NotNil(t, r.alice.item(g, r.alice.create(g, "note")))
		assert.Zero(t, metric(t, g, replicaReads))
	}
}

func TestServeRefusesAStandbyAsItsDatabaseAndAMalformedReplicaURL(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	serveWith := func(flags ...string) gatewaytest.Result {
		return gatewaytest.Run(t, slices.Concat([]string{"serve", "--listen", "127.0.0.1:0", "--jwt-secret", gatewaytest.Secret}, flags)...)
	}
	serveWith("--database-url", r.replica.OwnerURL(r.Name)).RequireFailure(t, "standby")
	serveWith("--database-url", r.URL, "--replica-url", "postgres://%").RequireFailure(t, "--replica-url")

	both := strings.Replace(r.URL, "@", fmt.Sprintf("@127.0.0.1:%d,", r.replica.Port()), 1)
	r.alice.create(serve(t, both), "written on the second host")
}

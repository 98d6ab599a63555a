//go:build pgbouncer

package test

import (
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// switchOver promotes the replica, and restarts the primary as a standby that replays nothing more.
func (r *replicated) switchOver() {
	t := r.t
	t.Helper()
	require.NoError(t, r.primary.Stop())
	execute(t, r.admin(r.replica), `select pg_promote()`)
	signal := filepath.Join(r.primary.DataDir(), "standby.signal")
	require.NoError(t, os.WriteFile(signal, nil, 0o600))
	account, err := localpg.Unprivileged()
	require.NoError(t, err)
	require.NoError(t, account.Own(signal))
	require.NoError(t, r.primary.Start(t.Context()))
	r.primary, r.replica = r.replica, r.primary
}

// waitForStandby waits until a pooler, which pauses after a failed login, leads to its server again.
func waitForStandby(t *testing.T, pooled string) {
	t.Helper()
	waitUntil(t, "the pooler leads to the standby", func() bool {
		conn, err := pgconn.Connect(t.Context(), pooled+"&target_session_attrs=standby")
		return err == nil && conn.Close(t.Context()) == nil
	})
}

func TestADemotedPrimaryBehindPgBouncerServesNothing(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	protectTables(t, r.URL).write(t, insertTree("given", r.bob))
	first, second := behindPgBouncer(t, r.URL, "transaction"), behindPgBouncer(t, r.replica.OwnerURL(r.Name), "transaction")
	both := listing(t, first, second)
	// Whatever a gateway does first must notice, so each gets one of its own.
	reading, writing, signingIn, probed := serve(t, both), serve(t, both), serve(t, both), serve(t, both)
	readingRows, readingAsAsked, stranded := serve(t, both), serve(t, both+"&target_session_attrs=read-write"), serve(t, first)
	id := r.alice.create(writing, "note")
	r.alice.share(writing, id, r.bob)
	for _, g := range []*gateway{reading, writing, signingIn, probed, readingRows, readingAsAsked, stranded} {
		require.NotNil(t, r.bob.item(g, id))
		require.Equal(t, wholeTree, r.bob.tree(g, "given"))
	}

	r.switchOver()
	waitForStandby(t, first)
	r.alice.unshare(serve(t, r.primary.OwnerURL(r.Name)), id, r.bob)
	application(r.primary.OwnerURL(r.Name)).write(t, handOver("given", r.alice))
	require.Equal(t, 2, scalar[int](t, r.admin(r.replica), `select count(*) from rowgate.grants where item_id = $1`, id), "the standby still holds the share")

	assert.Nil(t, r.bob.item(reading, id))
	assert.Zero(t, r.bob.tree(readingRows, "given"))
	assert.Nil(t, r.bob.item(readingAsAsked, id))
	assert.Empty(t, r.alice.send(writing, createQuery, variables{"value": "later"})().Errors)
	assert.Empty(t, newUser(t, "newcomer").send(signingIn, countQuery, nil)().Errors)
	assert.Equal(t, http.StatusOK, probed.Status("/readyz"))
	assert.Equal(t, http.StatusServiceUnavailable, stranded.Status("/readyz"))
	assert.Equal(t, unavailable, r.bob.send(stranded, itemQuery, variables{"id": id})().Code())
	assert.Equal(t, unavailable, r.alice.send(stranded, createQuery, variables{"value": "lost"})().Code())
	assert.Equal(t, 2, scalar[int](t, r.admin(r.primary), `select count(*) from rowgate.items`))
}

func TestCheckingTheServerCostsAReadNoRoundTripEvenBehindPgBouncer(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	for _, url := range []string{database.URL, behindPgBouncer(t, database.URL, "transaction")} {
		between := startCommitCutter(t, url, true)
		g, alice := serve(t, between.url, "--pool-size", "1"), newUser(t, "alice")
		// The first ones sign in and prepare, and one after a pause is preceded by a ping.
		waitUntil(t, "a read takes one round trip", func() bool {
			between.sends.Store(0)
			alice.count(g)
			return between.sends.Load() == 1
		})
	}
}

func TestSubscribersAndReplicasFollowASwitchoverBehindPgBouncer(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	execute(t, r.admin(r.primary), `grant pg_read_all_stats to `+localpg.Owner)
	protectTables(t, r.URL)
	follower := openReplica(t, r.replica)
	both := listing(t, behindPgBouncer(t, r.URL, "transaction"), behindPgBouncer(t, r.replica.OwnerURL(r.Name), "transaction"))
	polling, listening := serve(t, both), serve(t, both, "--listen-database-url", r.URL)
	routing := serve(t, both, "--replica-url", follower.OwnerURL(r.Name))
	waitForReplicaRead(t, routing, r.bob)
	streams := []func() event{r.bob.subscribe(polling), r.bob.subscribe(listening)}
	tasks := []func() event{r.bob.subscribeToTasks(polling), r.bob.subscribeToTasks(listening)}

	r.switchOver()
	for _, next := range slices.Concat(streams, tasks) {
		require.Equal(t, "RESYNC", next().Type)
	}
	waitForReadiness(t, routing, http.StatusOK)
	for _, next := range streams {
		expectToHearOfAShare(t, routing, next)
	}
	expectToHearOfTasks(t, application(r.primary.OwnerURL(r.Name)), routing, tasks...)
	waitForReplicaRead(t, routing, r.bob)
}

func TestAGatewayLeavesAPgBouncerWhoseServerStaysDown(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	both := listing(t, behindPgBouncer(t, r.URL, "transaction"), behindPgBouncer(t, r.replica.OwnerURL(r.Name), "transaction"))
	g := gatewaytest.Serve(t, both+"&connect_timeout=2", "--rate-limit", "0")
	r.alice.create(g, "note")
	require.NoError(t, r.primary.Stop())
	waitForReadiness(t, g, http.StatusServiceUnavailable)
	execute(t, r.admin(r.replica), `select pg_promote()`)

	waitForReadiness(t, g, http.StatusOK)
	waitUntil(t, "a write succeeds", func() bool { return len(r.alice.send(g, createQuery, variables{"value": "later"})().Errors) == 0 })
	assert.Equal(t, 2, scalar[int](t, r.admin(r.replica), `select count(*) from rowgate.items`))
}

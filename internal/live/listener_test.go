package live_test

import (
	"fmt"
	"io"
	"net"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/db"
	"rowgate/internal/testkit/pgtest"
)

const listeners = `pg_stat_activity where datname = current_database() and application_name = 'rowgate listener'`

func TestAKilledListenerComesBackWithResync(t *testing.T) {
	g := start(t)
	alice := g.subscribe(as("alice"))
	g.sql(`select pg_terminate_backend(pid) from ` + listeners)
	alice.expect("RESYNC")
	alice.expect("ADDED", g.create("after"), "after")
}

func TestSubscriptionsOutliveACrashOfPostgres(t *testing.T) {
	t.Parallel()
	cluster := pgtest.NewCluster(t, nil)
	g := startOn(t, pgtest.MigratedIn(t, cluster, migrate.Column))
	alice := g.subscribe(as("alice"))
	require.NoError(t, cluster.Kill())
	require.NoError(t, cluster.Start(t.Context()))
	alice.expect("RESYNC")
	alice.expect("ADDED", g.create("after"), "after")
}

// relay forwards connections to Postgres. Those open when it is hushed stay open and carry no more answers.
type relay struct{ generation atomic.Int64 }

func (r *relay) hush() { r.generation.Add(1) }

func (r *relay) start(t *testing.T, databaseURL string) string {
	target, err := url.Parse(databaseURL)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go r.forward(near, target.Host)
		}
	}()
	return strings.Replace(databaseURL, target.Host, listener.Addr().String(), 1)
}

func (r *relay) forward(near net.Conn, address string) {
	defer near.Close()
	far, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer far.Close()
	generation := r.generation.Load()
	go func() {
		buffer := make([]byte, 4096)
		for n, err := far.Read(buffer); err == nil && r.generation.Load() == generation; n, err = far.Read(buffer) {
			_, _ = near.Write(buffer[:n])
		}
	}()
	_, _ = io.Copy(far, near)
}

func TestASilentListenerIsReplaced(t *testing.T) {
	t.Parallel()
	database, between := pgtest.Migrated(t, migrate.Column), &relay{}
	g := startOn(t, database, func(o *options) { o.ListenDatabaseURL = between.start(t, database.URL) })
	alice := g.subscribe(as("alice"))
	between.hush()
	g.create("missed")
	alice.expect("RESYNC")
	alice.expect("ADDED", g.create("after"), "after")
}

func TestASlowReaderGetsResyncInPlaceOfAQueue(t *testing.T) {
	g := start(t, func(o *options) { o.WriteTimeout = 10 * patience })
	id := g.create("one")
	slow, quick := g.connect(as("alice")), g.subscribe(as("alice"))
	// One event of 20 MB fills the socket's buffers.
	var aliases strings.Builder
	for i := range 20 {
		fmt.Fprintf(&aliases, " v%d: data", i)
	}
	slow.start("1", `subscription { itemEvents { type item {`+aliases.String()+` } } }`)
	slow.sync()
	g.sql(`update rowgate.items set data = to_jsonb(repeat('x', 1000000))`)
	quick.expect("CHANGED", id, "one")
	g.awaitMetric("rowgate_stream_results_total 2")

	for range 3 {
		g.sql(asAlice + `insert into rowgate.items (value) select 'x' from generate_series(1, 700)`)
		// Once these have reached one reader, they are queued for the other.
		for range 700 {
			if quick.event().Type == "RESYNC" {
				break
			}
		}
	}
	assert.Equal(t, "CHANGED", slow.event().Type)
	slow.expect("RESYNC")
	g.create("after")
	assert.Equal(t, "ADDED", slow.event().Type)
}

func (g *gateway) openFeed() *db.Feed {
	feed, err := g.store.OpenFeed(g.t.Context(), "")
	require.NoError(g.t, err)
	g.t.Cleanup(feed.Close)
	return feed
}

func TestWritersPruneAndAReaderLeftBehindIsTold(t *testing.T) {
	g := start(t)
	g.create("first")
	behind, current := g.openFeed(), g.openFeed()
	for range 4 {
		// Writing 256 rows or more always prunes.
		g.sql(`update rowgate_private.change_horizon set marked_at = marked_at - interval '2 minutes';` +
			asAlice + `insert into rowgate.items (value) select 'x' from generate_series(1, 256)`)
		changes, err := current.Read(t.Context())
		require.NoError(t, err)
		require.Len(t, changes, 256)
	}
	assert.LessOrEqual(t, g.count(`rowgate_private.changes`), 2*256)
	_, err := behind.Read(t.Context())
	assert.ErrorIs(t, err, db.ErrChangesMissed)
}

func TestChangesRestoredFromAnotherClusterAreDropped(t *testing.T) {
	g := start(t)
	g.create("before the dump")
	g.sql(`update rowgate_private.changes set xid = '9000000000';
		update rowgate_private.change_horizon set pruned = '9000000000:9000000000:', marked = '9000000001:9000000001:'`)
	feed := g.openFeed()
	g.sql(asAlice + `insert into rowgate.items (value) select 'x' from generate_series(1, 256)`)
	changes, err := feed.Read(t.Context())
	require.NoError(t, err)
	assert.Len(t, changes, 256)
	assert.Equal(t, 256, g.count(`rowgate_private.changes`))
}

func TestTooManyChangesForOneReadNameOnlyWhomTheyConcern(t *testing.T) {
	g := start(t)
	alice, bob := g.subscribe(as("alice")), g.subscribe(as("bob"))
	g.sql(`insert into rowgate_private.changes (kind, subject, principals)
		select 'edited', gen_random_uuid(), '{` + aliceID + `}' from generate_series(1, 20001)`)
	alice.expect("RESYNC")
	assert.Empty(t, bob.rest())
}

func TestWritersNotifyOnlyWhileAGatewayWaits(t *testing.T) {
	g := start(t)
	feed := g.openFeed()
	g.sql(`listen rowgate_changes`)
	for _, wanted := range []bool{false, true, false} {
		waiting, err := feed.WantNotice(t.Context(), wanted)
		require.NoError(t, err)
		require.Equal(t, wanted, waiting)

		g.create("one")
		g.sql(`notify rowgate_changes, 'end'`)
		notified := false
		for {
			notice, err := g.owner.WaitForNotification(t.Context())
			require.NoError(t, err)
			if notice.Payload == "end" {
				break
			}
			assert.Empty(t, notice.Payload)
			notified = true
		}
		assert.Equal(t, wanted, notified)
	}
}

func TestOnlyAServingLoginMayReadChanges(t *testing.T) {
	g := start(t)
	g.create("one")
	const read = `select from rowgate.changes_since('1:1:', 10)`
	for _, statement := range []string{
		read, `select rowgate.change_position(null)`, `select rowgate.open_changes()`,
		`select from rowgate_private.changes`, `delete from rowgate_private.changes`,
	} {
		_, err := g.owner.Exec(t.Context(), asAlice+statement)
		var refusal *pgconn.PgError
		require.ErrorAs(t, err, &refusal, statement)
		assert.Equal(t, "42501", refusal.Code, statement)
	}

	login := "serving_" + g.database.Name
	g.sql(`create role %s login password 'test' in role rowgate_gateway`, login)
	address, err := url.Parse(g.database.URL)
	require.NoError(t, err)
	address.User = url.UserPassword(login, "test")
	serving := startOn(t, &pgtest.Database{URL: address.String()})
	serving.subscribe(as("alice")).expect("ADDED", g.create("two"), "two")
}

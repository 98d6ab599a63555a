//go:build pgbouncer

package test

import (
	"fmt"
	"net/url"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/common/pgconfig"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// behindPgBouncer returns the database's URL by way of a new PgBouncer. It deals its
// sessions out in turn, so that a client seldom gets the same one twice.
func behindPgBouncer(t *testing.T, databaseURL, mode string) string {
	t.Helper()
	return behindPgBouncerOfSize(t, databaseURL, mode, 3)
}

func behindPgBouncerOfSize(t *testing.T, databaseURL, mode string, sessions int) string {
	t.Helper()
	server, err := url.Parse(databaseURL)
	require.NoError(t, err)
	pooled := *server
	pooled.Host = freeAddress(t)
	password, _ := server.User.Password()

	pooler := newDaemon(t)
	pooler.start(pooled.Host, "pgbouncer", pooler.write("pgbouncer.ini", fmt.Sprintf(`
[databases]
* = host=127.0.0.1 port=%s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = scram-sha-256
auth_file = %s
pool_mode = %s
default_pool_size = %d
min_pool_size = %[5]d
server_round_robin = 1
server_login_retry = 1
`, server.Port(), pooled.Port(), pooler.write("users", fmt.Sprintf("%q %q\n", server.User.Username(), password)), mode, sessions)))
	return pooled.String()
}

func TestTheAccessMatrixHoldsBehindPgBouncer(t *testing.T) {
	t.Parallel()
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			database := pgtest.Migrated(t, strategy)
			accesstest.Matrix(t, database, db.Config{URL: behindPgBouncer(t, database.URL, "transaction")})
		})
	}
}

func TestNoClaimCrossesBetweenCallersBehindPgBouncer(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	protectTables(t, database.URL)
	pooled := behindPgBouncer(t, database.URL, "transaction")
	g := serve(t, pooled)
	users := []user{newUser(t, "alice"), newUser(t, "bob")}
	own := [][]item{}
	for _, u := range users {
		own = append(own, []item{{ID: u.create(g, u.subject), Value: u.subject, Version: 1}})
		application(pooled).write(t, insertTree(u.subject, u))
	}
	for i := range 200 {
		require.Equal(t, own[i%2], users[i%2].items(10, g))
		if i%10 == 0 {
			require.Zero(t, user{t: t}.count(g))
			require.Equal(t, wholeTree, users[0].tree(g, "alice"))
			require.Zero(t, users[1].tree(g, "alice"))
			require.Zero(t, user{t: t}.tree(g, "alice"))
		}
	}

	stranger := pgtest.Connect(t, pooled+"&default_query_exec_mode=exec")
	for range 6 {
		assert.True(t, scalar[bool](t, stranger, `select current_user = session_user
			and coalesce(current_setting('jwt.claims.roles', true), '') = '' and current_setting('statement_timeout') = '0'`))
	}
}

func TestGatewaysStartAndServeUnderLoadBehindPgBouncer(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	protectTables(t, database.URL)
	pooled := behindPgBouncer(t, database.URL, "transaction")
	// The application shares the gateways' sessions, so a caller's claims must not outlast a transaction.
	app, polling := application(pooled), serve(t, pooled)
	load := startLoadWithTables(t, app, polling)
	// This one meets the statements that the first has left in the sessions.
	listening := serve(t, pooled, "--listen-database-url", database.URL)
	load.use(polling, listening)
	load.finish()
	assertSameEvents(t, polling, listening)
	bob := newUser(t, "bob")
	expectToHearOfTasks(t, app, polling, bob.subscribeToTasks(polling), bob.subscribeToTasks(listening))
}

func TestAReplicaServesBehindPgBouncer(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	app := protectTables(t, r.URL)
	g := serve(t, behindPgBouncer(t, r.URL, "transaction"), "--replica-url", behindPgBouncer(t, r.replica.OwnerURL(r.Name), "transaction"))
	startLoadWithTables(t, app, g).finish()
	waitForReplicaRead(t, g, r.alice)
}

func TestMigrateRefusesPgBouncerOnlyInTransactionMode(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	gatewaytest.Run(t, "migrate", "--database-url", behindPgBouncer(t, database.URL, "transaction")).RequireFailure(t, "pooler")
	assert.True(t, scalar[bool](t, database.Connect(t), `select to_regnamespace('rowgate') is null`))
	runMigrate(t, behindPgBouncer(t, database.URL, "session"), "")
}

func TestPgBouncerIsDetectedHoweverManySessionsItDealsOut(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	for sessions := 1; sessions <= 4; sessions++ {
		t.Run(fmt.Sprint(sessions), func(t *testing.T) {
			pooled := behindPgBouncerOfSize(t, database.URL, "transaction", sessions)
			// Transactions that are open together make the pooler start all its sessions.
			var open []pgx.Tx
			for range sessions {
				tx, err := pgtest.Connect(t, pooled).Begin(t.Context())
				require.NoError(t, err)
				open = append(open, tx)
			}
			for _, tx := range open {
				require.NoError(t, tx.Rollback(t.Context()))
			}
			require.ErrorIs(t, pgconfig.RequireSession(t.Context(), pgtest.Connect(t, pooled)), pgconfig.ErrTransactionPooler)
		})
	}
}

func TestAnUnconfirmedCommitIsNoticedBehindPgBouncer(t *testing.T) {
	t.Parallel()
	assertEndedWaitsAreUnknown(t, pooledIn(t, "transaction"))
}

func TestADatabasesOwnSettingsMakeNoDifferenceBehindPgBouncer(t *testing.T) {
	t.Parallel()
	assertSettingsMakeNoDifference(t, pooledIn(t, "session"), pooledIn(t, "transaction"))
}

func TestAReplicaWhoseDefaultIsSerializableServesBehindPgBouncer(t *testing.T) {
	t.Parallel()
	assertASerializableReplicaServes(t, pooledIn(t, "transaction"))
}

func TestNoSettingPassesToAStrangerBehindPgBouncer(t *testing.T) {
	t.Parallel()
	pooled := behindPgBouncerOfSize(t, makeOdd(t, pgtest.Migrated(t, "")).URL, "transaction", 1)
	newUser(t, "alice").create(serve(t, pooled), "note")
	gatewaytest.Run(t, "export", "--database-url", pooled).RequireFailure(t, "pooler")

	stranger := pgtest.Connect(t, pooled+"&default_query_exec_mode=exec")
	for name, value := range map[string]string{"row_security": "off", "array_nulls": "off", "search_path": "public, pg_catalog"} {
		assert.Equal(t, value, scalar[string](t, stranger, `show `+name))
	}
}

func pooledIn(t *testing.T, mode string) func(url string) string {
	return func(url string) string { return behindPgBouncer(t, url, mode) }
}

// Package accesstest drives the executor and the SQL recipe against a real
// Postgres, and holds the access matrix.
package accesstest

import (
	"context"
	"log/slog"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/db"
	"rowgate/internal/testkit/pgtest"
)

// Patience bounds every wait, generously, for a busy machine.
const Patience = 2 * time.Minute

// World is a migrated database with an executor over it. It lasts as long as its test.
type World struct {
	T        *testing.T
	Database *pgtest.Database
	Store    *db.Store
	Executor *graph.Executor
	// Operator logs in as the schema's owner, whom no policy binds.
	Operator *pgxpool.Pool
}

// New returns a World on a database of its own. "" is the default strategy.
func New(t *testing.T, strategy migrate.Strategy) *World {
	t.Helper()
	return Open(t, pgtest.Migrated(t, strategy), db.Config{})
}

// Open returns a World whose executor connects as cfg says; an empty URL is the database's own.
func Open(t *testing.T, database *pgtest.Database, cfg db.Config) *World {
	t.Helper()
	if cfg.URL == "" {
		cfg.URL = database.URL
	}
	store, err := db.Open(t.Context(), cfg)
	require.NoError(t, err)
	t.Cleanup(store.Close)

	config, err := pgxpool.ParseConfig(database.URL)
	require.NoError(t, err)
	config.MaxConns = 8
	config.ConnConfig.RuntimeParams["jit"] = "off"
	operator, err := pgxpool.NewWithConfig(t.Context(), config)
	require.NoError(t, err)
	t.Cleanup(operator.Close)

	world := &World{T: t, Database: database, Store: store, Operator: operator}
	return world.WithLimits(func(*graph.Limits) {})
}

// EachStrategy runs the test under every strategy, in parallel with other tests.
func EachStrategy(t *testing.T, test func(t *testing.T, w *World)) {
	t.Helper()
	t.Parallel()
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			test(t, New(t, strategy))
		})
	}
}

// Run runs a subtest on the same database.
func (w *World) Run(name string, test func(t *testing.T, w *World)) {
	w.T.Helper()
	w.T.Run(name, func(t *testing.T) {
		inner := *w
		inner.T = t
		test(t, &inner)
	})
}

// WithLimits returns the same database behind an executor with changed limits.
func (w *World) WithLimits(change func(*graph.Limits)) *World {
	limits := graph.DefaultLimits()
	limits.RequestTime = Patience
	change(&limits)
	limited := *w
	limited.Executor = graph.NewExecutor(w.Store, limits, slog.New(slog.NewTextHandler(w.T.Output(), nil)))
	limited.Reload()
	return &limited
}

// Exec runs SQL as the operator.
func (w *World) Exec(sql string, args ...any) {
	w.T.Helper()
	_, err := w.Operator.Exec(w.T.Context(), sql, args...)
	require.NoError(w.T, err, sql)
}

// Column returns a query's one column of text, as the operator.
func (w *World) Column(sql string, args ...any) []string {
	w.T.Helper()
	return Column(w.T, w.Operator, sql, args...)
}

// Querier is a pool, a connection or a transaction.
type Querier interface {
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

// Column returns a query's one column of text.
func Column(t *testing.T, from Querier, sql string, args ...any) []string {
	t.Helper()
	rows, _ := from.Query(t.Context(), sql, args...) // CollectRows reports it.
	column, err := pgx.CollectRows(rows, pgx.RowTo[string])
	require.NoError(t, err, sql)
	return column
}

const fingerprintSQL = `select md5(string_agg(line, '' order by line collate "C")) from (
	select i::text as line from rowgate_private.all_items i
	union all select g::text from rowgate.grants g
	union all select p::text from rowgate.principals p
	union all select m::text from rowgate.memberships m
	union all select h::text from rowgate.history h
	union all select query_to_xml(format('select t::text from %s t order by 1', polrelid::regclass), false, false, '')::text
		from pg_policy where polname = 'rowgate_select') everything`

// Fingerprint changes when any item, protected row, grant, principal, membership or history entry does.
func Fingerprint(t *testing.T, operator Querier) string {
	t.Helper()
	return Column(t, operator, fingerprintSQL)[0]
}

// Fingerprint is that of what has been committed.
func (w *World) Fingerprint() string { return Fingerprint(w.T, w.Operator) }

// Unchanged fails if anything is stored differently after the action.
func (w *World) Unchanged(action func()) {
	w.T.Helper()
	before := w.Fingerprint()
	action()
	require.Equal(w.T, before, w.Fingerprint(), "the database changed")
}

// Switch changes the strategy.
func (w *World) Switch(strategy migrate.Strategy) {
	w.T.Helper()
	result, err := migrate.Up(w.T.Context(), w.Database.URL, strategy)
	require.NoError(w.T, err)
	require.Equal(w.T, strategy, result.Strategy)
}

// ItemTable names the table that holds items under the strategy in use.
func (w *World) ItemTable() string {
	w.T.Helper()
	return w.Column(`select coalesce(to_regclass('rowgate.item_rows'), 'rowgate.items')::text`)[0]
}

// Restrict adds an operator's restrictive policy on items, for every command.
func (w *World) Restrict(condition string) {
	w.T.Helper()
	w.Exec(`create policy operators_rule on ` + w.ItemTable() + ` as restrictive using (` + condition + `)`)
}

// Expire moves a share's end into the past.
func (w *World) Expire(item, grantee string) {
	w.T.Helper()
	require.Len(w.T, w.Column(`update rowgate.grants set expires_at = now() - interval '1 minute'
		where item_id = $1 and principal_id = $2 returning item_id::text`, item, grantee), 1)
}

// Await returns once the operator finds the SQL condition true.
func (w *World) Await(condition string, args ...any) {
	w.T.Helper()
	require.Eventually(w.T, func() bool {
		var holds bool
		return w.Operator.QueryRow(w.T.Context(), `select `+condition, args...).Scan(&holds) == nil && holds
	}, Patience, 5*time.Millisecond, condition)
}

// AwaitWaiters returns once that many transactions of this database wait for a lock.
func (w *World) AwaitWaiters(count int) {
	w.T.Helper()
	w.Await(`count(*) >= $1 from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`, count)
}

package protect_test

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/db"
	"rowgate/internal/protect/apply"
	"rowgate/internal/protect/tablefile"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

// Alice owns project 1 and bob project 2. Each has the folder, doc, task, page and account of that number.
const (
	workspaceSchema = `
		create table project (id integer primary key, owner text, name text);
		create table folder (id integer primary key, project_id integer references project on update cascade on delete cascade deferrable, name text);
		create table doc (id integer primary key, folder_id integer references folder on update cascade on delete cascade, name text);
		create table task (id integer primary key, project_id integer references project on update cascade on delete cascade, name text);
		create table page (id integer primary key, parent_id integer references page on update cascade on delete cascade, owner text, name text);
		create table account (id integer primary key, owner text, name text) partition by range (id);
		create table account_low partition of account for values from (minvalue) to (100);
		create table account_high partition of account for values from (100) to (maxvalue);
		create index on folder (project_id);
		create index on doc (folder_id);
		create index on task (project_id);
		create index on page (parent_id);
		insert into project values (1, 'alice'), (2, 'bob');
		insert into folder values (1, 1), (2, 2);
		insert into doc values (1, 1), (2, 2);
		insert into task values (1, 1), (2, 2);
		insert into page values (1, null, 'alice'), (2, null, 'bob');
		insert into account values (1, 'alice'), (2, 'bob');`
	workspaceFile = `tables:
  project: {access: shared, owner: owner}
  folder: {access: shared, parent: project_id}
  doc: {access: shared, parent: folder_id}
  task: {access: follows, parent: project_id}
  page: {access: shared, parent: parent_id, owner: owner}
  account: {access: shared, owner: owner}
`
)

var (
	workspaceFixture = fixtureOf(workspaceSchema, workspaceFile)
	isolationLevels  = []pgx.TxIsoLevel{pgx.ReadCommitted, pgx.RepeatableRead, pgx.Serializable}
)

// fixtureOf leaves the schema unprotected if there is no file.
func fixtureOf(schema, file string) *pgtest.Fixture {
	return &pgtest.Fixture{Fill: func(ctx context.Context, database *pgtest.Database) error {
		conn, err := pgx.Connect(ctx, database.URL)
		if err != nil {
			return err
		}
		defer conn.Close(ctx)
		if _, err := conn.Exec(ctx, schema); err != nil || file == "" {
			return err
		}
		entries, err := tablefile.Read(strings.NewReader(file))
		if err == nil {
			_, err = apply.File(ctx, conn, entries, apply.Options{LockTimeout: accesstest.Patience})
		}
		return err
	}}
}

func copyOf(t *testing.T, fixture *pgtest.Fixture) (w *accesstest.World, alice, bob *accesstest.User) {
	t.Helper()
	t.Parallel()
	w = accesstest.Open(t, fixture.Copy(t, ""), db.Config{})
	return w, w.User("alice"), w.User("bob")
}

func workspace(t *testing.T) (w *accesstest.World, alice, bob *accesstest.User) {
	t.Helper()
	return copyOf(t, workspaceFixture)
}

// tripwire turns a wait into a failure. A test drives all its transactions in turn, so a wait for one would never end.
const tripwire = `set local lock_timeout = '3s'`

// begin opens a transaction of the application's, and takes its snapshot.
func begin(w *accesstest.World, isolation pgx.TxIsoLevel) pgx.Tx {
	w.T.Helper()
	tx, err := w.Database.Connect(w.T).BeginTx(w.T.Context(), pgx.TxOptions{IsoLevel: isolation})
	require.NoError(w.T, err)
	execute(w.T, tx, tripwire+`; select`)
	return tx
}

func execute(t *testing.T, tx pgx.Tx, sql string, args ...any) {
	t.Helper()
	_, err := tx.Exec(t.Context(), sql, args...)
	require.NoError(t, err, sql)
}

func commit(t *testing.T, transactions ...pgx.Tx) {
	t.Helper()
	for _, tx := range transactions {
		require.NoError(t, tx.Commit(t.Context()))
	}
}

func numberOf(t *testing.T, from accesstest.Querier, sql string, args ...any) int {
	t.Helper()
	found, err := strconv.Atoi(accesstest.Column(t, from, `select coalesce((`+sql+`), 0)::text`, args...)[0])
	require.NoError(t, err)
	return found
}

func findings(w *accesstest.World) string { return fmt.Sprint(examine(w).Findings) }

func faults(w *accesstest.World) string { return fmt.Sprint(examine(w).Faults()) }

func hasPostgres18(w *accesstest.World) bool {
	return numberOf(w.T, w.Operator, `current_setting('server_version_num')::integer`) >= 180000
}

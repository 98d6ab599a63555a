package accesstest

import (
	"context"
	_ "embed"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/common/pgconfig"
	"rowgate/internal/db"
	"rowgate/internal/protect/apply"
	"rowgate/internal/protect/tablefile"
	"rowgate/internal/tables"
	"rowgate/internal/testkit/pgtest"
)

var (
	// TrackerSchema makes an application's tables, one of every kind that can be protected.
	//
	//go:embed tracker.sql
	TrackerSchema string
	// TrackerFile protects them.
	//
	//go:embed tracker.yaml
	TrackerFile string
)

// TrackerRows gives alice a row in each of the tracker's tables, and bob a project and a sheet.
const TrackerRows = `
	insert into label values (1, 'urgent');
	insert into country values ('nz', 'New Zealand');
	insert into project (name, owner_sub) values ('Apollo', 'alice'), ('Borealis', 'bob');
	insert into document (id, project_id, title) values ('` + TrackerDocument + `', 1, 'Plan');
	insert into comment (document_id, body, author_ip) values ('` + TrackerDocument + `', 'First', '192.0.2.1');
	insert into reaction values (1, 'up');
	insert into visit values (1, '2024-05-06', 'Opened');
	insert into sheet values (1, 'alice', null, 'Costs'), (2, 'bob', null, 'Hours');
	insert into "Wiki"."Page" values ('home', null, 'alice', 'Welcome'), ('faq', 'home', null, 'Questions');
	insert into ledger.account values ('eu', 1, 'alice', 10);
	insert into ledger.entry (region, number, amount) values ('eu', 1, 10)`

// TrackerDocument is the key of the document in TrackerRows.
const TrackerDocument = "00000000-0000-4000-8000-000000000001"

// NewTracker returns a World with the tracker's tables and rows, protected.
func NewTracker(t *testing.T, strategy migrate.Strategy) *World {
	t.Helper()
	return Open(t, tracker.Copy(t, strategy), db.Config{})
}

var tracker = pgtest.Fixture{Fill: func(ctx context.Context, database *pgtest.Database) error {
	entries, err := tablefile.Read(strings.NewReader(TrackerFile))
	if err != nil {
		return err
	}
	conn, err := pgconfig.Connect(ctx, database.URL)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if _, err := conn.Exec(ctx, TrackerSchema+TrackerRows); err != nil {
		return err
	}
	_, err = apply.File(ctx, conn, entries, apply.Options{LockTimeout: Patience})
	return err
}}

// AddTracker makes the tracker's tables and rows, and protects them.
func (w *World) AddTracker() {
	w.T.Helper()
	w.Exec(TrackerSchema + TrackerRows)
	w.Protect(TrackerFile)
}

// TryProtect applies the text of a rowgate.yaml.
func (w *World) TryProtect(file string, options apply.Options) (apply.Report, error) {
	w.T.Helper()
	entries, err := tablefile.Read(strings.NewReader(file))
	if err != nil {
		return apply.Report{}, err
	}
	if options.LockTimeout == 0 {
		options.LockTimeout = Patience
	}
	conn, err := pgconfig.Connect(w.T.Context(), w.Database.URL)
	require.NoError(w.T, err)
	defer conn.Close(w.T.Context())
	return apply.File(w.T.Context(), conn, entries, options)
}

// Protect is TryProtect for a file that has to be taken.
func (w *World) Protect(file string) apply.Report {
	w.T.Helper()
	report, err := w.TryProtect(file, apply.Options{})
	require.NoError(w.T, err)
	w.Reload()
	return report
}

// Reload has the executor serve the tables that are protected now, as a gateway would after a moment.
func (w *World) Reload() {
	w.T.Helper()
	schema, _, err := tables.Load(w.T.Context(), w.Store, graph.BuiltIn{})
	require.NoError(w.T, err)
	w.Executor.Serve(schema)
}

// SharingID returns the id of a row that has to exist.
func (w *World) SharingID(table string, key ...string) string {
	w.T.Helper()
	id := w.Column(`select coalesce(rowgate.sharing_id($1::text::regclass, variadic $2::text[])::text, '')`, table, key)[0]
	require.NotEmpty(w.T, id, "%s %v", table, key)
	return id
}

// Grant sets a share through the SQL recipe.
func (u *User) Grant(id, grantee, permission string) {
	u.world.T.Helper()
	u.Writes(`insert into rowgate.grants (item_id, principal_id, permission) values ($1, $2, $3::text::rowgate.permission)
		on conflict (item_id, principal_id) do update set permission = excluded.permission, expires_at = null`, id, grantee, permission)
}

// Sees returns an expression's values over the rows of a table that the user sees, in order.
func (u *User) Sees(table, expression string) []string {
	u.world.T.Helper()
	return u.Column(fmt.Sprintf(`select (%s)::text collate "C" from %s order by 1`, expression, table))
}

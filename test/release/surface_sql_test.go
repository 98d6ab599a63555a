//go:build release

package release

import (
	_ "embed"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

//go:embed catalog.sql
var catalogSQL string

var sqlBlock = regexp.MustCompile("(?s)```sql\n(.*?)```")

const failed = "fails: "

// releasedSQL is the SQL surface of the release itself, whose manual must run.
func releasedSQL(t *testing.T, release build, strategy migrate.Strategy) surface {
	t.Helper()
	s := sqlSurface(t, release.install(t, strategy), release)
	for name, outcome := range s {
		require.NotContains(t, outcome, failed, name)
	}
	return s
}

// sqlSurface is what the catalog offers, and what the blocks of the release's
// docs/sql.md return. Running them changes the database.
func sqlSurface(t *testing.T, database *pgtest.Database, release build) surface {
	t.Helper()
	conn := database.Connect(t)
	s := catalogSurface(t, conn)

	user := scalar[string](t, conn, `select rowgate.sign_in('reader of the manual', null, null, false, '{}')::text`)
	blanks := strings.NewReplacer("<user id>", user, "ON rowgate.items ", "ON "+itemTable(t, conn)+" ")
	blocks := sqlBlock.FindAllStringSubmatch(release.read(t, "docs/sql.md"), -1)
	require.NotEmpty(t, blocks, "the release's docs/sql.md has no SQL")
	for i, block := range blocks {
		maps.Copy(s, runBlock(t, conn, fmt.Sprint("docs/sql.md, block ", i+1), blanks.Replace(block[1])))
	}
	return s
}

func catalogSurface(t *testing.T, conn *pgx.Conn) surface {
	t.Helper()
	s := surface{}
	var name, typ string
	rows, _ := conn.Query(t.Context(), catalogSQL)
	_, err := pgx.ForEachRow(rows, []any{&name, &typ}, func() error {
		s[name] = typ
		return nil
	})
	require.NoError(t, err)
	return s
}

func runBlock(t *testing.T, conn *pgx.Conn, name, sql string) surface {
	t.Helper()
	columns := map[string]uint32{}
	results := conn.PgConn().Exec(t.Context(), sql)
	for statement := 1; results.NextResult(); statement++ {
		for _, column := range results.ResultReader().FieldDescriptions() {
			columns[fmt.Sprintf("%s, statement %d, column %s", name, statement, column.Name)] = column.DataTypeOID
		}
		_, _ = results.ResultReader().Close() // Closing the results gives the same error.
	}
	if err := results.Close(); err != nil {
		execute(t, conn, "rollback")
		return surface{name: failed + err.Error()}
	}
	s := surface{name: "runs"}
	for column, oid := range columns {
		s[column] = scalar[string](t, conn, `select format_type($1, null)`, oid)
	}
	return s
}

// itemTable is where the manual says that a policy goes.
func itemTable(t *testing.T, conn *pgx.Conn) string {
	t.Helper()
	return scalar[string](t, conn, `select case strategy when 'view' then 'rowgate.item_rows' else 'rowgate.items' end from rowgate.settings`)
}

// migrationSurface is the text of each numbered migration: a database that has run one never runs it again.
func migrationSurface(t *testing.T, b, _ build) surface {
	files, err := filepath.Glob(filepath.Join(b.tree, "migrations", "[0-9]*.sql"))
	require.NoError(t, err)
	s := surface{}
	for _, file := range files {
		name := "migrations/" + filepath.Base(file)
		s[name] = b.read(t, name)
	}
	return s
}

func execute(t *testing.T, conn *pgx.Conn, sql string, args ...any) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql, args...)
	require.NoError(t, err, sql)
}

func scalar[T any](t *testing.T, conn *pgx.Conn, sql string, args ...any) (value T) {
	t.Helper()
	require.NoError(t, conn.QueryRow(t.Context(), sql, args...).Scan(&value), sql)
	return value
}

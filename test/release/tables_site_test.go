//go:build release

package release

import (
	_ "embed"
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/pgtest"
)

var (
	//go:embed tables.sql
	tablesSQL string
	//go:embed tables.yaml
	tablesYAML string
)

// listedTables gives each table of tables.yaml, with its list in GraphQL and its key as text.
var listedTables = []struct{ name, list, key string }{
	{"label", "labels", ""},
	{"country", "countries", ""},
	{"project", "projects", "id::text"},
	{"document", "documents", "id::text"},
	{"comment", "comments", "id::text"},
	{"reaction", "reactions", "comment_id::text, title"},
	{"memo", "memos", "id::text"},
	{"visit", "", ""},
	{`"Wiki"."Page"`, "pages", "slug"},
	{"shelf", "shelves", "id::text"},
	{"crate", "crates", "id::text"},
	{"ledger.account", "accounts", "region, number::text"},
	{"ledger.entry", "entries", "id::text"},
	{"client", "clients", "id::text"},
	{spareTable, "badges", "id::text"},
}

// spareTable may be set aside, so no tale uses it.
const spareTable = "badge"

// site is a database that holds an application's tables.
type site struct {
	*operator
	// keeper is the variables of the login that owns the tables and protects them.
	keeper []string
	// application is the old application's connection. Its login owns nothing, so row security binds it.
	application    *pgx.Conn
	applicationURL string
	file           string
	tales          int
}

func newSite(t *testing.T, release build, strategy migrate.Strategy, ownKeeper bool) *site {
	t.Helper()
	database := release.install(t, strategy)
	application, keeper, keeperURL := database.Name+"_application", database.Name+"_keeper", database.URL
	s := &site{
		operator: newOperator(t, database), applicationURL: loginURL(t, database, application),
		file: writeFile(t, filepath.Join(t.TempDir(), "rowgate.yaml"), tablesYAML),
	}
	execute(t, s.conn, fmt.Sprintf(`create role %s login password 'secret'`, application))
	if ownKeeper {
		execute(t, pgtest.Connect(t, database.SuperuserURL), fmt.Sprintf(`create role %s login password 'secret' in role %s`, keeper, localpg.Owner))
		keeperURL = loginURL(t, database, keeper)
	}
	execute(t, pgtest.Connect(t, keeperURL), strings.ReplaceAll(tablesSQL, "<application>", application))
	s.keeper, s.application = []string{"DATABASE_URL=" + keeperURL}, pgtest.Connect(t, s.applicationURL)
	return s
}

func (s *site) protect(t *testing.T, b build) {
	t.Helper()
	b.run(t, s.keeper, "protect", s.file)
}

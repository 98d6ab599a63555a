//go:build release

package release

import (
	_ "embed"
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/pgtest"
)

//go:embed operator.sql
var operatorSQL string

var operatorPolicies = []string{"hide_archived", "drafts_for_owners", "no_reserved_names"}

// operator owns a database's schema.
type operator struct {
	database *pgtest.Database
	conn     *pgx.Conn
	// servingURL is a login that can only serve, as docs/guides/production.md sets up.
	servingURL string
	analyst    string
}

// newOperator makes the roles, which belong to the cluster and so are named for the database.
func newOperator(t *testing.T, database *pgtest.Database) *operator {
	t.Helper()
	o := &operator{database: database, conn: database.Connect(t), analyst: database.Name + "_analyst"}
	server := database.Name + "_server"
	execute(t, o.conn, fmt.Sprintf(`create role %s login password 'secret' in role rowgate_gateway; create role %s`, server, o.analyst))
	o.servingURL = loginURL(t, database, server)
	return o
}

func loginURL(t *testing.T, database *pgtest.Database, login string) string {
	t.Helper()
	address, err := url.Parse(database.URL)
	require.NoError(t, err)
	address.User = url.UserPassword(login, "secret")
	return address.String()
}

func (o *operator) addObjects(t *testing.T) {
	t.Helper()
	execute(t, o.conn, strings.NewReplacer("<items>", itemTable(t, o.conn), "<analyst>", o.analyst).Replace(operatorSQL))
}

func (o *operator) column(t *testing.T, sql string) []string {
	t.Helper()
	rows, _ := o.conn.Query(t.Context(), sql)
	values, err := pgx.CollectRows(rows, pgx.RowTo[string])
	require.NoError(t, err, sql)
	return values
}

// recipeQueries read every column that rowgate_app may, of Rowgate's relations and the operator's.
func (o *operator) recipeQueries(t *testing.T) []string {
	return o.column(t, `select format('select %s from %s', string_agg(quote_ident(attname), ', ' order by attnum), c.oid::regclass)
		from pg_class c join pg_attribute on attrelid = c.oid
		where relnamespace in ('rowgate'::regnamespace, to_regnamespace('ops')) and relkind in ('r', 'p', 'v')
			and attnum > 0 and not attisdropped and has_column_privilege('rowgate_app', c.oid, attnum, 'select')
		group by c.oid`)
}

// readAs runs queries by the SQL recipe, for each caller.
func (o *operator) readAs(t *testing.T, callers []caller, queries []string) surface {
	t.Helper()
	s := surface{}
	for _, c := range callers {
		for _, query := range queries {
			var rows string
			if err := pgx.BeginTxFunc(t.Context(), o.conn, pgx.TxOptions{BeginQuery: c.recipe()}, func(tx pgx.Tx) error {
				return tx.QueryRow(t.Context(), `select coalesce(string_agg(r::text, ' ' order by r::text), '') from (`+query+`) r`).Scan(&rows)
			}); err != nil {
				rows = failed + err.Error()
			}
			s[c.name+": "+query] = rows
		}
	}
	return s
}

// holdings is each row of the operator's reports, each of their objects, and each of the analyst's privileges.
func (o *operator) holdings(t *testing.T) surface {
	t.Helper()
	queries := o.column(t, `select format('select %L || r::text from %1$s r', oid::regclass) from pg_class where relnamespace = 'reports'::regnamespace`)
	queries = append(queries, `select 'function ' || oid::regprocedure from pg_proc where pronamespace = 'ops'::regnamespace`,
		`select concat_ws(' ', 'trigger', tgname, tgenabled) from pg_trigger where tgname = 'add_note'`,
		`select 'constraint ' || conname from pg_constraint where connamespace = 'ops'::regnamespace`,
		`select concat_ws(' ', privilege_type, 'on', name) from (
				select oid::regclass::text, relacl from pg_class
				union all select attrelid::regclass || '.' || attname, attacl from pg_attribute
				union all select pronamespace::regnamespace || '.' || proname, proacl from pg_proc
				union all select nspname, nspacl from pg_namespace) objects (name, acl), aclexplode(acl)
			where grantee = '`+o.analyst+`'::regrole`)
	s := surface{}
	for _, query := range queries {
		for _, row := range o.column(t, query) {
			s[row] = present
		}
	}
	return s
}

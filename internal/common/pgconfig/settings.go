package pgconfig

import (
	"context"
	"fmt"
	"maps"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"
)

// startupSettings are sent on connecting. Poolers carry these from session to session, and refuse most others.
var startupSettings = map[string]string{"client_encoding": "UTF8", "standard_conforming_strings": "on"}

// settings change what Rowgate's SQL means, so a database's or a login's own values
// are overridden. The time zone and the schemas on the search path change nothing
// of Rowgate's, and are left for an operator's triggers and policies.
var settings = [][2]string{
	{"array_nulls", "on"},
	{"backslash_quote", "safe_encoding"},
	{"bytea_output", "hex"},
	{"client_min_messages", "warning"},
	{"datestyle", "iso"},
	{"default_transaction_isolation", "read committed"},
	{"exit_on_error", "off"},
	{"extra_float_digits", "1"},
	{"gin_fuzzy_search_limit", "0"},
	{"intervalstyle", "postgres"},
	{"plpgsql.extra_errors", "none"},
	{"quote_all_identifiers", "off"},
	{"row_security", "on"},
	{"transform_null_equals", "off"},
}

// Unless the path names it, pg_catalog comes first already.
const catalogFirstSQL = `case when pg_catalog.strpos(pg_catalog.lower(pg_catalog.current_setting('search_path')), 'pg_catalog')
		operator(pg_catalog.>) 1
	then pg_catalog.set_config('search_path', pg_catalog.concat('pg_catalog, ', pg_catalog.current_setting('search_path')), %t) end`

// BeginSQL starts a transaction that any server allows. A standby refuses
// even a lone statement when its default level is serializable.
const BeginSQL = `begin isolation level read committed`

// LocalSettingsSQL makes the settings for one transaction, as a Shared session needs.
var LocalSettingsSQL = settingsSQL(true)

func settingsSQL(local bool) string {
	calls := []string{fmt.Sprintf(catalogFirstSQL, local)}
	for _, setting := range settings {
		calls = append(calls, fmt.Sprintf(`pg_catalog.set_config('%s', '%s', %t)`, setting[0], setting[1], local))
	}
	return `select ` + strings.Join(calls, `, `)
}

func setAtStartup(parameters map[string]string) {
	maps.DeleteFunc(parameters, func(name, _ string) bool { return startupSettings[strings.ToLower(name)] != "" })
	maps.Copy(parameters, startupSettings)
}

// settle makes the settings for the whole session, unless they could pass to
// a stranger: a pooler makes up the process id that it reports on connecting.
func settle(ctx context.Context, conn *pgconn.PgConn) error {
	rows, err := ask(ctx, conn,
		fmt.Sprintf(`%s where pg_catalog.pg_backend_pid() operator(pg_catalog.=) %d`, settingsSQL(false), conn.PID()))
	SessionOf(conn).Shared = len(rows) == 0
	return err
}

// ask runs one statement on a connection whose settings are still the database's.
func ask(ctx context.Context, conn *pgconn.PgConn, sql string) (rows [][][]byte, err error) {
	results, err := conn.Exec(ctx, BeginSQL+`; `+sql+`; commit`).ReadAll()
	if err != nil {
		return nil, err
	}
	return results[1].Rows, nil
}

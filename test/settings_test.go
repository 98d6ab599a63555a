package test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

var oddSettings = []string{
	`array_nulls = off`, `backslash_quote = off`, `bytea_output = escape`, `client_encoding = 'LATIN1'`, `client_min_messages = error`,
	`datestyle = 'German, DMY'`, `default_transaction_deferrable = on`, `default_transaction_isolation = serializable`,
	`exit_on_error = on`, `extra_float_digits = -15`, `gin_fuzzy_search_limit = 1`, `intervalstyle = sql_standard`,
	`plpgsql.extra_errors = 'all'`, `quote_all_identifiers = on`, `row_security = off`, `search_path = public, pg_catalog`,
	`standard_conforming_strings = off`, `timezone = 'Pacific/Chatham'`, `timezone_abbreviations = 'Australia'`, `transform_null_equals = on`,
}

// makeOdd gives a database every odd setting, and functions that its search path puts before Postgres's own.
func makeOdd(t *testing.T, database *pgtest.Database) *pgtest.Database {
	t.Helper()
	admin := pgtest.Connect(t, database.SuperuserURL)
	for _, signature := range []string{
		`set_config(text, text, bool) returns text`, `now() returns timestamptz`, `pg_is_in_recovery() returns bool`,
		`date_trunc(text, timestamptz, text) returns timestamptz`,
	} {
		execute(t, admin, `create function public.`+signature+` language plpgsql as $$ begin raise 'the wrong function'; end $$`)
	}
	for _, setting := range oddSettings {
		execute(t, admin, `alter database `+database.Name+` set `+setting)
	}
	return database
}

func writeFile(t *testing.T, name, content string) (path string) {
	t.Helper()
	path = filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func succeed(t *testing.T, url string, args ...string) (stdout string) {
	t.Helper()
	result := gatewaytest.Run(t, append(args, "--database-url", url)...)
	require.Zero(t, result.ExitCode, "%s: %s%s", args, result.Stdout, result.Stderr)
	return result.Stdout
}

// servingLogin returns the URL of a login that owns nothing, so that row security binds it as it prepares statements.
func servingLogin(t *testing.T, database *pgtest.Database) string {
	t.Helper()
	login := "server_of_" + database.Name
	execute(t, pgtest.Connect(t, database.SuperuserURL), `create role `+login+` login password 'secret' in role rowgate_gateway`)
	_, address, _ := strings.Cut(database.URL, "@")
	return "postgres://" + login + ":secret@" + address
}

// assertSettingsMakeNoDifference runs every command on an odd database and a plain one.
// The routes make the URLs by which the odd one is reached.
func assertSettingsMakeNoDifference(t *testing.T, forSessions, forTransactions func(url string) string) {
	plain, odd := pgtest.Migrated(t, ""), makeOdd(t, pgtest.Empty(t))
	session := forSessions(odd.URL)
	succeed(t, session, "migrate")
	file := writeFile(t, "items.csv", "value,owner,readers,kind,created_at\n"+
		`back\slash 'quoted' 100%,S,bob,,2026-03-04T01:30:00.000001Z`+"\n“curly” Straße,S,,NULL,1890-01-02T03:04:05Z\n")
	assert.Equal(t, succeed(t, plain.URL, "import", file), succeed(t, session, "import", file))

	copied := makeOdd(t, pgtest.Migrated(t, ""))
	session = forSessions(copied.URL)
	backup := succeed(t, plain.URL, "export")
	succeed(t, session, "import", writeFile(t, "backup.jsonl", backup))
	_, records, _ := strings.Cut(backup, "\n")
	_, again, _ := strings.Cut(succeed(t, session, "export"), "\n")
	assert.Equal(t, records, again)
	assert.Contains(t, succeed(t, forTransactions(odd.URL), "doctor"), "is protected")

	const query = `{ items { totalCount nodes { id value kind createdAt shares { nodes { permission expiresAt } } } }
		slash: itemCount(filter: {search: "k\\s"}) folded: itemCount(filter: {search: "STRASSE"}, createdBefore: "1900-02-01")
		itemStats { oldest byKind { kind count } utc: byPeriod(unit: DAY) { start } est: byPeriod(unit: DAY, timeZone: "EST") { start } } }`
	owner, served := newUser(t, "S"), forTransactions(servingLogin(t, copied))
	want := owner.send(serve(t, plain.URL), query, nil)()
	require.Empty(t, want.Errors)
	// In the second mode, values travel as text.
	gateways := []*gateway{serve(t, served), serve(t, served+"&default_query_exec_mode=exec")}
	for _, g := range gateways {
		got := owner.send(g, query, nil)()
		require.Empty(t, got.Errors)
		assert.JSONEq(t, string(want.Data), string(got.Data))
		created := owner.send(g, `mutation { createItems(inputs: [{value: "a"}, {value: "b", kind: "k", data: 0.1}]) { id } }`, nil)()
		require.Empty(t, created.Errors)
		var ids struct{ CreateItems []item }
		require.NoError(t, json.Unmarshal(created.Data, &ids))
		for _, made := range ids.CreateItems {
			gatewaytest.Query[any](t, g, owner.token, `mutation($id: ID!) { deleteItem(id: $id) }`, variables{"id": made.ID})
		}
	}
	assertSameEvents(t, gateways...)
	succeed(t, session, "erase-user", "--sub", "S", "--transfer-to", "bob")
	succeed(t, forSessions(makeOdd(t, pgtest.Migrated(t, "")).URL), "seed", "--users", "3", "--items-per-user", "3")
}

func direct(url string) string { return url }

func TestADatabasesOwnSettingsMakeNoDifference(t *testing.T) {
	t.Parallel()
	assertSettingsMakeNoDifference(t, direct, direct)
}

func assertASerializableReplicaServes(t *testing.T, route func(url string) string) {
	r := newReplicated(t, map[string]string{"default_transaction_isolation": "serializable"})
	replica := route(r.replica.OwnerURL(r.Name))
	for _, url := range []string{replica, replica + "&target_session_attrs=standby"} {
		waitForReplicaRead(t, serve(t, r.URL, "--replica-url", url), r.alice)
	}
}

func TestAReplicaWhoseDefaultIsSerializableServes(t *testing.T) {
	t.Parallel()
	assertASerializableReplicaServes(t, direct)
}

func TestAnOperatorsTriggerKeepsTheDatabasesSearchPathAndTimeZone(t *testing.T) {
	t.Parallel()
	database := makeOdd(t, pgtest.Migrated(t, ""))
	admin := pgtest.Connect(t, database.SuperuserURL)
	execute(t, admin, `create table public.zones (name text); grant insert on public.zones to rowgate_app;
		create function public.note_zone() returns trigger language plpgsql as
			$$ begin insert into zones values (current_setting('timezone')); return null; end $$;
		create trigger note_zone after insert on rowgate.items execute function public.note_zone()`)
	newUser(t, "alice").create(serve(t, database.URL), "note")
	assert.Equal(t, "Pacific/Chatham", scalar[string](t, admin, `select name from public.zones`))
}

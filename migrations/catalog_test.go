package migrations_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
	"rowgate/migrations"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	ourRelations = `select oid::regclass::text from pg_class where relnamespace in ('rowgate'::regnamespace, 'rowgate_private'::regnamespace) `
	ourFunctions = `select oid::regproc::text from pg_proc where pronamespace in ('rowgate'::regnamespace, 'rowgate_private'::regnamespace)
		and oid not in (select objid from pg_depend where classid = 'pg_proc'::regclass and deptype = 'e') `
)

// Each query lists what breaks its rule.
var catalogRules = map[string]string{
	"every table has row security": ourRelations + `and relkind in ('r', 'p') and not relrowsecurity`,
	"PUBLIC has no right to a relation": ourRelations + `and relkind in ('r', 'p', 'v', 'm') and (
		has_any_column_privilege('public', oid, 'select, insert, update, references') or has_table_privilege('public', oid, 'delete, truncate, trigger'))`,
	"no view that rowgate_app can name runs as the tables' owner": ourRelations + `and relnamespace = 'rowgate'::regnamespace and relkind in ('v', 'm')
		and relowner <> 'rowgate_view'::regrole and not exists (select from pg_options_to_table(reloptions) where option_name = 'security_invoker' and option_value::bool)`,
	"definer functions pin search_path, with pg_temp last": ourFunctions + `and prosecdef
		and not coalesce('search_path=pg_catalog, pg_temp' = any (proconfig), false)`,
	"PUBLIC may execute only what the application meets in its own tables": ourFunctions + `and has_function_privilege('public', oid, 'execute')
		and proname not in ('caller_subject', 'plans_a_request', 'has_own_privilege', 'starts_insert')`,
	"nothing is marked leakproof": ourFunctions + `and proleakproof`,
	"rowgate_app and rowgate_gateway own nothing": `select pg_describe_object(classid, objid, 0) from pg_shdepend
		where deptype = 'o' and refobjid in ('rowgate_app'::regrole, 'rowgate_gateway'::regrole)`,
	"rowgate_view owns no table": ourRelations + `and relowner = 'rowgate_view'::regrole and relkind <> 'v'`,
	"no role of ours logs in or bypasses policies": `select rolname::text from pg_roles where rolname in ('rowgate_app', 'rowgate_gateway', 'rowgate_view')
		and (rolsuper or rolbypassrls or rolcanlogin or rolcreaterole or rolcreatedb or rolreplication)`,
	"rowgate_app is a member of no role": `select roleid::regrole::text from pg_auth_members where member = 'rowgate_app'::regrole`,
	"no role of ours creates objects, or uses rowgate_private": `select role from unnest('{public,rowgate_app,rowgate_gateway,rowgate_view}'::text[]) role
		where has_schema_privilege(role, 'rowgate', 'create') or has_schema_privilege(role, 'rowgate_private', 'create, usage')`,
	"a policy covers one command, for a named role": `select polname::text from pg_policy where polcmd = '*' or 0 = any (polroles)`,
	"a policy for UPDATE checks the new row too":    `select polname::text from pg_policy where polcmd = 'w' and polwithcheck is null`,
}

const writableSQL = `select concat_ws(' ', relname, action, string_agg(attname, ',' order by attname collate "C"))
	from pg_class c join pg_attribute a on attrelid = c.oid and attnum > 0 and not attisdropped, unnest('{insert,update,references}'::text[]) action
	where relnamespace in ('rowgate'::regnamespace, 'rowgate_private'::regnamespace) and relkind in ('r', 'v')
		and has_column_privilege('rowgate_app', c.oid, attnum, action) group by relname, action
	union all
	select relname || ' ' || action from pg_class c, unnest('{delete,truncate,trigger}'::text[]) action
	where relnamespace in ('rowgate'::regnamespace, 'rowgate_private'::regnamespace) and relkind in ('r', 'v')
		and has_table_privilege('rowgate_app', c.oid, action)`

var writable = []string{
	"items insert data,kind,parent_id,shares_visible,value", "items update data,kind,parent_id,shares_visible,value", "items delete",
	"grants insert expires_at,item_id,permission,principal_id", "grants update expires_at,permission", "grants delete",
	"principals insert name", "principals update name", "principals delete",
	"groups insert name", "groups update name", "groups delete",
	"memberships insert admin,group_id,member_id", "memberships update admin", "memberships delete",
}

func TestTheCatalogKeepsItsRulesThroughEverySwitch(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	require.NotEmpty(t, w.Column(ourRelations))
	require.NotEmpty(t, w.Column(ourFunctions))
	for _, strategy := range everySwitch {
		w.Switch(strategy)
		for rule, breaches := range catalogRules {
			assert.Empty(t, w.Column(breaches), "%s: %s", strategy, rule)
		}
		assert.ElementsMatch(t, writable, w.Column(writableSQL), strategy)
	}
}

// everySwitch goes from each strategy to each other one.
var everySwitch = []migrate.Strategy{migrate.Column, migrate.Table, migrate.View, migrate.Column, migrate.View, migrate.Table, migrate.Column}

func TestRowgateAppCannotNameWhatIsPrivate(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		statements := w.Column(`select 'select from ' || oid::regclass from pg_class
			where relkind in ('r', 'v') and (relnamespace = 'rowgate_private'::regnamespace
				or relnamespace = 'rowgate'::regnamespace and relname in ('item_rows', 'settings', 'migrations'))`)
		require.NotEmpty(t, statements)
		for _, statement := range append(statements,
			`select rowgate_private.rare_matches('word')`, `select rowgate_private.lock_items('{}')`, `call rowgate_private.use_strategy('table')`,
			`select rowgate.sign_in('ann', null, 'ceo@example.com', true, '{}')`, `select rowgate.user_item_stats()`,
			`select rowgate.require_signed_in(null, 'ann', null, 'ceo@example.com', true, '{}', '{}')`,
			`select subject from rowgate.principals`,
		) {
			ann.Raises(accesstest.Denied, statement)
		}
	})
}

func TestMigrationsAreNumberedFromOneWithNoGaps(t *testing.T) {
	files, err := migrations.Files.ReadDir(".")
	require.NoError(t, err)
	require.Len(t, files, int(migrations.Latest()))
	for i, file := range files {
		assert.True(t, strings.HasPrefix(file.Name(), fmt.Sprintf("%04d_", i+1)), file.Name())
	}
}

package doctor

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

// requireNamedAndRestored follows the advice to migrate.
func requireNamedAndRestored(t *testing.T, database *pgtest.Database, problems ...string) {
	t.Helper()
	report, err := Quick(t.Context(), database.URL)
	require.NoError(t, err)
	for _, problem := range problems {
		require.Contains(t, fmt.Sprint(report.Faults()), problem+"; to mend it: run `gateway migrate`")
	}
	result, err := migrate.Up(t.Context(), database.URL, "")
	require.NoError(t, err)
	assert.True(t, result.RulesRestored)
	require.Empty(t, faults(t, database))
}

// For each function and view, a statement that keeps its shape and empties it.
const emptySQL = `
	select 'the function ' || p.oid::regproc, format('create or replace %s %s(%s) %s language plpgsql %s as $$ begin raise no_data_found; end $$',
		case prokind when 'p' then 'procedure' else 'function' end, p.oid::regproc, pg_get_function_arguments(p.oid),
		'returns ' || pg_get_function_result(p.oid), case when prosecdef then 'security definer set search_path = pg_catalog, pg_temp' end)
	from pg_proc p join rowgate.installed_rules r on r.kind = 'function' and r.name = p.oid::regproc::text
	where proname <> 'schema_version'
	union all
	select 'the view ' || name, format('create or replace view %s %s as select * from (%s) former where false',
		name, 'with (' || array_to_string(reloptions, ',') || ')', rtrim(pg_get_viewdef(c.oid), ';'))
	from pg_class c join rowgate.installed_rules r on r.kind = 'view' and c.oid = to_regclass(r.name)`

func TestEveryReplacedFunctionAndViewIsNamedAndPutBack(t *testing.T) {
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			database := pgtest.Migrated(t, strategy)
			run(t, database.URL, oneItem)
			rows, _ := database.Connect(t).Query(t.Context(), emptySQL)
			damages, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct{ Name, SQL string }])
			require.NoError(t, err)
			require.Greater(t, len(damages), 60)

			var problems, statements []string
			for _, damage := range damages {
				problems, statements = append(problems, damage.Name+" was changed"), append(statements, damage.SQL)
			}
			run(t, database.SuperuserURL, strings.Join(statements, ";"))
			requireNamedAndRestored(t, database, problems...)
		})
	}
}

func TestASubtlerChangeOrALossIsNamedAndPutBack(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.View)
	run(t, database.URL, oneItem)
	for damage, problem := range map[string]string{
		`create or replace function rowgate.administers(group_id uuid) returns boolean
			language plpgsql stable as $$ begin return true; end $$`: "the function rowgate.administers was changed",
		`create or replace function rowgate.schema_version() returns bigint return 9999`: "the function rowgate.schema_version was changed",
		`alter function rowgate.caller_principals immutable`:                             "the function rowgate.caller_principals was changed",
		`alter function rowgate.caller_principals set jwt.claims.roles = ''`:             "the function rowgate.caller_principals was changed",
		`alter function rowgate.contains_text leakproof`:                                 "the function rowgate.contains_text was changed",
		`drop function rowgate.permission_on cascade`:                                    "the function rowgate.permission_on is missing",
		`drop view rowgate_private.caller_grants cascade`:                                "the view rowgate.items is missing",
		`drop function rowgate.fold_case cascade`:                                        "the function rowgate.items_containing is missing",
		`create or replace function rowgate.caller_id() returns uuid return null::uuid`:  "the function rowgate.caller_id was changed",
	} {
		run(t, database.SuperuserURL, damage)
		requireNamedAndRestored(t, database, problem)
	}
}

func TestMigratingAlsoPutsBackPoliciesAndTriggers(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Table)
	for _, damage := range []string{
		`alter policy select_reader on rowgate.items using (true)`, `drop policy select_owner on rowgate.grants`,
		`alter table rowgate.grants disable trigger settle_deletes`,
	} {
		run(t, database.URL, damage)
		require.NotEmpty(t, faults(t, database), damage)
		requireNamedAndRestored(t, database)
	}
}

func TestAnotherPostgresVersionsPrintingIsAWarningButSourceIsStillCompared(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Column)
	run(t, database.URL, `update rowgate.installed_rules set stored = '', printed_by = 14;
		update rowgate.installed_rules set printed = '' where name = 'rowgate.shares'`)
	report, err := Full(t.Context(), database.URL)
	require.NoError(t, err)
	assert.Empty(t, report.Faults())
	assert.Contains(t, fmt.Sprint(report.Findings), "another version of Postgres")

	run(t, database.URL, `alter function rowgate.administers immutable`)
	requireNamedAndRestored(t, database, "the function rowgate.administers was changed")
}

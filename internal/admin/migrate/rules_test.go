package migrate_test

import (
	"context"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
	"rowgate/migrations"
)

const firstReleasedVersion = 13

func firstRelease(t *testing.T, strategy migrate.Strategy) *pgtest.Database {
	t.Helper()
	database := pgtest.Empty(t)
	require.NoError(t, migrate.InstallOnly(t.Context(), database.URL))
	exec(t, database.URL, `call rowgate_private.use_strategy('`+string(strategy)+`')`)
	return database
}

func eachStrategy(t *testing.T, test func(*testing.T, migrate.Strategy)) {
	t.Helper()
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			test(t, strategy)
		})
	}
}

const ourSchemas = `(select oid from pg_namespace where nspname in ('rowgate', 'rowgate_private', 'rowgate_tables'))`

const catalogVersions = `select oid || ' ' || xmin from pg_proc where pronamespace in ` + ourSchemas + `
	union all select oid || ' ' || xmin from pg_class where relnamespace in ` + ourSchemas + `
	union all select oid || ' ' || xmin from pg_policy union all select oid || ' ' || xmin from pg_trigger
	union all select version_id::text from rowgate.migrations order by 1`

func TestTheRulesDefineEverythingThatTheMigrationsOnceDid(t *testing.T) {
	eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
		database := firstRelease(t, strategy)
		up(t, database.URL, "")
		conn := database.Connect(t)
		assert.ElementsMatch(t, accesstest.Column(t, conn, `select kind || ' ' || name from rowgate.installed_rules`), accesstest.Column(t, conn, `
			select 'function ' || oid::regproc from pg_proc where pronamespace in `+ourSchemas+`
				and oid not in (select objid from pg_depend where classid = 'pg_proc'::regclass and deptype = 'e')
			union all select 'view ' || oid::regclass from pg_class where relkind = 'v' and relnamespace in `+ourSchemas+`
			union all select replace(format('policy %s on %s', polname, polrelid::regclass), 'item_rows', 'items') from pg_policy
			union all select replace(format('trigger %I on %s', tgname, tgrelid::regclass), 'item_rows', 'items')
				from pg_trigger where not tgisinternal`))
	})
}

func TestNewMigrationsHoldOnlyTablesAndData(t *testing.T) {
	rule := regexp.MustCompile(`(?im)^\s*(create (or replace )?(function|procedure|view|policy|trigger)|grant|revoke)\b`)
	files, err := migrations.Files.ReadDir(".")
	require.NoError(t, err)
	for _, file := range files[firstReleasedVersion:] {
		text, err := migrations.Files.ReadFile(file.Name())
		require.NoError(t, err)
		assert.Empty(t, rule.FindString(string(text)), "%s: this belongs in migrations/rules", file.Name())
	}
}

func TestAnUpgradeThatFailsAtItsLastRuleChangesNothing(t *testing.T) {
	eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
		database := firstRelease(t, strategy)
		exec(t, database.SuperuserURL, `
			create function public.refuse() returns event_trigger language plpgsql as $$
			begin
				if exists (select from pg_event_trigger_ddl_commands() where object_identity ~ '^select_(reader|view) ') then
					raise 'not today';
				end if;
			end $$;
			create event trigger refuse on ddl_command_end execute function public.refuse()`)
		conn := database.Connect(t)
		before := accesstest.Column(t, conn, catalogVersions)

		_, err := migrate.Up(t.Context(), database.URL, "")
		require.ErrorContains(t, err, "stays at version 13")
		require.ErrorContains(t, err, "not today")
		assert.Equal(t, before, accesstest.Column(t, conn, catalogVersions))

		exec(t, database.SuperuserURL, `drop event trigger refuse`)
		latest := migrations.Latest()
		assert.Equal(t, migrate.Result{Applied: int(latest) - firstReleasedVersion, Version: latest, Strategy: strategy}, up(t, database.URL, ""))
		requireServes(t, database, database.URL)
	})
}

func TestWhatAnOperatorBuiltOnOursSurvivesAnUpgrade(t *testing.T) {
	eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
		database, table := firstRelease(t, strategy), "rowgate.items"
		if strategy == migrate.View {
			table = "rowgate.item_rows"
		}
		reader := "reader_" + database.Name
		exec(t, database.URL, `
			create policy calm on `+table+` as restrictive using (not rowgate.contains_text(value, 'secret') or rowgate.caller_id() is null);
			create view public.report as select *, rowgate.permission_on(id) from rowgate.items;
			create view public.paged as select * from rowgate.items_in_order();
			create view public.people as select * from rowgate.shares, rowgate.members;
			create role `+reader+`;
			grant select on rowgate.shares, rowgate.items to `+reader+`;
			grant execute on function rowgate.permission_on to `+reader)
		theirs := `select oid || polname from pg_policy where polname = 'calm'
			union all select oid || relname from pg_class where relnamespace = 'public'::regnamespace and relkind = 'v'
			union all select concat(has_table_privilege($1, 'rowgate.shares', 'select'), has_table_privilege($1, 'rowgate.items', 'select'),
				has_function_privilege($1, 'rowgate.permission_on(uuid)', 'execute')) order by 1`
		conn := database.Connect(t)
		before := accesstest.Column(t, conn, theirs, reader)
		require.Len(t, before, 5)

		up(t, database.URL, "")
		assert.Equal(t, before, accesstest.Column(t, conn, theirs, reader))
		exec(t, database.URL, `table public.report; table public.paged; table public.people`)
		assert.False(t, up(t, database.URL, "").RulesRestored, "an operator's objects are no reason to apply the rules again")
	})
}

func TestAMigrationWithNothingToDoLocksNoData(t *testing.T) {
	eachStrategy(t, func(t *testing.T, strategy migrate.Strategy) {
		database := pgtest.Migrated(t, strategy)
		exec(t, database.URL, `begin; lock rowgate_private.all_items, rowgate.grants, rowgate.principals, rowgate.memberships,
			rowgate.history, rowgate_private.changes; alter view rowgate.held_shares set (security_barrier)`)
		waiting, stop := context.WithTimeout(t.Context(), time.Minute)
		defer stop()
		for _, wanted := range []migrate.Strategy{"", strategy} {
			result, err := migrate.Up(waiting, database.URL, wanted)
			require.NoError(t, err)
			assert.Equal(t, migrate.Result{Version: migrations.Latest(), Strategy: strategy}, result)
		}
	})
}

func TestRulesThatAnotherBuildReplacedAreNotPutBack(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Column)
	exec(t, database.URL, `insert into rowgate.rule_sets (position, checksum) values (2, 'a later build');
		alter function rowgate.administers cost 7; alter policy select_owner on rowgate.history using (false)`)
	conn := database.Connect(t)
	before := accesstest.Column(t, conn, catalogVersions)
	for _, strategy := range []migrate.Strategy{"", migrate.Table} {
		_, err := migrate.Up(t.Context(), database.URL, strategy)
		require.ErrorContains(t, err, "newer gateway")
	}
	assert.Equal(t, before, accesstest.Column(t, conn, catalogVersions))
}

func TestAnEarlierBuildsRulesAreReplaced(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Column)
	exec(t, database.URL, `update rowgate.rule_sets set checksum = 'an earlier build'`)
	assert.True(t, up(t, database.URL, "").RulesRestored)
	assert.False(t, up(t, database.URL, "").RulesRestored)
}

func TestRequestsAreServedWhileAnUpgradeWaitsForALongTransaction(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, migrate.Column)
	ann := w.User("ann")
	report := w.Database.Connect(t)
	accesstest.Column(t, report, `begin`)
	accesstest.Column(t, report, `select count(*)::text from rowgate.history`)

	done := make(chan error, 1)
	go func() {
		_, err := migrate.Up(t.Context(), w.Database.URL, migrate.Table)
		done <- err
	}()
	require.Eventually(t, func() bool {
		return len(w.Column(`select mode from pg_locks where not granted and relation = 'rowgate.history'::regclass`)) > 0
	}, time.Minute, 5*time.Millisecond)
	ann.Create("meanwhile")
	require.Empty(t, done)

	accesstest.Column(t, report, `commit`)
	require.NoError(t, <-done)
	assert.Equal(t, []string{"meanwhile"}, ann.Values())
}

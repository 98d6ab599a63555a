package doctor

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

func run(t *testing.T, url, sql string) {
	t.Helper()
	_, err := pgtest.Connect(t, url).Exec(t.Context(), sql)
	require.NoError(t, err, sql)
}

func faults(t *testing.T, database *pgtest.Database) []Finding {
	t.Helper()
	report, err := Full(t.Context(), database.URL)
	require.NoError(t, err)
	return report.Faults()
}

// requireFoundAndMended runs the printed SQL, so it also proves that the advice works.
func requireFoundAndMended(t *testing.T, database *pgtest.Database, damage, problem string) {
	t.Helper()
	run(t, database.SuperuserURL, damage)
	found := faults(t, database)
	require.Contains(t, fmt.Sprint(found), problem, damage)
	for _, finding := range found {
		run(t, database.SuperuserURL, sqlOf(finding))
	}
	require.Empty(t, faults(t, database), damage)
}

func sqlOf(finding Finding) string { return finding.Mend[:strings.LastIndex(finding.Mend, ";")] }

const oneItem = `select set_config('jwt.claims.roles', rowgate.sign_in('ann', null, null, false, '{}')::text, false);
	insert into rowgate.items (value) values ('note')`

func TestMigratedDatabaseIsHealthyUnderEveryStrategy(t *testing.T) {
	database := pgtest.Migrated(t, migrate.Column)
	run(t, database.URL, oneItem)
	for _, strategy := range []migrate.Strategy{migrate.View, migrate.Table, migrate.Column} {
		_, err := migrate.Up(t.Context(), database.URL, strategy)
		require.NoError(t, err)
		report, err := Full(t.Context(), database.URL)
		require.NoError(t, err)
		assert.Empty(t, report.Faults())
		assert.Equal(t, strategy, report.Strategy)
	}
}

func TestDamageIsFoundAndItsMendWorks(t *testing.T) {
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			database := pgtest.Migrated(t, strategy)
			run(t, database.URL, oneItem)
			table := "rowgate.items"
			damages := map[string]string{
				`alter table rowgate.grants force row level security`:               `"row security" on rowgate.grants was changed`,
				`alter table rowgate.settings disable row level security`:           `"row security" on rowgate.settings was changed`,
				`drop policy insert_owner on rowgate.grants`:                        `"insert_owner" on rowgate.grants is missing`,
				`alter policy select_owner on rowgate.history using (true)`:         `"select_owner" on rowgate.history was changed`,
				`alter table rowgate.grants disable trigger settle_deletes`:         `"settle_deletes" on rowgate.grants is disabled`,
				`drop trigger check_nesting on rowgate.memberships`:                 `"check_nesting" on rowgate.memberships is missing`,
				`grant truncate on rowgate.grants to rowgate_app`:                   `"TRUNCATE for rowgate_app" on rowgate.grants is stray`,
				`grant select on rowgate.principals to public`:                      `"SELECT for PUBLIC" on rowgate.principals is stray`,
				`grant update (version) on rowgate.items to rowgate_app`:            `"UPDATE (version) for rowgate_app" on rowgate.items is stray`,
				`grant usage on schema rowgate_private to rowgate_app`:              `"USAGE for rowgate_app" on rowgate_private is stray`,
				`grant execute on function rowgate.sign_in to rowgate_app`:          `"EXECUTE for rowgate_app" on rowgate.sign_in is stray`,
				`alter view rowgate_private.visible_items reset (security_invoker)`: `"view options" on rowgate_private.visible_items was changed`,
				`alter function rowgate.permission_on security definer`:             `"security" on rowgate.permission_on was changed`,
			}
			switch strategy {
			case migrate.View:
				table = "rowgate.item_rows"
				damages[`alter view rowgate.items reset (security_barrier)`] = `"view options" on rowgate.items was changed`
				damages[`alter view rowgate.items owner to current_user`] = `"owner" on rowgate.items was changed`
				damages[`grant select on rowgate.item_rows to rowgate_app`] = `on rowgate.item_rows is stray`
			case migrate.Column:
				damages[`update rowgate.items set readers = readers || rowgate.public_id()`] = "the arrays of 1 item(s)"
				damages[`update rowgate.items set readers = '{}'`] = "the arrays of 1 item(s)"
				damages[`update rowgate.items set expiries = array[now()]`] = "the arrays of 1 item(s)"
				fallthrough
			case migrate.Table:
				damages[`drop policy select_reader on rowgate.items`] = `"select_reader" on rowgate.items is missing`
			}
			damages[`alter table `+table+` disable row level security`] = "row security is switched off on " + table
			damages[`create policy open on `+table+` for select using (true)`] = `"open" on ` + table + " was added"
			for damage, problem := range damages {
				requireFoundAndMended(t, database, damage, problem)
			}
		})
	}
}

func TestRoleThatCanBypassIsFound(t *testing.T) {
	database := pgtest.MigratedIn(t, pgtest.NewCluster(t, nil), migrate.Column)
	for damage, problem := range map[string]string{
		`alter role rowgate_app bypassrls`:                                                     "rowgate_app bypasses row security",
		`alter role rowgate_view superuser`:                                                    "rowgate_view bypasses row security",
		`alter table rowgate.history owner to rowgate_view`:                                    "rowgate_view owns rowgate.history",
		`create role reports; grant pg_read_all_data to reports; grant reports to rowgate_app`: "rowgate_app has the rights of reports",
	} {
		requireFoundAndMended(t, database, damage, problem)
	}
}

func TestOperatorsOwnAdditionsAreFine(t *testing.T) {
	database := pgtest.Migrated(t, migrate.Column)
	run(t, database.URL, `
		create table rowgate.blocked (kind text);
		grant select on rowgate.blocked to rowgate_app;
		create function rowgate.is_allowed(k text) returns boolean return not exists (select from rowgate.blocked where kind = k);
		create policy not_blocked on rowgate.items as restrictive using (rowgate.is_allowed(kind));
		create trigger quiet before update on rowgate.items for each row execute function suppress_redundant_updates_trigger()`)
	report, err := Full(t.Context(), database.URL)
	require.NoError(t, err)
	assert.Empty(t, report.Faults())
	assert.Equal(t, []string{"not_blocked on rowgate.items"}, report.OperatorPolicies)
}

func TestPendingMigrationsAreFound(t *testing.T) {
	assert.Contains(t, fmt.Sprint(faults(t, pgtest.Empty(t))), "no Rowgate schema; to mend it: run `gateway migrate`")

	database := pgtest.Migrated(t, migrate.Column)
	run(t, database.URL, `delete from rowgate.migrations where version_id = rowgate.schema_version()`)
	assert.Contains(t, fmt.Sprint(faults(t, database)), "migrations are pending")
}

func TestNewerSchemaStillNeedsRowSecurity(t *testing.T) {
	database := pgtest.Migrated(t, migrate.Column)
	run(t, database.URL, `insert into rowgate.migrations (version_id, is_applied) values (9999, true);
		create policy from_the_future on rowgate.history using (false)`)
	assert.Empty(t, faults(t, database))
	requireFoundAndMended(t, database, `alter table rowgate.items disable row level security`, "switched off")
}

func TestWarningsLeaveTheDatabaseServable(t *testing.T) {
	cluster := pgtest.NewCluster(t, nil)
	database, neighbour := pgtest.MigratedIn(t, cluster, migrate.Table), pgtest.MigratedIn(t, cluster, migrate.Table)
	run(t, database.URL, oneItem+`; insert into rowgate.groups (name) values ('team')`)
	run(t, database.SuperuserURL, `create role analyst; grant select on rowgate.items to analyst;
		grant connect on database `+neighbour.Name+` to public;
		set session_replication_role = replica; delete from rowgate.grants; delete from rowgate.memberships`)

	report, err := Full(t.Context(), database.URL)
	require.NoError(t, err)
	assert.Empty(t, report.Faults())
	for _, warning := range []string{
		"REVOKE CONNECT ON DATABASE " + neighbour.Name, "REVOKE SELECT ON rowgate.items FROM analyst",
		"have no owner whose share lasts", "have no admin",
	} {
		assert.Contains(t, fmt.Sprint(report.Findings), warning)
	}
}

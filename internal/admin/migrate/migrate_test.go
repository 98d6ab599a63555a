package migrate_test

import (
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
	"rowgate/migrations"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func exec(t *testing.T, url, sql string) {
	t.Helper()
	_, err := pgtest.Connect(t, url).Exec(t.Context(), sql)
	require.NoError(t, err, sql)
}

func up(t *testing.T, url string, strategy migrate.Strategy) migrate.Result {
	t.Helper()
	result, err := migrate.Up(t.Context(), url, strategy)
	require.NoError(t, err)
	return result
}

// requireServes has three users share an item through a gateway that logs in with the URL.
func requireServes(t *testing.T, database *pgtest.Database, url string) {
	t.Helper()
	w := accesstest.Open(t, database, db.Config{URL: url})
	ann, ben := w.Newcomer("ann"), w.Newcomer("ben").WithEmail("ben@example.com", true)
	item := ann.Create("Shared")
	ann.Share(item, accesstest.GroupRef(ann.CreateGroup("group", accesstest.EmailRef("ben@example.com"))), "WRITE")
	ben.Must(`mutation { updateItem(id: %q, input: {kind: "edited"}) { id } }`, item)
	require.Equal(t, 1, ben.Must(`{ itemCount(filter: {search: "shared"}) }`).Int("itemCount"))
	require.Empty(t, w.Newcomer("cy").Values())
	ann.Must(`mutation { deleteItem(id: %q) }`, item)
}

func TestRunningAgainChangesNothingAndKeepsTheStrategy(t *testing.T) {
	t.Parallel()
	database, latest := pgtest.Empty(t), migrations.Latest()
	assert.Equal(t, migrate.Result{Applied: int(latest), Version: latest, Strategy: migrate.View}, up(t, database.URL, migrate.View))

	const rowVersions = `select xmin::text from pg_class where relnamespace = 'rowgate'::regnamespace
		union all select xmin::text from pg_policy union all select xmin::text from rowgate.settings order by 1`
	conn := database.Connect(t)
	before := accesstest.Column(t, conn, rowVersions)
	for _, strategy := range []migrate.Strategy{"", migrate.View} {
		assert.Equal(t, migrate.Result{Version: latest, Strategy: migrate.View}, up(t, database.URL, strategy))
	}
	assert.Equal(t, before, accesstest.Column(t, conn, rowVersions))
}

func TestConcurrentMigrationsOfANewClusterAllSucceed(t *testing.T) {
	t.Parallel()
	cluster := pgtest.NewCluster(t, nil)
	databases := []*pgtest.Database{pgtest.EmptyIn(t, cluster), pgtest.EmptyIn(t, cluster)}
	applied := make([]int, 6)
	var running sync.WaitGroup
	for i := range applied {
		running.Go(func() {
			result, err := migrate.Up(t.Context(), databases[i%2].URL, migrate.Table)
			assert.NoError(t, err)
			applied[i] = result.Applied
		})
	}
	running.Wait()
	latest := int(migrations.Latest())
	assert.ElementsMatch(t, []int{latest, latest, 0, 0, 0, 0}, applied)
	for _, database := range databases {
		requireServes(t, database, database.URL)
	}
}

func TestAFailedMigrationIsUndoneAndCanBeRunAgain(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	exec(t, database.URL, `create schema rowgate; create table rowgate.grants ()`)
	_, err := migrate.Up(t.Context(), database.URL, "")
	require.ErrorContains(t, err, "0003_items.sql failed and was undone")
	assert.Empty(t, accesstest.Column(t, database.Connect(t), `select relname::text from pg_class where relname = 'items'`))

	exec(t, database.URL, `drop table rowgate.grants`)
	assert.EqualValues(t, migrations.Latest()-2, up(t, database.URL, "").Applied)
}

func TestAFailedSwitchChangesNothing(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.View)
	exec(t, database.URL, `create view public.report as select value from rowgate.items`)
	_, err := migrate.Up(t.Context(), database.URL, migrate.Column)
	require.ErrorContains(t, err, "nothing changed")
	assert.ErrorContains(t, err, "report")
	assert.Equal(t, migrate.View, up(t, database.URL, "").Strategy)
	requireServes(t, database, database.URL)
}

func TestANewerSchemaIsLeftAlone(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	exec(t, database.URL, `insert into rowgate.migrations (version_id, is_applied) values (9999, true)`)
	_, err := migrate.Up(t.Context(), database.URL, migrate.View)
	assert.ErrorContains(t, err, "newer gateway")
}

func TestExtensionsMayBeInstalledElsewhereAlready(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	exec(t, database.SuperuserURL, `create extension pgcrypto with schema public;
		create schema "Shared Tools"; grant usage on schema "Shared Tools" to public; create extension pg_trgm with schema "Shared Tools"`)
	up(t, database.URL, "")
	requireServes(t, database, database.URL)
}

func TestAnOwnerMayHaveRevokedDefaultPrivileges(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	exec(t, database.URL, `alter default privileges revoke execute on functions from public; alter default privileges revoke usage on types from public`)
	up(t, database.URL, "")
	requireServes(t, database, database.URL)
}

func TestStrategiesAreParsedByExactName(t *testing.T) {
	for _, name := range []string{"", "column", "table", "view"} {
		strategy, err := migrate.ParseStrategy(name)
		require.NoError(t, err)
		assert.EqualValues(t, name, strategy)
	}
	_, err := migrate.ParseStrategy("rows")
	assert.ErrorContains(t, err, "column, table or view")
}

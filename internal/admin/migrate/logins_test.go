package migrate_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

// newLogin makes a login with no rights of its own, and returns its URL.
func newLogin(t *testing.T, database *pgtest.Database, name string) string {
	t.Helper()
	exec(t, database.SuperuserURL, `create role `+pgx.Identifier{name}.Sanitize()+` login password 'test'`)
	address, err := url.Parse(database.URL)
	require.NoError(t, err)
	address.User = url.UserPassword(name, "test")
	return address.String()
}

// followAdvice runs, as an administrator, the SQL that an error ends with.
func followAdvice(t *testing.T, database *pgtest.Database, err error) string {
	t.Helper()
	require.ErrorContains(t, err, "have an administrator run: ")
	assert.NotContains(t, err.Error(), "\n")
	_, advice, _ := strings.Cut(err.Error(), "have an administrator run: ")
	exec(t, database.SuperuserURL, advice)
	return advice
}

func TestALoginThatCannotSetUpTheRolesIsToldWhatToAskFor(t *testing.T) {
	t.Parallel()
	cluster := pgtest.NewCluster(t, nil)
	for i, name := range []string{"First Owner", "second_owner"} {
		database := pgtest.EmptyIn(t, cluster)
		database.URL = newLogin(t, database, name)
		exec(t, database.SuperuserURL, `alter database `+database.Name+` owner to `+pgx.Identifier{name}.Sanitize())

		_, err := migrate.Up(t.Context(), database.URL, "")
		advice := followAdvice(t, database, err)
		assert.Contains(t, advice, "GRANT rowgate_app TO")
		assert.Equal(t, i == 0, strings.Contains(advice, "CREATE ROLE"), "the second database reuses the cluster's roles")
		conn := database.Connect(t)
		require.Eventually(t, func() bool {
			return len(accesstest.Column(t, conn, `select mode from pg_locks where locktype = 'advisory'`)) == 0
		}, 10*time.Second, 10*time.Millisecond, "the failed attempt gives up its lock")

		up(t, database.URL, migrate.View)
		requireServes(t, database, database.URL)
	}
}

func TestAServingLoginNeedsOneGrantAndReadsNothingItself(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		serving := newLogin(t, w.Database, "serving "+w.Database.Name)
		_, err := db.Open(t.Context(), db.Config{URL: serving})
		followAdvice(t, w.Database, err)
		requireServes(t, w.Database, serving)

		w.User("ann").Create("private")
		assert.Empty(t, accesstest.Column(t, pgtest.Connect(t, serving), `select value from rowgate.items`))
		_, err = migrate.Up(t.Context(), serving, migrate.Table)
		assert.Error(t, err)
	})
}

func TestASuperuserMayMigrateAndServe(t *testing.T) {
	t.Parallel()
	// The owner goes first, as it could not grant itself roles that a superuser made.
	owned, database := pgtest.Migrated(t, migrate.Column), pgtest.Empty(t)
	database.URL = database.SuperuserURL
	for _, strategy := range migrate.Strategies {
		up(t, database.URL, strategy)
		requireServes(t, database, database.URL)
	}

	// What a superuser adds to another's database stays that owner's.
	up(t, owned.SuperuserURL, migrate.View)
	up(t, owned.SuperuserURL, migrate.Column)
	up(t, owned.URL, migrate.Table)
	requireServes(t, owned, owned.URL)
}

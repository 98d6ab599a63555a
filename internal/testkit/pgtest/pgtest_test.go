package pgtest_test

import (
	"context"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestOwnerMayCreateRolesButIsNoSuperuser(t *testing.T) {
	var superuser, createsRoles, owns bool
	err := pgtest.Empty(t).Connect(t).QueryRow(t.Context(), `select rolsuper, rolcreaterole, datdba = r.oid
		from pg_roles r, pg_database where rolname = current_user and datname = current_database()`).
		Scan(&superuser, &createsRoles, &owns)
	require.NoError(t, err)
	require.Equal(t, []bool{false, true, true}, []bool{superuser, createsRoles, owns})
}

func TestDatabasesShareNothing(t *testing.T) {
	for range 2 {
		_, err := pgtest.Empty(t).Connect(t).Exec(t.Context(), "create table only_here ()")
		require.NoError(t, err)
	}
}

func TestMigratedDatabaseHasTheStrategyAskedFor(t *testing.T) {
	for _, strategy := range migrate.Strategies {
		result, err := migrate.Up(t.Context(), pgtest.Migrated(t, strategy).URL, "")
		require.NoError(t, err)
		require.Zero(t, result.Applied)
		require.Equal(t, strategy, result.Strategy)
	}
}

func TestAFixtureIsFilledOnceAndItsCopiesShareNothing(t *testing.T) {
	fills := 0
	fixture := pgtest.Fixture{Fill: func(ctx context.Context, database *pgtest.Database) error {
		fills++
		conn, err := pgx.Connect(ctx, database.URL)
		if err != nil {
			return err
		}
		defer conn.Close(ctx)
		_, err = conn.Exec(ctx, "create table filled ()")
		return err
	}}
	for range 2 {
		_, err := fixture.Copy(t, "").Connect(t).Exec(t.Context(), "drop table filled")
		require.NoError(t, err)
	}
	require.Equal(t, 1, fills)
}

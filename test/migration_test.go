package test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
	"rowgate/migrations"
)

// holdAtPolicy makes a schema change wait once it has created a policy on the
// table, until the returned function is called.
func holdAtPolicy(t *testing.T, admin *pgx.Conn, table string) (release func()) {
	t.Helper()
	execute(t, admin, `
		create function public.hold() returns event_trigger language plpgsql as $$
		begin
			perform pg_advisory_xact_lock(1) from pg_event_trigger_ddl_commands() where object_identity like '% on `+table+`';
		end $$;
		create event trigger hold on ddl_command_end when tag in ('CREATE POLICY') execute function public.hold();
		select pg_advisory_lock(1)`)
	return func() { execute(t, admin, `select pg_advisory_unlock(1)`) }
}

const held = `wait_event = 'advisory'`

func startMigrate(t *testing.T, url string, strategy migrate.Strategy) *gatewaytest.Process {
	t.Helper()
	args := []string{"migrate", "--database-url", url}
	if strategy != "" {
		args = append(args, "--strategy", string(strategy))
	}
	return gatewaytest.Command{Args: args}.Start(t)
}

func runMigrate(t *testing.T, url string, strategy migrate.Strategy) {
	t.Helper()
	result := startMigrate(t, url, strategy).Wait()
	require.Zero(t, result.ExitCode, result.Stderr)
}

func TestAMigrationKilledHalfwayCanBeRunAgain(t *testing.T) {
	t.Parallel()
	database := pgtest.Empty(t)
	admin := pgtest.Connect(t, database.SuperuserURL)
	release := holdAtPolicy(t, admin, "rowgate.grants")
	process := startMigrate(t, database.URL, "")
	waitForSessions(t, admin, held, 1)
	process.Kill()
	release()
	waitForSessions(t, admin, `true`, 0)

	version := scalar[int64](t, admin, `select max(version_id) from rowgate.migrations`)
	assert.Positive(t, version)
	assert.Less(t, version, migrations.Latest())
	assert.Zero(t, scalar[int](t, admin, `select count(*) from pg_policies where tablename = 'grants'`))
	gatewaytest.Run(t, "serve", "--database-url", database.URL, "--listen", "127.0.0.1:0", "--jwt-secret", gatewaytest.Secret).
		RequireFailure(t)

	runMigrate(t, database.URL, "")
	startLoad(t, serve(t, database.URL)).finish()
}

func TestAStrategySwitchKilledHalfwayIsWholeOrNotAtAll(t *testing.T) {
	t.Parallel()
	for name, backendToo := range map[string]bool{"the command": false, "its backend too": true} {
		t.Run(name, func(t *testing.T) {
			database := pgtest.Migrated(t, migrate.Table)
			admin := pgtest.Connect(t, database.SuperuserURL)
			load := startLoad(t, serve(t, database.URL))
			release := holdAtPolicy(t, admin, "rowgate.items")
			process := startMigrate(t, database.URL, migrate.Column)
			waitForSessions(t, admin, held, 1)
			process.Kill()
			if backendToo {
				execute(t, admin, `select pg_terminate_backend(pid, 60000)`+gatewaySessions+` and `+held)
				assert.Equal(t, "table", scalar[string](t, admin, `select strategy from rowgate.settings`))
			}
			release()
			load.progress()

			runMigrate(t, database.URL, migrate.Column)
			assert.Equal(t, "column", scalar[string](t, admin, `select strategy from rowgate.settings`))
			load.finish()
		})
	}
}

func TestSwitchingStrategyUnderLoadChangesNoAnswer(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, migrate.Column)
	load := startLoad(t, serve(t, database.URL))
	// Each of the six directions.
	for _, strategy := range []migrate.Strategy{migrate.Table, migrate.View, migrate.Column, migrate.View, migrate.Table, migrate.Column} {
		runMigrate(t, database.URL, strategy)
		load.progress()
	}
	load.finish()
}

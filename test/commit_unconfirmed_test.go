package test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

const awaitingStandby = `wait_event = 'SyncRep'`

// loseSynchronousStandby returns once commits wait for a standby that will never come.
func loseSynchronousStandby(t *testing.T, database *pgtest.Database, admin *pgx.Conn) {
	t.Helper()
	execute(t, admin, `alter system set synchronous_standby_names = 'absent'`)
	execute(t, admin, `select pg_reload_conf()`)
	probe := pgtest.Connect(t, database.SuperuserURL)
	done := make(chan struct{})
	go func() {
		defer close(done)
		for err := error(nil); err == nil; {
			_, err = probe.Exec(t.Context(), `select pg_logical_emit_message(true, 'test', '')`)
		}
	}()
	waitUntil(t, "a commit waits", func() bool {
		return scalar[bool](t, admin, `select count(pg_terminate_backend(pid)) > 0 from pg_stat_activity where `+awaitingStandby)
	})
	<-done
}

func endTheWait(t *testing.T, admin *pgx.Conn, function string) {
	t.Helper()
	waitForSessions(t, admin, awaitingStandby, 1)
	execute(t, admin, `select `+function+`(pid)`+gatewaySessions+` and `+awaitingStandby)
}

// assertEndedWaitsAreUnknown reaches the database by the URL that route makes of its own.
func assertEndedWaitsAreUnknown(t *testing.T, route func(url string) string) {
	// At this level, Postgres keeps its warning from the client.
	database := pgtest.MigratedIn(t, pgtest.NewCluster(t, map[string]string{"client_min_messages": "error"}), "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	execute(t, admin, `create function public.grumble() returns trigger language plpgsql as
			$$ begin raise warning 'canceling wait for synchronous replication due to user request'; return null; end $$;
		create constraint trigger grumble after insert on rowgate.items initially deferred for each row execute function public.grumble()`)
	g, alice := serve(t, route(database.URL), "--pool-size", "1"), newUser(t, "alice")
	alice.create(g, "another warning at COMMIT leaves no doubt")

	loseSynchronousStandby(t, database, admin)
	for _, function := range []string{"pg_terminate_backend", "pg_cancel_backend"} {
		answer := alice.send(g, createQuery, variables{"value": function})
		endTheWait(t, admin, function)
		assertOutcomeUnknown(t, answer())
	}

	execute(t, admin, `alter system reset synchronous_standby_names`)
	execute(t, admin, `select pg_reload_conf()`)
	alice.create(g, "the connection's next commit is not in doubt")
	assert.Equal(t, 4, alice.count(g))
}

func TestACommitWhoseWaitForAStandbyIsEndedHasAnUnknownOutcome(t *testing.T) {
	t.Parallel()
	assertEndedWaitsAreUnknown(t, direct)
}

func TestAnImportWhoseWaitForAStandbyIsCancelledSaysSo(t *testing.T) {
	t.Parallel()
	database := pgtest.MigratedIn(t, pgtest.NewCluster(t, nil), "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	file := writeFile(t, "items.csv", "value,owner\nnote,alice\n")
	loseSynchronousStandby(t, database, admin)

	importing := gatewaytest.Command{Args: []string{"import", "--database-url", database.URL, file}}.Start(t)
	endTheWait(t, admin, "pg_cancel_backend")
	result := importing.Wait()
	assert.Positive(t, result.ExitCode)
	assert.Contains(t, result.Stderr, "synchronous standby")
}

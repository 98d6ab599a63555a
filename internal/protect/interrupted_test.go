package protect_test

import (
	"context"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/protect/apply"
	"rowgate/internal/protect/tablefile"
	"rowgate/internal/testkit/accesstest"
)

// A run stops in the first statement of its own that matches the pattern in the table "pause", until it is killed.
// Triggers on changes of the schema, on history and on the first queue ask.
const (
	pausingSchema = workspaceSchema + `
		create table member (project_id integer, sub text);
		insert into member values (1, 'carol'), (2, 'carol');
		create table pause (pattern text);
		create function pauses() returns boolean language plpgsql security definer as $$
		begin
			if current_setting('application_name') = 'doomed' and current_query() ~ (select pattern from public.pause) then
				perform pg_sleep(600);
			end if;
			return true;
		end $$;
		create function pause_in_write() returns trigger language plpgsql as $$ begin perform public.pauses(); return null; end $$;
		create function pause_in_ddl() returns event_trigger language plpgsql as $$
		begin
			if to_regclass('rowgate_rows.t1_queue') is not null and not exists (select from pg_trigger where tgname = 'pause_queue') then
				create trigger pause_queue after insert on rowgate_rows.t1_queue execute function public.pause_in_write();
			end if;
			perform public.pauses();
		end $$;
		create trigger pause after insert on rowgate.history execute function pause_in_write();`
	sharesOfProjects = `project: {shares: "select project_id, sub, 'write' from member", `
)

var (
	pausingFixture = fixtureOf(pausingSchema, "")
	pausingFile    = strings.Replace(workspaceFile, "project: {", sharesOfProjects, 1)
)

// busyApplication writes in turns, each of them a few transactions.
type busyApplication struct {
	turns atomic.Int64
	stop  func() error
}

func startApplication(w *accesstest.World) *busyApplication {
	conn, stopping, done := w.Database.Connect(w.T), make(chan struct{}), make(chan error, 1)
	app := &busyApplication{stop: sync.OnceValue(func() error {
		close(stopping)
		return <-done
	})}
	w.T.Cleanup(func() { _ = app.stop() })
	go func() {
		pace := time.NewTicker(40 * time.Millisecond)
		defer pace.Stop()
		for turn := 10; ; turn++ {
			for _, sql := range []string{
				`insert into project values (%d, 'alice'); insert into folder values (%[1]d, %[1]d); insert into doc values (%[1]d, %[1]d)`,
				`update project set owner = 'bob' where id = %d - 1 and id %% 2 = 0`,
				`update project set id = -id where id = %d - 2`,
				`delete from project where id = 3 - %d and id %% 3 = 0`,
				`insert into account values (%d, 'alice'); update account set id = id + 5000, owner = 'bob' where id = %[1]d - 1`,
			} {
				if _, err := conn.Exec(context.Background(), fmt.Sprintf(sql, turn)); err != nil {
					done <- fmt.Errorf("%s: %w", sql, err)
					return
				}
			}
			app.turns.Add(1)
			select {
			case <-stopping:
				done <- nil
				return
			case <-pace.C:
			}
		}
	}()
	return app
}

func (app *busyApplication) awaitTurns(t *testing.T) {
	t.Helper()
	wanted := app.turns.Load() + 2
	require.Eventually(t, func() bool { return app.turns.Load() >= wanted }, accesstest.Patience, 5*time.Millisecond)
}

// killRun starts `protect`, and ends its connection in the first statement that matches.
func killRun(w *accesstest.World, pattern string, meanwhile func()) {
	t := w.T
	w.Exec(`insert into pause values ($1)`, pattern)
	conn := w.Database.Connect(t)
	_, err := conn.Exec(t.Context(), `set application_name = doomed`)
	require.NoError(t, err)
	entries, err := tablefile.Read(strings.NewReader(pausingFile))
	require.NoError(t, err)
	pid, done := conn.PgConn().PID(), make(chan error, 1)
	go func() {
		_, err := apply.File(t.Context(), conn, entries, apply.Options{LockTimeout: accesstest.Patience})
		done <- err
	}()
	w.Await(`exists (select from pg_stat_activity where pid = $1 and wait_event = 'PgSleep')`, pid)
	meanwhile()
	w.Exec(`select pg_terminate_backend($1)`, pid)
	require.Error(t, <-done)
}

func requireOutOfReach(w *accesstest.World, users ...*accesstest.User) {
	t := w.T
	for _, table := range []string{"project", "folder", "doc", "task", "page", "account"} {
		for _, user := range users {
			for _, sql := range []string{`select from %s`, `update %s set name = 'Reached'`, `delete from %s`, `insert into %s (id) values (0)`} {
				reached, err := user.Exec(fmt.Sprintf(sql, table))
				require.Contains(t, []string{"", denied}, accesstest.State(err), sql, table)
				require.Zero(t, reached, sql, table)
			}
		}
		require.Equal(t, []string{"1", "2"}, w.Column(`select id::text from `+table+` where id between 0 and 2 and name is null order by 1`))
	}
}

func TestARunThatIsKilledIsFinishedByTheNext(t *testing.T) {
	t.Parallel()
	for _, phase := range []struct {
		name, pattern string
		// holdsLocks is set for the two moments in which the application waits.
		holdsLocks, isInstalled bool
	}{
		{"installing", `create policy rowgate_closed`, true, false},
		{"finding the rows", `insert into rowgate_rows.t1_queue .*order by`, false, true},
		{"filling the first table", `t1_mend\(\$1`, false, true},
		{"copying shares", `awaits_shares = false`, false, true},
		{"filling a later table", `t3_mend\(\$1`, false, true},
		{"opening", `drop policy rowgate_closed on public.account`, true, true},
	} {
		t.Run(phase.name, func(t *testing.T) {
			w, alice, bob := copyOf(t, pausingFixture)
			carol := w.User("carol")
			superuser(w, `create event trigger pause on ddl_command_end execute function pause_in_ddl()`)
			app := startApplication(w)
			killRun(w, phase.pattern, func() {
				if !phase.holdsLocks {
					app.awaitTurns(t)
					requireOutOfReach(w, alice)
				}
			})
			app.awaitTurns(t)
			requireOutOfReach(w, alice, carol)
			if phase.isInstalled {
				require.Contains(t, faults(w), "the run that began to protect public.project is unfinished")
			} else {
				require.Empty(t, w.Column(`select name from rowgate.tables`))
			}

			w.Protect(pausingFile)
			app.awaitTurns(t)
			require.NoError(t, app.stop())
			for name, user := range map[string]*accesstest.User{"alice": alice, "bob": bob} {
				for table, owned := range map[string]string{
					"project": `project r`, "account": `account r`, "doc": `doc r join folder on folder.id = folder_id join project on project.id = project_id`,
				} {
					require.ElementsMatch(t, w.Column(`select r.id::text from `+owned+` where owner = $1`, name), user.Sees(table, "id"), table)
				}
			}
			require.Equal(t, []string{"1", "2"}, carol.Sees("doc", "id"))
			require.Equal(t, 2, numberOf(t, w.Operator, `select count(*) from rowgate.history where grantee_id = $1`, carol.ID))
			requireHealthy(w)
		})
	}
}

func TestARunThatIsCancelledBetweenBatchesKeepsWhatItHasDone(t *testing.T) {
	t.Parallel()
	const file = "tables:\n  note: {access: shared, owner: owner, shares: \"select id, 'carol', 'read' from note where id in (1, 10500)\"}"
	w := accesstest.New(t, "")
	w.Exec(`create table note (id integer primary key, owner text); insert into note select n, case when n % 5250 < 3 then 'alice' end from generate_series(1, 10502) n`)
	entries, err := tablefile.Read(strings.NewReader(file))
	require.NoError(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var open pgx.Tx
	_, err = apply.File(ctx, w.Database.Connect(t), entries, apply.Options{LockTimeout: accesstest.Patience, Progress: func(_ string, done, _ int64) {
		if done > 0 {
			open = begin(w, pgx.RepeatableRead)
			cancel()
		}
	}})
	require.ErrorContains(t, err, "the run is unfinished")
	alice, bob := w.User("alice"), w.User("bob")
	require.Empty(t, alice.Sees("note", "id"))
	filled := w.Column(`select id::text from rowgate.shared_rows order by id limit 1`)

	// The low keys have been seen to, and the high ones have not.
	execute(t, open, `update note set owner = 'bob' where id in (2, 10502); delete from note where id in (5250, 10501); insert into note values (5250, 'bob');
		update note set id = 0 where id = 5251`)
	commit(t, open)
	require.Contains(t, w.Protect(file).Tables[0].Note, "2 share(s) were copied")
	require.Equal(t, filled[0], w.Column(`select id::text from rowgate.shared_rows where id = $1`, filled[0])[0])
	require.Equal(t, []string{"0", "1", "10500", "5252"}, alice.Sees("note", "id"))
	require.Equal(t, []string{"10502", "2", "5250"}, bob.Sees("note", "id"))
	require.Equal(t, []string{"1", "10500"}, w.User("carol").Sees("note", "id"))
	requireHealthy(w)
}

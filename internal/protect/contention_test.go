package protect_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
)

func atEachLevel(t *testing.T, test func(t *testing.T, w *accesstest.World, isolation pgx.TxIsoLevel)) {
	t.Parallel()
	for _, isolation := range isolationLevels {
		t.Run(string(isolation), func(t *testing.T) {
			w, _, _ := workspace(t)
			test(t, w, isolation)
		})
	}
}

func TestARowInsertedBeforeItsParentCommitsIsInsideIt(t *testing.T) {
	w, alice, bob := workspace(t)
	parent, child := begin(w, pgx.ReadCommitted), begin(w, pgx.ReadCommitted)
	execute(t, parent, `insert into project values (3, 'alice'); update project set id = 4 where id = 1`)
	execute(t, child, `set constraints all deferred; insert into folder values (3, 3), (4, 4); insert into doc values (3, 3), (4, 4);
		update folder set project_id = 3 where id = 2`)
	commit(t, parent, child)
	w.Exec(`set constraints all deferred; insert into folder values (5, 5); insert into doc values (5, 5); insert into project values (5, 'alice')`)
	require.Equal(t, []string{"1", "2", "3", "4", "5"}, alice.Sees("doc", "id"))
	require.Empty(t, bob.Sees("doc", "id"))
	alice.Writes(`update doc set name = 'Edited' where id = 3`)
	requireHealthy(w)
}

func TestTransactionsWithNoRowInCommonAllCommit(t *testing.T) {
	// Each is two transactions, which take turns.
	schedules := map[string][]string{
		"change many owners": {
			`update project set owner = 'user' || id % 7 where id between 1001 and 1200`,
			`update project set owner = 'user' || id % 7 where id between 1201 and 1400`,
		},
		"name new owners in opposite order": {
			`insert into project values (11, 'xena')`, `insert into project values (12, 'yann')`,
			`insert into project values (13, 'yann')`, `insert into project values (14, 'xena')`,
			`insert into account values (11, 'group:north')`, `insert into account values (12, 'group:south')`,
			`insert into account values (13, 'group:south')`, `insert into account values (14, 'group:north')`,
		},
		"pass rows to new owners in opposite order": {
			`update account set owner = 'vera' where id = 1001`, `update account set owner = 'walt' where id = 1002`,
			`update account set owner = 'walt' where id = 1003`, `update account set owner = 'vera' where id = 1004`,
		},
		"edit a doc and move its folder": {
			`update doc set name = 'Edited' where id = 1001`, `update doc set name = 'Edited' where id = 1002`,
			`update folder set project_id = 2 where id = 1001`, `update folder set project_id = 2 where id = 1002`,
		},
		"edit inside what the other hands over": {
			`update task set name = 'Edited' where id = 1`, `update doc set name = 'Edited' where id = 2`,
			`update project set owner = 'carol' where id = 2`, `update project set owner = 'carol' where id = 1`,
		},
		"delete": {
			`delete from doc where id = 1010`, `delete from doc where id = 1011`, `delete from account where id = 1010`, `delete from account where id = 1011`,
		},
	}
	atEachLevel(t, func(_ *testing.T, w *accesstest.World, isolation pgx.TxIsoLevel) {
		w.Exec(`insert into project select n, 'alice' from generate_series(1001, 1400) n; insert into account select n, 'alice' from generate_series(1001, 1020) n;
			insert into folder select n, 1 from generate_series(1001, 1020) n; insert into doc select n, n from generate_series(1001, 1020) n`)
		for name, schedule := range schedules {
			if isolation == pgx.Serializable && (name == "change many owners" || name == "edit a doc and move its folder") {
				continue // Their own reads of one index page conflict, protected or not.
			}
			w.Run(name, func(t *testing.T, w *accesstest.World) {
				both := []pgx.Tx{begin(w, isolation), begin(w, isolation)}
				for turn, sql := range schedule {
					execute(t, both[turn%2], `set local enable_seqscan = off; `+sql)
				}
				commit(t, both...)
			})
		}
		require.Equal(w.T, []string{"11", "14"}, w.User("xena").Sees("project", "id"))
		requireHealthy(w)
	})
}

func TestNothingWaitsForAnotherTree(t *testing.T) {
	w, alice, bob := workspace(t)
	w.Exec(`insert into project select n, case when n < 400 then 'alice' else 'bob' end from generate_series(100, 439) n;
		insert into folder select n, n from generate_series(100, 439) n; insert into doc select n, n / 3 from generate_series(300, 1199) n`)
	for name, open := range map[string]func() pgx.Tx{
		"the application": func() pgx.Tx { return begin(w, pgx.ReadCommitted) },
		"a caller":        func() pgx.Tx { return alice.Begin(pgx.ReadCommitted) },
	} {
		w.Run(name, func(t *testing.T, w *accesstest.World) {
			editing := open()
			defer editing.Rollback(t.Context())
			execute(t, editing, `update doc set name = 'Edited' where id >= 300`)

			sharing := bob.In(w).Begin(pgx.ReadCommitted)
			execute(t, sharing, tripwire)
			execute(t, sharing, `insert into rowgate.grants (item_id, principal_id) select rowgate.sharing_id('project', id::text), $1 from project`, alice.ID)
			execute(t, sharing, `update folder set project_id = 2 where id >= 420; delete from project where id >= 430`)
			require.NoError(t, sharing.Rollback(t.Context()))

			passing := begin(w, pgx.ReadCommitted)
			execute(t, passing, `update project set owner = 'carol' where id >= 400`)
			require.NoError(t, passing.Rollback(t.Context()))
		})
	}
}

func TestAUsersFirstRequestDoesNotWaitForAWriteThatNamesThem(t *testing.T) {
	w, alice, _ := workspace(t)
	naming := begin(w, pgx.ReadCommitted)
	execute(t, naming, `insert into project values (3, 'zoe'), (4, 'group:staff'), (5, 'yann'); update account set owner = 'zoe' where id = 2`)
	w.Exec(`alter database ` + w.Database.Name + ` set lock_timeout = '3s'`)
	impatient := accesstest.Open(t, w.Database, db.Config{})
	zoe := impatient.Newcomer("zoe", "staff")
	require.Empty(t, zoe.Must(`{ viewer { id } projects { nodes { id } } }`).Texts("projects.nodes.id"))
	alice.In(impatient).Must(`mutation { shareProject(id: 1, with: {subject: "yann"}) { id } }`)

	commit(t, naming)
	require.Equal(t, []string{"3", "4"}, zoe.Sees("project", "id"))
	require.Equal(t, []string{"1", "5"}, w.User("yann").Sees("project", "id"))
	requireHealthy(w)
}

func TestOverlappingInsertsAllCommit(t *testing.T) {
	atEachLevel(t, func(t *testing.T, w *accesstest.World, isolation pgx.TxIsoLevel) {
		// No round writes a table that its foreign keys read, which would conflict without protection too.
		for round, statements := range [][]string{
			{
				`insert into project values (%d, 'alice')`, `insert into project values (%d + 10, 'zoe'), (%[1]d + 20, 'yann'), (%[1]d + 30, 'group:staff')`,
				`insert into account values (%d, 'zoe'), (%[1]d + 100, 'xena')`, `insert into page values (%d, null, 'xena')`, `insert into doc values (%d, 1)`,
			},
			{`insert into folder values (%d, 1)`, `insert into task values (%d, 1)`, `insert into folder values (%d + 10, %[1]d + 10)`},
		} {
			open := []pgx.Tx{begin(w, isolation), begin(w, isolation), begin(w, isolation)}
			if round == 0 {
				// These owners are first named after the snapshots were taken.
				w.User("zoe", "staff")
				w.Exec(`insert into project values (3, 'yann')`)
			}
			for _, sql := range statements {
				for i, tx := range open {
					execute(t, tx, fmt.Sprintf(sql, 10+i))
				}
			}
			commit(t, open...)
		}
		zoe := w.User("zoe", "staff")
		require.Equal(t, []string{"20", "21", "22", "40", "41", "42"}, zoe.Sees("project", "id"))
		require.Equal(t, []string{"20", "21", "22"}, zoe.Sees("folder", "id"))
		require.Len(t, w.User("xena").Sees("account", "id"), 3)
		requireHealthy(w)
	})
}

func TestATransactionHoldsNoMoreLocksForTouchingMoreTrees(t *testing.T) {
	w, alice, _ := workspace(t)
	w.Exec(`insert into project select n, 'alice' from generate_series(101, 400) n`)
	for name, open := range map[string]func() pgx.Tx{
		"the application": func() pgx.Tx { return begin(w, pgx.ReadCommitted) },
		"a caller":        func() pgx.Tx { return alice.Begin(pgx.ReadCommitted) },
	} {
		tx := open()
		locksAfter := func(from, to int) int {
			execute(t, tx, fmt.Sprintf(`insert into folder select n, n from generate_series(%d, %d) n; insert into task select n, n from generate_series(%[1]d, %[2]d) n;
				update project set name = 'Edited' where id between %[1]d and %[2]d; update folder set project_id = 1 where id between %[1]d and %[2]d`, from, to))
			return numberOf(t, tx, `select count(*) from pg_locks where pid = pg_backend_pid() and locktype <> 'relation'`)
		}
		few := locksAfter(101, 102)
		require.LessOrEqual(t, locksAfter(103, 400), few+2, name)
		require.NoError(t, tx.Rollback(t.Context()))
	}
}

func TestAnOldSnapshotCannotMissAShareOfARowThatItTakesAway(t *testing.T) {
	w, alice, bob := workspace(t)
	key := 10
	for _, isolation := range isolationLevels[1:] {
		for _, write := range []string{`delete from project`, `update project set id = id + 100`, `update project set owner = 'bob'`} {
			key++
			w.Exec(`insert into project values ($1, 'alice')`, key)
			old := begin(w, isolation)
			alice.Grant(w.SharingID("project", fmt.Sprint(key)), bob.ID, "read")
			_, err := old.Exec(t.Context(), write+` where id = $1`, key)
			require.Equal(t, "40001", accesstest.State(err), write)
			require.NoError(t, old.Rollback(t.Context()))
			require.Equal(t, []string{"alice owner", "bob read"}, shares(w, "project", fmt.Sprint(key)))
		}
	}
	requireHealthy(w)
}

func TestACycleMadeUnderSerializableIsHarmlessAndReported(t *testing.T) {
	w, alice, bob := workspace(t)
	w.Exec(`insert into page values (3, 1), (4, 3), (5, 4)`)
	alice.Grant(w.SharingID("page", "4"), bob.ID, "write")
	tx := begin(w, pgx.Serializable)
	execute(t, tx, `update page set parent_id = 4 where id = 3`)
	commit(t, tx)
	require.Equal(t, []string{"1"}, alice.Sees("page", "id"))
	require.Equal(t, []string{"2", "3", "4", "5"}, bob.Sees("page", "id"))
	bob.Writes(`update page set name = 'Edited' where id = 5`)
	require.Contains(t, findings(w), "are inside themselves")
	requireHealthy(w)

	w.Exec(`update page set parent_id = 1 where id = 3`)
	require.NotContains(t, findings(w), "are inside themselves")
}

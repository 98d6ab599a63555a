package protect_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"
)

const notes = `select count(*) from rowgate_private.changes`

func TestWritersPruneOldChangesWhenNoGatewayRuns(t *testing.T) {
	w, _, _ := workspace(t)
	w.Exec(`insert into project select n, 'alice' from generate_series(3, 300) n; insert into task select n, n from generate_series(3, 300) n`)
	for _, isolation := range isolationLevels[:2] {
		for _, table := range []string{"project", "task"} {
			write := func() {
				// So many rows are sure to set off the pruning that one row sets off now and then.
				tx := begin(w, isolation)
				execute(t, tx, `update `+table+` set name = gen_random_uuid()`)
				commit(t, tx)
				w.Exec(`update rowgate_private.change_horizon set marked_at = marked_at - interval '2 minutes'`)
			}
			for range 5 {
				write()
			}
			require.LessOrEqual(t, numberOf(t, w.Operator, notes), 3*300, "%s %s", isolation, table)
		}
	}
}

func TestSerializableWritersStopNotingChangesUntilAGatewayHasBeenBy(t *testing.T) {
	w, _, bob := workspace(t)
	noted := func(sql string) int {
		before := numberOf(t, w.Operator, notes)
		tx := begin(w, pgx.Serializable)
		execute(t, tx, sql)
		commit(t, tx)
		return numberOf(t, w.Operator, notes) - before
	}
	w.Exec(`select setval('rowgate_private.untended_changes', 249999)`)
	require.Equal(t, 2, noted(`update project set name = 'The last two'`))
	for _, sql := range []string{
		`update project set name = 'Edited'`, `update task set name = 'Edited'`, `update account set name = 'Edited'`, `insert into project values (3, 'alice')`,
		`update project set owner = 'bob'`, `update project set id = 4 where id = 3`, `update folder set project_id = 4`, `delete from doc`,
	} {
		require.Zero(t, noted(sql), sql)
	}
	require.Equal(t, []string{"1", "2", "4"}, bob.Sees("project", "id"))

	w.Exec(`select rowgate.open_changes()`)
	require.Equal(t, 3, noted(`update project set name = 'Heard again'`))
	requireHealthy(w)
}

package protect_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/require"

	"rowgate/internal/protect/apply"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

// Counters of the transaction in hand.
const (
	rowsRead = `select sum(seq_tup_read + coalesce(idx_tup_fetch, 0)) from pg_stat_xact_user_tables`
	ourCalls = `select sum(calls) from pg_stat_xact_user_functions where schemaname like 'rowgate%'`

	ourUse = `select sum(seq_scan + coalesce(idx_scan, 0) + n_tup_ins + n_tup_upd + n_tup_del) from pg_stat_xact_user_tables where schemaname like 'rowgate%'`
	// An edit may look up its row's id, and add to history and to the changes.
	workOnAccess = `select sum(n_tup_ins + n_tup_upd + n_tup_del + case when relname like '%\_keys' then 0 else seq_scan + coalesce(idx_scan, 0) end)
		from pg_stat_xact_user_tables where schemaname like 'rowgate%' and relname !~ '^(history|changes|change_horizon|idempoten|answers)'`
)

// metered opens a transaction of the application's in which calls of functions are counted.
func metered(w *accesstest.World) pgx.Tx {
	w.T.Helper()
	tx, err := pgtest.Connect(w.T, w.Database.SuperuserURL).Begin(w.T.Context())
	require.NoError(w.T, err)
	execute(w.T, tx, `set track_functions = 'all'; set jit = off; set role `+w.Column(`select current_user::text`)[0])
	return tx
}

func growth(t *testing.T, tx pgx.Tx, counter, sql string) int {
	t.Helper()
	before := numberOf(t, tx, counter)
	execute(t, tx, sql)
	return numberOf(t, tx, counter) - before
}

func TestWorkStaysLinearUnderStaleStatistics(t *testing.T) {
	w, _, bob := workspace(t)
	const rows = 400
	superuser(w, `analyze`)
	tx := metered(w)
	// Plans are made, and cached, while the tables are tiny.
	for range 6 {
		execute(t, tx, `insert into project values (3, 'alice'); insert into folder values (3, 3); insert into account values (3, 'alice'); insert into page values (3, 1);
			update project set owner = 'bob' where id = 3; update account set owner = 'bob' where id = 3; update folder set project_id = 1 where id = 3;
			delete from folder where id = 3; delete from project where id = 3; delete from account where id = 3; delete from page where id = 3`)
	}
	// What the application's own foreign keys read is not our doing.
	const ourRowsRead = rowsRead + ` where schemaname like 'rowgate%'`
	for _, sql := range []string{
		`insert into project select n, 'user' || n from generate_series(11, 10 + ROWS) n`,
		`insert into account select n, 'alice' from generate_series(11, 10 + ROWS) n`,
		`insert into folder select n, 1 from generate_series(11, 10 + ROWS) n`,
		`insert into page select n, 1 from generate_series(11, 10 + ROWS) n`,
		`update project set owner = 'other' || id where id > 10`,
		`update project set owner = 'bob' where id > 10`,
		`update account set owner = 'bob' where id > 10`,
		`update project set name = 'Edited'`,
		`update folder set project_id = 2 where id > 10`,
		`update page set parent_id = 2 where id > 10`,
		`update account set id = id + 5000 where id > 10`,
		`delete from account where id > 10`,
		`delete from page where id > 10`,
	} {
		counter := ourRowsRead
		if strings.Contains(sql, "owner =") {
			counter = rowsRead
		}
		require.Less(t, growth(t, tx, counter, strings.ReplaceAll(sql, "ROWS", fmt.Sprint(rows))), 25*rows, sql)
	}
	commit(t, tx)
	require.Len(t, bob.Sees("project", "id"), rows+1)
}

func TestAnEditThatNoRuleReadsDoesNoWorkOnAccess(t *testing.T) {
	w, alice, bob := workspace(t)
	alice.Grant(w.SharingID("project", "1"), bob.ID, "read")
	tx := metered(w)
	require.Zero(t, growth(t, tx, rowsRead+` where relname in ('project', 'folder')`, `update doc set name = 'First'; update task set name = 'First'`))
	for _, table := range []string{"project", "folder", "doc", "task", "page", "account"} {
		require.Zero(t, growth(t, tx, workOnAccess, `update `+table+` set name = 'Edited'`), table)
		require.Zero(t, growth(t, tx, workOnAccess, `update `+table+` set id = id, name = 'Saved whole' where id = 1`), table)
	}
	require.Positive(t, growth(t, tx, workOnAccess, `update project set owner = 'bob'`))
}

func TestABulkStatementRunsNoMoreStatementsOfOursForMoreRows(t *testing.T) {
	w, _, _ := workspace(t)
	tx := metered(w)
	// These are called for each row, and run no statement that reads or writes a table.
	const calls = ourCalls + ` and funcname !~ '^(starts_insert|new_row_id|next_row_seq|t\d+_of|is_loading|is_copying|prune_changes|forget_answers|changes_lock)$'`
	statements := []string{
		`insert into project select n, 'alice' from generate_series(%d, %d) n`,
		`insert into folder select n, 1 from generate_series(%d, %d) n`,
		`insert into task select n, 1 from generate_series(%d, %d) n`,
		`update project set name = 'Edited' where id between %d and %d`,
		`update project set owner = 'bob' where id between %d and %d`,
		`update folder set project_id = 2 where id between %d and %d`,
		`update task set project_id = 2 where id between %d and %d`,
		`delete from task where id between %d and %d`,
		`delete from folder where id between %d and %d`,
		`delete from project where id between %d and %d`,
	}
	few := map[string]int{}
	for _, sql := range statements {
		few[sql] = growth(t, tx, calls, fmt.Sprintf(sql, 11, 13))
	}
	for _, sql := range statements {
		require.Less(t, growth(t, tx, calls, fmt.Sprintf(sql, 101, 400)), few[sql]+30, "%s\n%s", sql,
			accesstest.Column(t, tx, `select funcname || ' ' || calls from pg_stat_xact_user_functions order by calls desc limit 8`))
	}
}

func TestWithoutEventsNothingOfOursRunsForATableThatIsNotShared(t *testing.T) {
	w, alice, _ := protected(t, workspaceSchema+`
		create table visit (id integer, project_id integer, name text) partition by hash (id);
		create table visit_all partition of visit for values with (modulus 1, remainder 0);
		create table label (id integer primary key, project_id integer, name text)`,
		strings.Replace(workspaceFile, "follows,", "follows, events: false,", 1)+`
  visit: {access: follows, events: false, parent: {columns: [project_id], references: project}}
  label: {access: lookup, events: false}`)
	tx := metered(w)
	const triggerCalls = `select sum(calls) from pg_stat_xact_user_functions join pg_proc on oid = funcid where prorettype = 'trigger'::regtype`
	for _, table := range []string{"task", "visit", "label"} {
		for _, counter := range []string{triggerCalls, ourUse} {
			require.Zero(t, growth(t, tx, counter, strings.ReplaceAll(`truncate T; insert into T values (5, 2), (6, 2);
				update T set name = 'Edited', project_id = 1; delete from T where id = 6`, "T", table)), table)
		}
	}
	require.Positive(t, growth(t, tx, triggerCalls, `update project set name = 'Edited'`))
	commit(t, tx)
	require.Equal(t, []string{"5"}, alice.Sees("task", "id"))
	require.Equal(t, []string{"5"}, alice.Sees("visit", "id"))
	requireHealthy(w)
}

func TestNewRulesAreWrittenWithoutReadingTheApplicationsRows(t *testing.T) {
	w, alice, _ := workspace(t)
	w.Exec(`update rowgate.tables set rules_checksum = 'of another gateway'`)
	conn := w.Database.Connect(t)
	scans := func() int {
		_, err := conn.Exec(t.Context(), `select pg_stat_force_next_flush()`)
		require.NoError(t, err)
		return numberOf(t, conn, `select sum(seq_scan + coalesce(idx_scan, 0)) from pg_stat_user_tables where schemaname = 'public'`)
	}
	before := scans()
	refreshed, err := apply.Refresh(t.Context(), conn)
	require.NoError(t, err)
	require.Len(t, refreshed, 6)
	require.Equal(t, before, scans())

	require.Len(t, accesstest.Column(t, conn, `select id::text from doc`), 2)
	require.Greater(t, scans(), before)
	require.Equal(t, []string{"1"}, alice.Sees("doc", "id"))
	require.Empty(t, w.Protect(workspaceFile).SQL)
}

// Rows that a join compares and discards are read from no table, so only the plans show them.
func TestAPlanThatWasMadeForOneRowStaysLinearForMany(t *testing.T) {
	w, _, _ := workspace(t)
	const rows = 300
	config, err := pgx.ParseConfig(w.Database.SuperuserURL)
	require.NoError(t, err)
	var plans []string
	config.OnNotice = func(_ *pgconn.PgConn, notice *pgconn.Notice) { plans = append(plans, notice.Message) }
	conn, err := pgx.ConnectConfig(t.Context(), config)
	require.NoError(t, err)
	defer conn.Close(t.Context())

	discarded := regexp.MustCompile(`Rows Removed by Join Filter: \d{3,}`)
	for _, isolation := range []string{"read committed", "serializable"} {
		for _, size := range []int{1, rows} {
			plans = nil
			_, err = conn.Exec(t.Context(), fmt.Sprintf(`begin isolation level %s; load 'auto_explain'; set local auto_explain.log_min_duration = 0;
				set local auto_explain.log_analyze = on; set local auto_explain.log_nested_statements = on; set local auto_explain.log_level = notice;
				insert into project select n, 'alice' from generate_series(11, 10 + %d) n; insert into folder select id, id from project where id > 10;
				update project set name = 'Edited' where id > 10; update project set owner = 'bob' where id > 10; update folder set project_id = 1 where id > 10;
				delete from folder where id > 10; delete from project where id > 10; commit`, isolation, size))
			require.NoError(t, err)
			require.Contains(t, strings.Join(plans, ""), "old_rows")
			for _, plan := range plans {
				require.NotRegexp(t, discarded, plan)
			}
		}
	}
}

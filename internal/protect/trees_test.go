package protect_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

// everyRow lists what a transaction sees of the legacy tables.
const everyRow = `select concat_ws(' ', kind, id, parent_id) from every_row order by 1`

func TestACallersStatementOverAWholeTreeDoesWhatTheApplicationsWould(t *testing.T) {
	w, _, _ := copyOf(t, protectedLegacy)
	ann, dan := w.User("ann"), w.User("dan")
	// Ann owns the trees under 3 and 6, such as the pages 3, 11 and 19. Dan may write them.
	for _, table := range []string{"project", "page", "team", "account"} {
		for _, key := range []string{"3", "6"} {
			ann.Grant(w.SharingID(table, key), dan.ID, "write")
		}
	}
	w.Exec(`insert into page values (30, 19), (31, 30), (32, 3); insert into folder values (30, 3); insert into doc values (30, 30), (31, 30); insert into task values (30, 30)`)
	for _, c := range []struct {
		sql        string
		needsOwner bool
	}{
		{`delete from page where id in (3, 11, 19, 30, 31)`, true},
		{`delete from page where id in (31, 11, 30)`, false},
		{`delete from project where id in (3, 6)`, true},
		{`delete from folder where parent_id = 3`, true},
		{`delete from board where id in (3, 11)`, true},
		{`delete from team where id in (3, 11)`, true},
		{`delete from team where id = 3`, true},
		{`delete from account where id in (3, 6)`, true},
		{`with tasks as (delete from task where id = 30), docs as (delete from doc where parent_id = 30) delete from folder where id = 30`, false},
		{`with folders as (delete from folder where id = 30) delete from doc where parent_id = 30`, false},
		{`update page set id = id + 100 where id in (3, 11, 19, 30, 31, 32)`, false},
		{`update project set id = id + 100 where id in (3, 6)`, false},
		{`update team set id = id + 100 where id in (3, 11, 19)`, false},
		{`update account set id = id + 100 where id in (3, 6)`, true},
		{`with folders as (update folder set id = id + 100 where parent_id = 3) update project set id = 103 where id = 3`, false},
		{`update page set parent_id = 3 where id in (19, 30, 31)`, false},
		{`update page set parent_id = 6 where id in (11, 19, 30)`, true},
		{`update page set parent_id = null where id in (11, 19, 30)`, true},
		{`update doc set parent_id = 3 where parent_id = 30`, false},
		{`update folder set parent_id = 9 - parent_id where parent_id in (3, 6)`, true},
	} {
		w.Run(c.sql, func(t *testing.T, w *accesstest.World) {
			outcome := func(tx pgx.Tx) []string {
				defer tx.Rollback(t.Context())
				execute(t, tx, c.sql+`; set constraints all immediate; reset role`)
				return accesstest.Column(t, tx, everyRow)
			}
			plain, err := w.Operator.Begin(t.Context())
			require.NoError(t, err)
			want := outcome(plain)
			require.NotEqual(t, want, w.Column(everyRow))
			require.Equal(t, want, outcome(ann.In(w).Begin(pgx.ReadCommitted)))
			if !c.needsOwner {
				require.Equal(t, want, outcome(dan.In(w).Begin(pgx.ReadCommitted)))
				return
			}
			w.Unchanged(func() {
				tx := dan.In(w).Begin(pgx.ReadCommitted)
				defer tx.Rollback(t.Context())
				if _, err := tx.Exec(t.Context(), c.sql+`; reset role`); err != nil {
					require.Contains(t, []string{denied, conflict}, accesstest.State(err))
				} else {
					require.NotEqual(t, want, accesstest.Column(t, tx, everyRow))
				}
			})
		})
	}
}

func TestRowsThatADeletionSetsLooseGoToTheOwnerWhoDeleted(t *testing.T) {
	w, _, _ := copyOf(t, protectedLegacy)
	ann := w.User("ann")
	w.Exec(`insert into folder values (30, 3); insert into doc values (30, 30), (31, 30)`)
	docs, tasks := ann.Sees("doc", "id"), ann.Sees("task", "id")
	deleted, err := ann.Exec(`delete from project where id in (3, 6)`)
	require.NoError(t, err)
	require.EqualValues(t, 2, deleted)
	require.Equal(t, docs, ann.Sees("doc", "id"))
	require.Equal(t, tasks, ann.Sees("task", "id"))
	for _, key := range []string{"3", "6", "30", "31"} {
		require.Equal(t, []string{"ann owner"}, shares(w, "doc", key))
	}
	requireHealthy(w)
}

func TestAPolicyInOrUnderACycleGivesTheSameRowsToSmallAndLargeScans(t *testing.T) {
	w, alice, bob := protected(t, `
		create table page (id integer primary key, parent_id integer references page, owner text);
		create table team (id integer primary key, parent_id integer, owner text);
		create table board (id integer primary key, parent_id integer references team);
		create table card (id integer primary key, parent_id integer references board);
		create table remark (id integer primary key, parent_id integer references card);
		create table stamp (id integer primary key, parent_id integer references page);
		insert into page select n, nullif(n / 3, 0), (array['alice', 'carol'])[n] from generate_series(1, 240) n;
		insert into team select n, nullif(n / 3, 0), (array['alice', 'carol'])[n] from generate_series(1, 240) n;
		insert into board select id, id from team; insert into card select id, id from team; insert into remark select id, id from team;
		insert into stamp select id, id from page;
		alter table team add foreign key (parent_id) references board;
		create index on page (parent_id); create index on board (parent_id)`, `tables:
  page: {access: shared, parent: parent_id, owner: owner}
  team: {access: shared, parent: parent_id, owner: owner}
  board: {access: shared, parent: parent_id}
  card: {access: shared, parent: parent_id}
  remark: {access: follows, parent: parent_id}
  stamp: {access: follows, parent: parent_id}`)
	for _, share := range [][2]string{{"page", "4"}, {"page", "16"}, {"team", "4"}, {"board", "16"}, {"card", "5"}} {
		alice.Grant(w.SharingID(share[0], share[1]), bob.ID, "write")
	}
	// Row n is inside row n / 3.
	under := func(tops ...int) (keys []string) {
		for key := 1; key <= 240; key++ {
			for above := key; above > 0; above /= 3 {
				if slices.Contains(tops, above) {
					keys = append(keys, fmt.Sprint(key))
					break
				}
			}
		}
		return keys
	}
	for table, his := range map[string][]string{
		"page": under(4, 16), "stamp": under(4, 16), "team": under(4, 48, 49, 50), "board": under(4, 16),
		"card": append(under(4, 16), "5"), "remark": append(under(4, 16), "5"),
	} {
		for user, want := range map[*accesstest.User][]string{alice: under(1), bob: his} {
			tx := user.Begin(pgx.ReadCommitted)
			execute(t, tx, `set local enable_seqscan = off`)
			scan := func(from, to int) []string {
				return accesstest.Column(t, tx, `select id::text from `+table+` where id between $1 and $2`, from, to)
			}
			require.ElementsMatch(t, want, scan(1, 240), table)
			require.ElementsMatch(t, want, slices.Concat(scan(1, 40), scan(41, 139), scan(140, 240)), table)
			joined := strings.ReplaceAll(`select a.id::text from T a join T b using (id) where exists (select from T c where c.id = a.id offset 0)`, "T", table)
			require.ElementsMatch(t, want, accesstest.Column(t, tx, joined), table)
			require.ElementsMatch(t, want, accesstest.Column(t, tx, `update `+table+` set parent_id = parent_id returning id::text`), table)
			require.NoError(t, tx.Rollback(t.Context()))
		}
	}
}

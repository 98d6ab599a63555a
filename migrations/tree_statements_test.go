package migrations_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func TestAStatementThatCreatesAndMovesLeavesNoItemWithItsOldAccess(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		shared, private := ann.Create("shared"), ann.Create("private")
		ann.Share(shared, ben.Ref(), "READ")
		asOperator := func(sql string, args ...any) (int64, error) {
			_, err := w.Operator.Exec(t.Context(), sql, args...)
			return 0, err
		}
		for _, c := range []struct {
			exec func(string, ...any) (int64, error)
			sql  string
		}{
			{ann.Exec, `with moved as (update rowgate.items set parent_id = $2 where id = $1 returning id)
				insert into rowgate.items (value, parent_id) select 'new', $3 from moved`},
			{ann.Exec, `with made as (insert into rowgate.items (value, parent_id) values ('new', $3) returning 1)
				update rowgate.items set parent_id = $2 from made where id = $1`},
			{ann.Exec, `insert into rowgate.items (value, parent_id) select 'new', $3 from generate_series(1, 2) n
				where case when n = 2 then rowgate.move_items(array[$1::uuid], $2)::text end is distinct from 'never'`},
			{asOperator, `insert into ` + w.ItemTable() + ` (id, value, parent_id) values ($1, '', $2), (gen_random_uuid(), 'new', $3)
				on conflict (id) do update set parent_id = excluded.parent_id`},
		} {
			folder := ann.CreateIn(shared, "folder")
			for _, parent := range []string{folder, ann.CreateIn(folder, "inner")} {
				ann.Move(shared, folder)
				_, err := c.exec(c.sql, folder, private, parent)
				require.Contains(t, []string{"", "RG409"}, accesstest.State(err), "%s\n%v", c.sql, err)
				require.Empty(t, w.StaleCopies(), c.sql)
				ann.Move(private, folder)
				require.Equal(t, []string{"shared"}, ben.Values(), c.sql)
			}
		}
	})
}

// trap is an item of ben's own, in a folder of ann's where he only writes, beside an item that he wants.
type trap struct {
	ben         *accesstest.User
	bag, wanted string
}

func newTrap(w *accesstest.World) trap {
	ann, ben := w.User("ann"), w.User("ben")
	folder, bag := ann.Create("folder"), ben.Create("bag")
	ann.Share(folder, ben.Ref(), "WRITE")
	ben.Move(folder, bag)
	return trap{ben, bag, ann.CreateIn(folder, "wanted")}
}

func TestAWriterCannotPutAnItemIntoOneThatIsOnItsWayOut(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		s := newTrap(w)
		home := s.ben.Create("home")
		for _, destination := range []string{s.bag, s.ben.CreateIn(s.bag, "pocket")} {
			w.Unchanged(func() {
				s.ben.Raises("RG409", `with leaving as (update rowgate.items set parent_id = $2 where id = $1 returning id),
					disowned as (delete from rowgate.grants using leaving where item_id = leaving.id returning 1)
					update rowgate.items set parent_id = $4 from disowned where id = $3`, s.bag, home, s.wanted, destination)
			})
		}
		require.Equal(t, "WRITE", s.ben.Permission(s.wanted))
	})
}

func TestAWriterCannotPutAnItemUnderAnOwnersShareThatAnOlderTransactionStillHolds(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		s := newTrap(w)
		older := s.ben.Begin(pgx.ReadCommitted)
		w.Exec(`update rowgate.grants set expires_at = now() where item_id = $1`, s.bag)
		moved := s.ben.Do(`mutation { %s }`, accesstest.MoveField(s.bag, s.wanted))
		require.Equal(t, []string{"write"}, accesstest.Column(t, older, `select rowgate.permission_on($1)::text`, s.wanted))
		moved.Fails(fault.Forbidden)
	})
}

func TestALinkJoinsNoGroupAndReachesNoSecondItem(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		item, other, group := ann.Create("item"), ann.Create("other"), ann.CreateGroup("group")
		link, _ := ann.CreateLink(item, "READ")
		w.Unchanged(func() {
			_, err := ann.Exec(`insert into rowgate.memberships (group_id, member_id) values ($1, $2)`, group, link)
			require.Error(t, err)
			ann.Raises("23503", `insert into rowgate.grants (item_id, principal_id) values ($1, $2)`, other, link)
		})
	})
}

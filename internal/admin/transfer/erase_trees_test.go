package transfer_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/transfer"
	"rowgate/internal/testkit/accesstest"
)

func TestErasingHandsOverWholeTreesAndLeavesOthersTheirs(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		alice, bob, leaver := w.User("alice"), w.User("bob"), w.User("marisol")
		hers := alice.Create("Alice's")
		alice.Share(hers, leaver.Ref(), "WRITE")
		leaver.CreateIn(leaver.CreateIn(hers, "made inside"), "deeper")
		leaver.Must(`mutation { updateItem(id: %q, input: {kind: "edited"}) { id } }`, hers)
		w.Exec(`insert into rowgate.answers (user_id, key, request) values ($1, 'key', '')`, leaver.ID)
		brought := leaver.Create("brought")
		leaver.Move(hers, brought)
		_, broughtLink := leaver.CreateLink(brought, "READ")

		own := leaver.Create("own")
		folder := leaver.CreateIn(own, "folder")
		leaver.Share(folder, alice.Ref(), "OWNER")
		alice.CreateIn(folder, "by Alice")
		_, ownLink := leaver.CreateLink(own, "READ")

		w.Unchanged(func() {
			_, err := erase(w, "marisol", "")
			var inTheWay *transfer.InTheWayError
			require.ErrorAs(t, err, &inTheWay)
			require.Len(t, inTheWay.Holdings, 1)
			require.Equal(t, own, inTheWay.Holdings[0].ID.String())
			require.EqualValues(t, 2, inTheWay.Holdings[0].Inside)
		})
		erased, err := erase(w, "marisol", "bob")
		require.NoError(t, err)
		require.Equal(t, transfer.Erased{Items: 1, Inside: 2}, erased)

		require.Empty(t, tablesMentioning(w, leaver.ID))
		require.Empty(t, tablesMentioning(w, "marisol"))
		require.Empty(t, w.StaleCopies())
		requireTrueArrays(w)
		require.Equal(t, []string{"own OWNER", "folder OWNER", "by Alice OWNER"},
			bob.Must(`{ items(orderBy: OLDEST) { nodes { value permission } } }`).Rows("items.nodes", "value", "permission"))
		require.Equal(t, []string{"Alice's", "made inside", "deeper", "brought", "folder", "by Alice"}, alice.Values())
		require.Equal(t, []string{"brought"}, w.Anonymous().WithLink(broughtLink).Values())
		require.Equal(t, []string{"own", "folder", "by Alice"}, w.Anonymous().WithLink(ownLink).Values())
		// An import checks that every tree has a lasting owner.
		mustLoad(accesstest.New(t, ""), export(w))
	})
}

func TestErasingWaitsForAMoveThatMakesTheUserATreesOnlyOwner(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		alice, bob := w.User("alice"), w.User("bob")
		folder := alice.CreateIn(alice.Create("top"), "folder")
		inside := alice.CreateIn(folder, "inside")
		alice.Share(folder, bob.Ref(), "OWNER")
		moving := alice.Begin(pgx.ReadCommitted)
		_, err := moving.Exec(t.Context(), `select rowgate.move_items(array[$1::uuid], null)`, folder)
		require.NoError(t, err)

		conn, done := w.Database.Connect(t), make(chan error)
		go func() {
			_, err := transfer.Erase(t.Context(), conn, "bob", "carol")
			done <- err
		}()
		w.AwaitWaiters(1)
		require.NoError(t, moving.Commit(t.Context()))
		require.NoError(t, <-done)
		require.Equal(t, "OWNER", w.User("carol").Permission(inside))
	})
}

package graph_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func TestAnOwnerMayMoveAnItemOutOfTheirOwnSight(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		folder, bens := ann.Create("folder"), ben.Create("ben's")
		anns := ann.CreateIn(folder, "ann's")
		ann.Share(folder, ben.Ref(), "WRITE")
		ben.Move(folder, bens)

		require.Equal(t, []string{anns}, ann.Must(`mutation { %s }`, accesstest.MoveField("", bens, anns)).Texts("moveItems.id"))
		require.Empty(t, ann.Permission(bens))
		require.Empty(t, ben.Must(`{ item(id: %q) { parent { id } } }`, bens).Text("item.parent"))
	})
}

func TestAnOwnerMayLowerTheirOwnSharesOfAFolderAndItsContentsAtOnce(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		team := ann.CreateGroup("team", ben.Ref())
		for _, grantee := range []string{ben.Ref(), accesstest.GroupRef(team)} {
			chain := []string{ann.Create("top")}
			for range 6 {
				chain = append(chain, ann.CreateIn(chain[len(chain)-1], "inside"))
			}
			ann.Share(chain[0], grantee, "OWNER")
			got := ben.Must(`mutation { shareItems(itemIds: %q, with: %s, permission: READ) { permission } }`, chain, grantee)
			require.Equal(t, []string{"READ", "READ", "READ", "READ", "READ", "READ", "READ"}, got.Texts("shareItems.permission"))
		}
	})
}

func TestCreatingInsideAnItemThatIsBeingDeletedFindsNoParent(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		folder := ann.Create("folder")
		ann.CreateIn(folder, "inside")
		for _, parent := range []string{ann.Create("alone"), ann.CreateIn(folder, "leaf"), folder} {
			deletion := ann.Begin(pgx.ReadCommitted)
			_, err := deletion.Exec(t.Context(), `select rowgate.delete_items(array[$1::uuid], true)`, parent)
			require.NoError(t, err)
			outcome := make(chan accesstest.Result)
			go func() {
				outcome <- ann.Do(`mutation { createItem(input: {value: "late", parent: %q}) { id } }`, parent)
			}()
			w.AwaitWaiters(1)
			require.NoError(t, deletion.Commit(t.Context()))
			(<-outcome).Fails(fault.NotFound)
		}
	})
}

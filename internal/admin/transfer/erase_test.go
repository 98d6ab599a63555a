package transfer_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/transfer"
	"rowgate/internal/testkit/accesstest"
)

func erase(w *accesstest.World, subject, heir string) (transfer.Erased, error) {
	return transfer.Erase(w.T.Context(), w.Database.Connect(w.T), subject, heir)
}

// tablesMentioning scans every table of both schemas, whatever later migrations add.
func tablesMentioning(w *accesstest.World, text string) (found []string) {
	for _, table := range w.Column(`select oid::regclass::text from pg_class where relkind = 'r' and relnamespace::regnamespace::text like 'rowgate%'`) {
		found = append(found, w.Column(`select $2::text from `+table+` r where strpos(lower(r::text), lower($1)) > 0 limit 1`, text, table)...)
	}
	return found
}

func TestErasingLeavesNoTraceAndNoOrphan(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		const address, formerAddress = "Marisol@Example.com", "former@example.com"
		alice, bob := w.User("alice"), w.User("bob")
		shared := alice.Create("Alice's")
		alice.Share(shared, accesstest.EmailRef(formerAddress), "WRITE")
		leaver := w.Newcomer("marisol").WithEmail(formerAddress, true)
		leaver.Must(`mutation { updateItem(id: %q, input: {kind: "edited"}) { id } }`, shared)
		leaver = leaver.WithEmail(address, true)

		sole, joint, lapsing, deleted := leaver.Create("sole"), leaver.Create("joint"), leaver.Create("lapsing"), leaver.Create("deleted")
		leaver.Share(sole, accesstest.EmailRef("other@example.com"), "OWNER")
		leaver.Share(joint, alice.Ref(), "OWNER")
		leaver.Must(`mutation { shareItem(itemId: %q, with: %s, permission: OWNER, expiresAt: "9000-01-01") { id } }`, lapsing, bob.Ref())
		leaver.Must(`mutation { deleteItem(id: %q) }`, deleted)
		led, coLed := leaver.CreateGroup("Led", bob.Ref()), leaver.CreateGroup("Co-led")
		leaver.AddMember(coLed, alice.Ref(), true)
		alice.Share(shared, accesstest.EmailRef(address), "READ")
		alice.CreateGroup("Alice's", leaver.Ref(), accesstest.EmailRef(address))

		traces := append(w.Column(`select rowgate.invitation_id(unnest($1::text[]))::text`, []string{address, formerAddress}),
			leaver.ID, "marisol", address, formerAddress)
		for _, trace := range traces {
			require.NotEmpty(t, tablesMentioning(w, trace), trace)
		}

		w.Unchanged(func() {
			_, err := erase(w, "marisol", "")
			var inTheWay *transfer.InTheWayError
			require.ErrorAs(t, err, &inTheWay)
			var listed []string
			for _, holding := range inTheWay.Holdings {
				listed = append(listed, holding.Kind+" "+holding.ID.String()+" "+holding.Label)
			}
			require.ElementsMatch(t, []string{"item " + sole + " sole", "item " + lapsing + " lapsing", "group " + led + " Led"}, listed)
		})

		erased, err := erase(w, "marisol", "bob")
		require.NoError(t, err)
		require.Equal(t, transfer.Erased{Items: 2, Groups: 1}, erased)
		for _, trace := range traces {
			require.Empty(t, tablesMentioning(w, trace), trace)
		}
		require.NotEmpty(t, tablesMentioning(w, "other@example.com"), "an invitation that they sent stays")
		requireTrueArrays(w)

		require.Equal(t, []string{"Alice's", "joint"}, alice.Values())
		require.Equal(t, []string{"sole OWNER 1", "lapsing OWNER 1"},
			bob.Must(`{ items(orderBy: OLDEST) { nodes { value permission version } } }`).Rows("items.nodes", "value", "permission", "version"))
		bob.Must(`mutation { renameGroup(id: %q, name: "Bob's") { id } }`, led)
		require.Contains(t, alice.Must(`{ item(id: %q) { history { nodes { action actor { id } grantee { id } } } } }`, shared).
			Texts("item.history.nodes.action"), "UPDATED")
		// An import checks that every item has a lasting owner, and every group an admin.
		mustLoad(accesstest.New(t, ""), export(w))
	})
}

func TestErasingNeedsAUserAndAnotherAsHeir(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	alice := w.User("alice")
	team := alice.CreateGroup("Team")
	w.Unchanged(func() {
		for _, c := range []struct{ subject, heir, mention string }{
			{"Alice", "bob", "no user has"},
			{team, "bob", "no user has"},
			{"alice", alice.ID, "someone else"},
			{"alice", team, "other than a user"},
		} {
			_, err := erase(w, c.subject, c.heir)
			require.ErrorContains(t, err, c.mention)
		}
	})

	erased, err := erase(w, alice.ID, "newcomer")
	require.NoError(t, err)
	require.Equal(t, transfer.Erased{Groups: 1, NewHeir: true}, erased)
	w.User("newcomer").Must(`mutation { deleteGroup(id: %q) }`, team)

	erased, err = erase(w, "newcomer", "")
	require.NoError(t, err)
	require.Zero(t, erased)
}

func TestErasingWaitsForAnotherOwnerWhoIsLeaving(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	alice, bob := w.User("alice"), w.User("bob")
	item := alice.Create("joint")
	alice.Share(item, bob.Ref(), "OWNER")
	leaving := alice.Begin(pgx.ReadCommitted)
	_, err := leaving.Exec(t.Context(), `delete from rowgate.grants where principal_id = $1`, alice.ID)
	require.NoError(t, err)

	conn, done := w.Database.Connect(t), make(chan error)
	go func() {
		_, err := transfer.Erase(t.Context(), conn, "bob", "carol")
		done <- err
	}()
	w.AwaitWaiters(1)
	require.NoError(t, leaving.Commit(t.Context()))
	require.NoError(t, <-done)
	require.Equal(t, "OWNER", w.User("carol").Permission(item))
}

package transfer_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func load(w *accesstest.World, file string, options transfer.ImportOptions) (transfer.Imported, error) {
	return transfer.Import(w.T.Context(), w.Database.Connect(w.T), strings.NewReader(file), options)
}

func mustLoad(w *accesstest.World, file string) transfer.Imported {
	w.T.Helper()
	imported, err := load(w, file, transfer.ImportOptions{})
	require.NoError(w.T, err)
	return imported
}

// refuse checks that a real run and a dry one fail alike, and change nothing.
func refuse(w *accesstest.World, file string, mentions ...string) {
	w.T.Helper()
	for _, dryRun := range []bool{true, false} {
		w.Unchanged(func() {
			_, err := load(w, file, transfer.ImportOptions{DryRun: dryRun})
			for _, text := range mentions {
				require.ErrorContains(w.T, err, text)
			}
		})
	}
}

func export(w *accesstest.World) string {
	w.T.Helper()
	var file strings.Builder
	require.NoError(w.T, transfer.Export(w.T.Context(), w.Database.Connect(w.T), &file))
	return file.String()
}

// requireTrueArrays compares the column strategy's arrays with what the database would derive.
func requireTrueArrays(w *accesstest.World) {
	w.T.Helper()
	if w.Column(`select strategy from rowgate.settings`)[0] == string(migrate.Column) {
		require.Empty(w.T, w.Column(`select value from rowgate.items i, rowgate_private.item_arrays(i.id) derived
			where (i.readers, i.expiries) is distinct from (derived.readers, derived.expiries)`))
	}
}

const exactData = `{"big":12345678901234567890123456789,"scale":1.500,"tiny":1e-400,"text":"<a>\u2028\r\n\"é😀"}`

// populate makes a little of everything that a database can hold.
func populate(w *accesstest.World) {
	alice, bob, carol := w.User("alice").WithEmail("alice@example.com", true), w.User("bob"), w.User("carol", "staff")
	team := alice.CreateGroup("Team", bob.Ref(), accesstest.EmailRef("dora@example.com"))
	company := alice.CreateGroup("Company", accesstest.GroupRef(team))

	plan := alice.Create("Plan")
	alice.Share(plan, accesstest.GroupRef(company), "WRITE")
	alice.Share(plan, accesstest.EmailRef("dora@example.com"), "READ")
	bob.Must(`mutation { updateItem(id: %q, input: {value: "Plan, revised\n\tby Bob", kind: ""}) { id } }`, plan)

	notice := alice.Send(`mutation ($data: JSON) { createItem(input: {value: "Notice", kind: "note", data: $data}) { id } }`,
		`{"data":`+exactData+`}`).OK().Text("createItem.id")
	alice.Share(notice, accesstest.Public, "READ")
	alice.Share(notice, `{role: "staff"}`, "OWNER")

	diary := bob.Create("Diary")
	bob.Share(diary, carol.Ref(), "READ")
	w.Expire(diary, carol.ID)
	bob.Must(`mutation { shareItem(itemId: %q, with: %s, expiresAt: "9000-01-01T00:00:00.000001Z") { id } }`, diary, alice.Ref())

	gone := carol.Create("Deleted")
	carol.Share(gone, bob.Ref(), "READ")
	carol.Must(`mutation { deleteItem(id: %q) }`, gone)
}

const everything = `{
	viewer { id name email groups { nodes { id name members { nodes { admin member { __typename id name } } } } } }
	itemCount
	items { edges { cursor node {
		id value kind data createdAt updatedAt version createdBy { id name } permission isPublic
		sharesVisible parent { id } ancestors { id } children { nodes { id } }
		shares { nodes { grantee { __typename id name } permission expiresAt } }
		history { nodes { at action actor { id name } grantee { __typename id name } permission expiresAt } }
	} } }
}`

// answers returns what each caller of populate is told. It changes nothing.
func answers(w *accesstest.World) (all []string) {
	for _, caller := range []*accesstest.User{
		w.Anonymous(), w.Newcomer("alice"), w.Newcomer("bob"), w.Newcomer("carol"), w.Newcomer("carol", "staff"),
	} {
		all = append(all, caller.Send(everything, "").OK().String())
	}
	return all
}

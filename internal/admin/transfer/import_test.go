package transfer_test

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/testkit/accesstest"
)

func TestImportedItemsAreSharedAsTheFileSays(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		alice, dora := w.User("alice"), w.User("dora")
		team := alice.CreateGroup("Team", dora.Ref())
		file := "value,data,created_at,owner,readers,writers,public\n" +
			"private,1.50,2026-01-01,,,,\n" +
			`twice,,2026-01-02,,"bob,carol,alice,bob",bob,no` + "\n" +
			"groups,,2026-01-03,bob,group:staff,group:" + strings.ToUpper(team) + ",\n" +
			"notice,,2026-01-04,group:staff,,,yes\n"
		imported, err := load(w, file, transfer.ImportOptions{Options: itemfile.Options{Owner: itemfile.Name{Text: "alice"}}})
		require.NoError(t, err)
		require.Equal(t, transfer.Counts{Items: 4, Grants: 9, History: 10}, imported.Counts)
		require.Equal(t, transfer.Newcomers{Count: 2, Names: []string{"bob", "carol"}}, imported.NewUsers)
		require.Equal(t, transfer.Newcomers{Count: 1, Names: []string{"staff"}}, imported.NewGroups)
		requireTrueArrays(w)

		bob := w.User("bob")
		for caller, want := range map[*accesstest.User][]string{
			w.Anonymous():           {"notice READ"},
			alice:                   {"private OWNER", "twice OWNER", "groups WRITE", "notice READ"},
			bob:                     {"twice WRITE", "groups OWNER", "notice READ"},
			w.User("carol"):         {"twice READ", "notice READ"},
			dora:                    {"groups WRITE", "notice READ"},
			w.User("erin", "staff"): {"groups READ", "notice OWNER"},
		} {
			require.Equal(t, want, caller.Must(`{ items(orderBy: OLDEST) { nodes { value permission } } }`).Rows("items.nodes", "value", "permission"))
		}

		first := alice.Must(`{ items(orderBy: OLDEST, first: 1) { nodes { data version createdAt updatedAt createdBy { id } } } }`)
		require.Equal(t, []string{"1.50 1 2026-01-01T00:00:00.000000Z 2026-01-01T00:00:00.000000Z " + alice.ID},
			first.Rows("items.nodes", "data", "version", "createdAt", "updatedAt", "createdBy.id"))

		id := bob.Must(`{ items(filter: {search: "groups"}) { nodes { id } } }`).Text("items.nodes.id")
		bob.Unshare(id, `{role: "staff"}`)
		history := bob.Must(`{ item(id: %q) { history { nodes { action permission grantee { name } } } } }`, id)
		require.Equal(t, []string{"UNSHARED", "SHARED", "SHARED", "CREATED"}, history.Texts("item.history.nodes.action"))
		require.Equal(t, []string{"READ staff", "READ staff", "WRITE Team"}, history.Rows("item.history.nodes", "permission", "grantee.name")[:3])
	})
}

// manyRows is more than one batch.
func manyRows() string {
	var file strings.Builder
	file.WriteString("value,owner,readers\n")
	for i := range 2500 {
		fmt.Fprintf(&file, "item %d,user-%d,group:role-%d\n", i, i%50, i%7)
	}
	return file.String()
}

func numbered(prefix string, count int64) transfer.Newcomers {
	all := transfer.Newcomers{Count: count}
	for i := range count {
		all.Names = append(all.Names, fmt.Sprint(prefix, i))
	}
	slices.Sort(all.Names)
	return all
}

func TestAFaultInTheLastRowLeavesNothing(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	team := w.User("alice").CreateGroup("Team")
	refuse(w, manyRows()+"last,,\n", "line 2502, column owner", "--owner")
	refuse(w, "value,owner,writers\na,bob,\nb,bob,"+team+"\n", "line 3, column writers", team, "group:")
	refuse(w, "value,owner\na,00000000-0000-0000-0000-000000000000\n", "line 2, column owner")
}

func TestADryRunCountsWhatARealRunLoadsAndAnalyses(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	var dry transfer.Imported
	w.Unchanged(func() {
		var err error
		dry, err = load(w, manyRows(), transfer.ImportOptions{DryRun: true})
		require.NoError(t, err)
	})
	require.Equal(t, transfer.Imported{
		Counts:   transfer.Counts{Items: 2500, Grants: 5000, History: 5000},
		NewUsers: numbered("user-", 50), NewGroups: numbered("role-", 7),
	}, dry)

	require.Equal(t, dry, mustLoad(w, manyRows()))
	require.Equal(t, 50, w.User("user-49").Must(`{ itemCount }`).Int("itemCount"))
	require.Subset(t, w.Column(`select distinct tablename::text from pg_stats where schemaname = 'rowgate'`),
		[]string{"principals", "items", "grants", "history"})
}

func TestRequestsGoOnDuringAnImportAndAnInterruptedOneLeavesNothing(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		user := w.User("user-1")
		ctx, interrupt := context.WithCancel(t.Context())
		defer interrupt()
		silent, writer := io.Pipe()
		defer writer.Close()
		conn, done := w.Database.Connect(t), make(chan error)
		go func() {
			_, err := transfer.Import(ctx, conn, io.MultiReader(strings.NewReader(manyRows()), silent), transfer.ImportOptions{})
			done <- err
		}()
		w.Await(`pg_relation_size('rowgate.history') > 0`)

		user.Share(user.Create("meanwhile"), accesstest.Public, "READ")
		user.CreateGroup("Meanwhile")
		require.Equal(t, []string{"meanwhile"}, user.Values())
		w.Unchanged(func() {
			interrupt()
			require.ErrorIs(t, <-done, context.Canceled)
		})
	})
}

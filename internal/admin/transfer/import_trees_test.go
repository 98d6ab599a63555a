package transfer_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/itemfile"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/testkit/accesstest"
)

func TestARowGoesInsideItsParentAndGetsNoOwnerOfItsOwn(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		const file = "id,parent,value,owner,writers,public\n" +
			",2.0,task,,,\n" +
			"2,1.0,sprint,carol,,\n" +
			"1,,project,dora,bob,\n" +
			"3,,notice,,,yes\n" +
			"4,3.0,detail,,,\n"
		columns, err := itemfile.ParseMapping([]string{"id=key"})
		require.NoError(t, err)
		imported, err := load(w, file, transfer.ImportOptions{Options: itemfile.Options{Owner: itemfile.Name{Text: "alice"}, Columns: columns}})
		require.NoError(t, err)
		require.Equal(t, transfer.Counts{Items: 5, Grants: 5, History: 8}, imported.Counts)
		require.EqualValues(t, 3, imported.Nested)
		require.Empty(t, w.StaleCopies())
		requireTrueArrays(w)

		bob, carol, dora := w.User("bob"), w.User("carol"), w.User("dora")
		for caller, want := range map[*accesstest.User][]string{
			w.Anonymous():   {"notice READ", "detail READ"},
			w.User("alice"): {"notice OWNER", "detail OWNER"},
			bob:             {"task WRITE", "sprint WRITE", "project WRITE", "notice READ", "detail READ"},
			carol:           {"task OWNER", "sprint OWNER", "notice READ", "detail READ"},
		} {
			require.Equal(t, want, caller.Must(`{ items(orderBy: OLDEST) { nodes { value permission } } }`).Rows("items.nodes", "value", "permission"))
		}
		require.Equal(t, []string{"SHARED", "CREATED"},
			dora.Must(`{ item(id: %q) { history { nodes { action } } } }`, idOf(w, "sprint")).Texts("item.history.nodes.action"))

		dora.Move("", idOf(w, "sprint"))
		require.Equal(t, []string{"project", "notice", "detail"}, bob.Values())
		require.Empty(t, w.StaleCopies())
	})
}

func TestTreesInAnyOrderLoadAsWrittenAndSurviveAnExport(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		// More than one batch. Each value names its row and that row's parent.
		random := rand.New(rand.NewPCG(11, 1))
		var rows, values []string
		for key := range 2000 {
			row := fmt.Sprintf("%d,,%[1]d in ,alice,", key)
			if key > 0 && random.IntN(20) > 0 {
				row = fmt.Sprintf("%d,%d,%[1]d in %[2]d,,user-%d", key, random.IntN(key), key%5)
			}
			rows = append(rows, row)
		}
		random.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		for _, row := range rows {
			values = append(values, strings.Split(row, ",")[2])
		}
		mustLoad(w, "key,parent,value,owner,readers\n"+strings.Join(rows, "\n"))

		require.Equal(t, values, w.Column(`select split_part(i.value, ' ', 1) || ' in ' || coalesce(split_part(parent.value, ' ', 1), '')
			from rowgate_private.all_items i left join rowgate_private.all_items parent on parent.id = i.parent_id order by i.created_at, i.id`))
		require.Empty(t, w.StaleCopies())
		requireTrueArrays(w)
		require.Equal(t, len(rows), w.User("alice").Must(`{ itemCount }`).Int("itemCount"))

		restored := accesstest.New(t, "")
		mustLoad(restored, export(w))
		require.Empty(t, restored.StaleCopies())
		require.True(t, slices.Equal(storedRows(w), storedRows(restored)))
	})
}

func TestRowsThatMakeNoTreeAreRefusedWithLineAndColumn(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	const start = "value,owner,key,parent\ntop,ann,1,\n"
	chain := func(length int) string {
		file := start
		for key := 2; key <= length; key++ {
			file += fmt.Sprintf("a,,%d,%d\n", key, key-1)
		}
		return file
	}
	refuse(w, start+"a,ann,1,\n", `line 3, column key: "1"`, "line 2")
	refuse(w, start+"a,,2,1\nb,,2.0,1\n", `line 4, column key: "2"`, "line 3", "--exact-keys")
	refuse(w, start+"a,,2,1\nb,,3,01\n", `line 4, column parent: "01"`, "no row")
	refuse(w, "value,parent\na,1\n", `line 2, column parent: "1"`, "--column id=key")
	refuse(w, start+"a,,2,2\n", `line 3, column parent: "2"`, "inside itself")
	refuse(w, start+"hanger-on,,,4\na,,2,4\nb,,3,2\nc,,4,3\n", `line 4, column parent: "4"`, "inside itself")
	refuse(w, strings.Replace(chain(100), "ann,1,", "ann,1,100", 1), `line 2, column parent: "100"`, "inside itself")
	refuse(w, chain(65), `line 66, column parent: "64"`, "limit of 64")
	refuse(w, chain(500), `line 66, column parent: "64"`, "limit of 64")
	refuse(w, start+"a,,2,1\nb,,3,\n", "line 4, column owner")

	mustLoad(w, chain(64))
	require.Empty(t, w.StaleCopies())
}

func TestKeysThatNoParentUsesAreNoted(t *testing.T) {
	t.Parallel()
	notes := mustLoad(accesstest.New(t, ""), "key,value,owner\nWEB-1,a,ann\n").Notes
	require.Len(t, notes, 1)
	require.Contains(t, notes[0], "keys are not stored")
}

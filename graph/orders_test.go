package graph_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph/model"
	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func createAll(t *testing.T, user *accesstest.User, parent *string, values ...string) []string {
	t.Helper()
	inputs := make([]map[string]any, len(values))
	for i, value := range values {
		inputs[i] = map[string]any{"value": value, "parent": parent}
	}
	variables, err := json.Marshal(map[string]any{"inputs": inputs})
	require.NoError(t, err)
	return user.Send(`mutation ($inputs: [NewItem!]!) { createItems(inputs: $inputs) { id } }`, string(variables)).OK().Texts("createItems.id")
}

func TestValuesSortAsAPersonSortsNames(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	ann := w.User("ann")
	want := []string{"apple", "Äpple pie", "Banana", "eclair", "Éclairs", "file 10", "file 2", "Zebra"}
	if w.Column(`select collprovider::text from pg_collation where collname = 'by_name'`)[0] == "i" {
		want[5], want[6] = want[6], want[5]
	}
	createAll(t, ann, nil, slices.Concat(want[4:], want[:4])...)
	assert.Equal(t, want, ann.Must(`{ items(orderBy: VALUE_ASC) { nodes { value } } }`).Texts("items.nodes.value"))
	slices.Reverse(want)
	assert.Equal(t, want, ann.Must(`{ items(orderBy: VALUE_DESC) { nodes { value } } }`).Texts("items.nodes.value"))
}

func TestValuesOfAnyLengthPageExactlyOnceWithShortCursors(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		values := []string{"", "", " ", "same", "same", "Same", "\u0301", "\uffff", "\U0010ffff", "\x01"}
		for _, unit := range []string{"a", "9", "😀", "ﷺ", "é"} {
			for _, length := range []int{127, 128, 129, 65535 / len(unit)} {
				values = append(values, strings.Repeat(unit, length), strings.Repeat(unit, length)+"z")
			}
		}
		folder := ann.Create("folder")
		ids := createAll(t, ann, &folder, values...)

		ascending := slices.Concat(ann.ChildPages(folder, `orderBy: VALUE_ASC`, 1000, false)...)
		require.ElementsMatch(t, ids, ascending)
		for _, backward := range []bool{false, true} {
			assert.Equal(t, ascending, slices.Concat(ann.ChildPages(folder, `orderBy: VALUE_ASC`, 3, backward)...))
			descending := slices.Concat(ann.Pages(`orderBy: VALUE_DESC filter: {isTop: false}`, 7, backward)...)
			slices.Reverse(descending)
			assert.Equal(t, ascending, descending)
		}
		for _, cursor := range ann.Must(`{ items(orderBy: VALUE_ASC, first: 100) { edges { cursor } } }`).Texts("items.edges.cursor") {
			assert.LessOrEqual(t, len(cursor), 706)
		}
	})
}

func TestAnEditBringsAnItemToTheFrontAndAShareOrAMoveDoesNot(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, folder := w.User("ann"), w.User("ann").Create("folder")
		ids := createAll(t, ann, &folder, "a", "b", "c")
		ann.Must(`mutation { updateItem(id: %q, input: {dataPatch: {done: true}}) { id } }`, ids[0])
		ann.Share(ids[1], accesstest.Public, "READ")
		ann.Move("", ids[1])
		assert.Equal(t, []string{"a", "c", "b", "folder"}, ann.Must(`{ items(orderBy: RECENTLY_UPDATED) { nodes { value } } }`).Texts("items.nodes.value"))
		assert.Equal(t, [][]string{{ids[2]}, {ids[0]}}, ann.ChildPages(folder, `orderBy: LEAST_RECENTLY_UPDATED`, 1, false))
		assert.Empty(t, w.StaleCopies())
	})
}

func TestACursorOfAnotherOrderIsAClearError(t *testing.T) {
	t.Parallel()
	ann := accesstest.New(t, "").User("ann")
	ann.Create("12345678")
	byCreation := func(order model.ItemOrder) bool {
		return order == model.ItemOrderNewest || order == model.ItemOrderOldest
	}
	for _, from := range model.AllItemOrder {
		cursor := ann.Must(`{ items(orderBy: %s) { pageInfo { endCursor } } }`, from).Text("items.pageInfo.endCursor")
		for _, to := range model.AllItemOrder {
			result := ann.Do(`{ items(orderBy: %s, before: %q) { totalCount } }`, to, cursor)
			if from == to || byCreation(from) && byCreation(to) {
				result.OK()
			} else {
				assert.Contains(t, result.Fails(fault.BadUserInput), "before is a cursor of another order")
			}
		}
	}
}

func TestFiltersByIDsKindsAndGrantee(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben", "staff")
		ids := createAll(t, ann, nil, "direct", "by role", "public", "invited", "private")
		team := ann.CreateGroup("team")
		for i, grantee := range []string{ben.Ref(), `{role: "staff"}`, accesstest.Public, accesstest.EmailRef("cy@example.com")} {
			ann.Share(ids[i], grantee, "READ")
		}
		ann.Share(ids[0], accesstest.GroupRef(team), "READ")
		ann.CreateIn(ids[0], "inherited")
		ben.Must(`mutation { createItem(input: {value: "own", kind: "task"}) { id } }`)

		for _, c := range []struct {
			user         *accesstest.User
			filter, want string
		}{
			{ben, `ids: ["` + strings.Join(append(ids, ids[0]), `", "`) + `"]`, "direct, by role, public"},
			{ben, `ids: []`, ""},
			{ben, `kinds: []`, ""},
			{ben, `kinds: ["note", "task"]`, "own"},
			{ben, `kinds: ["note"], kind: "task"`, ""},
			{ben, `sharedWithMe: true`, "direct, by role"},
			{ben, `sharedWithMe: false`, "public, inherited, own"},
			{w.Anonymous(), `sharedWithMe: true`, ""},
			{w.Anonymous(), `sharedWith: {public: true}`, "public"},
			{ben, `sharedWith: {subject: "ben"}`, "direct, own"},
			{ben, `sharedWith: {subject: "ann"}`, ""},
			{ben, `sharedWith: ` + accesstest.GroupRef(team), ""},
			{ann, `sharedWith: ` + accesstest.GroupRef(team), "direct"},
			{ann, `sharedWith: {role: "` + team + `"}`, "direct"},
			{ann, `sharedWith: {user: "` + team + `"}`, ""},
			{ann, `sharedWith: {role: "staff"}`, "by role"},
			{ann, `sharedWith: {email: " <Cy@example.com>"}`, "invited"},
			{ann, `sharedWith: {email: "no address"}`, ""},
			{ann, `sharedWith: {subject: "nobody"}`, ""},
		} {
			w.Unchanged(func() {
				got := c.user.Must(`{ items(orderBy: OLDEST, filter: {%s}) { totalCount nodes { value } } }`, c.filter)
				assert.Equal(t, c.want, strings.Join(got.Texts("items.nodes.value"), ", "), c.filter)
				assert.Len(t, got.All("items.nodes"), got.Int("items.totalCount"), c.filter)
			})
		}
		assert.Contains(t, ben.Refused(fault.LimitExceeded, `{ itemCount(filter: {kinds: [%s]}) }`, strings.Repeat(`"k" `, 1001)), "filter.kinds")
	})
}

package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func TestItemsWithEqualTimesArePagedOnceEach(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		ids := createMany(ann, 5)
		// Two paths to each item, and hidden items around them.
		ann.Must(`mutation { shareItems(itemIds: %q, with: {public: true}) { id } }`, ids)
		createMany(w.User("ben"), 5)
		slices.Sort(ids)
		for _, order := range []string{"OLDEST", "NEWEST"} {
			assert.Equal(t, [][]string{ids[:2], ids[2:4], ids[4:]}, ann.Pages("orderBy: "+order, 2, false))
			assert.Equal(t, [][]string{ids[:1], ids[1:3], ids[3:]}, ann.Pages("orderBy: "+order, 2, true))
			slices.Reverse(ids)
		}
	})
}

func TestEveryCombinationOfRelayArgumentsSlicesTheList(t *testing.T) {
	_, ann := anyWorld(t)
	ann.Create("earlier")
	createMany(ann, 2)
	ann.Create("later")
	const (
		absent = -1
		query  = `query ($order: ItemOrder!, $first: Int, $last: Int, $after: String, $before: String) {
			items(orderBy: $order, first: $first, last: $last, after: $after, before: $before) {
				totalCount edges { cursor } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`
	)
	for _, order := range []string{"NEWEST", "OLDEST"} {
		all := ann.Must(`{ items(orderBy: %s) { edges { cursor } } }`, order).Texts("items.edges.cursor")
		for _, size := range []map[string]any{{}, {"first": 0}, {"first": 2}, {"last": 0}, {"last": 2, "first": nil}} {
			for _, after := range []int{absent, 0, 1, 3} {
				for _, before := range []int{absent, 0, 2, 3} {
					variables := map[string]any{"order": order, "first": size["first"], "last": size["last"]}
					from, to := after+1, len(all)
					if after != absent {
						variables["after"] = all[after]
					}
					if before != absent {
						variables["before"], to = all[before], max(before, from)
					}

					want, next, previous := all[from:to], false, after != absent
					if first, given := size["first"].(int); given {
						want, next = want[:min(first, len(want))], len(want) > first
					} else if last, given := size["last"].(int); given {
						want, next, previous = want[max(len(want)-last, 0):], before != absent, len(want) > last
					} else if after == absent {
						next = before != absent
					}
					ends := ""
					if len(want) > 0 {
						ends = " " + want[0] + " " + want[len(want)-1]
					}

					got := ann.Send(query, asJSON(t, variables)).OK().Get("items")
					name := fmt.Sprint(order, size, " after ", after, " before ", before)
					require.Equal(t, want, got.Texts("edges.cursor"), name)
					require.Equal(t, []string{fmt.Sprint(previous, next) + ends},
						got.Rows("pageInfo", "hasPreviousPage", "hasNextPage", "startCursor", "endCursor"), name)
					require.Len(t, all, got.Int("totalCount"), name)
				}
			}
		}
	}
}

func TestAPageHolds50UnlessAskedOtherwise(t *testing.T) {
	_, ann := anyWorld(t)
	createMany(ann, 52)
	all := ann.Must(`{ items(first: 1000) { edges { cursor } } }`).Texts("items.edges.cursor")
	assert.Equal(t, all[:50], ann.Must(`{ items { edges { cursor } } }`).Texts("items.edges.cursor"))
	assert.Equal(t, all[1:51], ann.Must(`{ items(before: %q) { edges { cursor } } }`, all[51]).Texts("items.edges.cursor"))
}

func TestACursorIsAPositionAndNoRight(t *testing.T) {
	w, ann := anyWorld(t)
	middle := []string{ann.Create("first"), ann.Create("middle"), ann.Create("last")}[1]
	cursor := ann.Must(`{ items { edges { cursor } } }`).Texts("items.edges.cursor")[1]
	ann.Must(`mutation { deleteItem(id: %q) }`, middle)

	const query = `{ items(after: %q) { nodes { value } pageInfo { hasPreviousPage } } }`
	assert.Equal(t, []string{"first true"}, ann.Must(query, cursor).Rows("items", "nodes.value", "pageInfo.hasPreviousPage"))
	assert.Equal(t, []string{"false"}, w.User("ben").Must(query, cursor).Rows("items", "nodes.value", "pageInfo.hasPreviousPage"))
}

func TestNestedListsArePagedOnceEach(t *testing.T) {
	_, ann := anyWorld(t)
	item, group := ann.Create("item"), ann.CreateGroup("group")
	ann.Share(item, accesstest.Public, "READ")
	for i := range 4 {
		ann.AddMember(group, fmt.Sprintf(`{subject: "user%d"}`, i), false)
		if other := ann.CreateGroup(fmt.Sprint("group", i)); i > 0 {
			ann.Share(item, accesstest.GroupRef(other), "READ")
		}
	}

	foreign := ann.Must(`{ items { pageInfo { endCursor } } }`).Text("items.pageInfo.endCursor")
	for _, list := range []struct{ parent, field, entry string }{
		{`item(id: "` + item + `")`, "shares", "grantee { id }"}, {`item(id: "` + item + `")`, "history", "at"},
		{`group(id: "` + group + `")`, "members", "member { id }"}, {"viewer", "groups", "id"},
	} {
		ask := func(arguments string) accesstest.Result {
			return ann.Do(`{ parent: %s { list: %s(%s) { totalCount nodes { %s } pageInfo { hasNextPage hasPreviousPage endCursor } } } }`,
				list.parent, list.field, arguments, list.entry)
		}
		all, after := ask("first: 5").OK().Texts("parent.list.nodes"), "null"
		for i, want := range [][]string{all[:1], all[1:3], all[3:], {}} {
			page := ask(fmt.Sprintf("first: %d, after: %s", min(i+1, 2), after)).OK().Get("parent.list")
			assert.Equal(t, want, page.Texts("nodes"), list.field)
			assert.Equal(t, []string{fmt.Sprint(5, i > 0, i < 2)}, page.Rows("", "totalCount", "pageInfo.hasPreviousPage", "pageInfo.hasNextPage"), list.field)
			after = `"` + page.Text("pageInfo.endCursor") + `"`
		}
		assert.True(t, ask("first: 0").OK().Bool("parent.list.pageInfo.hasNextPage"))
		assert.Contains(t, ask(`after: "`+foreign+`"`).Fails(fault.BadUserInput), "after")
		assert.Contains(t, ask("first: -1").Fails(fault.BadUserInput), "first")
		assert.Contains(t, ask("first: 1001").Fails(fault.LimitExceeded), "1000")
	}
}

func TestBadPagingArgumentsAreNamed(t *testing.T) {
	_, ann := anyWorld(t)
	for _, arguments := range []string{
		`first: -1`, `last: -1`, `first: 1, last: 1`, `first: 3000000000`, `after: ""`, `before: "nonsense"`,
		`after: "` + strings.Repeat("A", 34) + `"`, `before: "aX__________________________________"`,
	} {
		name, _, _ := strings.Cut(arguments, ":")
		assert.Contains(t, ann.Do(`{ items(%s) { totalCount } }`, arguments).Fails(fault.BadUserInput), name)
	}
}

package accesstest_test

import (
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/require"
)

// folderFor mostly picks an item that holds something which the person sees. It may itself be hidden.
func (h *history) folderFor(p *person) string {
	holders := map[string]bool{}
	for _, i := range h.visible(p) {
		holders[i.parentID()] = true
	}
	return h.favour(h.itemIDs, func(id string) bool { return holders[id] })
}

// childrenAmong lists the ids of those of the items whose parent is this one, in the same order.
func childrenAmong(items []*item, parent string) []string {
	return idsOf(slices.DeleteFunc(slices.Clone(items), func(i *item) bool { return i.parentID() != parent }))
}

func (h *history) checkPlaces(p *person) {
	got := p.Must(`{ items(first: 200) { nodes { id sharesVisible parent { id permission } ancestors { id } } } }`)
	for _, node := range got.All("items.nodes") {
		i := h.items[node.Text("id")]
		parent := h.parentShown(p, i)
		h.meet(parentHidden, parent != i.parentID())
		require.Equal(h.t, i.sharesVisible, node.Bool("sharesVisible"))
		require.Equal(h.t, []string{line(parent, h.level(p, parent).String())}, node.Rows("", "parent.id", "parent.permission"))
		require.Equal(h.t, h.ancestorsShown(p, i), node.Texts("ancestors.id"))
	}
}

func (h *history) checkChildren(p *person, f filter) {
	order, matches := pick(h, []string{"OLDEST", "NEWEST"}), slices.Clone(f.matches)
	if order == "NEWEST" {
		slices.Reverse(matches)
	}
	arguments := f.arguments + " orderBy: " + order
	got := p.Must(`{ items(first: 200) { nodes { id children(%s first: 2) { totalCount nodes { id } pageInfo { hasNextPage } } } } }`, arguments)
	fullest := ""
	for _, node := range got.All("items.nodes") {
		want := childrenAmong(matches, node.Text("id"))
		require.Equal(h.t, want[:min(2, len(want))], node.Texts("children.nodes.id"), arguments)
		require.Len(h.t, want, node.Int("children.totalCount"), arguments)
		require.Equal(h.t, len(want) > 2, node.Bool("children.pageInfo.hasNextPage"), arguments)
		if fullest == "" || len(want) > len(childrenAmong(matches, fullest)) {
			fullest = node.Text("id")
		}
	}
	if fullest == "" {
		return
	}
	want := childrenAmong(matches, fullest)
	for _, backward := range []bool{false, true} {
		pages := p.ChildPages(fullest, arguments, 1+len(want)/3, backward)
		require.Equal(h.t, want, append([]string{}, slices.Concat(pages...)...), arguments)
	}
}

func (h *history) checkLink(p *person) {
	want := ""
	if i := h.linked(p.link); i != nil && i.grants[p.link].inForce() {
		want = line(i.id, h.level(p, i.id).String(), i.grants[p.link].level.String(), i.grants[p.link].expires)
	}
	got := p.Must(`{ shareLink { target { id permission } permission expiresAt } }`)
	require.Equal(h.t, []string{want}, got.Rows("shareLink", "target.id", "target.permission", "permission", "expiresAt"))
}

func (h *history) checkTreesInSQL(p *person) {
	visible := h.visible(p)
	var rows, ancestors, sharesAbove, entries []string
	for _, i := range visible {
		// The column is the one place where a hidden parent's id shows.
		rows = append(rows, line(i.id, i.parentID(), strings.ToLower(h.level(p, i.id).String())))
		for distance, above := range i.parent.chain()[:len(h.ancestorsShown(p, i))] {
			ancestors = append(ancestors, line(i.id, above.id, strconv.Itoa(distance+1)))
			for _, grantee := range h.sharesShown(p, above) {
				sharesAbove = append(sharesAbove, line(i.id, above.id, grantee))
			}
		}
		if h.level(p, i.id) == owns {
			entries = append(entries, line(i.id, strconv.Itoa(len(i.history))))
		}
	}
	require.ElementsMatch(h.t, rows, p.Column(`select concat_ws(' ', id, parent_id, rowgate.permission_on(id)) from rowgate.items`))
	require.ElementsMatch(h.t, entries, p.Column(`select item_id || ' ' || count(*) from rowgate.history group by item_id`))
	// These are asked of hidden and deleted items too.
	require.ElementsMatch(h.t, ancestors, p.Column(
		`select concat_ws(' ', item, a.id, a.distance) from unnest($1::uuid[]) item, rowgate.ancestors_of(item) a`, h.itemIDs))
	require.ElementsMatch(h.t, sharesAbove, p.Column(
		`select concat_ws(' ', item, s.item_id, s.principal_id) from unnest($1::uuid[]) item, rowgate.shares_above(item) s`, h.itemIDs))

	those := func(holds func(*item) bool) []string {
		return idsOf(slices.DeleteFunc(slices.Clone(visible), func(i *item) bool { return !holds(i) }))
	}
	folder := h.folderFor(p)
	within := those(func(i *item) bool { return slices.Contains(h.ancestorsShown(p, i), folder) })
	require.ElementsMatch(h.t, within, p.Column(`select id::text from rowgate.find_items(within => $1)`, folder))
	require.Equal(h.t, within, p.Column(`select id::text from rowgate.find_items('created', within => $1)`, folder))
	require.Equal(h.t, those(func(i *item) bool { return h.parentShown(p, i) == folder }),
		p.Column(`select id::text from rowgate.find_items('created', parent => $1)`, folder))
	require.Equal(h.t, those(func(i *item) bool { return h.parentShown(p, i) == "" }),
		p.Column(`select id::text from rowgate.find_items('created', is_top => true)`))
}

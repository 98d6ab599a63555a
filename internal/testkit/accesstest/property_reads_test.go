package accesstest_test

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

func (h *history) checkReads(p *person) {
	h.signIn(p)
	if p.Caller == nil {
		h.changeLink(p)
	}
	h.checkDetails(p)
	h.checkPlaces(p)
	h.checkLink(p)
	h.checkLookUps(p)
	h.checkGroups(p)
	h.checkRecipe(p)
	h.checkTreesInSQL(p)
	for range 2 {
		h.checkFilter(p, h.randomFilter(p, true))
	}
	h.checkChildren(p, h.randomFilter(p, false))
}

// visible lists what a person sees, oldest first.
func (h *history) visible(p *person) []*item {
	var items []*item
	for id, i := range h.items {
		if h.level(p, id) > hidden {
			items = append(items, i)
		}
	}
	slices.SortFunc(items, func(a, b *item) int { return cmp.Or(cmp.Compare(a.createdAt, b.createdAt), cmp.Compare(a.id, b.id)) })
	return items
}

func idsOf(items []*item) []string {
	ids := []string{}
	for _, i := range items {
		ids = append(ids, i.id)
	}
	return ids
}

func (i *item) isPublic() bool {
	return slices.ContainsFunc(i.chain(), func(holder *item) bool { return holder.grants[publicID].gives() })
}

// sharesShown lists the grantees whose shares a person may see.
func (h *history) sharesShown(p *person, i *item) []string {
	reach, isOwner := h.reach(p), h.level(p, i.id) == owns
	isNamed := func(id string) bool { return h.is(id, "User") || h.is(id, "Group") }
	isFellow := i.sharesVisible && slices.ContainsFunc(i.chain(), func(holder *item) bool {
		return slices.ContainsFunc(sortedKeys(reach), func(id string) bool { return isNamed(id) && holder.grants[id].gives() })
	})
	return slices.DeleteFunc(sortedKeys(i.grants), func(id string) bool {
		shown := i.grants[id].inForce() && (isOwner || reach[id] != nil || isFellow && isNamed(id))
		h.meet(fellowShareShown, shown && !isOwner && reach[id] == nil)
		return !shown
	})
}

// explain lists an item's access paths, less those through a group that the asker is not in,
// and those from an ancestor on which the asker holds less than this.
func (h *history) explain(asker *person, i *item, paths map[string][]string, least level) []string {
	var lines []string
	known := h.reach(asker)
	for distance, holder := range i.chain() {
		if h.level(asker, holder.id) < least {
			continue
		}
		from := ""
		if holder != i {
			from = holder.id
		}
		for grantee, held := range holder.grants {
			for _, via := range paths[grantee] {
				if held.inForce() && !slices.ContainsFunc(strings.Fields(via), func(group string) bool { return known[group] == nil }) {
					lines = append(lines, line(grantee, held.level.String(), via, from))
					h.meet(deepItemInherited, distance >= 3)
					h.meet(linkOpenedFolder, distance > 0 && grantee == asker.link)
				}
			}
		}
	}
	return lines
}

func (h *history) checkDetails(p *person) {
	const paths = `{ share { grantee { id } permission } via { id } from { id } }`
	pathRows := func(node accesstest.Value) []string {
		return node.Rows("access", "share.grantee.id", "share.permission", "via.id", "from.id")
	}
	got := p.Must(`{ items(first: 200, orderBy: OLDEST) { nodes { id value kind version updatedAt createdBy { id } permission isPublic
		shares { totalCount nodes { grantee { __typename id name } permission expiresAt } } access %s
		history { totalCount nodes { action actor { id } grantee { id } permission } } } } }`, paths)
	require.Equal(h.t, idsOf(h.visible(p)), got.Texts("items.nodes.id"))

	for _, node := range got.All("items.nodes") {
		i := h.items[node.Text("id")]
		held := h.level(p, i.id)
		require.Equal(h.t, []string{line(i.value, i.kind, strconv.Itoa(i.version), i.updatedAt, i.creator, held.String(), strconv.FormatBool(i.isPublic()))},
			node.Rows("", "value", "kind", "version", "updatedAt", "createdBy.id", "permission", "isPublic"))

		shares, entries := []string{}, []string{}
		for _, id := range h.sharesShown(p, i) {
			shares = append(shares, line(h.principals[id].kind, id, h.principals[id].name, i.grants[id].level.String(), i.grants[id].expires))
		}
		require.Equal(h.t, shares, node.Rows("shares.nodes", "grantee.__typename", "grantee.id", "grantee.name", "permission", "expiresAt"))
		require.Len(h.t, shares, node.Int("shares.totalCount"))
		require.ElementsMatch(h.t, h.explain(p, i, h.reach(p), reads), pathRows(node))

		if held == owns {
			entries = slices.Clone(i.history)
			slices.Reverse(entries)
		}
		require.Equal(h.t, entries, node.Rows("history.nodes", "action", "actor.id", "grantee.id", "permission"))
		require.Len(h.t, entries, node.Int("history.totalCount"))
	}

	if other := pick(h, h.people); p.Caller != nil && other.Caller != nil && other != p {
		got = p.Must(`{ items(first: 200, filter: {permission: OWNER}) { nodes { id access(user: %q) %s } } }`, other.ID, paths)
		for _, node := range got.All("items.nodes") {
			require.ElementsMatch(h.t, h.explain(p, h.items[node.Text("id")], h.paths(other.ID, nil), owns), pathRows(node))
		}
	}
}

func (h *history) checkLookUps(p *person) {
	for range 4 {
		id := pick(h, h.itemIDs)
		got := p.Must(`{ item(id: %[1]q) { permission } node(id: %[1]q) { ... on Item { permission } } }`, id)
		require.Equal(h.t, h.level(p, id).String(), got.Text("item.permission"))
		require.Equal(h.t, h.level(p, id).String(), got.Text("node.permission"))
	}
}

func (h *history) groupsOf(p *person) []string {
	return slices.DeleteFunc(sortedKeys(h.reach(p)), func(id string) bool { return !h.is(id, "Group") })
}

func (h *history) membersShown(p *person, group string) []string {
	lines := []string{}
	if h.reach(p)[group] != nil {
		members := h.principals[group].members
		for _, id := range sortedKeys(members) {
			if !h.is(id, "Invitation") || members[p.ID] {
				lines = append(lines, line(id, strconv.FormatBool(members[id])))
			}
		}
	}
	return lines
}

func (h *history) checkGroups(p *person) {
	if p.Caller == nil {
		return
	}
	const fields = `{ id members { totalCount nodes { member { id } admin } } }`
	some := pick(h, h.groupIDs)
	got := p.Must(`{ viewer { groups { totalCount nodes %[1]s } } group(id: %[2]q) %[1]s }`, fields, some)
	require.Equal(h.t, h.groupsOf(p), got.Texts("viewer.groups.nodes.id"))
	require.Len(h.t, h.groupsOf(p), got.Int("viewer.groups.totalCount"))
	require.Equal(h.t, h.exists(some), got.Text("group") != "")

	for _, group := range append(got.All("viewer.groups.nodes"), got.Get("group")) {
		if id := group.Text("id"); id != "" {
			require.Equal(h.t, h.membersShown(p, id), group.Rows("members.nodes", "member.id", "admin"))
			require.Len(h.t, h.membersShown(p, id), group.Int("members.totalCount"))
		}
	}
}

func (h *history) checkRecipe(p *person) {
	var shares, members []string
	for _, i := range h.visible(p) {
		for _, grantee := range h.sharesShown(p, i) {
			shares = append(shares, line(i.id, grantee))
		}
	}
	for _, group := range h.groupsOf(p) {
		members = append(members, h.membersShown(p, group)...)
	}
	require.Equal(h.t, idsOf(h.visible(p)), p.Column(`select id::text from rowgate.items order by created_at, id`))
	require.ElementsMatch(h.t, shares, p.Column(`select item_id || ' ' || principal_id from rowgate.shares`))
	require.ElementsMatch(h.t, members, p.Column(`select member_id || ' ' || admin from rowgate.memberships`))
}

// filter is arguments of items, and the items that they should select.
type filter struct {
	arguments string
	matches   []*item
}

func (h *history) randomFilter(p *person, withTimes bool) filter {
	matches := h.visible(p)
	maybe := func(text string, holds func(*item) bool) string {
		if h.IntN(6) > 0 {
			return ""
		}
		// Most filters that match nothing are passed over, or few of the combinations would match anything.
		if !slices.ContainsFunc(matches, holds) && h.IntN(3) > 0 {
			return ""
		}
		matches = slices.DeleteFunc(matches, func(i *item) bool { return !holds(i) })
		return text + " "
	}
	like := h.items[h.favour(h.itemIDs, func(id string) bool { return h.items[id] != nil })]
	like = cmp.Or(like, &item{id: publicID, createdAt: longAgo, updatedAt: longAgo, creator: publicID})
	parent, within, top := h.folderFor(p), h.folderFor(p), h.IntN(2) == 0
	search, public, least := pick(h, []string{"APPLE", "e_", "%", "p"}), h.IntN(3) == 0, level(1+h.IntN(3))

	grantee, withMe := pick(h, append(sortedKeys(like.grants), publicID)), h.IntN(2) == 0
	isWithMe := func(i *item) bool {
		return i.creator != p.ID && slices.ContainsFunc(sortedKeys(h.reach(p)), func(id string) bool {
			return (h.is(id, "User") || h.is(id, "Group")) && i.grants[id].gives()
		})
	}
	if h.principals[grantee] == nil || h.principals[grantee].ref == "" || h.is(grantee, "ShareLink") {
		grantee = publicID
	}
	ids := []string{like.id, parent, within}[h.IntN(3):]

	arguments := ""
	if withTimes {
		arguments = maybe(fmt.Sprintf(`createdAfter: %q`, like.createdAt), func(i *item) bool { return i.createdAt > like.createdAt }) +
			maybe(fmt.Sprintf(`createdBefore: %q`, like.updatedAt), func(i *item) bool { return i.createdAt < like.updatedAt })
	}
	arguments += `filter: {` +
		maybe(fmt.Sprintf(`search: %q`, search), func(i *item) bool { return strings.Contains(strings.ToLower(i.value), strings.ToLower(search)) }) +
		maybe(fmt.Sprintf(`kind: %q`, like.kind), func(i *item) bool { return i.kind == like.kind }) +
		maybe(fmt.Sprintf(`dataContains: {tag: %d}`, like.tag), func(i *item) bool { return i.tag == like.tag }) +
		maybe(fmt.Sprintf(`createdBy: %q`, like.creator), func(i *item) bool { return i.creator == like.creator }) +
		maybe(fmt.Sprintf(`updatedAfter: %q`, like.updatedAt), func(i *item) bool { return i.updatedAt > like.updatedAt }) +
		maybe(fmt.Sprintf(`isPublic: %t`, public), func(i *item) bool { return i.isPublic() == public }) +
		maybe(fmt.Sprintf(`permission: %s`, least), func(i *item) bool { return h.level(p, i.id) >= least }) +
		maybe(fmt.Sprintf(`parent: %q`, parent), func(i *item) bool { return h.parentShown(p, i) == parent }) +
		maybe(fmt.Sprintf(`within: %q`, within), func(i *item) bool { return slices.Contains(h.ancestorsShown(p, i), within) }) +
		maybe(`sharedWith: `+h.principals[grantee].ref, func(i *item) bool { return slices.Contains(h.sharesShown(p, i), grantee) }) +
		maybe(fmt.Sprintf(`sharedWithMe: %t`, withMe), func(i *item) bool { return isWithMe(i) == withMe }) +
		maybe(fmt.Sprintf(`ids: %q`, ids), func(i *item) bool { return slices.Contains(ids, i.id) }) +
		maybe(fmt.Sprintf(`isTop: %t`, top), func(i *item) bool { return (h.parentShown(p, i) == "") == top }) +
		`}`
	return filter{arguments, matches}
}

func (h *history) checkFilter(p *person, f filter) {
	byKind, oldest, newest := map[string]int{}, "", ""
	for _, i := range f.matches {
		byKind[i.kind]++
		oldest, newest = cmp.Or(oldest, i.createdAt), i.createdAt
	}
	var kindCounts []string
	for kind, count := range byKind {
		kindCounts = append(kindCounts, line(kind, strconv.Itoa(count)))
	}
	got := p.Must(`{ itemCount(%[1]s) itemStats(%[1]s) { count oldest newest byKind { kind count } } }`, f.arguments)
	require.Len(h.t, f.matches, got.Int("itemCount"), f.arguments)
	require.Equal(h.t, []string{line(strconv.Itoa(len(f.matches)), oldest, newest)}, got.Rows("itemStats", "count", "oldest", "newest"), f.arguments)
	require.ElementsMatch(h.t, kindCounts, got.Rows("itemStats.byKind", "kind", "count"), f.arguments)

	sorted, order := slices.Clone(f.matches), pick(h, []string{"OLDEST", "NEWEST", "LEAST_RECENTLY_UPDATED", "RECENTLY_UPDATED"})
	if strings.HasSuffix(order, "UPDATED") {
		slices.SortFunc(sorted, func(a, b *item) int { return strings.Compare(a.updatedAt+a.id, b.updatedAt+b.id) })
	}
	want := idsOf(sorted)
	if order == "NEWEST" || order == "RECENTLY_UPDATED" {
		slices.Reverse(want)
	}
	for _, backward := range []bool{false, true} {
		pages := p.Pages(f.arguments+" orderBy: "+order, 1+len(want)/3, backward)
		require.Equal(h.t, want, append([]string{}, slices.Concat(pages...)...), f.arguments)
	}
}

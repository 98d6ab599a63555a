package accesstest_test

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
)

// newItem is an item to create, with the rules that this breaks.
type newItem struct {
	*item
	// placing is its input's fields beside the content.
	placing string
	grantee string
	given   grant
	broken  []fault.Code
}

func (h *history) createItems(actor *person) {
	var batch []newItem
	for range 1 + h.IntN(2) {
		batch = append(batch, h.randomItem(actor))
	}
	h.create(actor, batch...)
}

func (h *history) randomItem(actor *person) newItem {
	n := newItem{item: &item{value: pick(h, words), kind: pick(h, kinds), tag: h.IntN(2), sharesVisible: h.IntN(6) == 0}}
	held := owns
	if h.IntN(4) > 0 {
		parent := h.itemFor(actor, writes)
		n.parent, held = h.items[parent], h.level(actor, parent)
		n.placing = fmt.Sprintf(`parent: %q`, parent)
		n.broken = append(n.broken, h.needs(actor, parent, writes))
	}
	if h.IntN(4) == 0 {
		n.grantee, n.given = h.favour(h.granteeIDs, h.exists), h.randomGrant()
		n.placing += fmt.Sprintf(` shares: [{with: %s, %s}]`, h.ref(n.grantee), n.given.arguments())
		n.broken = append(n.broken, when(!h.exists(n.grantee), fault.NotFound),
			when(n.grantee == publicID && n.given.level > reads, fault.BadUserInput),
			when(n.parent == nil && n.grantee == actor.ID && n.given != grant{owns, never}, fault.Conflict))
	}
	n.broken = append(n.broken, when(held == writes && (n.sharesVisible || n.grantee != ""), fault.Forbidden))
	return n
}

func (h *history) create(actor *person, batch ...newItem) {
	var (
		inputs []string
		broken []fault.Code
	)
	for _, n := range batch {
		inputs = append(inputs, fmt.Sprintf(`{value: %q, kind: %q, data: {tag: %d}, sharesVisible: %t %s}`, n.value, n.kind, n.tag, n.sharesVisible, n.placing))
		broken = append(broken, n.broken...)
	}
	got, ok := h.mutateOrFail(actor, broken, `createItems(inputs: %s) { id createdAt }`, inputs)
	if !ok {
		return
	}
	for place, n := range batch {
		n.id, n.createdAt = got.Texts("done.id")[place], got.Texts("done.createdAt")[place]
		n.updatedAt, n.version, n.creator, n.grants = n.createdAt, 1, actor.ID, map[string]grant{}
		if n.parent == nil {
			n.grants[actor.ID] = grant{owns, never}
		}
		n.record("CREATED", actor.ID)
		if n.grantee != "" {
			n.setGrant(actor.ID, n.grantee, n.given)
		}
		h.items[n.id], h.itemIDs = n.item, append(h.itemIDs, n.id)
	}
}

func (h *history) inSQL(actor *person) bool { return h.IntN(4) == 0 && actor.Caller != nil }

func (h *history) deleteItem(actor *person) {
	id, recursive := h.itemFor(actor, writes), h.IntN(2) == 0
	want := h.judgeDeletion(actor, id, recursive)
	var ok bool
	if !recursive && h.inSQL(actor) {
		ok = h.writeInSQL(actor, []fault.Code{want}, `delete from rowgate.items where id = $1`, id)
	} else {
		_, ok = h.mutate(actor, want, `deleteItem(id: %q, recursive: %t)`, id, recursive)
	}
	if ok {
		for _, inside := range h.contents(h.items[id]) {
			h.meet(folderDeleted, true)
			delete(h.items, inside.id)
		}
		delete(h.items, id)
	}
}

func (h *history) move(actor *person) {
	ids, to := []string{h.itemFor(actor, owns)}, ""
	for h.IntN(3) == 0 {
		ids = append(ids, h.itemFor(actor, owns))
	}
	if h.IntN(4) > 0 {
		to = h.itemFor(actor, writes)
	}
	h.moveItems(actor, ids, to)
}

// moveAsWriter looks for a move within one tree by someone who is no owner, which chance alone seldom gives.
func (h *history) moveAsWriter(actor *person) {
	actor.Must(`{ __typename }`)
	onlyWrites := func(id string) bool {
		return h.level(actor, id) == writes && h.level(actor, h.items[id].parentID()) == writes
	}
	for _, place := range h.Perm(len(h.people)) {
		if !slices.ContainsFunc(h.itemIDs, onlyWrites) {
			actor = h.people[place]
		}
	}
	h.signIn(actor)
	ids, harmless := []string{h.favour(h.itemIDs, onlyWrites)}, h.IntN(2) == 0
	i := h.items[ids[0]]
	inSameTree := func(id string) bool { return i != nil && h.level(actor, id) >= writes && h.items[id].top() == i.top() }
	if h.IntN(4) == 0 {
		ids = append(ids, h.favour(h.itemIDs, inSameTree))
	}
	h.moveItems(actor, ids, h.favour(h.itemIDs, func(id string) bool {
		return inSameTree(id) && id != i.id && id != i.parentID() && (!harmless || i.keepsAccess(h.items[id]))
	}))
}

func (h *history) moveItems(actor *person, ids []string, to string) {
	broken := h.judgeMove(actor, ids, to)
	h.meet(cycleRefused, cmp.Or(broken...) == fault.Conflict)
	if i := h.items[ids[0]]; len(ids) == 1 && i != nil && i.parentID() != to && h.inSQL(actor) {
		if h.writeInSQL(actor, broken, `update rowgate.items set parent_id = nullif($2, '')::uuid where id = $1`, i.id, to) {
			h.applyMove(actor, ids, to)
		}
	} else if got, ok := h.mutateOrFail(actor, broken, `moveItems(ids: %q, to: %s) { id permission }`, ids, orNull(to)); ok {
		h.applyMove(actor, ids, to)
		stillSeen := []string{}
		for _, id := range ids {
			if held := h.level(actor, id); held > hidden {
				stillSeen = append(stillSeen, line(id, held.String()))
			}
		}
		require.Equal(h.t, stillSeen, got.Rows("done", "id", "permission"))
	}
}

func (h *history) applyMove(actor *person, ids []string, to string) {
	byWriter := slices.ContainsFunc(ids, func(id string) bool { return h.level(actor, id) < owns && h.items[id].parentID() != to })
	h.meet(movedByWriter, byWriter)
	for _, id := range ids {
		i := h.items[id]
		if i.parentID() == to {
			continue
		}
		i.parent = h.items[to]
		i.record("MOVED", actor.ID)
		h.meet(folderMoved, len(h.contents(i)) > 0)
		if !h.keepsOwner(i, "") {
			h.meet(moverMadeOwner, true)
			i.setGrant(actor.ID, actor.ID, grant{owns, never})
		}
	}
}

func (h *history) setSharesVisible(actor *person) {
	id, visible := h.itemFor(actor, pick(h, []level{writes, owns})), h.IntN(4) > 0
	if _, ok := h.mutate(actor, h.needs(actor, id, owns), `setSharesVisible(on: %q, visible: %t) { id }`, id, visible); ok {
		h.items[id].sharesVisible = visible
	}
}

func (h *history) createLink(actor *person) {
	id, given, name := h.itemFor(actor, owns), h.randomGrant(), fmt.Sprint("link", len(h.linkIDs))
	if given.level == owns && h.IntN(4) > 0 {
		given.level = writes
	}
	want := cmp.Or(h.needs(actor, id, owns), when(given.level == owns, fault.BadUserInput))
	if got, ok := h.mutate(actor, want, `createShareLink(on: %q, name: %q, %s) { secret link { id } }`, id, name, given.arguments()); ok {
		link := got.Text("done.link.id")
		h.principals[link], h.secrets[link] = &principal{kind: "ShareLink", name: name}, got.Text("done.secret")
		h.linkIDs = append(h.linkIDs, link)
		h.items[id].setGrant(actor.ID, link, given)
	}
}

func (h *history) deleteLink(actor *person) {
	// Among the choices is an id that is no link's.
	link := pick(h, append([]string{h.granteeIDs[1]}, h.linkIDs...))
	i, want := h.linked(link), fault.NotFound
	if i != nil && h.is(link, "ShareLink") && (h.level(actor, i.id) == owns || actor.link == link && i.grants[link].inForce()) {
		want = h.needs(actor, i.id, owns)
	}
	if _, ok := h.mutate(actor, want, `deleteShareLink(id: %q)`, link); ok {
		i.dropGrant(actor.ID, link)
	}
}

// changeLink has a person send another link's secret, or only its id, which opens nothing.
func (h *history) changeLink(actor *person) {
	actor.Must(`{ __typename }`)
	if len(h.linkIDs) == 0 {
		return
	}
	actor.link = h.favour(h.linkIDs, func(link string) bool { return h.linked(link) != nil })
	actor.User = actor.WithLink(h.secrets[actor.link])
	if h.IntN(5) == 0 {
		actor.User, actor.link = actor.WithLink(actor.link), ""
	}
}

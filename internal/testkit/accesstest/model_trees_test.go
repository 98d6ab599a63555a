package accesstest_test

import (
	"cmp"
	"slices"

	"rowgate/internal/common/fault"
)

// chain lists an item and then its ancestors, up to the top. It is empty for nil.
func (i *item) chain() (items []*item) {
	for ; i != nil; i = i.parent {
		items = append(items, i)
	}
	return items
}

func (i *item) top() *item {
	chain := i.chain()
	return chain[len(chain)-1]
}

func (i *item) isWithin(folder *item) bool { return slices.Contains(i.parent.chain(), folder) }

func (i *item) parentID() string { return cmp.Or(i.parent, &item{}).id }

// contents lists all that is inside an item, at any depth.
func (m *model) contents(folder *item) (inside []*item) {
	for _, i := range m.items {
		if i.isWithin(folder) {
			inside = append(inside, i)
		}
	}
	return inside
}

// ancestorsShown lists ids from the highest that a person sees without a gap, down to the parent.
func (m *model) ancestorsShown(p *person, i *item) []string {
	ids := []string{}
	for above := i.parent; above != nil && m.level(p, above.id) > hidden; above = above.parent {
		ids = slices.Insert(ids, 0, above.id)
	}
	return ids
}

func (m *model) parentShown(p *person, i *item) string {
	if m.level(p, i.parentID()) == hidden {
		return ""
	}
	return i.parent.id
}

// keepsAccess reports whether a move stays in one tree, and neither leaves nor enters an item that has a share.
func (i *item) keepsAccess(to *item) bool {
	if i.parent == nil || to == nil || i.top() != to.top() {
		return false
	}
	before, after := i.parent.chain(), to.chain()
	for _, folder := range slices.Concat(before, after) {
		entered, left := !slices.Contains(before, folder), !slices.Contains(after, folder)
		for _, held := range folder.grants {
			// An owner's lapsed share counts too: a transaction from before its end could take what comes in.
			if left && held.inForce() || entered && (held.inForce() || held.level == owns) {
				return false
			}
		}
	}
	return true
}

// judgeMove lists the rules that a move breaks. An empty destination is the top.
func (m *model) judgeMove(p *person, ids []string, to string) (broken []fault.Code) {
	if to != "" && m.level(p, to) == hidden || slices.ContainsFunc(ids, func(id string) bool { return m.level(p, id) == hidden }) {
		return []fault.Code{fault.NotFound}
	}
	destination := m.items[to]
	for _, id := range ids {
		i := m.items[id]
		asWriter := m.level(p, i.parentID()) >= writes && i.keepsAccess(destination)
		broken = append(broken,
			when(to != "" && m.level(p, to) < writes, fault.Forbidden),
			when(m.level(p, id) < owns && !asWriter, fault.Forbidden),
			when(slices.Contains(destination.chain(), i), fault.Conflict))
	}
	return broken
}

// judgeDeletion gives the first rule that a deletion breaks.
func (m *model) judgeDeletion(p *person, id string, recursive bool) fault.Code {
	if m.level(p, id) == hidden {
		return fault.NotFound
	}
	i := m.items[id]
	return cmp.Or(when(m.level(p, id) < owns && m.level(p, i.parentID()) < writes, fault.Forbidden),
		when(!recursive && len(m.contents(i)) > 0, fault.Conflict))
}

// linked returns the item that a link belongs to; nil once either is deleted.
func (m *model) linked(link string) *item {
	for _, i := range m.items {
		if _, holds := i.grants[link]; holds {
			return i
		}
	}
	return nil
}

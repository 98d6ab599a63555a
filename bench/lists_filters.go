package main

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"rowgate/bench/fixture"
	"rowgate/bench/replay"
)

// listFilter is a condition, as a request words it and as a test of a plain row.
type listFilter struct {
	label string
	pose  func(*lister) (replay.Variables, func(*plainRow) bool)
	// grantee is whom it names, if anyone.
	grantee uuid.UUID
}

func filterOn(field string, value any) replay.Variables {
	return replay.Variables{"filter": replay.Variables{field: value}}
}

// forAll is a filter that is the same for every caller.
func forAll(adjective, field string, value any, holds func(*plainRow) bool) listFilter {
	return listFilter{label: adjective + " `" + field + "`", pose: func(*lister) (replay.Variables, func(*plainRow) bool) {
		if field == "createdAfter" || field == "createdBefore" {
			return replay.Variables{field: value}, holds
		}
		return filterOn(field, value), holds
	}}
}

func sharedWith(adjective string, forest *fixture.Forest, grantee uuid.UUID) listFilter {
	naming := map[bool]string{false: "user", true: "group"}[forest.IsGroup(grantee)]
	filter := forAll(adjective, "sharedWith", replay.Variables{naming: grantee.String()}, func(r *plainRow) bool { return slices.Contains(r.Grantees, grantee) })
	filter.grantee = grantee
	return filter
}

// byIDs names so many items, of which the caller sees at least half if they can.
func byIDs(adjective string, forest *fixture.Forest, count int) listFilter {
	return listFilter{label: adjective + " `ids`", pose: func(l *lister) (replay.Variables, func(*plainRow) bool) {
		named, ids, seen := map[uuid.UUID]bool{}, []any{}, l.plain.sorted[0]
		for i := range count / 2 {
			for _, id := range []uuid.UUID{seen[2*i*len(seen)/count].ID, forest.Nodes[2*i*len(forest.Nodes)/count].ID} {
				named[id], ids = true, append(ids, id.String())
			}
		}
		return filterOn("ids", ids), func(r *plainRow) bool { return named[r.ID] }
	}}
}

func contentFilters(forest *fixture.Forest, rarity fixture.Rarity) []listFilter {
	adjective, kinds := fixture.Rarities[rarity], fixture.Kinds[:rarity+1]
	word, colour, author := fixture.Words[rarity], fixture.Colours[rarity], fixture.Authors[rarity].ID()
	early, late := forest.CreatedAround(rarity)
	since := forest.UpdatedSince(rarity).Truncate(time.Microsecond)
	stamp := func(at time.Time) string { return at.Format(time.RFC3339Nano) }
	return []listFilter{
		forAll(adjective, "kind", kinds[rarity], func(r *plainRow) bool { return r.Kind == kinds[rarity] }),
		forAll(adjective, "kinds", append(mapped(kinds, func(kind string) any { return kind }), "none such"),
			func(r *plainRow) bool { return slices.Contains(kinds, r.Kind) }),
		forAll(adjective, "createdBy", author.String(), func(r *plainRow) bool { return r.Creator == author }),
		forAll(adjective, "search", word, func(r *plainRow) bool { return strings.Contains(r.Value, word) }),
		forAll(adjective, "dataContains", replay.Variables{"colour": colour}, func(r *plainRow) bool { return r.Colour == colour }),
		forAll(adjective, "updatedAfter", stamp(since), func(r *plainRow) bool { return r.UpdatedAt.After(since) }),
		forAll(adjective, "createdAfter", stamp(late), func(r *plainRow) bool { return r.CreatedAt.After(late) }),
		forAll(adjective, "createdBefore", stamp(early), func(r *plainRow) bool { return r.CreatedAt.Before(early) }),
	}
}

// How many items the filters on shares match differs from caller to caller.
func commonFilters(forest *fixture.Forest) []listFilter {
	filters := []listFilter{
		{label: "no filter", pose: func(*lister) (replay.Variables, func(*plainRow) bool) {
			return replay.Variables{}, func(*plainRow) bool { return true }
		}},
		byIDs("rare", forest, 30), byIDs("1,000", forest, 1000),
		forAll("WRITE", "permission", "WRITE", func(r *plainRow) bool { return r.Held >= 2 }),
	}
	for rarity := range fixture.Common + 1 {
		filters = append(filters, contentFilters(forest, rarity)...)
	}
	for _, wanted := range []bool{true, false} {
		adjective := fmt.Sprint(wanted)
		filters = append(filters,
			forAll(adjective, "isPublic", wanted, func(r *plainRow) bool { return r.Public == wanted }),
			forAll(adjective, "isTop", wanted, func(r *plainRow) bool { return (r.parent == nil) == wanted }),
			listFilter{label: adjective + " `sharedWithMe`", pose: func(l *lister) (replay.Variables, func(*plainRow) bool) {
				me := l.ID()
				return filterOn("sharedWithMe", wanted), func(r *plainRow) bool { return (r.WithUser && r.Creator != me) == wanted }
			}})
	}
	return filters
}

func flatFilters(flat *fixture.Flat) []listFilter {
	filters := commonFilters(flat.Forest)
	for rarity, grantee := range flat.Grantees {
		filters = append(filters, sharedWith(fixture.Rarities[rarity], flat.Forest, grantee))
	}
	return filters
}

func folderFilters(folders *fixture.Folders) []listFilter {
	filters := append(commonFilters(folders.Forest),
		sharedWith("rare", folders.Forest, folders.Large.ID()),
		sharedWith("middling", folders.Forest, folders.Most.ID()),
		sharedWith("common", folders.Forest, fixture.Keeper.ID()))
	for _, place := range []struct {
		adjective string
		of        func(*lister) *fixture.Node
	}{
		{"an inner folder as", func(l *lister) *fixture.Node { return l.Item.Parent }},
		{"a shared folder as", func(l *lister) *fixture.Node { return l.Folder }},
	} {
		filters = append(filters,
			listFilter{label: place.adjective + " `parent`", pose: func(l *lister) (replay.Variables, func(*plainRow) bool) {
				folder := place.of(l).ID
				return filterOn("parent", folder.String()), func(r *plainRow) bool { return r.Parent == folder }
			}},
			listFilter{label: place.adjective + " `within`", pose: func(l *lister) (replay.Variables, func(*plainRow) bool) {
				folder := place.of(l).ID
				return filterOn("within", folder.String()), func(r *plainRow) bool {
					for r != nil && r.Parent != folder {
						r = r.parent
					}
					return r != nil
				}
			}})
	}
	return filters
}

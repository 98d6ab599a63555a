package live_test

import (
	"fmt"
	"slices"
	"strconv"
	"testing"

	"github.com/google/uuid"
)

const treeFields = "id value permission isPublic parent { id }"

func TestApplyingEventsGivesWhatAQueryGivesAmongFoldersAndLinks(t *testing.T) {
	underEachStrategy(t, func(_ *testing.T, g *gateway) {
		w := newWorld(g, treeFields)
		for round := range 40 {
			w.tend(round)
			if round == 32 {
				// Late, because its many RESYNCs would cover for lost events.
				g.fill(w.items[0], 101)
			}
			w.play(round, w.treeStatement)
		}
		w.finish("ADDED", "CHANGED", "REMOVED", "RESYNC")
	})
}

func TestApplyingEventsGivesWhatAQueryGivesWhileAPolicyHidesFolders(t *testing.T) {
	g := start(t)
	g.hide(`value not like '%1' and value not like '%2' and value not like '%3'`)
	w := newWorld(g, "id value permission isPublic")
	for round := range 25 {
		w.tend(round)
		w.play(round, w.treeStatement)
	}
	w.finish("ADDED", "CHANGED", "RESYNC")
}

// tend forgets deleted items, and now and then takes on the bearers of a new link.
func (w *world) tend(round int) {
	w.items = slices.DeleteFunc(w.items, func(id string) bool { return w.count(`rowgate_private.all_items where id = '`+id+`'`) == 0 })
	if round%8 != 0 {
		return
	}
	folder := w.create("linked")
	w.items = append(w.items, folder, w.createIn(folder, "inside"))
	_, linked := w.linkTo(folder, "WRITE")
	w.mirrors = w.mirrors[:4]
	w.watch(linked, "", anonymous)
	w.watch(linked, "bob", as("bob"))
	w.watchWithin(linked, "", anonymous, strconv.Quote(folder))
	for _, subject := range []string{"alice", "bob", "carol"} {
		w.watchWithin(w.gateway, subject, as(subject), strconv.Quote(pick(w, w.items)))
	}
}

func (w *world) treeStatement() string {
	for len(w.items) < 5 {
		w.items = append(w.items, w.create("new"))
	}
	id, other := pick(w, w.items), pick(w, w.items)
	const links = `principal_id in (select id from rowgate.principals where kind = 'link')`
	switch roll := w.random.IntN(100); {
	case roll < 10 && len(w.items) < 12:
		w.items = append(w.items, uuid.NewString())
		return insertInside(id, w.items[len(w.items)-1])
	case roll < 26:
		return moveInto(other, id)
	case roll < 32:
		return moveInto(other, id, pick(w, w.items))
	case roll < 38:
		return moveToTop(id)
	case roll < 40:
		return deleteWithContents(id)
	case roll < 44:
		return fmt.Sprintf(`update rowgate.grants set permission = '%s', expires_at = %s where %s;`,
			pick(w, []string{"read", "write"}), pick(w, []string{"null", "null", "now() - interval '1s'", "now() + '300ms'"}), links)
	case roll < 46:
		return fmt.Sprintf(`delete from rowgate.grants where item_id = '%s' and %s;`, id, links)
	default:
		return w.statement()
	}
}

func insertInside(folder, id string) string {
	return fmt.Sprintf(`insert into rowgate_private.all_items (id, value, parent_id, created_by)
		select '%s', 'inner', id, '%s' from rowgate_private.all_items where id = '%s';`, id, aliceID, folder)
}

// moveInto leaves out what would make a cycle.
func moveInto(folder string, ids ...string) string {
	return fmt.Sprintf(`update rowgate_private.all_items i set parent_id = f.id from rowgate_private.all_items f
		where f.id = '%s' and '%s'::jsonb ? i.id::text and i.id <> all (f.ancestors || f.id);`, folder, toJSON(ids))
}

func moveToTop(id string) string {
	return fmt.Sprintf(`insert into rowgate.grants (item_id, principal_id, permission)
		select id, '%s', 'owner' from rowgate_private.all_items where id = '%s' on conflict do nothing;
		update rowgate_private.all_items set parent_id = null where id = '%[2]s';`, aliceID, id)
}

func deleteWithContents(id string) string {
	return fmt.Sprintf(`delete from rowgate_private.all_items where id = '%s' or '%[1]s' = any (ancestors);`, id)
}

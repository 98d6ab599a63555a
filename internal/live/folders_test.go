package live_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func (g *gateway) createIn(folder, value string) string {
	g.t.Helper()
	return g.mutate(`r: createItem(input: {value: %q, parent: %q}) { id }`, value, folder)
}

// fill puts so many items in a folder.
func (g *gateway) fill(folder string, count int) {
	g.t.Helper()
	g.sql(asAlice+`insert into rowgate.items (value, parent_id) select 'filler', '%s' from generate_series(1, %d)`, folder, count)
}

func (g *gateway) move(id, to string) {
	g.t.Helper()
	g.mutate(`moveItems(ids: [%q], to: %q) { id }`, id, to)
}

// linkTo returns a new link's id, and the same gateway reached with its secret.
func (g *gateway) linkTo(id, permission string) (link string, linked *gateway) {
	g.t.Helper()
	made := g.try(as("alice"), `mutation { r: createShareLink(on: %q, permission: %s) { secret link { id } } }`, id, permission)
	require.Empty(g.t, made.Errors)
	bearer := *g
	bearer.link = made.Data.R.Secret
	return made.Data.R.Link.ID, &bearer
}

// hide adds an operator's policy, under the column strategy.
func (g *gateway) hide(unless string) {
	g.t.Helper()
	g.sql(`create policy hide on rowgate.items as restrictive for select to rowgate_app using (%s)`, unless)
}

func (g *gateway) expireSoon(id string) {
	g.t.Helper()
	g.sql(`update rowgate.grants set expires_at = now() + '3s' where item_id = '%s' and permission <> 'owner'`, id)
}

// expectEach requires the next events to be of one type, and for these items in any order.
func (c *client) expectEach(kind string, ids ...string) {
	c.t.Helper()
	var heard []string
	for range ids {
		e := c.event()
		require.Equal(c.t, kind, e.Type, e)
		heard = append(heard, e.ID)
	}
	require.ElementsMatch(c.t, ids, heard)
}

func TestWhatHappensInAFolderReachesThoseWhoHoldIt(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		project := g.create("project")
		task := g.createIn(project, "task")
		bob, carol := g.subscribe(as("bob")), g.subscribe(as("carol"))
		g.share(project, userBob)
		bob.expectEach("ADDED", project, task)
		note := g.createIn(task, "note")
		bob.expect("ADDED", note, "note")
		g.edit(note, "edited")
		bob.expect("CHANGED", note, "edited")
		g.mutate(`shareItem(itemId: %q, with: %s, permission: WRITE) { id }`, project, userBob)
		bob.expectEach("CHANGED", project, task, note)
		g.unshare(project, userBob)
		bob.expectEach("REMOVED", project, task, note)

		g.edit(note, "secret")
		g.createIn(task, "secret")
		assert.Empty(t, bob.rest())
		assert.Empty(t, carol.rest())
	})
}

func TestAFolderOfOverAHundredIsOneResync(t *testing.T) {
	g := start(t)
	folder, shared := g.create("folder"), g.create("shared")
	g.share(shared, userBob)
	g.fill(folder, 100)
	bob, carol := g.subscribe(as("bob")), g.subscribe(as("carol"))
	g.share(folder, userBob)
	for range 101 {
		require.Equal(t, "ADDED", bob.event().Type)
	}
	bob.expect("ADDED", g.createIn(folder, "last"), "last")

	for step, change := range []func(){
		func() { g.unshare(folder, userBob) },
		func() { g.share(folder, userBob) },
		func() { g.move(folder, shared) },
		func() { g.mutate(`moveItems(ids: [%q], to: null) { id }`, folder) },
	} {
		g.sql(`delete from rowgate_private.changes`)
		change()
		bob.expect("RESYNC")
		assert.LessOrEqual(t, g.count(`rowgate_private.changes`), 4, step)
	}
	assert.Empty(t, bob.rest())
	assert.Empty(t, carol.rest())
}

func TestAMoveAddsAndRemovesAllThatIsInside(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		project, elsewhere, task := g.create("project"), g.create("elsewhere"), g.create("task")
		done, note, kept := g.createIn(project, "done"), g.createIn(task, "note"), g.createIn(task, "kept")
		g.share(project, userBob)
		bob := g.subscribe(as("bob"))

		g.move(task, project)
		bob.expectEach("ADDED", task, note, kept)
		g.move(task, done)
		bob.expect("CHANGED", task, "task")
		g.share(kept, userBob)
		bob.expect("CHANGED", kept, "kept")
		g.move(task, elsewhere)
		assert.ElementsMatch(t, []string{"REMOVED " + task, "REMOVED " + note, "CHANGED " + kept + " kept"}, bob.rest())
	})
}

func TestAMoveAmongHiddenAncestorsIsNoEvent(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		from, to := g.create("from"), g.create("to")
		hidden := g.createIn(from, "hidden")
		shared := g.createIn(hidden, "shared")
		g.share(shared, userBob)
		g.share(to, `{subject: "carol"}`)
		bob := g.subscribe(as("bob"))
		for range 2 {
			g.move(hidden, to)
			g.move(shared, from)
			g.mutate(`moveItems(ids: [%q], to: null) { id }`, shared)
			g.move(shared, hidden)
			g.move(hidden, from)
			assert.Empty(t, bob.rest())
			g.fill(hidden, 101)
		}
	})
}

func TestARecursiveDeletionRemovesWhatEachCouldSee(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		project := g.create("project")
		task, private := g.createIn(project, "task"), g.createIn(project, "private")
		note := g.createIn(task, "note")
		g.share(task, userBob)
		alice, bob := g.subscribe(as("alice")), g.subscribe(as("bob"))
		g.mutate(`deleteItem(id: %q, recursive: true)`, project)
		alice.expectEach("REMOVED", project, task, private, note)
		assert.ElementsMatch(t, []string{"REMOVED " + task, "REMOVED " + note}, bob.rest())
	})
}

func TestDeletingOverAThousandIsOneResync(t *testing.T) {
	g := start(t)
	folder := g.create("folder")
	g.fill(folder, 1001)
	g.share(folder, userBob)
	bob := g.subscribe(as("bob"))
	g.mutate(`deleteItem(id: %q, recursive: true)`, folder)
	assert.Equal(t, []string{"RESYNC"}, bob.rest())
}

func TestTheExpiryOfAFoldersShareIsAResync(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		bob := g.subscribe(as("bob"))
		folder := g.create("folder")
		g.mutate(`shareItem(itemId: %q, with: %s, expiresAt: %q) { id }`, folder, userBob, time.Now().Add(5*time.Second).Format(time.RFC3339Nano))
		bob.expect("ADDED", folder, "folder")
		// It becomes a folder only after its expiry was noted.
		task := g.createIn(folder, "task")
		bob.expect("ADDED", task, "task")
		bob.expect("RESYNC")
		g.edit(task, "secret")
		assert.Empty(t, bob.rest())
	})
}

func TestTheExpiryOfAShareOfAFolderThatAPolicyHidesIsAResync(t *testing.T) {
	g := start(t)
	folder := g.create("hidden")
	task := g.createIn(folder, "task")
	g.share(folder, userBob)
	g.hide(`value <> 'hidden'`)
	bob := g.subscribe(as("bob"))
	g.expireSoon(folder)
	bob.expect("CHANGED", task, "task")
	bob.expect("RESYNC")
}

func TestJoiningAGroupBringsWhatIsInItsFolders(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		small, large, few, many := g.create("small"), g.create("large"), g.group(), g.group()
		task := g.createIn(small, "task")
		g.fill(large, 101)
		g.share(small, group(few))
		g.share(large, group(many))
		bob := g.subscribe(as("bob"))

		g.join(few, userBob)
		bob.expectEach("ADDED", small, task)
		g.edit(task, "edited")
		bob.expect("CHANGED", task, "edited")
		g.join(many, userBob)
		assert.Equal(t, []string{"RESYNC"}, bob.rest())
	})
}

func TestALinksBearerHearsOfItsFolderUntilTheLinkEnds(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		above := g.create("above")
		project := g.createIn(above, "project")
		id, linked := g.linkTo(project, "WRITE")
		visitor, bob, stranger := linked.subscribe(anonymous), linked.subscribe(as("bob")), g.subscribe(as("bob"))
		stream := linked.stream(http.MethodGet, anonymous, itemEvents)

		g.edit(above, "secret")
		g.linkTo(project, "READ")
		task := g.createIn(project, "task")
		assert.Equal(t, &item{ID: task, Value: "task", Permission: "READ"}, visitor.event().Item)
		assert.Equal(t, &item{ID: task, Value: "task", Permission: "WRITE"}, bob.event().Item)
		assert.Equal(t, "ADDED "+task+" task", nextIn(t, stream).String())

		g.mutate(`deleteShareLink(id: %q)`, id)
		visitor.expectEach("REMOVED", project, task)
		bob.expectEach("REMOVED", project, task)
		assert.Equal(t, "REMOVED", nextIn(t, stream).Type)
		g.edit(task, "secret")
		assert.Empty(t, visitor.rest())
		assert.Empty(t, stranger.rest())
	})
}

func TestALinksExpiryIsARemoval(t *testing.T) {
	g := start(t)
	note := g.create("note")
	_, linked := g.linkTo(note, "READ")
	visitor := linked.subscribe(anonymous)
	g.expireSoon(note)
	visitor.expect("CHANGED", note, "note")
	visitor.expect("REMOVED", note)
}

func TestAnEventMaySelectWhatIsAboveAndInsideItsItem(t *testing.T) {
	g := start(t)
	project := g.createIn(g.create("hidden"), "project")
	task := g.createIn(project, "task")
	g.createIn(task, "note")
	g.share(project, userBob)
	bob := g.connect(as("bob"))
	bob.start("1", `subscription { e: itemEvents { item { parent { value parent { value } } ancestors { value }
		inside: children { totalCount nodes { value permission } } access { from { ... on Item { value } } } } } }`)
	bob.sync()
	g.edit(task, "edited")
	assert.JSONEq(t, `{"data": {"e": {"item": {"parent": {"value": "project", "parent": null}, "ancestors": [{"value": "project"}],
		"inside": {"totalCount": 1, "nodes": [{"value": "note", "permission": "READ"}]}, "access": [{"from": {"value": "project"}}]}}}}`,
		string(bob.read().Payload))
}

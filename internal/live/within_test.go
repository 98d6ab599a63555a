package live_test

import "testing"

func (g *gateway) follow(authorization, folder string) *client {
	g.t.Helper()
	c := g.connect(authorization)
	c.start("events", `subscription { itemEvents(within: "`+folder+`") { type id item { id value } } }`)
	c.sync()
	return c
}

func TestFollowingAFolderTellsOfWhatEntersChangesAndLeavesIt(t *testing.T) {
	underEachStrategy(t, func(t *testing.T, g *gateway) {
		project := g.create("project")
		followed, other := g.createIn(project, "followed"), g.createIn(project, "other")
		g.share(project, userBob)
		bob := g.follow(as("bob"), followed)

		box := g.createIn(other, "box")
		inBox := g.createIn(box, "in the box")
		g.edit(followed, "renamed")
		task := g.createIn(followed, "task")
		bob.expect("ADDED", task, "task")
		g.move(box, task)
		bob.expectEach("ADDED", box, inBox)
		g.edit(inBox, "edited")
		bob.expect("CHANGED", inBox, "edited")
		g.move(box, followed)
		bob.expect("CHANGED", box, "box")
		g.move(box, other)
		bob.expectEach("REMOVED", box, inBox)
		g.mutate(`deleteItem(id: %q, recursive: true)`, box)
		g.mutate(`deleteItem(id: %q)`, task)
		bob.expect("REMOVED", task)

		g.fill(other, 101)
		g.move(other, followed)
		bob.expect("RESYNC")
		bob.expect("ADDED", g.createIn(other, "last"), "last")
	})
}

func TestFollowingAHiddenFolderTellsNothingOfWhatIsInIt(t *testing.T) {
	g := start(t)
	folder, loose := g.create("folder"), g.create("loose")
	task := g.createIn(folder, "task")
	g.share(task, userBob)
	g.share(loose, userBob)
	bob := g.follow(as("bob"), folder)
	g.edit(task, "edited")
	g.move(loose, folder)
	g.mutate(`deleteItem(id: %q)`, loose)
	g.subscribe(as("bob")).rest()

	g.share(folder, userBob)
	bob.expect("RESYNC")
	g.unshare(folder, userBob)
	bob.expect("REMOVED", task)

	bob.start("bad", `subscription { itemEvents(within: "7") { type } }`)
	bob.expectError("bad", "BAD_USER_INPUT", "within")
}

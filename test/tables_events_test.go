package test

import (
	"crypto/rand"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

func (u user) subscribeToTasks(g *gateway) (next func() event) {
	u.t.Helper()
	return u.subscribeTo(g, `subscription { event: taskEvents { type id: sharingId } }`)
}

// expectToHearOfTasks has the application and Alice write until Bob's streams have told of each
// kind of change. A RESYNC may stand for one, but not for ever.
func expectToHearOfTasks(t *testing.T, app application, g *gateway, streams ...func() event) {
	t.Helper()
	alice, bob := newUser(t, "alice"), newUser(t, "bob")
	hearsAll := func(his, hers string) bool {
		app.write(t, insertTree(his, bob)+";"+insertTree(hers, alice))
		task := gatewaytest.Query[struct {
			Task struct{ Sharing struct{ ID string } }
		}](t, g, alice.token, `query($id: String!) { task(id: $id) { sharing { id } } }`, variables{"id": hers}).Task.Sharing.ID
		write := func(sql string) func() { return func() { app.write(t, sql) } }
		send := func(query string) func() {
			return func() { gatewaytest.Query[any](t, g, alice.token, query, variables{"id": hers, "with": bob.subject}) }
		}
		for _, step := range []struct {
			cause func()
			kind  string
		}{
			{write(moveTask(hers, his)), "ADDED"},
			{write(fmt.Sprintf(`delete from note where id = '%s'`, hers)), "CHANGED"},
			{write(moveTask(hers, hers)), "REMOVED"},
			{send(shareProjectQuery), "ADDED"},
			{send(unshareProjectQuery), "REMOVED"},
		} {
			step.cause()
			for _, next := range streams {
				if !hears(next, event{Type: step.kind, ID: task}) {
					return false
				}
			}
		}
		return true
	}
	const attempts = 10
	for range attempts {
		if hearsAll(rand.Text(), rand.Text()) {
			return
		}
	}
	require.FailNow(t, "the subscriber keeps getting RESYNC")
}

// hears reads up to an event, or to a RESYNC.
func hears(next func() event, want event) bool {
	for {
		if heard := next(); heard == want || heard.Type == "RESYNC" {
			return heard == want
		}
	}
}

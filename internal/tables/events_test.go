package tables_test

import (
	"encoding/json"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/graph"
	"rowgate/internal/live"
	"rowgate/internal/testkit/accesstest"
)

// feed is a subscription, whose events are their values joined by spaces.
type feed struct {
	t      *testing.T
	events chan string
}

func (f feed) Fail(errs gqlerror.List) { f.events <- errs[0].Message }

func (f feed) Next(responses ...graph.Response) {
	for _, response := range responses {
		words := []string{}
		for _, err := range response.Errors {
			words = append(words, err.Message)
		}
		var isKey bool
		for part := range strings.SplitSeq(string(response.Data), `"`) {
			if isKey && !strings.Contains(string(response.Data), `"`+part+`":`) {
				words = append(words, part)
			}
			isKey = !isKey
		}
		if !json.Valid(response.Data) {
			words = append(words, "is not JSON")
		}
		f.events <- strings.Join(words, " ")
	}
}

func subscribe(w *accesstest.World, u *accesstest.User, selection string) feed {
	f := feed{w.T, make(chan string, 1000)}
	op, errs := w.Executor.Prepare(graph.Request{Query: "subscription { " + selection + " }"})
	require.Empty(w.T, errs)
	require.Empty(w.T, w.Executor.Subscribe(w.T.Context(), live.NewHub(w.Store, "", slog.New(slog.DiscardHandler)), u.Caller, op, f))
	return f
}

func (f feed) next() string {
	f.t.Helper()
	select {
	case event := <-f.events:
		return event
	case <-time.After(accesstest.Patience):
		require.FailNow(f.t, "no event came")
		return ""
	}
}

func (f feed) expect(words ...string) {
	f.t.Helper()
	require.Equal(f.t, strings.Join(words, " "), f.next())
}

const (
	projects  = `projectEvents { type project { name sharing { permission } } }`
	documents = `documentEvents { type sharingId document { title comments { nodes { body } } } }`
)

func TestARowsLifeReachesThoseWhoSeeIt(t *testing.T) {
	w, alice, bob := tracker(t)
	hers, his, items := subscribe(w, alice, projects), subscribe(w, bob, projects), subscribe(w, alice, `itemEvents { type item { value } }`)
	alice.Must(`mutation { createProject(input: {name: "Comet"}) { id } }`)
	hers.expect("ADDED Comet OWNER")
	alice.Must(`mutation { shareProject(id: 3, with: {subject: "bob"}) { id } }`)
	his.expect("ADDED Comet READ")
	w.Exec(`update project set name = 'Halley' where id = 3`)
	hers.expect("CHANGED Halley OWNER")
	his.expect("CHANGED Halley READ")
	alice.Must(`mutation { unshareProject(id: 3, with: {subject: "bob"}) { id } }`)
	his.expect("REMOVED")
	alice.Must(`mutation { deleteProject(id: 3) updateSheet(id: 1, input: {name: "x"}) { id } }`)
	hers.expect("REMOVED")

	alice.Create("An item")
	items.expect("ADDED An item")
	w.Exec(`update project set name = upper(name)`)
	hers.expect("CHANGED APOLLO OWNER")
	his.expect("CHANGED BOREALIS OWNER")
}

func TestAChangeToARowThatFollowsUpdatesTheSharedRow(t *testing.T) {
	w, alice, _ := tracker(t)
	id, events := w.SharingID("document", accesstest.TrackerDocument), subscribe(w, alice, documents)
	alice.Must(`mutation { createComment(input: {documentId: %s, body: "Second"}) { id } }`, plan)
	events.expect("CHANGED", id, "Plan First Second")
	w.Exec(`update comment set body = 'Edited' where id = 2`)
	events.expect("CHANGED", id, "Plan First Edited")
	w.Exec(`delete from reaction`)
	events.expect("CHANGED", id, "Plan First Edited")
	w.Exec(`truncate comment cascade`)
	events.expect("RESYNC")
}

func TestRowsInsideComeAndGoWithTheirParents(t *testing.T) {
	w, alice, bob := tracker(t)
	id, events := w.SharingID("document", accesstest.TrackerDocument), subscribe(w, bob, documents)
	team := alice.CreateGroup("Team")
	alice.Must(`mutation { shareProject(id: 1, with: {group: %q}) { id } }`, team)
	alice.AddMember(team, bob.Ref(), false)
	events.expect("ADDED", id, "Plan First")
	w.Exec(`update document set project_id = null`)
	events.expect("REMOVED", id)
	w.Exec(`update document set project_id = 2`)
	events.expect("ADDED", id, "Plan First")
	bob.Must(`mutation { deleteProject(id: 2) }`)
	events.expect("REMOVED", id)

	w.Exec(`insert into document (project_id, title) select 1, n from generate_series(1, 1500) n`)
	for event := events.next(); event != "RESYNC"; event = events.next() {
		require.Contains(t, event, "ADDED")
	}
}

func TestAShareThatEndsIsAnEvent(t *testing.T) {
	w, _, bob := tracker(t)
	own, inside := subscribe(w, bob, projects), subscribe(w, bob, documents)
	w.Exec(`insert into rowgate.grants (item_id, principal_id, expires_at) values ($1, $2, now() + interval '2 seconds')`, w.SharingID("project", "1"), bob.ID)
	for _, events := range []feed{own, inside} {
		// On a slow machine it may have ended before it was read.
		if event := events.next(); event != "RESYNC" {
			require.Contains(t, event, "ADDED")
			require.Equal(t, map[bool]string{true: "REMOVED", false: "RESYNC"}[events == own], events.next())
		}
	}
	require.Empty(t, bob.Sees("document", "title"))
}

func TestARowThatAPolicyHidesIsNeverNamed(t *testing.T) {
	w, alice, _ := tracker(t)
	events := subscribe(w, alice, `sheetEvents { type sharingId sheet { name } }`)
	w.Exec(`create policy tidy on sheet as restrictive using (name <> 'Archived')`)
	events.expect("RESYNC")
	for _, change := range []string{`update sheet set name = 'Archived' where id = 1`, `delete from sheet where id = 1`} {
		w.Exec(change)
		events.expect("RESYNC")
	}
	w.Exec(`insert into sheet values (3, 'alice', null, 'Archived'), (4, 'alice', null, 'Shown')`)
	events.expect("ADDED", w.SharingID("sheet", "4"), "Shown")

	w.Exec(`drop policy tidy on sheet; alter table sheet drop name`)
	events.expect("RESYNC")
	w.Exec(`update sheet set project_id = 1`)
	require.Contains(t, fmt.Sprint(events.next()), "run `gateway protect` again")
}

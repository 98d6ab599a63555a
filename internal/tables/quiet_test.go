package tables_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

// quietTables has rows with events inside rows without. Row 1 of each is alice's, and project 2 is bob's.
func quietTables(t *testing.T) (*accesstest.World, *accesstest.User) {
	t.Helper()
	return protected(t, `create table project (id integer primary key, owner text, name text);
		create table folder (id integer primary key, project_id integer references project on delete cascade, name text) partition by hash (id);
		create table folder_all partition of folder for values with (modulus 1, remainder 0);
		create table doc (id integer primary key, folder_id integer references folder on delete cascade, name text);
		create table visit (id integer primary key, doc_id integer references doc on delete cascade, name text);
		insert into project values (1, 'alice'), (2, 'bob'); insert into folder values (1, 1); insert into doc values (1, 1, 'Plan');
		insert into visit values (1, 1)`,
		"project: {access: shared, owner: owner, events: false}", "folder: {access: shared, parent: project_id, events: false}",
		"doc: {access: shared, parent: folder_id}", "visit: {access: follows, parent: doc_id, events: false}")
}

const docEvents = `docEvents { type doc { name } }`

func TestAWriteToATableWithoutEventsTellsNobodyAndIsNoUpdateInHistory(t *testing.T) {
	w, alice := quietTables(t)
	quiet := []feed{subscribe(w, alice, `projectEvents { type }`), subscribe(w, alice, `folderEvents { type }`)}
	docs := subscribe(w, alice, docEvents)
	w.Exec(`update project set name = 'Edited'; update folder set name = 'Edited'; update visit set name = 'Edited';
		insert into project values (3, 'alice'); insert into folder values (3, 3); insert into visit values (3, 1);
		update project set owner = 'bob' where id = 3; update folder set project_id = 1 where id = 3; update folder set id = 4 where id = 3;
		delete from visit where id = 3; delete from folder where id = 4; delete from project where id = 3`)
	alice.Must(`mutation { updateProject(id: 1, input: {name: "x"}) { id } updateFolder(id: 1, input: {name: "x"}) { id } updateVisit(id: 1, input: {name: "x"}) { id } }`)
	w.Exec(`truncate visit`)
	require.Empty(t, w.Column(`select item_id::text from rowgate.history where action = 'updated'`))

	// Changes are delivered in order, so whatever those writes caused would come before these.
	for _, name := range []string{"First", "Second"} {
		w.Exec(`update doc set name = $1`, name)
		docs.expect("CHANGED", name)
	}
	for _, f := range quiet {
		require.Empty(t, f.events)
	}
	require.Len(t, w.Column(`select item_id::text from rowgate.history where action = 'updated'`), 2)
}

func TestRowsInsideARowWithoutEventsStillComeAndGo(t *testing.T) {
	w, alice := quietTables(t)
	hers, his := subscribe(w, alice, docEvents), subscribe(w, w.User("bob"), docEvents)
	w.Exec(`update folder set project_id = 2`)
	hers.expect("REMOVED")
	his.expect("ADDED Plan")
	w.Exec(`update project set owner = 'alice' where id = 2`)
	hers.expect("ADDED Plan")
	his.expect("REMOVED")
	alice.Must(`mutation { shareProject(id: 2, with: {subject: "bob"}) { id } }`)
	his.expect("ADDED Plan")
	w.Exec(`delete from project where id = 2`)
	his.expect("REMOVED")
}

func TestSubscribersResyncAfterSerializableWritersStoppedNoting(t *testing.T) {
	w, alice, _ := tracker(t)
	events := subscribe(w, alice, projects)
	w.Exec(`begin isolation level serializable; select setval('rowgate_private.untended_changes', 250001);
		update project set name = 'Unheard' where id = 1; commit`)
	w.Exec(`select rowgate.open_changes()`)
	w.Exec(`update sheet set name = 'Wakes the gateway'`)
	// The gateway may have come by in the middle of that transaction, and so have heard of its write as well.
	await := func(wanted string) {
		event := events.next()
		if event != wanted && strings.HasPrefix(event, "CHANGED") {
			event = events.next()
		}
		require.Equal(t, wanted, event)
	}
	await("RESYNC")
	w.Exec(`update project set name = 'Heard' where id = 1`)
	await("CHANGED Heard OWNER")
}

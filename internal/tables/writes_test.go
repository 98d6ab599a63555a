package tables_test

import (
	"bytes"
	"fmt"
	"log/slog"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/common/fault"
	"rowgate/internal/tables"
	"rowgate/internal/testkit/accesstest"
)

func TestNestedRowsAreCreatedWithTheirParent(t *testing.T) {
	_, _, bob := tracker(t)
	answers(t, bob, `mutation { createProjects(inputs: [
			{name: "A", documents: [{title: "1", comments: [{body: "x", reactions: {emoji: "up"}}, {body: "y"}]}, {title: "2", labelId: 1}]}, {name: "B"}]) {
		name documents(orderBy: {title: ASC}) { nodes { label { name } comments { nodes { body reactions { totalCount } } } } } } }`,
		`{"createProjects":[{"name":"A","documents":{"nodes":[{"label":null,"comments":{"nodes":[{"body":"x","reactions":{"totalCount":1}},{"body":"y","reactions":{"totalCount":0}}]}},`+
			`{"label":{"name":"urgent"},"comments":{"nodes":[]}}]}},{"name":"B","documents":{"nodes":[]}}]}`)
	answers(t, bob, `mutation { createAccount(input: {region: "us", number: 7, entries: {amount: 5}}) { entries { nodes { number account { region } } } }
		createPage(input: {slug: "a", pages: {slug: "b", pages: {slug: "c"}}}) { pages { nodes { pages { nodes { parentSlug } } } } } none: createProjects(inputs: []) { id } }`,
		`{"createAccount":{"entries":{"nodes":[{"number":7,"account":{"region":"us"}}]}},"createPage":{"pages":{"nodes":[{"pages":{"nodes":[{"parentSlug":"b"}]}}]}},"none":[]}`)

	assert.Contains(t, bob.Refused(badInput, `mutation { createProject(input: {name: "C", documents: {title: "1", projectId: 2}}) { id } }`),
		"input.documents[0].projectId comes from the row")
	assert.Contains(t, bob.Refused(conflict, `mutation { createProject(input: {name: "C", documents: [{title: "1"}, {title: "1"}]}) { id } }`),
		"input.documents[1].projectId and input.documents[1].title conflicts")
}

func TestUpdateUpsertAndDelete(t *testing.T) {
	_, alice, bob := tracker(t)
	answers(t, alice, `mutation { a: updateProject(id: 1, input: {budget: 5}) { name budget } b: updateProject(id: 1, input: {}) { budget }
		c: updateProject(id: 1, input: {budget: null}) { budget } updateAccount(region: "eu", number: 1, input: {region: "us"}) { region entries { totalCount } }
		d: upsertSheet(input: {id: 1, projectId: 1}) { name projectId } e: upsertSheet(input: {id: 5, name: "New"}) { name sharing { permission } }
		f: upsertReaction(input: {commentId: 1, emoji: "up"}) { emoji } deleteReaction(commentId: 1, emoji: "up") }`,
		`{"a":{"name":"Apollo","budget":"5"},"b":{"budget":"5"},"c":{"budget":null},"updateAccount":{"region":"us","entries":{"totalCount":1}},`+
			`"d":{"name":"Costs","projectId":1},"e":{"name":"New","sharing":{"permission":"OWNER"}},"f":{"emoji":"up"},"deleteReaction":true}`)
	bob.Refused(forbidden, `mutation { upsertSheet(input: {id: 1, name: "Mine"}) { name } }`)

	alice.Refused(notFound, `mutation { updateProject(id: 1, input: {ownerSub: "bob"}) { sharing { id } } }`)
	answers(t, alice, `mutation { updateProject(id: 1, input: {ownerSub: "bob"}) { ownerSub documents { totalCount nodes { id } } } }`,
		`{"updateProject":{"ownerSub":"bob","documents":{"totalCount":0,"nodes":[]}}}`)
	answers(t, bob, `{ projectCount }`, `{"projectCount":2}`)
}

func TestABrokenConstraintNamesTheFieldAndNoOtherRow(t *testing.T) {
	w, alice := protected(t, `create table kind (id integer primary key);
		create table room (id serial primary key, who text, code text unique, email text, seats integer not null default 1 check (seats > 0), opens integer, closes integer,
			span int4range, kind_id integer references kind deferrable initially deferred, check (opens < closes), exclude using gist (span with &&));
		create unique index on room (lower(email));
		create table booking (id serial primary key, room_id integer not null references room, secret text not null default 's');
		create table log (id integer, day integer, primary key (id, day)) partition by range (day); create table log_1 partition of log for values from (0) to (9);
		insert into room (who, code, email, span) values ('bob', 'hidden', 'Hidden@example.com', '[1,9)'), ('alice', null, null, null); insert into booking (room_id) values (2);
		create function veto() returns trigger language plpgsql as $$ begin
			if new.code = 'raw' then raise 'hidden words'; elsif new.code = 'kind' then raise 'code is not kind' using errcode = 'RG400'; end if; return new; end $$;
		create trigger veto before update on room for each row execute function veto()`,
		"room: {access: shared, owner: who}", "booking: {access: follows, parent: room_id}", "log: {access: shared}")
	alice.Must(`mutation { createLog(input: {id: 1, day: 1}) { id } }`)
	for _, c := range []struct {
		mutation string
		code     fault.Code
		message  string
	}{
		{`updateRoom(id: 2, input: {seats: 0})`, badInput, "input.seats fails the check room_seats_check"},
		{`updateRoom(id: 2, input: {seats: null})`, badInput, "input.seats needs a value"},
		{`createRoom(input: {opens: 2, closes: 1})`, badInput, "input.opens and input.closes fails"},
		{`createRoom(input: {code: "hidden"})`, conflict, "input.code conflicts"},
		{`createRoom(input: {email: "HIDDEN@example.com"})`, conflict, "input.email conflicts"},
		{`createRoom(input: {span: "[2,3)"})`, conflict, "input.span conflicts"},
		{`createRoom(input: {kindId: 1})`, badInput, "kindId must refer to a row"},
		{`createBooking(input: {roomId: 1})`, badInput, "input.roomId must refer to a row that the caller can see"},
		{`createBooking(input: {roomId: 9})`, badInput, "input.roomId must refer to a row that the caller can see"},
		{`createBooking(input: {})`, badInput, "input.roomId needs a value"},
		{`updateRoom(id: 2, input: {id: 7})`, conflict, "its bookings still refer to this room"},
		{`createLog(input: {id: 1, day: 1})`, conflict, "input.id and input.day conflicts"},
		{`createLog(input: {id: 1, day: 10})`, badInput, "partitions"},
		{`updateRoom(id: 2, input: {code: "raw"})`, badInput, "one of the table's own triggers refused input"},
		{`updateRoom(id: 2, input: {code: "kind"})`, badInput, "code is not kind"},
	} {
		w.Unchanged(func() {
			result := alice.Do(`mutation { %s { id } }`, c.mutation)
			if assert.NotEmpty(t, result.Errors, c.mutation) {
				assert.Equal(t, c.code, result.Code(), c.mutation)
				assert.Contains(t, result.Errors[0].Message, c.message)
				assert.NotRegexp(t, "(?i)hidden|bob", result.Errors[0].Message)
			}
		})
	}
	assert.Contains(t, alice.Refused(conflict, `mutation { deleteRoom(id: 2) }`), "its bookings still refer")
}

func TestTheTablesOwnTriggersApplyAndTheLogHasTheirCure(t *testing.T) {
	w, alice := protected(t, `create table audit (what text);
		create table note (id serial primary key, slug text not null, body text, author text not null default rowgate.caller_subject());
		create function fill() returns trigger language plpgsql as 'begin insert into audit values (new.body); new.slug := lower(new.body); return new; end';
		create trigger fill before insert on note for each row execute function fill()`, "note: {access: shared, owner: author, readonly: author}")
	var logged bytes.Buffer
	log := slog.New(slog.NewTextHandler(&logged, nil))
	w.Executor = graph.NewExecutor(w.Store, graph.DefaultLimits(), log)
	require.NoError(t, tables.Follow(t.Context(), w.Store, graph.BuiltIn{}, w.Executor, log))

	const create = `mutation { createNote(input: {body: "Hello"}) { slug author } }`
	require.NotContains(t, alice.Refused(fault.Internal, create), "audit")
	require.Regexp(t, "SECURITY DEFINER.*permission denied for table audit", logged.String())
	w.Exec(`alter function fill() security definer set search_path = public`)
	answers(t, alice, create, `{"createNote":{"slug":"hello","author":"alice"}}`)
}

func TestTheAccessModelThroughGraphQL(t *testing.T) {
	const reads, writes, owns = 1, 2, 3
	mutations := []struct {
		needs int
		field string
		// hidden is the code for a caller who does not see the row.
		hidden fault.Code
	}{
		{writes, `updateProject(id: 1, input: {name: "x"}) { id }`, notFound},
		{writes, `updateProject(id: 1, input: {}) { id }`, notFound},
		{writes, `updateComment(id: 1, input: {body: "x"}) { id }`, notFound},
		{writes, `createDocument(input: {projectId: 1, title: "x"}) { id }`, badInput},
		{writes, `upsertReaction(input: {commentId: 1, emoji: "up"}) { emoji }`, badInput},
		{writes, `deleteReaction(commentId: 1, emoji: "up")`, notFound},
		{writes, `deleteDocument(id: ` + plan + `)`, notFound},
		{owns, `updateProject(id: 1, input: {ownerSub: "zoe"}) { id }`, notFound},
		{owns, `updateDocument(id: ` + plan + `, input: {projectId: null}) { id }`, notFound},
		{owns, `shareDocument(id: ` + plan + `, with: {public: true}) { id }`, notFound},
		{owns, `unshareProject(id: 1, with: {subject: "zoe"}) { id }`, notFound},
		{owns, `setSharesVisible(on: "SHARING", visible: true) { sharesVisible }`, notFound},
		{owns, `createShareLink(on: "SHARING") { link { id } }`, notFound},
		{owns, `deleteProject(id: 1)`, notFound},
	}
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		w.AddTracker()
		w.Exec(`delete from visit`)
		alice, sharing := w.User("alice"), w.SharingID("project", "1")
		team := alice.CreateGroup("Team", w.User("member").Ref())
		alice.Must(`mutation { a: shareProject(id: 1, with: {subject: "reader"}) { id } b: shareProject(id: 1, with: {group: %q}, permission: WRITE) { id }
			c: shareProject(id: 1, with: {role: "admin"}, permission: OWNER, expiresAt: "9000-01-01") { id } }`, team)
		_, secret := alice.CreateLink(sharing, "WRITE")

		for name, c := range map[string]struct {
			user  *accesstest.User
			holds int
		}{
			"a stranger": {w.User("bob"), 0}, "a reader": {w.User("reader"), reads}, "a member": {w.User("member"), writes},
			"a link's bearer": {w.User("bob").WithLink(secret), writes}, "an admin": {w.User("root", "admin"), owns}, "the owner": {alice, owns},
		} {
			seen := c.user.Must(`{ reactionCount reactions { nodes { sharing { permission } } } project(id: 1) { sharing { history { totalCount } } } }`)
			assert.Equal(t, min(c.holds, 1), seen.Int("reactionCount"), name)
			if c.holds > 0 {
				assert.Equal(t, []string{"READ", "WRITE", "OWNER"}[c.holds-1], seen.Text("reactions.nodes.sharing.permission"), name)
				assert.Equal(t, c.holds == owns, seen.Int("project.sharing.history.totalCount") > 0, name)
			}
			for _, m := range mutations {
				expected, failsAt := map[bool]fault.Code{true: m.hidden, false: forbidden}[c.holds == 0], "tried"
				if c.holds >= m.needs {
					expected, failsAt = badInput, "undo"
				}
				w.Unchanged(func() {
					result := c.user.Do(`mutation { tried: %s undo: deleteItem(id: "") }`, bytes.Replace([]byte(m.field), []byte("SHARING"), []byte(sharing), 1))
					assert.Equal(t, fmt.Sprint(failsAt, " ", expected), fmt.Sprint(result.Errors[0].Path, " ", result.Code()), "%s: %s: %v", name, m.field, result.Errors)
				})
			}
		}
	})
}

func TestSharingIsThatOfItems(t *testing.T) {
	w, alice, bob := tracker(t)
	project := w.SharingID("project", "1")
	answers(t, alice, `mutation { shareProject(id: 1, with: {subject: "bob"}, expiresAt: "9000-01-01") { sharing { isPublic shares { totalCount } history { nodes { action } } } }
		setSharesVisible(on: "`+project+`", visible: true) { __typename sharesVisible ... on Sharing { permission } } }`,
		`{"shareProject":{"sharing":{"isPublic":false,"shares":{"totalCount":2},"history":{"nodes":[{"action":"SHARED"}]}}},`+
			`"setSharesVisible":{"__typename":"Sharing","sharesVisible":true,"permission":"OWNER"}}`)
	answers(t, bob, `{ comment(id: 1) { sharing { ... on Shareable { access { share { permission } from { __typename id shares { totalCount } } } } } } }`,
		`{"comment":{"sharing":{"access":[{"share":{"permission":"READ"},"from":{"__typename":"Sharing","id":"`+project+`","shares":{"totalCount":2}}}]}}}`)
	_, secret := alice.CreateLink(project, "READ")
	answers(t, w.Anonymous().WithLink(secret), `{ shareLink { target { __typename id } } projects { nodes { name } } }`,
		`{"shareLink":{"target":{"__typename":"Sharing","id":"`+project+`"}},"projects":{"nodes":[{"name":"Apollo"}]}}`)

	w.Exec(`update sheet set project_id = id`)
	alice.Must(`mutation { shareSheet(id: 1, with: {public: true}) { id } }`)
	result := bob.Do(`{ sheets { nodes { project { sharing { access(user: %q) { via { id } } } } } } }`, alice.ID)
	require.JSONEq(t, `{"sheets":{"nodes":[{"project":null},{"project":{"sharing":{"access":[]}}}]}}`, string(result.Data))
	require.Equal(t, "sheets.nodes[0].project.sharing.access", result.Errors[0].Path.String())
	result.Fails(forbidden)

	alice.Refused(conflict, `mutation { unshareProject(id: 1, with: {subject: "alice"}) { id } }`)
	alice.Refused(badInput, `mutation { shareProject(id: 1, with: {public: true}, permission: WRITE) { id } }`)
	answers(t, bob, `mutation { unshareProject(id: 1, with: {subject: "bob"}) { id } }`, `{"unshareProject":null}`)
}

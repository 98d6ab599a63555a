package tables_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/protect/apply"
	"rowgate/internal/testkit/accesstest"
)

func fieldsOf(w *accesstest.World, typeName string) string {
	var names []string
	definition := served(w).Types[typeName]
	require.NotNil(w.T, definition, typeName)
	for _, field := range definition.Fields {
		names = append(names, field.Name)
	}
	for _, value := range definition.EnumValues {
		names = append(names, value.Name)
	}
	return strings.Join(names, " ")
}

func lookups(tables ...string) (entries []string) {
	for _, table := range tables {
		entries = append(entries, table+": {access: lookup}")
	}
	return entries
}

func TestNamesFollowTheTables(t *testing.T) {
	w, alice := protected(t, `
		create table users (id integer primary key, reports_to integer references users);
		create table items (id integer primary key); create table "Categories" (code text primary key); create table sheep (id integer primary key);
		create table city (id integer primary key, "größe" integer, "2fa" boolean, "名前" text, "HTTPStatus" integer, "__x" integer, "%" integer, "é" text);
		create table invoice_line (id integer primary key, support_rep_id integer references users, category_code text references "Categories");
		create table trip (id integer primary key, from_id integer references city, to_id integer references city);
		create table profile (id integer primary key references users); create table no_key (city_id integer references city)`,
		lookups("users", "items", "Categories", "sheep", "city", "invoice_line", "trip", "profile", "no_key")...)
	assert.Equal(t, "id grosse _2fa u540dU524d httpStatus x u0025 e tripsByFrom tripsByTo", fieldsOf(w, "City"))
	assert.Equal(t, "id reportsTo publicUserByReportsTo publicUsers invoiceLines profiles", fieldsOf(w, "PublicUser"))
	assert.Equal(t, "id supportRepId categoryCode category supportRep", fieldsOf(w, "InvoiceLine"))
	assert.Equal(t, "id fromId toId from to", fieldsOf(w, "Trip"))
	assert.Equal(t, "id publicUser", fieldsOf(w, "Profile"))
	assert.NotContains(t, served(w).Types, "NoKey")
	alice.Must(`{ publicUsers { totalCount } publicItem(id: 1) { id } categories { totalCount } sheepList { totalCount } invoiceLineCount cities { totalCount } }`)
}

func TestAClashIsRefusedWithTheKeyThatSettlesIt(t *testing.T) {
	t.Parallel()
	w, long := accesstest.New(t, ""), strings.Repeat("n", 62)
	w.Exec(`create table box (id integer primary key); create table boxes (id integer primary key);
		create table task (id integer primary key); create table task_filter (id integer primary key);
		create table due (id integer primary key, due_at date, "dueAt" date); create table flag (id integer primary key, sharing text);
		create table game (id integer primary key, box_id integer references box, box text); create table logic (id integer primary key, "not" text);
		create table role (permission text primary key);
		create table ` + long + `a (id integer primary key, ` + long + `a text, ` + long + `b text); create table ` + long + `b (id integer primary key)`)
	var settled []string
	for _, c := range []struct {
		entries       []string
		problem, cure string
	}{
		{lookups("box", "boxes"), "line 3, column 3: public.boxes and public.box would both have Box in GraphQL: give public.boxes another `name`", "name: Crate"},
		{lookups("task", "task_filter"), "public.task_filter and public.task would both have TaskFilter", "name: SavedFilter"},
		{lookups("due"), "the column \"dueAt\" and the column due_at would both have dueAt in GraphQL: name it under `fields`", "fields: {dueAt: deadline}"},
		{[]string{"flag: {access: shared}"}, `the column sharing and Rowgate's own field`, "fields: {sharing: sharingMode}"},
		{lookups("game"), "`fields: {\"game_box_id_fkey\": anotherName}`", "fields: {game_box_id_fkey: container}"},
		{lookups("logic"), "a field of every filter", "fields: {not: negation}"},
		{[]string{"role: {access: shared}"}, "the argument permission", "fields: {permission: code}"},
	} {
		_, err := w.TryProtect(file(append(slices.Clip(settled), c.entries...)...), apply.Options{DryRun: true})
		require.ErrorContains(t, err, c.problem)
		c.entries[len(c.entries)-1] = strings.Replace(c.entries[len(c.entries)-1], "}", ", "+c.cure+"}", 1)
		settled = append(settled, c.entries...)
		w.Protect(file(settled...))
	}
	w.Protect(file(append(settled, lookups(long+"a", long+"b")...)...))
	w.User("alice").Must(`{ crates { totalCount } game(id: 1) { box container { id } } %s { nodes { %sa %[2]sb } } }`, long+"as", long)

	for entry, problem := range map[string]string{
		"name: Item": "Rowgate's own schema", "name: 2nd": "is no name in GraphQL", "name: __Type": "is no name", "plural: box": "another `plural`",
		"fields: {idd: key}": "did you mean id?", "fields: {id: a-b}": "is no name",
	} {
		settled[0] = "box: {access: lookup, " + entry + "}"
		_, err := w.TryProtect(file(append(settled, lookups(long+"a", long+"b")...)...), apply.Options{})
		assert.ErrorContains(t, err, problem)
	}
}

func TestStoredNamesDoNotChangeByThemselves(t *testing.T) {
	w, _ := protected(t, `create type mood as enum ('on-hold'); create table city (id integer primary key, mood mood);
		create table trip (id integer primary key, from_id integer references city)`, lookups("city", "trip")...)
	w.Exec(`alter table trip add to_id integer references city; alter table trip rename to journey; alter type mood add value 'on hold' before 'on-hold';
		alter table journey rename constraint trip_from_id_fkey to origin`)
	assert.Equal(t, "id fromId from", fieldsOf(w, "Trip"), "a new column waits for protect")

	w.Protect(file(lookups("city", "journey")...))
	assert.Equal(t, "id mood trips tripsByTo", fieldsOf(w, "City"))
	assert.Equal(t, "id fromId toId from to", fieldsOf(w, "Trip"))
	assert.Equal(t, "ON_HOLD_2 ON_HOLD", fieldsOf(w, "Mood"))

	w.Protect(file("city: {access: lookup, fields: {journey.origin: departures}}", "journey: {access: lookup, name: Voyage}"))
	assert.Equal(t, "id mood departures tripsByTo", fieldsOf(w, "City"))
	w.Protect(file(lookups("city", "journey")...))
	assert.Equal(t, "id fromId toId from to", fieldsOf(w, "Journey"), "a name that leaves the file is made anew")
}

func TestEnumLabelsAreDistinctValuesThatRoundTrip(t *testing.T) {
	w, alice := protected(t, `create type state as enum ('on hold', 'on-hold', '', '3d', 'true', 'ON_HOLD', '"\', 'null');
		create domain checked as state; create type permission as enum ('x'); create type note as enum ('y'); create type nothing as enum ();
		create table note_table (id serial primary key, state state, checked checked, many state[], p permission, n note, z nothing)`,
		"note_table: {access: shared, name: Note}")
	const names = "ON_HOLD_2 ON_HOLD_3 EMPTY _3D TRUE ON_HOLD U0022_U005C NULL"
	require.Equal(t, names, fieldsOf(w, "State"))
	require.Equal(t, "X Y", fieldsOf(w, "PublicPermission")+" "+fieldsOf(w, "NoteEnum"))
	for name := range strings.FieldsSeq(names) {
		answers(t, alice, fmt.Sprintf(`mutation { createNote(input: {state: %s, checked: %[1]s, many: [%[1]s, null]}) { state checked many } }`, name),
			fmt.Sprintf(`{"createNote":{"state":%q,"checked":%[1]q,"many":[%[1]q,null]}}`, name))
		answers(t, alice, fmt.Sprintf(`{ noteCount(filter: {state: {eq: %s}, checked: {in: [%[1]s]}, many: {contains: %[1]s}}) }`, name), `{"noteCount":1}`)
	}
	require.Equal(t, w.Column(`select unnest(enum_range(null::state))::text`), w.Column(`select state::text from note_table order by id`))
	answers(t, alice, `{ noteStats { max { checked } } }`, `{"noteStats":[{"max":{"checked":"NULL"}}]}`)

	w.Exec(`alter type state add value 'on_hold'`)
	w.Exec(`update note_table set state = 'on_hold' where id = 1`)
	answers(t, alice, `{ note(id: 1) { state } }`, `{"note":{"state":"ON_HOLD_4"}}`)
}

package protect_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

// legacyTable is a table of an application that knows nothing of Rowgate. All have the same columns.
type legacyTable struct {
	name, parent, onDelete           string
	hasOwner, follows, isPartitioned bool
}

var legacyTables = []legacyTable{
	{name: "project", hasOwner: true},
	{name: "folder", parent: "project", onDelete: "cascade deferrable initially deferred"},
	{name: "doc", parent: "folder", onDelete: "set null"},
	{name: "task", parent: "doc", onDelete: "cascade", follows: true},
	{name: "page", parent: "page", onDelete: "cascade", hasOwner: true},
	{name: "team", parent: "board", onDelete: "set null", hasOwner: true},
	{name: "board", parent: "team", onDelete: "cascade deferrable initially deferred"},
	{name: "account", hasOwner: true, isPartitioned: true},
	{name: "sheet", parent: "account", onDelete: "cascade", isPartitioned: true},
}

var (
	plainLegacy     = fixtureOf(legacySchema(), "")
	protectedLegacy = fixtureOf(legacySchema(), legacyFile())
)

const (
	legacyKeys = 80

	// A statement tells the triggers what to do: patch is merged into the row before it is stored, and early and late are assignments made after.
	// Only a row at the top names an owner, so that the tables alone say who owns what.
	legacyTriggers = `
		create function patch() returns trigger language plpgsql as $$
		begin
			new := jsonb_populate_record(new, coalesce(new.patch, '{}') || '{"patch": null}');
			new.owner := case when new.parent_id is null then new.owner end;
			return new;
		end $$;
		create function amend() returns trigger language plpgsql as $$
		begin
			execute format('update %I set %I = null, %s where id = $1', tg_argv[0], tg_argv[1], to_jsonb(new) ->> tg_argv[1]) using new.id;
			return null;
		end $$;`

	replaceGuestRows = `do $$ declare each_table text; begin
		for each_table in select distinct kind from every_row loop execute format('delete from %I where guest is not null', each_table); end loop; end $$`

	cyclesSQL = `with recursive up (kind, id, above, above_id) as (
			select kind, id, parent, parent_id from every_row
			union select up.kind, up.id, r.parent, r.parent_id from up join every_row r on (r.kind, r.id) = (above, above_id))
		select count(*) from up where (kind, id) = (above, above_id)`

	modelSQL = `with recursive stored as materialized (select * from every_row), held (kind, id, permission) as (
			select kind, id, case when owner = $1 then 'owner' else 'read' end from stored where $1 in (owner, guest)
			union select r.kind, r.id, permission from held join stored r on (r.parent, r.parent_id) = (held.kind, held.id))
		select concat_ws(' ', kind, id, case when $2 then min(permission) end) from held group by kind, id order by 1`
)

func legacySchema() string {
	var tables, keys, rows, union []string
	for _, table := range legacyTables {
		create := `create table NAME (id integer primary key, parent_id integer, owner text, guest text, name text, patch jsonb, early text, late text)`
		// Statistics that changed under one copy alone would change its plans, and so what it locks.
		if table.isPartitioned {
			create += ` partition by range (id);
				create table NAME_low partition of NAME for values from (0) to (40) with (autovacuum_enabled = off);
				create table NAME_high partition of NAME default`
		}
		create += ` with (autovacuum_enabled = off); create index on NAME (parent_id);
			create trigger patch before insert or update on NAME for each row execute function patch();
			create trigger " early" after insert or update on NAME for each row when (new.early is not null) execute function amend('NAME', 'early');
			create trigger late after insert or update on NAME for each row when (new.late is not null) execute function amend('NAME', 'late');`
		parent, owner, guest := "null", "null", "null"
		if table.parent != "" {
			parent = "n"
			keys = append(keys, fmt.Sprintf(`alter table %s add foreign key (parent_id) references %s on update cascade on delete %s;`, table.name, table.parent, table.onDelete))
		}
		if table.hasOwner {
			owner = "(array['ann', 'ben', 'cat'])[n % 3 + 1]"
			if table.parent != "" {
				parent = "case when n > 8 then n - 8 end"
			}
		}
		if !table.follows {
			guest = "case when n % 7 = 0 then (array['ben', 'cat', 'ann'])[n % 3 + 1] end"
		}
		tables = append(tables, strings.ReplaceAll(create, "NAME", table.name))
		rows = append(rows, fmt.Sprintf(`insert into %s select n, %s, %s, %s from generate_series(1, 24) n;`, table.name, parent, owner, guest))
		union = append(union, fmt.Sprintf(`select '%s' as kind, id, '%s' as parent, parent_id, owner, guest, name from %[1]s`, table.name, table.parent))
	}
	return legacyTriggers + strings.Join(slices.Concat(tables, rows, keys), "\n") + `create view every_row as ` + strings.Join(union, " union all ")
}

func legacyFile() string {
	file := "tables:\n"
	for _, table := range legacyTables {
		entry := fmt.Sprintf(`access: shared, shares: "select id, guest, 'read' from %s where guest is not null"`, table.name)
		if table.follows {
			entry = "access: follows"
		}
		if table.parent != "" {
			entry += ", parent: parent_id"
		}
		if table.hasOwner {
			entry += ", owner: owner"
		}
		file += fmt.Sprintf("  %s: {%s}\n", table.name, entry)
	}
	return file
}

// requireModelledAccess compares the rows that each user sees with what the application's tables say. Asking for each row's permission is slow.
func requireModelledAccess(w *accesstest.World, withPermissions bool, context fmt.Stringer) {
	w.T.Helper()
	var held []string
	for _, table := range legacyTables {
		held = append(held, fmt.Sprintf(`select concat_ws(' ', '%s', id,
			case when %t then rowgate.permission_on(rowgate.sharing_id('%[1]s', id::text)) end) from %[1]s`, table.name, withPermissions))
	}
	for _, name := range people {
		want, got := w.Column(modelSQL, name, withPermissions), w.Newcomer(name).Column(strings.Join(held, " union all "))
		missing := slices.DeleteFunc(slices.Clone(want), func(line string) bool { return slices.Contains(got, line) })
		extra := slices.DeleteFunc(got, func(line string) bool { return slices.Contains(want, line) })
		require.Empty(w.T, slices.Concat(missing, extra), "%s lacks %q, and should not hold %q\n%s", name, missing, extra, context)
	}
}

// write is a statement, and the input of one that copies.
type write struct{ sql, input string }

// In a habit, each of the words that writer.word knows is replaced afresh. SAME is one live key throughout.
var legacyHabits = []string{
	`insert into TABLE values (ROW)`,
	`insert into TABLE values (ROW), (ROW), (ROW)`,
	`insert into TABLE (id, parent_id, owner, patch) values (ROW, 'PATCH'), (ROW, null)`,
	`insert into TABLE (id, parent_id, owner, HOOK) values (ROW, $$CHANGE$$), (ROW, $$CHANGE$$)`,
	`insert into TABLE values (ROW), (LIVE, PARENT, OWNER) on conflict (id) do update set owner = excluded.owner, parent_id = excluded.parent_id`,
	`insert into TABLE values (ROW), (LIVE, PARENT, OWNER) on conflict do nothing`,
	`copy TABLE (id, parent_id, owner) from stdin (format csv, null 'null', quote '''')`,
	`update TABLE set name = 'FREE' where id in (LIVE, LIVE, LIVE)`,
	`update TABLE set CHANGE where id = LIVE`,
	`update TABLE set owner = OWNER, parent_id = PARENT where id in (LIVE, LIVE, LIVE, LIVE)`,
	`update TABLE set id = FREE, owner = OWNER where id = LIVE`,
	`update TABLE set id = case id when SAME then FREE else FREE end where id in (SAME, LIVE)`,
	`update TABLE set patch = 'PATCH' where id = LIVE`,
	`update TABLE set CHANGE, late = $$CHANGE$$ where id = LIVE`,
	// A row that is rekeyed twice before our trigger fires loses its shares.
	`update TABLE set CHANGE, early = $$CHANGE$$ where id = LIVE and guest is null`,
	`delete from TABLE where id in (LIVE, LIVE)`,
	`merge into TABLE t using (values (ROW), (LIVE, PARENT, OWNER), (SAME, null, null)) s (id, parent_id, owner) on t.id = s.id
		when matched and t.id = SAME then delete when matched then update set owner = s.owner, parent_id = s.parent_id::integer
		when not matched then insert values (s.id, s.parent_id::integer, s.owner)`,
	`with gone as (delete from TABLE where id = LIVE returning id) insert into TABLE select id, PARENT, OWNER from gone`,
	`with one as (insert into TABLE values (ROW)), other as (update TABLE set CHANGE where id = LIVE) insert into TABLE values (ROW)`,
	`delete from TABLE where id = SAME; insert into TABLE values (SAME, PARENT, OWNER)`,
}

// writer makes up the application's statements, from the keys that are committed.
type writer struct {
	*rand.Rand
	world *accesstest.World
	table legacyTable
	keys  map[string][]string
}

func (w *writer) oneOf(choices ...string) string {
	if len(choices) == 0 {
		return "0"
	}
	return choices[w.IntN(len(choices))]
}

func (w *writer) word(word string) string {
	switch word {
	case "TABLE":
		return w.table.name
	case "LIVE":
		return w.oneOf(w.keys[w.table.name]...)
	case "FREE":
		key := strconv.Itoa(w.IntN(legacyKeys))
		for tries := 0; tries < 20 && slices.Contains(w.keys[w.table.name], key); tries++ {
			key = strconv.Itoa(w.IntN(legacyKeys))
		}
		return key
	case "PARENT":
		if w.table.parent == "" || w.IntN(8) == 0 || w.table.hasOwner && w.IntN(2) == 0 {
			return "null"
		}
		return w.oneOf(w.keys[w.table.parent]...)
	case "OWNER":
		if !w.table.hasOwner {
			return "null"
		}
		return w.oneOf("'ann'", "'ben'", "'cat'", "'dan'", "null")
	case "HOOK":
		return w.oneOf("early", "late")
	case "ROW":
		return w.expand("FREE, PARENT, OWNER")
	case "CHANGE":
		return w.expand(w.oneOf("owner = OWNER", "parent_id = PARENT", "id = FREE"))
	default:
		return strings.ReplaceAll(w.expand(w.oneOf(`{"owner": OWNER}`, `{"parent_id": PARENT}`, `{"id": FREE}`)), "'", `"`)
	}
}

var habitWords = regexp.MustCompile(`TABLE|LIVE|FREE|PARENT|OWNER|HOOK|ROW|CHANGE|PATCH`)

func (w *writer) expand(text string) string { return habitWords.ReplaceAllStringFunc(text, w.word) }

func (w *writer) next() (habit string, next write) {
	w.table, habit = legacyTables[w.IntN(len(legacyTables))], w.oneOf(legacyHabits...)
	w.keys = map[string][]string{}
	for _, table := range []string{w.table.name, w.table.parent} {
		if table != "" {
			w.keys[table] = w.world.Column(`select id::text from ` + table + ` order by 1`)
		}
	}
	next.sql = w.expand(strings.ReplaceAll(habit, "SAME", w.word("LIVE")))
	if strings.HasPrefix(habit, "copy") {
		next.input = strings.ReplaceAll(w.expand("ROW\nROW\nROW\n"), " ", "")
	}
	return habit, next
}

var secondWrites = regexp.MustCompile(`early|late|^merge|^with|set id|"id"`)

// mayWriteATableTwice counts cascades, triggers, and each row of a partitioned table.
func (w *writer) mayWriteATableTwice(last write) bool {
	return secondWrites.MatchString(last.sql) || w.table.isPartitioned && strings.HasPrefix(last.sql, "update")
}

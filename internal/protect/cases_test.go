package protect_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

func TestAKeyThatIsUsedAgainHasNoneOfTheOldShares(t *testing.T) {
	w, alice, bob := tracker(t)
	for _, removal := range []string{
		`delete from ledger.account`,
		`delete from ledger.account_eu`,
		`truncate ledger.account restart identity cascade`,
		`truncate ledger.account_eu cascade`,
		`update ledger.account set number = 2; delete from ledger.account`,
		`set local session_replication_role = replica; delete from ledger.entry; delete from ledger.account`,
	} {
		id := w.SharingID("ledger.account", "eu", "1")
		alice.Grant(id, bob.ID, "write")
		_, secret := alice.CreateLink(id, "READ")
		superuser(w, removal)
		w.Exec(`insert into ledger.account values ('eu', 1, 'alice')`)

		require.Empty(t, bob.Sees("ledger.account", "number"), removal)
		require.Empty(t, w.Anonymous().WithLink(secret).Sees("ledger.account", "number"), removal)
		require.Equal(t, []string{"alice owner"}, shares(w, "ledger.account", "eu", "1"), removal)
		require.Empty(t, w.Column(`select id::text from rowgate.principals where kind = 'link'`), removal)
		requireHealthy(w)
	}
}

func TestSharesFollowAChangedKeyAndDieByACascade(t *testing.T) {
	w, alice, bob := tracker(t)
	account, document := w.SharingID("ledger.account", "eu", "1"), w.SharingID("document", accesstest.TrackerDocument)
	alice.Grant(account, bob.ID, "write")
	alice.Grant(document, bob.ID, "read")
	alice.Grant(w.SharingID(page, "home"), bob.ID, "write")

	bob.Writes(`update ledger.account set number = 5`)
	alice.Writes(`update ledger.account set region = 'us'`)
	w.Exec(`update ledger.account set region = 'eu', number = 6; update project set id = id + 10`)
	bob.Writes(`update "Wiki"."Page" set "Slug" = 'start' where "Slug" = 'home'`)
	require.Equal(t, account, w.SharingID("ledger.account", "eu", "6"))
	require.Equal(t, []string{"eu6"}, bob.Sees("ledger.entry", "region || number"))
	require.Equal(t, []string{"faq", "start"}, bob.Sees(page, `"Slug"`))
	require.Equal(t, []string{"Plan"}, alice.Sees("document", "title"))
	requireHealthy(w)

	alice.Writes(`delete from project`)
	require.Empty(t, w.Column(`select item_id::text from rowgate.grants where item_id = $1`, document))
	requireHealthy(w)
}

func TestAnInsertClaimsNoHiddenRow(t *testing.T) {
	w, _, bob := tracker(t)
	w.Unchanged(func() {
		for _, insert := range []string{
			`insert into project (id, name, owner_sub) values (1, 'Mine', 'bob') on conflict (id)`,
			`insert into document (id, project_id, title) values (` + plan + `, 2, 'Mine') on conflict (id)`,
			`insert into ledger.account values ('eu', 1, 'bob') on conflict (region, number)`,
		} {
			written, err := bob.Exec(insert + ` do nothing`)
			require.Contains(t, []string{"", denied}, accesstest.State(err), insert)
			require.Zero(t, written)
		}
		bob.Raises(denied, `insert into project (id, name) values (1, 'Mine') on conflict (id) do update set owner_sub = 'bob' returning name`)
		bob.Raises(denied, `insert into document (id, project_id, title) values (`+plan+`, 2, 'Mine') on conflict (id) do update set project_id = 2`)
		bob.Raises(duplicate, `insert into project (id, name) values (1, 'Mine')`)
	})
	require.Equal(t, []string{"Borealis"}, bob.Column(`with tried as (insert into project (id, name) values (1, 'Mine') on conflict do nothing)
		select name from project, set_config('rowgate.writing', 'on', true)`))
}

func TestOnlyAnOwnerChangesWhoOwnsARow(t *testing.T) {
	w, alice, bob := tracker(t)
	alice.Grant(w.SharingID("project", "1"), bob.ID, "write")
	w.Unchanged(func() {
		bob.Raises(denied, `update project set owner_sub = 'bob' where id = 1`)
		bob.Raises(denied, `update project set owner_sub = null where id = 1`)
		bob.Raises(denied, `insert into project (id, name) values (1, 'x') on conflict (id) do update set owner_sub = 'bob'`)
		alice.Raises(conflict, `update project set owner_sub = null where id = 1`)
	})
	bob.Writes(`update project set owner_sub = 'alice', name = 'Same owner' where id = 1`)

	alice.Writes(`update project set owner_sub = 'group:staff' where id = 1`)
	require.Equal(t, []string{"bob write", "staff owner"}, shares(w, "project", "1"))
	require.Equal(t, []string{"Plan"}, w.User("carol", "staff").Sees("document", "title"))
	w.Exec(`update project set owner_sub = null where id = 1`)
	require.Equal(t, []string{"bob write"}, shares(w, "project", "1"))

	bob.Writes(`insert into project (id, name, owner_sub) values (9, 'For alice', 'alice')`)
	require.Equal(t, []string{"alice owner", "bob owner"}, shares(w, "project", "9"))
	requireHealthy(w)
}

func TestAHiddenTargetIsRefusedLikeAMissingOne(t *testing.T) {
	w, alice, bob := tracker(t)
	const mine, missing = `'00000000-0000-4000-8000-000000000002'`, `'00000000-0000-4000-8000-000000000009'`
	bob.Writes(`insert into document (id, project_id, title) values (` + mine + `, 2, 'Mine')`)
	bob.Writes(`insert into comment (document_id, body) values (` + mine + `, 'Mine')`)
	for _, c := range []struct{ sql, hidden, missing string }{
		{`insert into document (project_id, title) values (%s, 'New')`, "1", "9"},
		{`insert into document (project_id, title) values (%s, 'Plan')`, "1", "9"},
		{`insert into document (project_id, title) values (%s, 'Plan') on conflict do nothing`, "1", "9"},
		{`update document set project_id = %s, title = 'Plan'`, "1", "9"},
		{`update document set see_also = %s`, plan, missing},
		{`insert into document (title, see_also) values ('New', %s)`, plan, missing},
		{`update sheet set project_id = %s`, "1", "9"},
		{`update comment set document_id = %s`, plan, missing},
		{`insert into reaction values (%s, 'up')`, "1", "9"},
		{`insert into visit values (%s, '2024-01-01')`, "1", "9"},
		{`insert into "Wiki"."Page" values ('new', %s)`, "'home'", "'none'"},
		{`insert into ledger.entry (region, number, amount) values ('eu', %s, 1)`, "1", "9"},
	} {
		hidden := refusal(t, bob, fmt.Sprintf(c.sql, c.hidden))
		require.Equal(t, refusal(t, bob, fmt.Sprintf(c.sql, c.missing)), hidden)
		require.Contains(t, hidden, badReference)
	}

	// One that is unchanged is not checked again.
	alice.Grant(w.SharingID("project", "1"), bob.ID, "read")
	bob.Writes(`update sheet set project_id = 1`)
	w.Expire(w.SharingID("project", "1"), bob.ID)
	bob.Writes(`update sheet set name = 'Renamed', project_id = 1`)
}

func TestACascadeChangesNoRowThatTheCallerMayNot(t *testing.T) {
	w, alice, bob := tracker(t)
	w.Exec(`delete from visit; update sheet set project_id = 1; insert into document (project_id, title, see_also) values (2, 'Notes', ` + plan + `)`)
	w.Unchanged(func() {
		alice.Raises(conflict, `delete from document`)
		alice.Raises(conflict, `delete from project`)
	})
	bob.Grant(w.SharingID("project", "2"), alice.ID, "write")
	w.Unchanged(func() { alice.Raises(conflict, `delete from project where id = 1`) })

	bob.Grant(w.SharingID("sheet", "2"), alice.ID, "owner")
	alice.Writes(`delete from project where id = 1`)
	require.Empty(t, w.Column(`select name from sheet union all select body from comment`))
	require.Equal(t, []string{"true"}, bob.Sees("document", "see_also is null"))
	requireHealthy(w)
}

func TestNobodyTakesOverRowsWhoseParentIsGone(t *testing.T) {
	w, alice, bob := tracker(t)
	w.Unchanged(func() { alice.Raises(badReference, `delete from project`) })
	w.Exec(`delete from project where id = 1`)
	bob.Raises(duplicate, `insert into project (id, name) values (1, 'Mine')`)
	bob.Raises(duplicate, `update project set id = 1`)
	require.Empty(t, bob.Sees("visit", "note"))
}

func TestANewRowComesBack(t *testing.T) {
	w, _, bob := tracker(t)
	require.Equal(t, []string{"New"}, bob.Column(`insert into project (name) values ('New') returning name`))
	require.Equal(t, []string{"us"}, bob.Column(`insert into ledger.account values ('us', 1) returning region`))
	const family = `with p as (insert into project (name) values ('P') returning *),
		d as (insert into document (project_id, title) select id, 'D' from p returning *),
		c as (insert into comment (document_id, body) select id, 'C' from d returning id, body),
		r as (insert into reaction select id, 'R' from c returning *)
		select name || title || body || emoji from p, d, c, r`
	require.Equal(t, []string{"PDCR"}, bob.Column(family))
	bob.Writes(family)
	require.Equal(t, []string{"R"}, bob.Sees("reaction", "emoji"))

	const tree = `insert into "Wiki"."Page" values ('a', null), ('b', 'a'), ('c', 'b') returning "Slug"`
	require.Equal(t, []string{"a", "b", "c"}, bob.Column(tree))
	_, err := bob.Exec(tree)
	require.NoError(t, err)
	require.Equal(t, []string{"bob owner"}, shares(w, page, "a"))
	require.Empty(t, shares(w, page, "c"))
	requireHealthy(w)
}

func TestNoOldPolicyOrGrantWidensARequest(t *testing.T) {
	w, _, bob := protected(t, `
		create table note (id integer primary key, author text, body text) partition by range (id);
		create table note_low partition of note for values from (0) to (10);
		insert into note values (1, 'alice', 'Secret');
		alter table note enable row level security;
		create policy everyone on note using (true);
		grant select, insert, update, delete, truncate on note, note_low to public`,
		"tables:\n  note: {access: shared, owner: author}")
	w.Exec(`create policy later on note to rowgate_app using (true) with check (true)`)
	for _, table := range []string{"note", "note_low"} {
		require.Empty(t, bob.Sees(table, "body"))
		bob.Cannot(`update ` + table + ` set body = ''`)
		bob.Cannot(`delete from ` + table)
		bob.Cannot(`truncate ` + table)
	}
	bob.Cannot(`insert into note_low values (2, 'bob')`)
	requireHealthy(w)
}

func TestTheTablesOwnRestrictivePolicyStillBinds(t *testing.T) {
	w, alice, bob := tracker(t)
	project := w.SharingID("project", "1")
	alice.Grant(project, bob.ID, "read")
	w.Exec(`create policy unarchived on project as restrictive for select using (name <> 'Apollo')`)
	require.Empty(t, alice.Sees("project", "name"))
	require.Empty(t, alice.Sees("visit", "note"))
	require.Equal(t, []string{"Plan"}, alice.Sees("document", "title"), "a policy hides single shared rows")
	require.Empty(t, alice.Column(`select permission::text from rowgate.shares where item_id = $1`, project))
	alice.Cannot(`update project set budget = 0`)
	alice.Cannot(`delete from visit`)
	alice.Cannot(`delete from rowgate.grants where item_id = $1`, project)
}

func TestTriggersAndDefaultsRunAsTheCaller(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(`create table audit (what text);
		create table note (id serial primary key, author text default rowgate.caller_subject(), body text);
		create function audit() returns trigger language plpgsql as 'begin insert into audit values (new.body); return new; end';
		create trigger audit before insert on note for each row execute function audit()`)
	report := w.Protect("tables:\n  note: {access: shared, owner: author, readonly: [id, author]}")
	require.Len(t, report.Warnings, 1)
	require.Contains(t, report.Warnings[0].Problem, "the trigger audit on public.note runs as the caller")

	alice := w.User("alice")
	alice.Raises(denied, `insert into note (body) values ('Hello')`)
	w.Exec(report.Warnings[0].Cure[len("if it does, run: "):])
	alice.Writes(`insert into note (body) values ('Hello')`)
	w.Exec(`insert into note (body) values ('By the application')`)
	require.Equal(t, []string{"alice"}, alice.Sees("note", "author"))
	require.Equal(t, []string{"Hello", "By the application"}, w.Column(`select what from audit`))
}

func TestATriggerThatRewritesTheRowIsJudgedByItsResult(t *testing.T) {
	w, _, bob := tracker(t)
	w.Exec(`create function reroute() returns trigger language plpgsql as 'begin new.project_id := 1; return new; end';
		create trigger zz_reroute before insert on document for each row execute function reroute()`)
	w.Unchanged(func() { bob.Raises(badReference, `insert into document (project_id, title) values (2, 'x')`) })
}

func TestKeysOfEveryType(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	superuser(w, `create extension if not exists citext`)
	w.Exec(`create domain code as text not null check (value <> ''); create type mood as enum ('on hold', 'done')`)
	keys := [][3]string{
		{"smallint", "1", "2"}, {"bigint", "9007199254740993", "9007199254740992"}, {"numeric(5,2)", "1.50", "1.51"}, {"char(3)", "ab", "abc"},
		{"varchar(5)", "it's", `"\`}, {`text collate "C"`, "", "é"}, {"code", "a", "A"}, {"citext", "Ab", "b"}, {"mood", "on hold", "done"},
		{"date", "2024-02-29", "infinity"}, {"timestamptz", "2024-01-01 00:00:00.000001+00", "2024-01-01"}, {"bytea", `\x00`, `\x01`},
		{"integer[]", "{1,2}", "{1}"}, {"inet", "192.0.2.1", "::1"}, {"boolean", "true", "false"}, {"bit(2)", "01", "10"},
	}
	file := "tables:\n"
	for i, key := range keys {
		w.Exec(fmt.Sprintf(`create table top%d (k %s primary key, who text);
			create table part%[1]d (k %[2]s references top%[1]d on update cascade, n integer);
			insert into top%[1]d values ($k$%[3]s$k$, 'alice')`, i, key[0], key[1]))
		file += fmt.Sprintf("  top%d: {access: shared, owner: who}\n  part%[1]d: {access: follows, parent: k}\n", i)
	}
	w.Protect(file)
	alice, bob := w.User("alice"), w.User("bob")
	for i, key := range keys {
		top, part := fmt.Sprint("top", i), fmt.Sprint("part", i)
		alice.Writes(fmt.Sprintf(`insert into %s values ($k$%s$k$, 1) returning *`, part, key[1]))
		require.Empty(t, bob.Sees(part, "n"), key)
		alice.Grant(w.SharingID(top, key[1]), bob.ID, "read")
		alice.Writes(fmt.Sprintf(`update %s set k = $k$%s$k$`, top, key[2]))
		require.Equal(t, []string{"1"}, bob.Sees(part, "n"), key)
		require.Equal(t, []string{"alice owner", "bob read"}, shares(w, top, key[2]), key)
	}
	requireHealthy(w)
}

func TestOddNamesStayNames(t *testing.T) {
	w, alice, bob := protected(t, `
		create schema "a.b; drop";
		create table "a.b; drop"."it's ""$rowgate$"" {{.}} %s" ("k1" integer primary key, "who; --" text, "stored" text unique, "größe" integer);
		create table "parent" ("id" integer primary key, "parent" text references "a.b; drop"."it's ""$rowgate$"" {{.}} %s" (stored), "new" text);
		create table held (p1 integer constraint "$rowgate$\" references "parent", k1 integer);
		insert into "a.b; drop"."it's ""$rowgate$"" {{.}} %s" values (1, 'alice', 'x', 1), (2, 'bob', 'y', 2);
		insert into "parent" values (1, 'x', 'n');
		insert into held values (1, 7)`, `
tables:
  ? |-
    "a.b; drop"."it's ""$rowgate$"" {{.}} %s"
  : {access: shared, owner: "who; --", hide: [größe]}
  parent: {access: follows, parent: parent}
  held: {access: follows, parent: p1}`)
	require.Equal(t, []string{"7"}, alice.Sees("held", "k1"))
	require.Empty(t, bob.Sees("held", "k1"))
	bob.Writes(`insert into parent values (2, 'y')`)
	bob.Writes(`insert into held values (2, 8)`)
	require.Equal(t, []string{"8"}, bob.Sees("held", "k1"))
	requireHealthy(w)
}

func TestAnOwnerMayComeFromAnotherTable(t *testing.T) {
	const file = "tables:\n  client:\n    access: shared\n    owner: (select login from staff where staff.id = rep_id) -- their agent"
	w, alice, bob := protected(t, `create table staff (id integer primary key, login text);
		create table client (id integer primary key, rep_id integer references staff);
		insert into staff values (1, 'alice'), (2, 'bob'); insert into client values (1, 1), (2, null)`, file)
	require.Equal(t, []string{"1"}, alice.Sees("client", "id"))
	alice.Writes(`update client set rep_id = 2`)
	require.Equal(t, []string{"1"}, bob.Sees("client", "id"))
	require.Empty(t, alice.Sees("client", "id"))

	w.Exec(`update staff set login = 'carol' where id = 2`)
	require.Equal(t, []string{"bob owner"}, shares(w, "client", "1"), "it is read when the row is written")
	summary := w.Protect(file).Tables[0]
	require.Equal(t, []string{"carol owner"}, shares(w, "client", "1"))
	require.Equal(t, []int64{2, 1, 1}, []int64{summary.Rows, summary.Owners, summary.Ownerless})
}

func TestCreateFalseKeepsRequestsFromAddingAtTheTop(t *testing.T) {
	_, alice, _ := protected(t, `create table folder (id integer primary key, up integer references folder, who text); insert into folder values (1, null, 'alice')`,
		"tables:\n  folder: {access: shared, parent: up, owner: who, create: false}")
	alice.Cannot(`insert into folder values (2, null, 'alice')`)
	alice.Writes(`insert into folder values (2, 1)`)
}

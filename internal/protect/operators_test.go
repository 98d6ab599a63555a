package protect_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/access"
	"rowgate/internal/admin/doctor"
	"rowgate/internal/admin/seed"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/protect/apply"
	"rowgate/internal/testkit/accesstest"
)

func TestDoctorFindsDamageThatProtectMends(t *testing.T) {
	w, _, bob := tracker(t)
	const past = `set local session_replication_role = replica; `
	for damage, problem := range map[string]string{
		`drop policy rowgate_select on comment`:                                                           "the policy rowgate_select of public.comment is missing",
		`alter policy rowgate_select on project using (true)`:                                             "the policy rowgate_select of public.project was changed",
		`alter table document disable row level security`:                                                 "row security is switched off on public.document",
		`alter table project disable trigger "!rowgate_deletes"`:                                          `the trigger "!rowgate_deletes" on public.project is disabled`,
		`alter table ledger.account_us disable trigger user`:                                              "on ledger.account_us is disabled",
		`drop trigger "~rowgate_check" on reaction`:                                                       `the trigger "~rowgate_check" of public.reaction is missing`,
		`alter function rowgate_rows.t1_own_permission security invoker`:                                  "rowgate_rows.t1_own_permission of public.project was changed",
		`grant select (author_ip) on comment to rowgate_app`:                                              "requests can read the column author_ip of public.comment",
		`grant select on visit_past to rowgate_app`:                                                       "can name the partition public.visit_past",
		past + `insert into sheet values (9, 'alice')`:                                                    "1 row(s) of public.sheet have no place in the access model",
		past + `delete from ledger.entry; delete from ledger.account`:                                     "1 row(s) of ledger.account are gone, and their shares remain",
		past + `update sheet set owner_sub = 'zoe' where id = 1`:                                          "1 row(s) of public.sheet are not owned by whom `owner` names now, such as (1)",
		`insert into rowgate_rows.t1_grants values (1, '` + bob.ID + `')`:                                 "have a wrong copy of their shares",
		`set role rowgate_owner; create table ledger.jp partition of ledger.account for values in ('jp')`: "the partition ledger.jp is newer than the rules",
	} {
		superuser(w, damage)
		require.Contains(t, fmt.Sprint(examine(w).Findings), problem)
		w.Protect(accesstest.TrackerFile)
		require.NotContains(t, fmt.Sprint(examine(w).Findings), problem)
		requireHealthy(w)
		require.Equal(t, []string{"Borealis"}, bob.Sees("project", "name"), damage)
	}
}

func TestAGatewayWouldNotStartOnDamagedRules(t *testing.T) {
	w, _, _ := tracker(t)
	w.Exec(`drop policy rowgate_select on project`)
	report, err := doctor.Quick(t.Context(), w.Database.URL)
	require.NoError(t, err)
	require.Len(t, report.Faults(), 1)

	mended, err := apply.Refresh(t.Context(), w.Database.Connect(t))
	require.NoError(t, err)
	require.Contains(t, mended, "public.project")
	requireHealthy(w)
}

func TestWaysAroundAreNamedWithACureThatWorks(t *testing.T) {
	w, _, _ := tracker(t)
	for _, way := range [][2]string{
		{`create view every as select * from project; grant select on every to public`, "the view public.every reads public.project past its rules"},
		{`create view outer_view with (security_invoker) as select * from every; grant select on outer_view to rowgate_app`, "the view public.outer_view"},
		{`create materialized view kept as select * from ledger.account_eu; grant select on kept to rowgate_app`, "the view public.kept reads ledger.account"},
		{`create table ledger.jp partition of ledger.account for values in ('jp'); grant select on ledger.jp to public`, "the partition ledger.jp, past"},
		{`grant all on sheet to public`, "can put a trigger on public.sheet"},
		{`grant select on project_member to public`, "public.project_member is not protected"},
		{`create function names() returns setof text language sql security definer as 'select name from project'`, "public.names(), which is SECURITY DEFINER"},
	} {
		w.Exec(way[0])
		require.Contains(t, fmt.Sprint(examine(w).Findings), way[1])
		for _, finding := range examine(w).Findings {
			if _, cure, found := strings.Cut(finding.Mend, "REVOKE "); found && strings.Contains(finding.Problem, "requests") {
				cure, _, _ = strings.Cut(cure, ";")
				w.Exec("REVOKE " + cure)
			}
		}
		require.NotContains(t, fmt.Sprint(examine(w).Findings), way[1])
	}

	w.Exec(`create view safe with (security_invoker) as select name from project; grant select on safe to public`)
	require.Equal(t, []string{"Borealis"}, w.User("bob").Sees("safe", "name"))
	requireHealthy(w)
	w.Exec(`grant select on every to public`)
	require.Contains(t, warningsOf(w.Protect(accesstest.TrackerFile)), "the view public.every")
}

func TestUnprotectEndsSharesAndSparesWhatStays(t *testing.T) {
	w, alice, bob := tracker(t)
	alice.Grant(w.SharingID("document", accesstest.TrackerDocument), bob.ID, "read")
	alice.CreateLink(w.SharingID("document", accesstest.TrackerDocument), "READ")
	w.Unchanged(func() {
		require.ErrorContains(t, unprotect(w, false, "document"), "public.document is the parent of public.comment: name both")
		require.ErrorContains(t, unprotect(w, false, "public.shet"), "did you mean public.sheet?")
		removals, err := apply.Remove(t.Context(), w.Database.Connect(t), []string{"document", "comment", "reaction"}, false, apply.Options{DryRun: true})
		require.NoError(t, err)
		require.Equal(t, apply.Removal{Table: "public.document", Shares: 1, Links: 1}, removals[0])
	})

	require.NoError(t, unprotect(w, false, "document", "comment", "reaction"))
	alice.Raises(denied, `select from document`)
	alice.Writes(`insert into project (name) values ('Still works')`)
	require.Empty(t, w.Column(`select id::text from rowgate.principals where kind = 'link'`))
	requireHealthy(w)

	w.Protect(accesstest.TrackerFile)
	require.Empty(t, bob.Sees("document", "title"))
	require.Equal(t, []string{"up"}, alice.Sees("reaction", "emoji"))
}

func TestAKeyIsAlteredWhileItsSharesAreKept(t *testing.T) {
	w, alice, bob := tracker(t)
	alice.Grant(w.SharingID("sheet", "1"), bob.ID, "read")
	require.NoError(t, unprotect(w, true, "sheet"))
	bob.Raises(denied, `select from sheet`)
	w.Exec(`alter table sheet alter id type bigint; delete from sheet where id = 2; insert into sheet values (9007199254740993, 'bob', null, 'Large')`)
	w.Protect(accesstest.TrackerFile)
	require.Equal(t, []string{"Costs", "Large"}, bob.Sees("sheet", "name"))
	requireHealthy(w)
}

func TestADroppedTableIsReportedAndCanBeForgotten(t *testing.T) {
	w, alice, _ := tracker(t)
	w.Exec(`drop table sheet cascade`)
	require.Contains(t, fmt.Sprint(examine(w).Findings), "gateway unprotect public.sheet --yes")
	alice.Writes(`update project set name = 'Still works'`)
	require.NoError(t, unprotect(w, false, "public.sheet"))
	require.NotContains(t, fmt.Sprint(examine(w).Findings), "sheet")
}

func TestAccessExplainsARow(t *testing.T) {
	w, alice, bob := tracker(t)
	alice.Grant(w.SharingID("document", accesstest.TrackerDocument), bob.ID, "read")
	conn := w.Database.Connect(t)
	id, err := access.FindRow(t.Context(), conn, "reaction", []string{"1", "up"})
	require.NoError(t, err)
	report, err := access.Find(t.Context(), conn, id, "")
	require.NoError(t, err)
	var tree strings.Builder
	require.NoError(t, report.WriteTree(&tree))
	require.Equal(t, fmt.Sprintf("row %s \"public.document (%s)\"\n└─ READ: user \"bob\" \"bob\"\ninside %s \"public.project (1)\"\n└─ OWNER: user \"alice\" \"alice\"\n",
		id, accesstest.TrackerDocument, w.SharingID("project", "1")), tree.String())

	for problem, args := range map[string][]string{
		"did you mean public.project?": {"public.projct", "1"}, "no shared row": {"project", "9"}, "each column": {"reaction", "1"},
		"invalid input syntax": {"project", "x"}, "no primary key": {"visit", "1"},
	} {
		_, err := access.FindRow(t.Context(), conn, args[0], args[1:])
		require.ErrorContains(t, err, problem)
	}
}

func TestErasingAUserHandsOverTheirRowsForGood(t *testing.T) {
	w, alice, bob := tracker(t)
	alice.Grant(w.SharingID("sheet", "1"), bob.ID, "owner")
	w.Unchanged(func() {
		_, err := transfer.Erase(t.Context(), w.Database.Connect(t), "alice", "")
		require.ErrorContains(t, err, "rows: 3")
	})
	erased, err := transfer.Erase(t.Context(), w.Database.Connect(t), "alice", "bob")
	require.NoError(t, err)
	require.Equal(t, transfer.Erased{Rows: 3, StillNamed: []string{"public.project", "public.sheet", page, "ledger.account"}}, erased)
	require.Equal(t, []string{"up"}, bob.Sees("reaction", "emoji"))

	w.Exec(`update project set name = 'Edited'`)
	w.Protect(accesstest.TrackerFile)
	for _, table := range w.Column(`select oid::regclass::text from pg_class where relkind = 'r' and relnamespace::regnamespace::text like 'rowgate%'`) {
		require.Empty(t, w.Column(`select t::text from `+table+` t where t::text ~ ('alice|' || $1)`, alice.ID), table)
	}
	require.Empty(t, w.User("alice").Sees("project", "name"))
	requireHealthy(w)
}

func TestAnExportLeavesRowsOutAndStillLoads(t *testing.T) {
	w, alice, _ := tracker(t)
	alice.Create("An item")
	alice.CreateLink(w.SharingID("project", "1"), "READ")
	alice.Writes(`insert into rowgate.grants (item_id, principal_id, permission)
		values (rowgate.sharing_id('project', '1'), rowgate.principal_for('email', 'new@example.com'), 'read')`)
	var file bytes.Buffer
	require.NoError(t, transfer.Export(t.Context(), w.Database.Connect(t), &file))
	for _, trace := range []string{w.SharingID("project", "1"), "new@example.com", `"link"`} {
		require.NotContains(t, file.String(), trace)
	}

	restored := accesstest.New(t, "")
	_, err := transfer.Import(t.Context(), restored.Database.Connect(t), &file, transfer.ImportOptions{})
	require.NoError(t, err)
	require.Equal(t, []string{"An item"}, restored.User("alice").Values())
}

func TestSeedingSparesProtectedRows(t *testing.T) {
	w, alice, _ := tracker(t)
	_, err := seed.Load(t.Context(), w.Database.Connect(t), seed.Dataset{Users: 3, ItemsPerUser: 5}, seed.Options{})
	require.NoError(t, err)
	require.Equal(t, []string{"Apollo"}, alice.Sees("project", "name"))
	requireHealthy(w)
}

package protect_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/access"
	"rowgate/internal/admin/transfer"
	"rowgate/internal/testkit/accesstest"
)

func TestDoctorSaysWhenTheNameThatOwnsARowHasChangedHands(t *testing.T) {
	const file = "tables:\n  note: {access: shared, owner: (select login from person where person.id = author)}"
	w, alice, bob := protected(t, `create table person (id integer primary key, login text unique);
		create table note (id integer primary key, author integer, body text);
		insert into person values (1, 'alice'), (2, 'bob'), (3, 'carol'); insert into note values (1, 1), (2, 2), (3, 3)`, file)
	w.Exec(`update person set login = 'alicia' where id = 1; update person set login = 'alice' where id = 2`)
	w.Exec(`update note set body = 'No rule reads this'`)
	require.Contains(t, faults(w), "2 row(s) of public.note are not owned by whom `owner` names now, such as (1)")
	require.Equal(t, []string{"1"}, alice.Sees("note", "id"))

	require.Equal(t, "`owner` gave OWNER to \"alice\" on 1 row(s), \"alicia\" on 1 row(s)", w.Protect(file).Tables[0].Passed)
	require.Equal(t, []string{"2"}, alice.Sees("note", "id"))
	require.Empty(t, bob.Sees("note", "id"))
	requireHealthy(w)

	w.Exec(`delete from person where id = 3`)
	require.Contains(t, faults(w), "such as (3)")
	w.Protect(file)
	require.Empty(t, shares(w, "note", "3"))
	requireHealthy(w)
}

func TestTheShareThatOwnerCoveredComesBack(t *testing.T) {
	w, alice, bob := workspace(t)
	for _, table := range []string{"project", "page", "account"} {
		for _, permission := range []string{"read", "write", "owner"} {
			alice.Grant(w.SharingID(table, "1"), bob.ID, permission)
			for _, owners := range [][]string{{"'bob'"}, {"'bob'", "'carol'"}, {"'bob'", "null"}, {"'bob'", "'alice'", "'bob'"}} {
				for _, owner := range append(owners, "'alice'") {
					w.Exec(`update ` + table + ` set owner = ` + owner + ` where id = 1`)
				}
				require.Equal(t, []string{"alice owner", "bob " + permission}, shares(w, table, "1"), "%s %v", table, owners)
			}
		}
		alice.Grant(w.SharingID(table, "1"), bob.ID, "write")
		alice.Writes(`update ` + table + ` set owner = 'bob' where id = 1`)
		bob.Writes(`update ` + table + ` set id = 101 where id = 1`)
		bob.Writes(`update ` + table + ` set owner = 'alice' where id = 101`)
		require.Equal(t, []string{"alice owner", "bob write"}, shares(w, table, "101"), table)
	}
	requireHealthy(w)
}

func TestACoveredShareComesBackWithItsEnd(t *testing.T) {
	w, alice, bob := workspace(t)
	id := w.SharingID("project", "1")
	alice.Writes(`insert into rowgate.grants (item_id, principal_id, permission, expires_at) values ($1, $2, 'write', '2999-01-01')`, id, bob.ID)
	const end = `select coalesce(expires_at::date::text, 'never') from rowgate.grants where item_id = $1 and principal_id = $2`
	w.Exec(`update project set owner = 'bob' where id = 1`)
	require.Equal(t, []string{"never"}, w.Column(end, id, bob.ID))
	w.Exec(`update project set owner = 'alice' where id = 1`)
	require.Equal(t, []string{"2999-01-01"}, w.Column(end, id, bob.ID))

	w.Expire(id, bob.ID)
	w.Exec(`update project set owner = 'bob' where id = 1`)
	require.Equal(t, []string{"1", "2"}, bob.Sees("project", "id"))
	w.Exec(`update project set owner = 'alice' where id = 1`)
	require.Equal(t, []string{"2"}, bob.Sees("project", "id"))
	requireHealthy(w)
}

func TestProtectSaysWhenItGivesARemovedOwnerTheRowAgain(t *testing.T) {
	w, alice, bob := workspace(t)
	id := w.SharingID("project", "1")
	alice.Grant(id, bob.ID, "owner")
	bob.Writes(`delete from rowgate.grants where item_id = $1 and principal_id = $2`, id, alice.ID)
	w.Exec(`update project set name = 'Edited', owner = owner`)
	require.Empty(t, w.Protect(workspaceFile).Tables[0].Passed)
	require.Empty(t, w.Protect(strings.Replace(workspaceFile, "owner: owner", "owner: lower(owner)", 1)).Tables[0].Passed)
	require.Equal(t, []string{"bob owner"}, shares(w, "project", "1"))

	w.Protect(strings.Replace(workspaceFile, ", owner: owner", "", 1))
	require.Equal(t, "`owner` gave OWNER to \"alice\" on 1 row(s)", w.Protect(workspaceFile).Tables[0].Passed)
	require.Equal(t, []string{"alice owner", "bob owner"}, shares(w, "project", "1"))
	requireHealthy(w)
}

func TestAnOwnerWhoNeverSignedInIsAUserLikeAnother(t *testing.T) {
	w, alice, bob := workspace(t)
	w.Exec(`insert into project values (3, 'zoe'), (4, 'yann'), (5, 'group:staff'); insert into folder values (3, 3)`)
	zoe, id := w.Newcomer("zoe"), w.SharingID("project", "3")
	w.Exec(`insert into rowgate.grants (item_id, principal_id, permission) values ($1, $2, 'owner')`, id, alice.ID)
	require.ElementsMatch(t, []string{alice.ID, zoe.ID}, alice.Column(`select principal_id::text from rowgate.shares where item_id = $1`, id))
	require.ElementsMatch(t, []string{alice.ID, zoe.ID},
		alice.Must(`{ project(id: 3) { sharing { shares { nodes { grantee { id } } } } } }`).Texts("project.sharing.shares.nodes.grantee.id"))

	w.Exec(`update project set owner = 'xena' where id = 1; update project set owner = 'alice' where id = 1`)
	require.Contains(t, alice.Must(`{ project(id: 1) { sharing { history { nodes { grantee { id } } } } } }`).
		Texts("project.sharing.history.nodes.grantee.id"), w.Newcomer("xena").ID)

	conn := w.Database.Connect(t)
	folder, err := access.FindRow(t.Context(), conn, "folder", []string{"3"})
	require.NoError(t, err)
	report, err := access.Find(t.Context(), conn, folder, "")
	require.NoError(t, err)
	var tree strings.Builder
	require.NoError(t, report.WriteTree(&tree))
	require.Contains(t, tree.String(), `OWNER: user "zoe"`)

	alice.Must(`mutation { shareProject(id: 1, with: %s) { id } }`, zoe.Ref())
	require.Equal(t, []string{"1", "3"}, w.User("zoe").Sees("project", "id"))
	require.Equal(t, []string{"5"}, w.User("walt", "staff").Sees("project", "id"))

	erased, err := transfer.Erase(t.Context(), conn, "yann", "bob")
	require.NoError(t, err)
	require.Equal(t, 1, erased.Rows)
	require.Equal(t, []string{"2", "4"}, bob.Sees("project", "id"))
	require.Empty(t, w.User("yann").Sees("project", "id"))
	requireHealthy(w)
}

func TestAnOwnerThatCanGiveNothingEarnsAWarning(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(`create table project (id integer primary key, region text, unique (region, id));
		create table always_inside (id integer primary key, project_id integer not null references project, assignee text);
		create table inside_by_two (id integer primary key, region text not null, project_id integer not null, assignee text,
			foreign key (region, project_id) references project (region, id));
		create table may_be_top (id integer primary key, project_id integer references project, assignee text)`)
	var warning string
	for line := range strings.Lines(warningsOf(w.Protect(`tables:
  project: {access: shared}
  always_inside: {access: shared, parent: project_id, owner: assignee}
  inside_by_two: {access: shared, parent: [region, project_id], owner: lower(assignee)}
  may_be_top: {access: shared, parent: project_id, owner: assignee}`))) {
		if strings.Contains(line, "`grant`") {
			warning += line
		}
	}
	for _, table := range []string{"always_inside", "inside_by_two"} {
		require.Contains(t, warning, table)
	}
	require.NotContains(t, warning, "may_be_top")
}

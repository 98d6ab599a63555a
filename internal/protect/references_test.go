package protect_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

func TestAForeignKeyAtAnyLevelOfPartitionsRefusesAHiddenRow(t *testing.T) {
	w, _, bob := protected(t, `create table project (id integer primary key, owner text);
		insert into project values (1, 'alice'), (2, 'bob');
		create table memo (id integer primary key, owner text, on_root integer references project, on_upper integer, on_lower integer, on_leaf integer)
			partition by range (id);
		create table memo_upper partition of memo for values from (0) to (100) partition by range (id);
		create table memo_lower partition of memo_upper for values from (0) to (50) partition by range (id);
		create table memo_leaf partition of memo_lower for values from (0) to (25);
		create table memo_free partition of memo default;
		alter table memo_upper add foreign key (on_upper) references project;
		alter table memo_lower add foreign key (on_lower) references project;
		alter table memo_leaf add foreign key (on_leaf) references project;
		insert into memo values (1, 'bob'), (200, 'bob')`,
		"tables:\n  project: {access: shared, owner: owner}\n  memo: {access: shared, owner: owner}")
	for _, column := range []string{"on_root", "on_upper", "on_lower", "on_leaf"} {
		w.Unchanged(func() {
			for _, sql := range []string{
				`insert into memo (id, %s) values (2, %d)`, `update memo set %s = %d where id = 1`, `update memo set id = 3, %s = %d where id = 200`,
			} {
				hidden := refusal(t, bob, fmt.Sprintf(sql, column, 1))
				require.Equal(t, refusal(t, bob, fmt.Sprintf(sql, column, 9)), hidden)
				require.Contains(t, hidden, badReference)
			}
		})
		bob.Writes(`update memo set ` + column + ` = 2 where id = 1`)
	}
	// Where no key binds the value, it becomes a reference only when the row moves.
	bob.Writes(`update memo set on_upper = 1 where id = 200`)
	w.Unchanged(func() { bob.Raises(badReference, `update memo set id = 3 where id = 200`) })
	require.Equal(t, []string{"1", "2"}, w.Column(`select id::text from project order by 1`))
}

func TestATemporalForeignKeyIsLeftOutWithANote(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	overlaps, period := "", ""
	if hasPostgres18(w) {
		overlaps, period = "without overlaps", "period"
	}
	w.Exec(fmt.Sprintf(`create table price (id integer primary key, sku int4range not null, during daterange not null, owner text, unique (sku, during %s));
		create table offer (id integer primary key, sku int4range, during daterange, owner text,
			constraint priced foreign key (sku, %s during) references price (sku, %[2]s during));
		insert into price values (1, '[1,2)', '[2026-01-01,2027-01-01)', 'alice');
		insert into offer values (1, '[1,2)', '[2026-01-01,2027-01-01)', 'alice')`, overlaps, period))
	warnings := warningsOf(w.Protect("tables:\n  price: {access: shared, owner: owner}\n  offer: {access: shared, owner: owner}"))
	alice, bob := w.User("alice"), w.User("bob")
	require.Equal(t, []string{"1"}, alice.Must(`{ offers { nodes { id } } }`).Texts("offers.nodes.id"))
	fields := alice.Must(`{ __type(name: "Offer") { fields { type { name } } } }`).Texts("__type.fields.type.name")
	if hasPostgres18(w) {
		require.Contains(t, warnings, "priced of public.offer")
		require.NotContains(t, fields, "Price")
	} else {
		require.NotContains(t, warnings, "PERIOD")
		require.Contains(t, fields, "Price")
	}

	const offer = `insert into offer values (2, '[%d,%d)', '[2026-01-01,2027-01-01)')`
	w.Unchanged(func() {
		require.Equal(t, refusal(t, bob, fmt.Sprintf(offer, 8, 9)), refusal(t, bob, fmt.Sprintf(offer, 1, 2)))
	})
	alice.Writes(fmt.Sprintf(offer, 1, 2))
	requireHealthy(w)
}

func TestAPolicyThatHidesAParentButNotItsSharedRowsEarnsAWarning(t *testing.T) {
	w, alice, _ := workspace(t)
	w.Exec(`create policy hides_project on project as restrictive using (id <> 1);
		create policy hides_folder on folder as restrictive for select to rowgate_app using (id <> 2);
		create policy hides_page on page as restrictive using (id <> 1);
		create policy keeps_rows on project as restrictive for delete using (id <> 1);
		create policy binds_another_role on project as restrictive to pg_monitor using (id <> 1);
		create policy hides_a_leaf on doc as restrictive using (id <> 1)`)
	for _, said := range []string{warningsOf(w.Protect(workspaceFile)), findings(w)} {
		require.Equal(t, 3, strings.Count(said, "give each table beneath it a restrictive policy"), said)
		for _, policy := range []string{"hides_project", "hides_folder", "hides_page"} {
			require.Contains(t, said, policy)
		}
	}
	require.Empty(t, alice.Sees("task", "id"))
	require.Equal(t, []string{"1"}, alice.Sees("folder", "id"))
}

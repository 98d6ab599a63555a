package protect_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

// Triggers fire in the order of their names, and these fall before, among and after ours.
var triggerNames = []string{`" first"`, `"Audit"`, `"~~last"`}

// withRewrite runs a subtest for each name of an AFTER trigger that runs its body for rows named 'rewrite'.
func withRewrite(w *accesstest.World, table, events, body, reset string, test func(t *testing.T, w *accesstest.World)) {
	for _, name := range triggerNames {
		w.Run(fmt.Sprint(table, " ", name), func(t *testing.T, w *accesstest.World) {
			w.Exec(fmt.Sprintf(`create or replace function rewrite() returns trigger language plpgsql as $$ begin %s; return null; end $$;
				create trigger %s after %s on %s for each row when (new.name = 'rewrite') execute function rewrite()`, body, name, events, table))
			defer w.Exec(fmt.Sprintf(`drop trigger %s on %s; %s`, name, table, reset))
			test(t, w)
		})
	}
}

func TestARowBelongsToTheOwnerThatATriggerLeftInIt(t *testing.T) {
	w, alice, bob := workspace(t)
	for _, table := range []string{"project", "page", "account"} {
		handOver := `update ` + table + ` set owner = 'bob', name = null where id = new.id`
		withRewrite(w, table, "insert or update", handOver, `delete from `+table+` where id > 2`, func(t *testing.T, w *accesstest.World) {
			w.Exec(`insert into ` + table + ` (id, owner, name) values (3, 'alice', 'rewrite'), (4, 'alice', 'rewrite'), (5, 'alice', null), (6, 'carol', null)`)
			w.Exec(`update ` + table + ` set owner = 'alice', name = 'rewrite' where id in (4, 6)`)
			require.Equal(t, []string{"1", "5"}, alice.Sees(table, "id"))
			require.Equal(t, []string{"2", "3", "4", "6"}, bob.Sees(table, "id"))
			require.Equal(t, []string{"bob owner"}, shares(w, table, "6"))
		})
	}
	requireHealthy(w)
}

func TestATriggerMayRewriteTheOtherRowsOfItsStatement(t *testing.T) {
	w, alice, bob := workspace(t)
	for _, table := range []string{"project", "account"} {
		body := fmt.Sprintf(`update %s set owner = 'bob' where id = 4; delete from %[1]s where id = 5`, table)
		withRewrite(w, table, "insert", body, `delete from `+table+` where id > 2`, func(t *testing.T, w *accesstest.World) {
			w.Exec(`insert into ` + table + ` values (3, 'alice', 'rewrite'), (4, 'alice', null), (5, 'alice', null)`)
			require.Equal(t, []string{"1", "3"}, alice.Sees(table, "id"))
			require.Equal(t, []string{"2", "4"}, bob.Sees(table, "id"))
			w.Exec(`insert into ` + table + ` values (5, 'bob')`)
			require.Equal(t, []string{"bob owner"}, shares(w, table, "5"))
		})
	}
	requireHealthy(w)
}

func TestATriggersEditUnderSerializableLeavesEachRowItsOwner(t *testing.T) {
	w, alice, _ := workspace(t)
	for _, table := range []string{"project", "account"} {
		body := fmt.Sprintf(`update %s set name = 'Edited' where id between 3 and 4; update %[1]s set id = 6, name = null where id = 5 and name = 'rewrite'`, table)
		withRewrite(w, table, "insert or update", body, `delete from `+table+` where id > 2`, func(t *testing.T, w *accesstest.World) {
			tx := begin(w, pgx.Serializable)
			execute(t, tx, `insert into `+table+` values (3, 'alice', 'rewrite'), (4, 'alice', null), (5, 'alice', null)`)
			execute(t, tx, `update `+table+` set name = 'rewrite' where id = 5`)
			commit(t, tx)
			require.Equal(t, []string{"1", "3", "4", "6"}, alice.Sees(table, "id"))
		})
	}
	requireHealthy(w)
}

func TestARowIsInsideTheParentThatATriggerLeftInIt(t *testing.T) {
	w, alice, bob := workspace(t)
	move := `update folder set project_id = 2, name = null where id = new.id; insert into doc values (new.id + 10, new.id) on conflict do nothing`
	withRewrite(w, "folder", "insert or update", move, `delete from folder where id > 2`, func(t *testing.T, w *accesstest.World) {
		w.Exec(`insert into folder values (3, 1, 'rewrite'), (4, 1, 'rewrite'), (5, 2, null); insert into doc values (5, 5)`)
		w.Exec(`update folder set project_id = 1, name = 'rewrite' where id = 5`)
		require.Equal(t, []string{"1"}, alice.Sees("folder", "id"))
		require.Equal(t, []string{"1"}, alice.Sees("doc", "id"))
		require.Equal(t, []string{"13", "14", "15", "2", "5"}, bob.Sees("doc", "id"))
	})
	requireHealthy(w)
}

func TestOwnerAndSharesFollowAKeyThatATriggerRewrites(t *testing.T) {
	w, alice, bob := workspace(t)
	carol := w.User("carol")
	for _, table := range []string{"project", "account"} {
		rekey := `update ` + table + ` set id = id + 100, name = null where id = new.id`
		withRewrite(w, table, "insert or update", rekey, `delete from `+table+` where id > 2`, func(t *testing.T, w *accesstest.World) {
			w.Exec(`insert into ` + table + ` values (3, 'alice', 'rewrite'), (4, 'bob', 'rewrite'), (5, 'alice', null), (6, 'alice', null)`)
			alice.Grant(w.SharingID(table, "5"), carol.ID, "read")
			alice.Grant(w.SharingID(table, "6"), carol.ID, "read")
			w.Exec(`update ` + table + ` set owner = 'bob', name = 'rewrite' where id = 5`)
			w.Exec(`update ` + table + ` set id = 7, name = 'rewrite' where id = 6`)
			require.Equal(t, []string{"1", "103", "107"}, alice.Sees(table, "id"))
			require.Equal(t, []string{"104", "105", "2"}, bob.Sees(table, "id"))
			// Row 6 is rekeyed twice. If the trigger fires before ours, nothing ties its last key to its first, and its shares end.
			if strings.HasSuffix(t.Name(), `first"`) {
				require.Equal(t, []string{"105"}, carol.Sees(table, "id"))
			} else {
				require.Equal(t, []string{"105", "107"}, carol.Sees(table, "id"))
			}
		})
	}
	requireHealthy(w)
}

func TestAGeneratedOwnerIsGuardedLikeItsInputs(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	storage := "stored"
	if hasPostgres18(w) {
		storage = "virtual"
	}
	file := "tables:\n"
	owners := map[string]string{"by_column": "login", "by_expression": "trim(login)", "by_subquery": "(select sub from person where address = login)"}
	w.Exec(`create table person (address text, sub text); insert into person values ('alice', 'alice'), ('bob', 'bob')`)
	for table, owner := range owners {
		w.Exec(fmt.Sprintf(`create table %s (id integer primary key, email text, name text, login text generated always as (lower(email)) %s);
			insert into %[1]s values (1, 'ALICE')`, table, storage))
		file += fmt.Sprintf("  %s: {access: shared, owner: %q}\n", table, owner)
	}
	w.Protect(file)
	alice, bob := w.User("alice"), w.User("bob")
	for table := range owners {
		alice.Grant(w.SharingID(table, "1"), bob.ID, "write")
		w.Exec(`update ` + table + ` set name = 'By the application'; insert into ` + table + ` values (2, 'Bob')`)
		bob.Writes(`update ` + table + ` set name = 'By a writer' where id = 1`)
		w.Unchanged(func() { bob.Raises(denied, `update `+table+` set email = 'BOB' where id = 1`) })
		require.Equal(t, []string{"alice owner", "bob write"}, shares(w, table, "1"), table)
		require.Equal(t, []string{"bob owner"}, shares(w, table, "2"), table)
		alice.Writes(`update ` + table + ` set email = 'BOB' where id = 1`)
		require.Equal(t, []string{"bob owner"}, shares(w, table, "1"), table)
	}
	requireHealthy(w)
}

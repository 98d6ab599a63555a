package protect_test

import (
	"testing"

	"github.com/stretchr/testify/require"
)

const triggersOff = `set local session_replication_role = replica; `

func TestARowThatTakesTheKeyOfOneThatLeftUnseenHasNoneOfItsShares(t *testing.T) {
	w, alice, bob := workspace(t)
	carol := w.User("carol")
	for table, arrival := range map[string]string{
		"project": `insert into project values (7, 'bob')`,
		"account": `insert into account values (7, 'bob')`,
		"page":    `insert into page values (8, null, 'bob'); update page set id = 7 where id = 8`,
	} {
		w.Exec(`insert into ` + table + ` (id, owner) values (7, 'alice')`)
		former := w.SharingID(table, "7")
		alice.Grant(former, carol.ID, "write")
		superuser(w, triggersOff+`delete from `+table+` where id = 7`)
		w.Exec(arrival)
		require.NotEqual(t, former, w.SharingID(table, "7"), table)
		require.Equal(t, []string{"1"}, alice.Sees(table, "id"), table)
		require.Equal(t, []string{"2", "7"}, bob.Sees(table, "id"), table)
		require.Empty(t, carol.Sees(table, "id"), table)
	}
	requireHealthy(w)
}

func TestDoctorNamesARowThatWasReplacedWithTriggersOff(t *testing.T) {
	w, alice, bob := workspace(t)
	carol := w.User("carol")
	tables := []string{"project", "page", "account"}
	for _, table := range tables {
		alice.Grant(w.SharingID(table, "1"), carol.ID, "read")
		superuser(w, triggersOff+`delete from `+table+` where id = 1; insert into `+table+` (id, owner) values (1, 'bob')`)
	}
	found := faults(w)
	w.Protect(workspaceFile)
	for _, table := range tables {
		require.Contains(t, found, "1 row(s) of public."+table+" are not owned by whom `owner` names now, such as (1)")
		require.Empty(t, alice.Sees(table, "id"), table)
		require.Equal(t, []string{"1", "2"}, bob.Sees(table, "id"), table)
		// Nothing tells this from a change of owner.
		require.Equal(t, []string{"bob owner", "carol read"}, shares(w, table, "1"), table)
	}
	requireHealthy(w)
}

func TestAPartitionThatIsSwappedInHasNoneOfTheOldOnesShares(t *testing.T) {
	const file = "tables:\n  account: {access: shared, owner: owner}\n  entry: {access: follows, parent: {columns: [account_id], references: account}}"
	for name, departure := range map[string]string{
		"detached": `alter table account detach partition account_low; alter table account_low rename to retired`,
		"dropped":  `drop table account_low`,
	} {
		t.Run(name, func(t *testing.T) {
			w, alice, bob := protected(t, `create table account (id integer primary key, owner text, name text) partition by range (id);
				create table account_low partition of account for values from (0) to (100);
				create table entry (id integer primary key, account_id integer);
				insert into account values (1, 'alice'), (2, 'alice'), (3, 'alice'); insert into entry values (1, 1)`, file)
			carol := w.User("carol")
			for _, key := range []string{"1", "2", "3"} {
				alice.Grant(w.SharingID("account", key), carol.ID, "write")
			}
			w.Exec(departure + `; create table account_low (like account); insert into account_low values (1, 'bob'), (2, 'alice'), (3, 'bob');
				alter table account attach partition account_low for values from (0) to (100)`)
			w.Exec(`update account set name = 'Edited since' where id = 3`)
			require.Empty(t, alice.Sees("account", "id"))
			require.Empty(t, carol.Sees("account", "id"))
			require.Empty(t, carol.Sees("entry", "id"))
			carol.Cannot(`update account set name = 'Taken'`)
			carol.Cannot(`delete from entry`)
			require.Contains(t, faults(w), "in another partition")

			w.Protect(file)
			require.Equal(t, []string{"1", "3"}, bob.Sees("account", "id"))
			require.Equal(t, []string{"2"}, alice.Sees("account", "id"))
			require.Equal(t, []string{"2"}, carol.Sees("account", "id"))
			requireHealthy(w)
		})
	}
}

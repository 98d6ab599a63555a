package graph_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/testkit/accesstest"
)

func TestHistoryRecordsTheAPIAndSQLAlikeAndOutlivesTheItem(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		item, group := ann.Create("one"), ann.CreateGroup("old name")
		ann.Writes(`insert into rowgate.grants (item_id, principal_id, permission) values ($1, $2, 'write')`, item, ben.ID)
		ann.Share(item, ben.Ref(), "WRITE")
		ben.Writes(`update rowgate.items set value = 'two'`)
		ben.Writes(`update rowgate.items set value = 'two'`)
		w.Exec(`update ` + w.ItemTable() + ` set kind = 'set by an operator'`)
		ben.Unshare(item, ben.Ref())
		ann.Must(shareUntil, item, accesstest.GroupRef(group), "READ", farFuture)
		ann.Must(`mutation { renameGroup(id: %[1]q, name: "new name") { id } deleteGroup(id: %[1]q) }`, group)

		got := ann.Must(`{ item(id: %q) { history { nodes { at action actor { name } grantee { name } permission expiresAt } } } }`, item)
		assert.Equal(t, []string{
			"UNSHARED ann new name READ " + farFuture, "SHARED ann old name READ " + farFuture, "UNSHARED ben ben WRITE",
			"UPDATED", "UPDATED ben", "SHARED ann ben WRITE", "CREATED ann",
		}, got.Rows("item.history.nodes", "action", "actor.name", "grantee.name", "permission", "expiresAt"))
		assert.IsNonIncreasing(t, got.Texts("item.history.nodes.at"))

		ann.Writes(`delete from rowgate.items`)
		assert.Empty(t, ann.Column(`select action::text from rowgate.history`))
		entries := w.Column(`select concat(action, ' ', actor_id) from rowgate.history where item_id = $1 order by seq desc`, item)
		assert.Len(t, entries, 8)
		assert.Equal(t, "deleted "+ann.ID, entries[0])
	})
}

func TestHistoryCannotBeForgedAlteredOrSkipped(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		ann.Create("item")
		for _, statement := range []string{
			`insert into rowgate.history (item_id, seq, action) select id, 9, 'updated' from rowgate.items`,
			`update rowgate.history set actor_id = null`, `delete from rowgate.history`, `truncate rowgate.history`,
			`set local session_replication_role = replica`, `alter table rowgate.grants disable trigger user`,
		} {
			ann.Raises(accesstest.Denied, statement)
		}

		ann.Writes(`set local rowgate.loading = 'on'; insert into rowgate.groups (name) values ('loaded'); insert into rowgate.items (value) values ('loaded');
			insert into rowgate.grants (item_id, principal_id) select id, '` + ben.ID + `' from rowgate.items where value = 'loaded'`)
		got := ann.Must(`{ viewer { groups { totalCount } } items(first: 1) { nodes { history { nodes { action } } } } }`)
		assert.Equal(t, []string{"1 SHARED CREATED"}, got.Rows("", "viewer.groups.totalCount", "items.nodes.history.nodes.action"))
		assert.Equal(t, []string{"loaded"}, ben.Values())
	})
}

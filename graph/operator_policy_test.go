package graph_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func TestEveryPathObeysAnOperatorsPolicy(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		ids := []string{ann.Create("old secret"), ann.Create("plain"), ann.Create("new secret")}
		for _, grantee := range []string{ben.Ref(), accesstest.Public} {
			ann.Must(`mutation { shareItems(itemIds: %q, with: %s) { id } }`, ids, grantee)
		}
		secret, plain := ids[0], ids[1]
		assert.Len(t, ben.Values(), 3)

		w.Restrict(`value not like '%secret'`)

		for _, user := range []*accesstest.User{ann, ben, w.Anonymous()} {
			got := user.Must(`{ item(id: %[1]q) { id } node(id: %[1]q) { id } itemCount public: itemCount(filter: {isPublic: true})
				searched: itemCount(filter: {search: "secret"}) found: items(filter: {search: "secret"}) { nodes { id } }
				items(first: 1) { totalCount nodes { id createdAt } pageInfo { hasNextPage } }
				itemStats { count oldest newest byKind { count } byPeriod(unit: YEAR) { count } } }`, secret)
			assert.Equal(t, []string{"0 " + plain + " false"},
				got.Rows("", "item", "node", "searched", "found.nodes", "items.nodes.id", "items.pageInfo.hasNextPage"))
			for _, path := range []string{"itemCount", "public", "items.totalCount", "itemStats.count", "itemStats.byKind.count", "itemStats.byPeriod.count"} {
				assert.Equal(t, 1, got.Int(path), path)
			}
			for _, path := range []string{"itemStats.oldest", "itemStats.newest"} {
				assert.Equal(t, got.Text("items.nodes.createdAt"), got.Text(path))
			}
			for _, relation := range []string{"grants", "shares", "held_shares", "history"} {
				assert.Empty(t, user.Column(`select item_id::text from rowgate.`+relation+` where item_id <> $1`, plain), relation)
			}
			assert.Equal(t, []string{"true"}, user.Column(`select (rowgate.permission_on($1) is null)::text`, secret))
		}

		for _, mutation := range []string{
			`updateItem(id: %q, input: {value: "x"}) { id }`, `deleteItem(id: %q)`,
			`shareItem(itemId: %q, with: {subject: "cy"}) { id }`, `unshareItem(itemId: %q, with: {subject: "ben"}) { id }`,
		} {
			ann.Refused(fault.NotFound, `mutation { `+mutation+` }`, secret)
			ben.Refused(fault.NotFound, `mutation { `+mutation+` }`, secret)
		}
		ann.Refused(fault.Forbidden, `mutation { createItem(input: {value: "third secret"}) { id } }`)
		ann.Refused(fault.Forbidden, `mutation { updateItem(id: %q, input: {value: "now secret"}) { id } }`, plain)

		ann.Must(`mutation { deleteItem(id: %q) }`, plain)
		for _, statement := range []string{
			`update rowgate.items set value = 'x'`, `delete from rowgate.items`, `update rowgate.grants set expires_at = '2999-01-01'`, `delete from rowgate.grants`,
			`insert into rowgate.grants (item_id, principal_id) values ('` + secret + `', rowgate.principal_for('subject', 'cy'))`,
		} {
			ann.Cannot(statement)
		}
	})
}

func TestAPolicyForReadingAloneStopsEveryWriteToWhatItHides(t *testing.T) {
	accesstest.EachStrategy(t, func(_ *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		secret := ann.Create("secret")
		w.Exec(`create policy operators_rule on ` + w.ItemTable() + ` as restrictive for select using (value <> 'secret')`)

		ann.Refused(fault.Forbidden, `mutation { createItem(input: {value: "secret"}) { id } }`)
		ann.Refused(fault.NotFound, `mutation { updateItem(id: %q, input: {value: "x"}) { id } }`, secret)
		ann.Refused(fault.NotFound, `mutation { deleteItem(id: %q) }`, secret)
		// Postgres applies no SELECT policy to a write that reads no column.
		ann.Cannot(`update rowgate.items set value = 'x'`)
		ann.Cannot(`delete from rowgate.items`)
	})
}

package graph_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

const shareUntil = `mutation { shareItem(itemId: %q, with: %s, permission: %s, expiresAt: %q) { id } }`

func TestAShareEndsOnEveryPathWhenItsTimeComes(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben, cy := w.User("ann"), w.User("ben"), w.User("cy")
		item, group := ann.Create("secret"), ann.CreateGroup("group", ben.Ref())
		ann.Share(item, cy.Ref(), "READ")
		for grantee, permission := range map[string]string{ben.Ref(): "OWNER", cy.Ref(): "READ", accesstest.GroupRef(group): "WRITE", accesstest.Public: "READ"} {
			ann.Must(shareUntil, item, grantee, permission, farFuture)
		}
		assert.Equal(t, "OWNER", ben.Permission(item))

		// Nothing is written between the last transaction that sees the item and the first that does not.
		earlier := ben.Begin(pgx.ReadCommitted)
		w.Exec(`update rowgate.grants set expires_at = clock_timestamp() + interval '200 ms' where expires_at is not null and principal_id <> $1`, cy.ID)
		w.Await(`now() > max(expires_at) from rowgate.grants where principal_id <> $1`, cy.ID)
		assert.Equal(t, []string{"secret"}, accesstest.Column(t, earlier, `select value from rowgate.items`))

		for _, user := range []*accesstest.User{ben, w.Anonymous()} {
			assert.JSONEq(t, `{"item": null, "node": null, "itemCount": 0, "found": 0, "items": {"nodes": []},
				"itemStats": {"newest": null, "byKind": [], "byPeriod": []}}`,
				user.Must(`{ item(id: %[1]q) { id } node(id: %[1]q) { id } itemCount found: itemCount(filter: {search: "secret"})
					items { nodes { id } } itemStats { newest byKind { count } byPeriod(unit: DAY) { count } } }`, item).String())
			for _, relation := range []string{"items", "items_in_order()", "grants", "shares", "held_shares", "history"} {
				assert.Empty(t, user.Column(`select 'row' from rowgate.`+relation), relation)
			}
		}
		ben.Refused(fault.NotFound, `mutation { updateItem(id: %q, input: {value: "x"}) { id } }`, item)
		ben.Refused(fault.NotFound, shareUntil, item, ben.Ref(), "OWNER", farFuture)
		for _, statement := range []string{`update rowgate.items set value = 'x'`, `delete from rowgate.items`, `update rowgate.grants set expires_at = null`} {
			ben.Cannot(statement)
		}

		assert.Equal(t, "READ", cy.Permission(item))
		assert.ElementsMatch(t, []string{"ann OWNER", "cy READ " + farFuture}, sharesOf(ann, item))
		assert.Equal(t, []string{"false 0"},
			ann.Must(`{ item(id: %q) { isPublic } itemCount(filter: {isPublic: true}) }`, item).Rows("", "item.isPublic", "itemCount"))
	})
}

func TestEachShareOfAnItemEndsAtItsOwnMicrosecond(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		item := ann.Create("item")
		microseconds := []int{1, -2, 0, 3, -2, 1, -1, 0, 2}
		var holders []*accesstest.User
		for i := range microseconds {
			holders = append(holders, w.User(fmt.Sprint("holder", i)))
			ann.Share(item, holders[i].Ref(), []string{"READ", "OWNER"}[i%2])
		}

		// One transaction, so that now() stands still.
		tx := ann.Begin(pgx.ReadCommitted)
		accesstest.Column(t, tx, `select set_config('role', 'none', true)`)
		for i, holder := range holders {
			accesstest.Column(t, tx, `update rowgate.grants set expires_at = now() + $1 * interval '1 microsecond'
				where principal_id = $2 returning ''`, microseconds[i], holder.ID)
		}
		sees := func(user *accesstest.User) bool {
			accesstest.Column(t, tx, `select set_config('role', 'rowgate_app', true) || set_config('jwt.claims.roles', $1, true)`, user.ID)
			return len(accesstest.Column(t, tx, `select value from rowgate.items`)) == 1
		}
		assert.True(t, sees(ann))
		for i, holder := range holders {
			assert.Equal(t, microseconds[i] > 0, sees(holder), "a share that ends in %d microseconds", microseconds[i])
		}
	})
}

func TestSharingAgainReplacesTheExpiry(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		item := ann.Create("item")
		ann.Must(shareUntil, item, ben.Ref(), "WRITE", "2998-05-06 07:08+02:00")
		assert.Equal(t, []string{"ben WRITE 2998-05-06T05:08:00.000000Z"}, sharesOf(ben, item))
		w.Expire(item, ben.ID)
		ann.Must(shareUntil, item, ben.Ref(), "READ", farFuture)
		assert.Equal(t, []string{"ben READ " + farFuture}, sharesOf(ben, item))
		ann.Share(item, ben.Ref(), "READ")
		assert.Equal(t, []string{"ben READ"}, sharesOf(ben, item))

		for _, grantee := range []string{ben.Ref(), accesstest.Public} {
			past := time.Now().Add(-time.Second).Format(time.RFC3339)
			assert.Contains(t, ann.Refused(fault.BadUserInput, shareUntil, item, grantee, "READ", past), "expiresAt")
		}
		ann.Raises("RG400", `update rowgate.grants set expires_at = now() where principal_id = $1`, ben.ID)
		ann.Raises("23514", `update rowgate.grants set expires_at = 'infinity' where principal_id = $1`, ben.ID)
	})
}

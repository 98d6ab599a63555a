package graph_test

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

const openedLink = `{ shareLink { permission expiresAt target { id permission } } }`

func TestALinkOpensItsItemAndAllInsideForThatRequest(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		x := ann.CreateIn(ann.Create("Layoffs"), "x")
		note := ann.CreateIn(x, "note")
		ben.Create("own")
		id, secret := ann.CreateLink(x, "WRITE")
		visitor, bearer := w.Anonymous().WithLink(secret), ben.WithLink(secret)

		assert.Equal(t, []string{"x", "note"}, visitor.Values())
		assert.Equal(t, []string{"x", "note", "own"}, bearer.Values())
		assert.Equal(t, []string{"own"}, ben.Values())
		assert.Equal(t, []string{x + " WRITE READ"}, visitor.Must(openedLink).Rows("shareLink", "target.id", "permission", "target.permission"))
		assert.Empty(t, valuesWhere(t, visitor, `permission: WRITE`))
		assert.Equal(t, []string{"x"}, valuesWhere(t, visitor, `isTop: true, isPublic: false`))
		assert.Equal(t, []string{"ShareLink " + x}, bearer.Must(`{ item(id: %q) { access { share { grantee { __typename } } from { id } } } }`, note).
			Rows("item.access", "share.grantee.__typename", "from.id"))

		visitor.Cannot(`update rowgate.items set value = 'defaced'`)
		visitor.Cannot(`delete from rowgate.items`)
		bearer.Must(`mutation { updateItem(id: %q, input: {kind: "edited"}) { id } }`, note)
		bearer.CreateIn(x, "added")
		bearer.Refused(fault.Forbidden, `mutation { createShareLink(on: %q) { secret } }`, x)
		bearer.Refused(fault.Forbidden, `mutation { deleteShareLink(id: %q) }`, id)
		ben.Refused(fault.NotFound, `mutation { deleteShareLink(id: %q) }`, id)
		ann.Refused(fault.NotFound, `mutation { deleteShareLink(id: %q) }`, ann.ID)

		for _, end := range []func(){func() { w.Expire(x, id) }, func() { ann.Must(`mutation { deleteShareLink(id: %q) }`, id) }} {
			end()
			assert.Empty(t, visitor.Values())
			assert.JSONEq(t, `{"shareLink": null}`, bearer.Must(openedLink).String())
		}
		assert.Empty(t, w.Column(`select id::text from rowgate.principals where id = $1`, id))
		assert.Equal(t, []string{"UNSHARED ShareLink", "SHARED ShareLink", "SHARED ShareLink", "CREATED"},
			trimmed(ann.Must(`{ item(id: %q) { history { nodes { action grantee { __typename } } } } }`, x).Rows("item.history.nodes", "action", "grantee.__typename")))
	})
}

func TestALinkOutlivesItsMakersAccessAndNeverMakesAnOwner(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		item := ann.Create("item")
		ann.Share(item, ben.Ref(), "OWNER")
		id, secret := ben.CreateLink(item, "READ")
		ann.Unshare(item, ben.Ref())
		assert.Equal(t, []string{"item"}, w.Anonymous().WithLink(secret).Values())

		ann.Refused(fault.BadUserInput, `mutation { createShareLink(on: %q, permission: OWNER) { secret } }`, item)
		ann.Refused(fault.BadUserInput, `mutation { createShareLink(on: %q, expiresAt: "2001-01-01") { secret } }`, item)
		ann.Refused(fault.BadUserInput, `mutation { createShareLink(on: %q, name: " ") { secret } }`, item)
		ben.Refused(fault.NotFound, `mutation { createShareLink(on: %q) { secret } }`, item)
		ann.Raises("RG400", `update rowgate.grants set permission = 'owner' where principal_id = $1`, id)
	})
}

func TestALinksIDOpensNothingAndAWeakLinkYieldsNoStrongOne(t *testing.T) {
	inFolders(t, func(t *testing.T, w *accesstest.World, ann, ben *accesstest.User) {
		item := ann.Create("item")
		ann.CreateIn(item, "inside")
		_, weak := ann.CreateLink(item, "READ")
		id, strong := ann.CreateLink(item, "WRITE")
		ann.Must(`mutation { setSharesVisible(on: %q, visible: true) { id } }`, item)

		everything := ben.WithLink(weak).Must(`{ items { nodes { shares { totalCount nodes { permission grantee { id } } }
			access { share { permission grantee { id } } } history { nodes { grantee { id } } } } } node(id: %q) { id } }`, id).String()
		assert.NotRegexp(t, id+"|WRITE", everything)
		assert.NotContains(t, w.Column(`select p::text from rowgate.principals p union all select h::text from rowgate.history h`), strong)

		assert.Empty(t, ben.WithLink(id).Values())
		assert.Empty(t, w.User("cy", id).Values())
		w.Newcomer(id).Do(`{ itemCount }`).Fails(fault.Unauthenticated)
		assert.Empty(t, w.Newcomer(id).Column(`select value from rowgate.items`))
		stored := w.Column(`select encode(link_hash, 'hex') from rowgate.principals where id = $1`, id)[0]
		tx := ben.Begin(pgx.ReadCommitted)
		accesstest.Column(t, tx, `select set_config('rowgate.link', $1, true)`, stored)
		assert.Empty(t, accesstest.Column(t, tx, `select value from rowgate.items`))
		require.NoError(t, tx.Rollback(t.Context()))
		assert.Empty(t, w.Newcomer(item).Column(`select value from rowgate.items`), "nor is a folder's id a principal")

		own := ben.Create("own")
		ben.Refused(fault.NotFound, `mutation { shareItem(itemId: %q, with: {user: %q}) { id } }`, own, id)
		ben.Raises("23503", `insert into rowgate.grants (item_id, principal_id) values ($1, $2)`, own, id)
		group := ben.CreateGroup("group")
		_, asLink := ben.Exec(`insert into rowgate.memberships (group_id, member_id) values ($1, $2)`, group, id)
		_, asMissing := ben.Exec(`insert into rowgate.memberships (group_id, member_id) values ($1, $2)`, group, own)
		require.Error(t, asLink)
		assert.Equal(t, accesstest.State(asMissing), accesstest.State(asLink))
	})
}

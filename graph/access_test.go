package graph_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/graph"
	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func TestAccessHidesGroupsThatTheOwnerIsNotIn(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben, cy := w.User("ann"), w.User("ben", "staff"), w.User("cy")
		item := ann.Create("item")
		inner := ann.CreateGroup("inner")
		ann.AddMember(inner, ben.Ref(), true)
		ann.Share(item, accesstest.GroupRef(ann.CreateGroup("ours", ben.Ref(), accesstest.GroupRef(inner))), "READ")
		ann.RemoveMember(inner, ann.Ref())
		ann.Share(item, accesstest.GroupRef(ben.CreateGroup("foreign")), "WRITE")
		for _, grantee := range []string{ben.Ref(), accesstest.Public, `{role: "staff"}`} {
			ann.Share(item, grantee, "READ")
		}
		const query = `{ item(id: %q) { access(user: %q) { share { grantee { name } permission } via { name } } } }`
		paths := func(asker, about *accesstest.User) []string {
			return asker.Must(query, item, about.ID).Rows("item.access", "share.grantee.name", "share.permission", "via.name")
		}

		assert.ElementsMatch(t, []string{"foreign WRITE foreign", "ben READ", "Public READ", "staff READ staff", "ours READ ours", "ours READ inner ours"},
			paths(ben, ben))
		assert.ElementsMatch(t, []string{"ben READ", "Public READ", "ours READ ours"}, paths(ann, ben))
		assert.Equal(t, []string{"Public READ"}, paths(ann, cy))
		ben.Do(query, item, ann.ID).Fails(fault.Forbidden)
		ann.Do(query, item, unknownID).Fails(fault.NotFound)
		ann.Do(query, item, inner).Fails(fault.NotFound)
	})
}

func TestAccessIsBoundedOnADenseGraph(t *testing.T) {
	w, ann := anyWorld(t)
	// Each layer is wholly inside the next, which makes 3^19 paths to a group of the last.
	w.Exec(fmt.Sprintf(`set local rowgate.loading = 'on';
		insert into rowgate.principals (name) select layer from generate_series(1, 20) layer, generate_series(1, 3);
		insert into rowgate.memberships (group_id, member_id) select id, '%s' from rowgate.principals where name = '1';
		with layers as materialized (select id, name::int as layer from rowgate.principals where kind = 'group')
		insert into rowgate.memberships (group_id, member_id) select above.id, below.id from layers above join layers below on above.layer = below.layer + 1`,
		ann.ID))
	top := w.Column(`select id::text from rowgate.principals where name = '20'`)[0]
	ben := w.User("ben")
	item := ben.Create("item")
	ben.Share(item, accesstest.GroupRef(top), "READ")

	const query = `{ item(id: %q) { access { via { id } } } }`
	distinct := map[string]bool{}
	for _, path := range ann.Must(query, item).Rows("item.access", "via.id") {
		distinct[path] = true
	}
	assert.Len(t, distinct, 100)
	ann.In(w.WithLimits(func(l *graph.Limits) { l.Cost = 1500 })).Do(query, item).Fails(fault.LimitExceeded)
}

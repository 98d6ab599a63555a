package graph_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

const kimsAddress = "kim@example.com"

var kimsInvitation = accesstest.EmailRef(kimsAddress)

func TestOnlyTheVerifiedAddressClaimsAnInvitation(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		direct, byGroup := ann.Create("direct"), ann.Create("by group")
		ann.Share(direct, accesstest.EmailRef(" Kim@Example.com "), "WRITE")
		ann.Share(byGroup, accesstest.GroupRef(ann.CreateGroup("group", kimsInvitation)), "READ")

		assert.Empty(t, w.Newcomer("unverified").WithEmail(kimsAddress, false).Values())
		for _, lookalike := range []string{"\u212aim@example.com", "k\u0130m@example.com", "k\u0131m@example.com", "kim+x@example.com", "kim@example.com.", ""} {
			assert.Empty(t, w.Newcomer("lookalike").WithEmail(lookalike, true).Values(), lookalike)
		}

		kim := w.Newcomer("kim").WithEmail("KIM@example.COM", true)
		kim.Must(`mutation { updateItem(id: %q, input: {value: "edited"}) { id } }`, direct)
		assert.Equal(t, []string{"edited", "by group"}, w.User("kim").Values(), "the access outlasts the token")
		assert.Empty(t, w.Newcomer("second").WithEmail(kimsAddress, true).Values())
		assert.ElementsMatch(t, []string{"ann OWNER", "kim WRITE"}, sharesOf(ann, direct))
	})
}

func TestOnlyASCIILettersOfAnAddressAreFolded(t *testing.T) {
	w, ann := anyWorld(t)
	item := ann.Create("item")
	ann.Share(item, accesstest.EmailRef("Émile@example.com"), "READ")
	assert.Empty(t, w.Newcomer("lower").WithEmail("émile@example.com", true).Values())
	assert.Len(t, w.Newcomer("same").WithEmail("ÉMILE@example.com", true).Values(), 1)
}

func TestTheHigherPermissionWinsWhenAnInvitationIsClaimed(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, kim := w.User("ann"), w.User("kim")
		const until = `, expiresAt: "` + farFuture + `"`
		for _, c := range []struct{ held, offered, want string }{
			{"READ", "WRITE", "kim WRITE"},
			{"WRITE", "READ", "kim WRITE"},
			{"WRITE" + until, "WRITE", "kim WRITE"},
			{"WRITE", "WRITE" + until, "kim WRITE"},
			{"READ", "WRITE" + until, "kim WRITE " + farFuture},
		} {
			item := ann.Create("item")
			ann.Share(item, kim.Ref(), c.held)
			ann.Share(item, kimsInvitation, c.offered)
			assert.Equal(t, []string{c.want}, sharesOf(kim.WithEmail(kimsAddress, true), item), c)
		}

		group := ann.CreateGroup("group", kimsInvitation)
		ann.AddMember(group, kim.Ref(), true)
		assert.ElementsMatch(t, []string{"ann true", "kim true"}, membersOf(kim.WithEmail(kimsAddress, true), group))
	})
}

func TestAClaimNeverCostsAnItemItsLastingOwner(t *testing.T) {
	_, ann := anyWorld(t)
	item := ann.Create("item")
	ann.Must(shareUntil, item, accesstest.EmailRef("ann@example.com"), "OWNER", farFuture)
	assert.Equal(t, []string{"ann OWNER"}, sharesOf(ann.WithEmail("ann@example.com", true), item))
}

func TestAWithdrawnInvitationGivesNothingAndLeavesNoAddress(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		item, deleted := ann.Create("item"), ann.Create("deleted")
		group, doomed := ann.CreateGroup("group", kimsInvitation), ann.CreateGroup("doomed", accesstest.EmailRef("b@example.com"))
		ann.Share(item, kimsInvitation, "OWNER")
		ann.Share(item, accesstest.GroupRef(group), "READ")
		ann.Share(deleted, accesstest.EmailRef("a@example.com"), "READ")

		ann.Unshare(item, accesstest.EmailRef("KIM@example.com"))
		ann.RemoveMember(group, kimsInvitation)
		ann.Unshare(item, accesstest.EmailRef("never@example.com"))
		ann.Must(`mutation { deleteItem(id: %q) deleteGroup(id: %q) }`, deleted, doomed)
		assert.Empty(t, w.Column(`select name from rowgate.principals where kind = 'invitation'`))
		assert.Empty(t, w.Newcomer("kim").WithEmail(kimsAddress, true).Values())
	})
}

func TestKnownAndUnknownAddressesLookAlike(t *testing.T) {
	w, ann := anyWorld(t)
	invite := func() string {
		return ann.Must(`mutation { shareItem(itemId: %q, with: %s) { shares { nodes { grantee { __typename id name } } } } }`,
			ann.Create("item"), kimsInvitation).String()
	}
	unknown := invite()
	kim := w.Newcomer("kim").WithEmail(kimsAddress, true)
	assert.Equal(t, kimsAddress, kim.Must(`{ viewer { email } }`).Text("viewer.email"))
	assert.Equal(t, unknown, invite())

	invitation := w.Column(`select id::text from rowgate.principals where kind = 'invitation'`)[0]
	assert.JSONEq(t, `{"node": null, "user": null}`, ann.Must(`{ node(id: %[1]q) { id } user(id: %[1]q) { id } }`, invitation).String())
}

func TestOneOfSeveralRacingCallersClaimsAnInvitation(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		item := ann.Create("item")
		ann.Share(item, kimsInvitation, "READ")
		group := ann.CreateGroup("group", kimsInvitation)
		var requests []func() accesstest.Result
		for i := range 6 {
			requests = append(requests, request(w.Newcomer(fmt.Sprint("claimant", i%3)).WithEmail(kimsAddress, true), `{ itemCount }`))
		}
		assert.Equal(t, make([]fault.Code, 6), atOnce(requests...))
		assert.Len(t, sharesOf(ann, item), 2)
		assert.Len(t, membersOf(ann, group), 2)
		assert.Len(t, w.Column(`select g.item_id::text from rowgate.grants g join rowgate.memberships m on m.member_id = g.principal_id
			where m.member_kind = 'user' and not m.admin`), 1, "one caller has both")
	})
}

func TestASignInWaitsForAChangeToItsInvitation(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		for i, c := range []struct {
			change string
			want   []string
		}{
			{`insert into rowgate.grants (item_id, principal_id)
				select id, rowgate.principal_for('email', 'kim@example.com') from rowgate.items where value = 'second'`, []string{"first", "second"}},
			{`delete from rowgate.grants where principal_id = rowgate.invitation_id('kim@example.com')`, []string{}},
		} {
			w.Exec(`delete from rowgate.items`)
			ann.Share(ann.Create("first"), kimsInvitation, "READ")
			ann.Create("second")
			held := ann.Begin(pgx.ReadCommitted)
			_, err := held.Exec(t.Context(), c.change)
			require.NoError(t, err)

			kim := w.Newcomer(fmt.Sprint("kim", i)).WithEmail(kimsAddress, true)
			outcome := started(w, request(kim, `{ items(orderBy: OLDEST) { nodes { value } } }`))
			require.NoError(t, held.Commit(t.Context()))
			assert.Equal(t, c.want, (<-outcome).OK().Texts("items.nodes.value"))
		}
	})
}

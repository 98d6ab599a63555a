package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

const (
	removeBensShare = `delete from rowgate.grants where item_id = 'ITEM' and principal_id = 'BEN'`
	lowerBensShare  = `update rowgate.grants set permission = 'read' where item_id = 'ITEM' and principal_id = 'BEN'`
	removeBen       = `delete from rowgate.memberships where group_id = 'GROUP' and member_id = 'BEN'`
	demoteBen       = `update rowgate.memberships set admin = false where group_id = 'GROUP' and member_id = 'BEN'`
)

// In each race Ann holds a change open, Ben's change waits for it, and then Ann commits.
// Both own ITEM, which Cy reads, and both are admins of GROUP, which Cy is in.
var waitingRaces = []struct{ name, ann, mutation, sql string }{
	{"a removed owner restores itself", removeBensShare, `shareItem(itemId: "ITEM", with: {user: "BEN"}, permission: OWNER) { id }`,
		`insert into rowgate.grants (item_id, principal_id, permission) values ('ITEM', 'BEN', 'owner')
		on conflict (item_id, principal_id) do update set permission = 'owner'`},
	{"a lowered owner restores itself", lowerBensShare, `shareItem(itemId: "ITEM", with: {user: "BEN"}, permission: OWNER) { id }`,
		`update rowgate.grants set permission = 'owner' where item_id = 'ITEM' and principal_id = 'BEN'`},
	{"a removed owner shares", removeBensShare, `shareItem(itemId: "ITEM", with: {public: true}) { id }`,
		`insert into rowgate.grants (item_id, principal_id) values ('ITEM', rowgate.public_id())`},
	{"a removed owner unshares", removeBensShare, `unshareItem(itemId: "ITEM", with: {user: "CY"}) { id }`,
		`delete from rowgate.grants where item_id = 'ITEM' and principal_id = 'CY'`},
	{"owners remove each other", removeBensShare, `unshareItem(itemId: "ITEM", with: {user: "ANN"}) { id }`,
		`delete from rowgate.grants where item_id = 'ITEM' and principal_id = 'ANN'`},
	{"both owners leave", `delete from rowgate.grants where item_id = 'ITEM' and principal_id = 'ANN'`,
		`unshareItem(itemId: "ITEM", with: {user: "BEN"}) { id }`, removeBensShare},
	{"a removed writer edits", removeBensShare, `updateItem(id: "ITEM", input: {value: "late"}) { id }`,
		`update rowgate.items set value = 'late' where id = 'ITEM'`},
	{"a lowered writer edits", lowerBensShare, `updateItem(id: "ITEM", input: {value: "late"}) { id }`,
		`update rowgate.items set value = 'late' where id = 'ITEM'`},
	{"a lowered owner deletes", lowerBensShare, `deleteItem(id: "ITEM")`, `delete from rowgate.items where id = 'ITEM'`},
	{"a deleted item is shared", `delete from rowgate.items where id = 'ITEM'`, `shareItem(itemId: "ITEM", with: {public: true}) { id }`,
		`insert into rowgate.grants (item_id, principal_id) values ('ITEM', rowgate.public_id())`},
	{"a removed admin restores itself", removeBen, `addGroupMember(groupId: "GROUP", member: {user: "BEN"}, admin: true) { id }`,
		`insert into rowgate.memberships (group_id, member_id, admin) values ('GROUP', 'BEN', true)
		on conflict (group_id, member_id) do update set admin = true`},
	{"a demoted admin promotes another", demoteBen, `addGroupMember(groupId: "GROUP", member: {user: "CY"}, admin: true) { id }`,
		`update rowgate.memberships set admin = true where group_id = 'GROUP' and member_id = 'CY'`},
	{"admins remove each other", removeBen, `removeGroupMember(groupId: "GROUP", member: {user: "ANN"}) { id }`,
		`delete from rowgate.memberships where group_id = 'GROUP' and member_id = 'ANN'`},
	{"both admins leave", `delete from rowgate.memberships where group_id = 'GROUP' and member_id = 'ANN'`,
		`removeGroupMember(groupId: "GROUP", member: {user: "BEN"}) { id }`, removeBen},
	{"a demoted admin renames", demoteBen, `renameGroup(id: "GROUP", name: "late") { id }`,
		`update rowgate.groups set name = 'late' where id = 'GROUP'`},
	{"a removed admin deletes", removeBen, `deleteGroup(id: "GROUP")`, `delete from rowgate.groups where id = 'GROUP'`},
}

func TestARightIsCheckedAgainAfterAWait(t *testing.T) {
	accesstest.EachStrategy(t, func(_ *testing.T, w *accesstest.World) {
		for _, race := range waitingRaces {
			w.Run(race.name, func(t *testing.T, w *accesstest.World) {
				ann, ben, cy := w.User("ann"), w.User("ben"), w.User("cy")
				for _, isolation := range []pgx.TxIsoLevel{"the API", pgx.ReadCommitted, pgx.RepeatableRead} {
					item, group := ann.Create("start"), ann.CreateGroup("start", cy.Ref())
					fill := strings.NewReplacer("ITEM", item, "GROUP", group, "ANN", ann.ID, "BEN", ben.ID, "CY", cy.ID).Replace
					ann.Must(`%s`, fill(`mutation { addGroupMember(groupId: "GROUP", member: {user: "BEN"}, admin: true) { id }
						a: shareItem(itemId: "ITEM", with: {user: "BEN"}, permission: OWNER) { id } b: shareItem(itemId: "ITEM", with: {user: "CY"}) { id } }`))

					held := ann.Begin(pgx.ReadCommitted)
					_, err := held.Exec(t.Context(), fill(race.ann)+`; reset role`)
					require.NoError(t, err)
					afterAnn := accesstest.Fingerprint(t, held)

					outcome := started(w, func() string {
						if isolation == "the API" {
							return string(ben.Do(`mutation { %s }`, fill(race.mutation)).Code())
						}
						return tryInSQL(t, ben.Begin(isolation), fill(race.sql))
					})
					require.NoError(t, held.Commit(t.Context()))

					assert.Contains(t, []string{"FORBIDDEN", "NOT_FOUND", "CONFLICT", "0 rows", accesstest.Denied, "RG409", "40001"}, <-outcome, isolation)
					assert.Equal(t, afterAnn, w.Fingerprint(), isolation)
				}
			})
		}
	})
}

// tryInSQL commits a statement, and returns its SQLSTATE or how many rows it wrote.
func tryInSQL(t *testing.T, tx pgx.Tx, sql string, args ...any) string {
	defer tx.Rollback(t.Context())
	tag, err := tx.Exec(t.Context(), sql, args...)
	if err == nil {
		err = tx.Commit(t.Context())
	}
	if err != nil {
		return accesstest.State(err)
	}
	return fmt.Sprint(tag.RowsAffected(), " rows")
}

func TestConcurrentSharesAreAllKept(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		first, second := ann.Create("first"), ann.Create("second")
		var (
			readers  []*accesstest.User
			requests []func() accesstest.Result
		)
		for i := range 6 {
			first, second = second, first
			readers = append(readers, w.User(fmt.Sprint("reader", i)))
			requests = append(requests, request(ann, `mutation { shareItems(itemIds: [%q, %q], with: %s) { id } }`, first, second, readers[i].Ref()))
		}
		assert.Equal(t, make([]fault.Code, len(requests)), atOnce(requests...))
		for _, reader := range readers {
			assert.Equal(t, []string{"first", "second"}, reader.Values())
		}
	})
}

func TestSharingWithAGroupThatIsBeingDeletedFindsNoGroup(t *testing.T) {
	w, ann := anyWorld(t)
	item := ann.Create("item")
	for _, mutation := range []string{`shareItem(itemId: "` + item + `", with: {group: %q})`, `addGroupMember(groupId: %q, member: {subject: "ben"})`} {
		group := ann.CreateGroup("doomed")
		held := ann.Begin(pgx.ReadCommitted)
		_, err := held.Exec(t.Context(), `delete from rowgate.groups where id = $1`, group)
		require.NoError(t, err)
		outcome := started(w, request(ann, `mutation { `+mutation+` { id } }`, group))
		require.NoError(t, held.Commit(t.Context()))
		(<-outcome).Fails(fault.NotFound)
	}
}

func TestTwoLinksCannotRaceToCloseACycle(t *testing.T) {
	w, ann := anyWorld(t)
	const link = `insert into rowgate.memberships (group_id, member_id) values ($1, $2)`
	for isolation, want := range map[pgx.TxIsoLevel]string{"the API": "CONFLICT", pgx.ReadCommitted: "RG409", pgx.RepeatableRead: "40001"} {
		// The two links have no group in common, so no group's lock orders them.
		a, c := ann.CreateGroup("a"), ann.CreateGroup("c")
		b, d := ann.CreateGroup("b", accesstest.GroupRef(a)), ann.CreateGroup("d", accesstest.GroupRef(c))
		held := ann.Begin(pgx.ReadCommitted)
		_, err := held.Exec(t.Context(), link, c, b)
		require.NoError(t, err)

		outcome := started(w, func() string {
			if isolation == "the API" {
				return string(ann.Do(`mutation { addGroupMember(groupId: %q, member: {group: %q}) { id } }`, a, d).Code())
			}
			return tryInSQL(t, ann.Begin(isolation), link, a, d)
		})
		require.NoError(t, held.Commit(t.Context()))
		assert.Equal(t, want, <-outcome)
		assert.Equal(t, []string{"ann true"}, membersOf(ann, a))
	}
}

func TestAWriterWhoLeavesItsGroupDuringAWaitDoesNotWrite(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		item, group := ann.Create("start"), ann.CreateGroup("writers", ben.Ref())
		ann.Share(item, accesstest.GroupRef(group), "WRITE")
		held := ann.Begin(pgx.ReadCommitted)
		_, err := held.Exec(t.Context(), `select from rowgate.items for update`)
		require.NoError(t, err)

		outcome := started(w, request(ben, `mutation { updateItem(id: %q, input: {value: "late"}) { __typename } }`, item))
		ann.RemoveMember(group, ben.Ref())
		require.NoError(t, held.Commit(t.Context()))
		assert.Contains(t, []fault.Code{fault.Forbidden, fault.NotFound}, (<-outcome).Code())
		assert.Equal(t, []string{"start"}, ann.Values())
	})
}

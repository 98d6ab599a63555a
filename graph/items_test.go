package graph_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/accesstest"
)

func TestANewItemComesBackOwnedAndPrivate(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		got := w.Newcomer("ann").Must(`mutation { createItem(input: {value: "new"}) { id version permission isPublic createdBy { name }
			shares { nodes { grantee { name } permission } } history { nodes { action } } access { share { permission } } } }`)
		assert.Equal(t, []string{"1 OWNER false ann ann OWNER CREATED OWNER"}, got.Rows("createItem", "version", "permission", "isPublic",
			"createdBy.name", "shares.nodes.grantee.name", "shares.nodes.permission", "history.nodes.action", "access.share.permission"))
		assert.Empty(t, w.User("ben").Permission(got.Text("createItem.id")))
	})
}

func TestWritesCannotTellAHiddenItemFromAMissingOne(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		readable, hidden := ann.Create("readable"), ann.Create("hidden")
		ann.Share(readable, ben.Ref(), "READ")
		for _, mutation := range []string{
			`updateItem(id: %q, input: {value: "x"}) { id }`, `updateItem(id: %q, input: {}) { id }`,
			`updateItem(id: %q, input: {value: "x"}, ifVersion: 9) { id }`, `deleteItem(id: %q)`,
			`shareItem(itemId: %q, with: {subject: "ben"}, permission: OWNER) { id }`,
			`shareItem(itemId: %q, with: {subject: "ann"}, permission: OWNER) { id }`,
			`shareItem(itemId: %q, with: {public: true}, permission: WRITE) { id }`,
			`shareItem(itemId: %q, with: {email: "x@example.com"}, expiresAt: "2001-01-01") { id }`,
			`unshareItem(itemId: %q, with: {subject: "ann"}) { id }`, `unshareItem(itemId: %q, with: {public: true}) { id }`,
		} {
			mutation = `mutation { ` + mutation + ` }`
			ben.Refused(fault.Forbidden, mutation, readable)
			ben.Refused(fault.NotFound, mutation, hidden)
			assert.Equal(t, asJSON(t, ben.Do(mutation, unknownID)), asJSON(t, ben.Do(mutation, hidden)))
		}
	})
}

func TestAnEditChangesOnlyWhatItNames(t *testing.T) {
	_, ann := anyWorld(t)
	const byVariables = `mutation ($id: ID!, $value: String, $kind: String, $data: JSON) {
		updateItem(id: $id, input: {value: $value, kind: $kind, data: $data}) { value kind data version } }`
	const byObject = `mutation ($id: ID!, $input: ItemChanges!) { updateItem(id: $id, input: $input) { value kind data version } }`

	for changes, want := range map[string]string{
		``:                         `v k {"a":1} 1`,
		`"value": "v"`:             `v k {"a":1} 1`,
		`"value": ""`:              ` k {"a":1} 2`,
		`"kind": null`:             `v {"a":1} 2`,
		`"kind": "", "value": "w"`: `w  {"a":1} 2`,
		`"data": null`:             `v k 2`,
		`"data": {"b": null}`:      `v k {"b":null} 2`,
		`"data": {"a": 1.0}`:       `v k {"a":1.0} 2`,
	} {
		for query, variables := range map[string]string{byVariables: changes, byObject: `"input": {` + changes + `}`} {
			id := ann.Must(`mutation { createItem(input: {value: "v", kind: "k", data: {a: 1}}) { id } }`).Text("createItem.id")
			got := ann.Send(query, `{`+strings.TrimSuffix(`"id": "`+id+`", `+variables, ", ")+`}`).OK()
			assert.Equal(t, []string{want}, got.Rows("updateItem", "value", "kind", "data", "version"), variables)
		}
	}
	assert.Contains(t, ann.Refused(fault.BadUserInput, `mutation { updateItem(id: %q, input: {value: null}) { id } }`, ann.Create("v")), "value")
}

func TestOnlyOneEditOfAVersionWins(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		item := ann.Create("start")
		var conditional, plain []func() accesstest.Result
		for i := range 4 {
			conditional = append(conditional, request(ann, `mutation { updateItem(id: %q, input: {value: "if %d"}, ifVersion: 1) { id } }`, item, i))
			plain = append(plain, request(ann, `mutation { updateItem(id: %q, input: {value: "plain %d"}) { id } }`, item, i))
		}
		assert.ElementsMatch(t, []fault.Code{"", fault.Conflict, fault.Conflict, fault.Conflict}, atOnce(conditional...))
		assert.Equal(t, make([]fault.Code, 4), atOnce(plain...))
		assert.Equal(t, []string{"6 6"}, ann.Must(`{ item(id: %q) { version history { totalCount } } }`, item).Rows("item", "version", "history.totalCount"))
	})
}

func TestBatchesKeepTheOrderGiven(t *testing.T) {
	_, ann := anyWorld(t)
	got := ann.Must(`mutation { createItems(inputs: [%s]) { id value } }`, repeated(20, `{value: "%d"}`, " "))
	assert.Equal(t, strings.Fields(repeated(20, "%d", " ")), got.Texts("createItems.value"))

	ids := got.Texts("createItems.id")
	slices.Reverse(ids)
	ids = append(ids, ids[0])
	assert.Equal(t, ids, ann.Must(`mutation { shareItems(itemIds: %q, with: {public: true}) { id } }`, ids).Texts("shareItems.id"))
	assert.JSONEq(t, `{"createItems": [], "shareItems": []}`,
		ann.Must(`mutation { createItems(inputs: []) { id } shareItems(itemIds: [], with: {email: "x@example.com"}) { id } }`).String())
}

func TestCreatingAnItemGivesNoLastingRight(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		item := ann.Create("handed over")
		ann.Share(item, ben.Ref(), "OWNER")
		assert.Empty(t, ann.Must(`mutation { unshareItem(itemId: %q, with: %s) { id } }`, item, ann.Ref()).Text("unshareItem"))
		assert.Empty(t, ann.Values())
		assert.Empty(t, ann.Column(`select value from rowgate.items where created_by = $1`, ann.ID))

		ben.Share(item, accesstest.Public, "READ")
		for user, want := range map[*accesstest.User]string{ben: ann.ID + " ann", w.Anonymous(): ann.ID} {
			assert.Equal(t, []string{want}, user.Must(`{ item(id: %q) { createdBy { id name } } }`, item).Rows("item.createdBy", "id", "name"))
		}
	})
}

func TestAnItemKeepsALastingOwner(t *testing.T) {
	accesstest.EachStrategy(t, func(_ *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		item := ann.Create("kept")
		ann.Must(`mutation { shareItem(itemId: %q, with: %s, permission: OWNER, expiresAt: %q) { id } }`, item, ben.Ref(), farFuture)
		ann.Share(item, accesstest.EmailRef("cy@example.com"), "OWNER")

		for _, user := range []*accesstest.User{ann, ben} {
			for _, mutation := range []string{
				`unshareItem(itemId: %q, with: %s)`, `shareItem(itemId: %q, with: %s, permission: WRITE)`,
				`shareItem(itemId: %q, with: %s, permission: OWNER, expiresAt: "2999-01-01")`,
			} {
				user.Refused(fault.Conflict, `mutation { `+mutation+` { id } }`, item, ann.Ref())
			}
			for _, statement := range []string{
				`delete from rowgate.grants`, `update rowgate.grants set permission = 'write'`, `update rowgate.grants set expires_at = '2999-01-01'`,
			} {
				user.Raises("RG409", statement+` where item_id = $1 and principal_id = $2`, item, ann.ID)
			}
		}

		group := ann.CreateGroup("owners")
		ann.Share(item, accesstest.GroupRef(group), "OWNER")
		ann.Unshare(item, ann.Ref())
		ann.Refused(fault.Conflict, `mutation { deleteGroup(id: %q) }`, group)
		ann.Raises("RG409", `delete from rowgate.groups where id = $1`, group)
		ann.Must(`mutation { deleteItem(id: %q) deleteGroup(id: %q) }`, item, group)
	})
}

func TestGranteesMustExistAndBeWhatTheyAreCalled(t *testing.T) {
	w, ann := anyWorld(t)
	item, group := ann.Create("item"), ann.CreateGroup("group")
	for grantee, code := range map[string]fault.Code{
		fmt.Sprintf(`{user: %q}`, unknownID):                    fault.NotFound,
		fmt.Sprintf(`{user: %q}`, group):                        fault.NotFound,
		accesstest.GroupRef(ann.ID):                             fault.NotFound,
		`{user: "00000000-0000-0000-0000-000000000000"}`:        fault.NotFound,
		`{subject: "00000000-0000-0000-0000-000000000000"}`:     fault.BadUserInput,
		fmt.Sprintf(`{subject: %q}`, group):                     fault.BadUserInput,
		fmt.Sprintf(`{subject: %q}`, ann.ID):                    fault.BadUserInput,
		`{subject: ""}`:                                         fault.BadUserInput,
		`{role: "  "}`:                                          fault.BadUserInput,
		`{public: false}`:                                       fault.BadUserInput,
		`{public: true}, permission: WRITE`:                     fault.BadUserInput,
		`{email: "no address"}`:                                 fault.BadUserInput,
		`{email: "a@example.com, b@example.com"}`:               fault.BadUserInput,
		fmt.Sprintf(`{subject: %q}`, strings.Repeat("s", 1025)): fault.LimitExceeded,
	} {
		ann.Refused(code, `mutation { shareItem(itemId: %q, with: %s) { id } }`, item, grantee)
	}

	ann.Share(item, `{subject: "not yet here"}`, "WRITE")
	ann.Share(item, `{role: "not yet seen"}`, "READ")
	assert.Equal(t, "WRITE", w.Newcomer("not yet here").Permission(item))
	assert.Equal(t, "READ", w.Newcomer("ben", "not yet seen").Permission(item))
}

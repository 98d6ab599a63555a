package protect_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

type level int

const (
	nothing level = iota
	reads
	writes
	owns
	nobody
)

// Each statement concerns one of alice's rows, and needs this much of the row at the top of its tree.
var statements = []struct {
	needs level
	sql   string
}{
	{reads, `select * from project where id = 1`},
	{reads, `select * from document`},
	{reads, `select id, body from comment`},
	{reads, `select * from reaction`},
	{reads, `select * from visit`},
	{reads, `select * from "Wiki"."Page" where "Slug" = 'faq'`},
	{reads, `select * from ledger.account`},
	{reads, `select * from ledger.entry`},
	{reads, `select from rowgate.sharing_id('project', '1') id where id is not null`},
	{reads, `select from rowgate.sharing_id('ledger.entry', '1') id where rowgate.permission_on(id) is not null`},

	{writes, `select * from project where id = 1 for update`},
	{writes, `select from reaction for update`},
	{writes, `update project set name = 'x' where id = 1 returning *`},
	{writes, `update document set title = 'x'`},
	{writes, `update comment set body = 'x'`},
	{writes, `update reaction set emoji = 'x' returning *`},
	{writes, `update visit set day = '2001-01-01'`},
	{writes, `update "Wiki"."Page" set "select" = 'x' where "Slug" = 'faq'`},
	{writes, `update ledger.account set balance = 0`},
	{writes, `update ledger.entry set amount = 0`},
	{writes, `insert into document (project_id, title) values (1, 'x') returning *`},
	{writes, `insert into document (project_id, title) values (1, 'Plan') on conflict (project_id, title) do update set label_id = 1 returning *`},
	{writes, `insert into comment (document_id, body) values (` + plan + `, 'x') returning id`},
	{writes, `insert into reaction values (1, 'x') returning *`},
	{writes, `insert into visit values (1, '2001-01-01') returning *`},
	{writes, `insert into "Wiki"."Page" values ('x', 'faq') returning *`},
	{writes, `insert into ledger.entry (region, number, amount) values ('eu', 1, 1) returning *`},
	{writes, `delete from document`},
	{writes, `delete from comment`},
	{writes, `delete from reaction`},
	{writes, `delete from visit`},
	{writes, `delete from "Wiki"."Page" where "Slug" = 'faq'`},
	{writes, `delete from ledger.entry`},

	{owns, `delete from "Wiki"."Page" where "Slug" = 'home'`},
	{owns, `delete from ledger.account`},
	{owns, `update project set owner_sub = 'zoe' where id = 1`},
	{owns, `update ledger.account set region = 'us'`},
	{owns, `update document set project_id = null`},
	{owns, `insert into rowgate.grants (item_id, principal_id, permission) values (rowgate.sharing_id('document', ` + plan + `), rowgate.public_id(), 'read')`},
	{owns, `select from rowgate.history where item_id = rowgate.sharing_id('project', '1') and action = 'shared' limit 1`},

	{nobody, `select author_ip from comment`},
	{nobody, `select from comment where author_ip is not null`},
	{nobody, `update comment set author_ip = null`},
	{nobody, `update sheet set owner_sub = 'zoe' where id = 1`},
	{nobody, `select from project_member`},
	{nobody, `select from ledger.account_eu`},
	{nobody, `insert into label values (2, 'x')`},
	{nobody, `update label set name = 'x'`},
	{nobody, `delete from country`},
	{nobody, `insert into comment (body) values ('adrift')`},
	{nobody, `select from rowgate.items`},
}

func TestEveryKindOfCallerAgainstEveryKindOfTable(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		w.AddTracker()
		alice := w.User("alice")
		tops := []string{w.SharingID("project", "1"), w.SharingID(page, "home"), w.SharingID("ledger.account", "eu", "1")}
		share := func(grantee, permission string) {
			for _, top := range tops {
				alice.Grant(top, grantee, permission)
			}
		}
		check := func(name string, u *accesstest.User, holds level) {
			for _, statement := range statements {
				tx := u.Begin(pgx.ReadCommitted)
				tag, err := tx.Exec(t.Context(), statement.sql)
				require.NoError(t, tx.Rollback(t.Context()))
				what := fmt.Sprintf("%s: %s: %v", name, statement.sql, err)
				if holds >= statement.needs {
					assert.EqualValues(t, 1, tag.RowsAffected(), what)
				} else {
					assert.Zero(t, tag.RowsAffected(), what)
					assert.Contains(t, []string{"", denied, badReference}, accesstest.State(err), what)
				}
			}
			assert.Equal(t, u.ID != "", len(u.Sees("label", "name")) == 1, name)
			assert.Equal(t, []string{"nz"}, u.Sees("country", "code"), name)
		}

		reader, writer, owner, lapsed, member := w.User("reader"), w.User("writer"), w.User("owner"), w.User("lapsed"), w.User("member")
		share(reader.ID, "read")
		share(writer.ID, "write")
		share(owner.ID, "owner")
		share(lapsed.ID, "owner")
		share(alice.CreateGroup("Outer", accesstest.GroupRef(alice.CreateGroup("Inner", member.Ref()))), "write")
		staffer := w.User("staffer", "staff")
		share(alice.Column(`select rowgate.principal_for('role', 'staff')::text`)[0], "read")
		for _, top := range tops {
			w.Expire(top, lapsed.ID)
			alice.Writes(`insert into rowgate.grants (item_id, principal_id, permission) values ($1, rowgate.principal_for('email', 'new@example.com'), 'write')`, top)
		}
		invited := w.Newcomer("invited").WithEmail("new@example.com", true)
		invited.Must(`{ viewer { id } }`)

		check("the named owner", alice, owns)
		check("another owner", owner, owns)
		check("a writer", writer, writes)
		check("a reader", reader, reads)
		check("a member of a group in a group", member, writes)
		check("a bearer of a role", staffer, reads)
		check("someone invited", invited, writes)
		check("someone whose share has ended", lapsed, nothing)
		check("a stranger", w.User("stranger"), nothing)
		check("nobody", w.Anonymous(), nothing)
		share(w.Column(`select rowgate.public_id()::text`)[0], "read")
		check("a stranger, once it is public", w.User("stranger"), reads)
		check("nobody, once it is public", w.Anonymous(), reads)
		requireHealthy(w)
	})
}

func TestALinkOpensARowAndAllInIt(t *testing.T) {
	w, alice, bob := tracker(t)
	link, secret := alice.CreateLink(w.SharingID("project", "1"), "WRITE")
	visitor := w.Anonymous().WithLink(secret)
	require.Equal(t, []string{"up"}, visitor.Sees("reaction", "emoji"))
	require.Empty(t, visitor.Sees("sheet", "name"))
	visitor.Cannot(`update comment set body = 'x'`)
	bob.WithLink(secret).Writes(`update comment set body = 'x'`)

	alice.Must(`mutation { deleteShareLink(id: %q) }`, link)
	require.Empty(t, visitor.Sees("project", "name"))
}

func TestRowsAreNotItems(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		w.AddTracker()
		alice, bob := w.User("alice"), w.User("bob")
		row, item := w.SharingID("project", "1"), alice.Create("An item")
		alice.Grant(row, bob.ID, "read")

		require.Equal(t, []string{"An item"}, alice.Values())
		require.Equal(t, 1, alice.Must(`{ itemCount }`).Int("itemCount"))
		require.Empty(t, alice.Permission(row))
		require.Zero(t, bob.Must(`{ itemCount(filter: {sharedWithMe: true}) }`).Int("itemCount"))
		require.Empty(t, alice.Must(`{ items(filter: {within: %q}) { nodes { id } } }`, row).All("items.nodes"))
		for _, mutation := range []string{
			`shareItem(itemId: %q, with: {public: true}, permission: READ) { id }`,
			`unshareItem(itemId: %q, with: ` + bob.Ref() + `) { id }`,
			`updateItem(id: %q, input: {value: "x"}) { id }`,
			`deleteItem(id: %q)`,
			`createItem(input: {value: "x", parent: %q}) { id }`,
			`moveItems(ids: [%q]) { id }`,
			`moveItems(ids: ["` + item + `"], to: %q) { id }`,
		} {
			alice.Refused("NOT_FOUND", `mutation { `+mutation+` }`, row)
			bob.Refused("NOT_FOUND", `mutation { `+mutation+` }`, row)
		}
	})
}

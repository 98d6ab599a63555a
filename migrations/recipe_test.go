package migrations_test

import (
	"fmt"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/accesstest"
)

const unknownID = "11111111-2222-4333-8444-555555555555"

func TestTheRecipeTakesClaimsAsAPersonWritesThem(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		named := ann.CreateGroup("named")
		ann.Create("private")
		ann.Share(ann.Create("public"), accesstest.Public, "READ")
		ann.Share(ann.Create("joined"), accesstest.GroupRef(ann.CreateGroup("joined", ben.Ref())), "READ")
		ann.Share(ann.Create("named"), accesstest.GroupRef(named), "READ")

		conn := w.Database.Connect(t)
		for _, c := range []struct {
			claims string
			want   []string
		}{
			{"unset", []string{"public"}},
			{ben.ID, []string{"public", "joined"}},
			{"unset", []string{"public"}},
			{"", []string{"public"}},
			{ben.ID + ", " + named + ",", []string{"public", "joined", "named"}},
			{ben.ID + "," + ann.ID + "," + unknownID, []string{"public", "joined"}},
			{unknownID, []string{"public"}},
		} {
			setUp := `BEGIN; SET LOCAL ROLE rowgate_app;`
			if c.claims != "unset" {
				setUp += ` SET LOCAL jwt.claims.roles = '` + c.claims + `'`
			}
			_, err := conn.Exec(t.Context(), setUp)
			require.NoError(t, err)
			assert.Equal(t, c.want, accesstest.Column(t, conn, `select value from rowgate.items order by created_at`), c.claims)
			_, err = conn.Exec(t.Context(), `COMMIT`)
			require.NoError(t, err)
		}
	})
}

func TestInsertReturnsTheNewRow(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		w.User("ben").Create("hidden")
		tx := ann.Begin(pgx.ReadCommitted)
		assert.Equal(t, []string{"a 1 " + ann.ID, "b 1 " + ann.ID},
			accesstest.Column(t, tx, `insert into rowgate.items (value) values ('a'), ('b') returning concat_ws(' ', value, version, created_by)`))
		assert.Equal(t, []string{"g"}, accesstest.Column(t, tx, `insert into rowgate.groups (name) values ('g') returning name`))
		assert.Equal(t, []string{"2"}, accesstest.Column(t, tx, `insert into rowgate.items (value) select count(*) from rowgate.items returning value`),
			"an insert sees no more than a query does")
		accesstest.Column(t, tx, `select set_config('rowgate.inserting', 'true', true)`)
		assert.ElementsMatch(t, []string{"a", "b", "2"}, accesstest.Column(t, tx, `select value from rowgate.items`))
	})
}

func TestOnlyAUserWhoExistsCreatesThings(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		for _, claimed := range []string{unknownID, ann.CreateGroup("group"), "00000000-0000-0000-0000-000000000000"} {
			for _, statement := range []string{
				`insert into rowgate.items (value) values ('x')`, `insert into rowgate.groups (name) values ('x')`, `select rowgate.principal_for('subject', 'x')`,
			} {
				w.Newcomer(claimed).Cannot(statement)
			}
		}
		for column, value := range map[string]string{"id": unknownID, "created_by": ann.ID, "created_at": "2001-01-01", "version": "7"} {
			ann.Raises(accesstest.Denied, fmt.Sprintf(`insert into rowgate.items (value, %s) values ('x', '%s')`, column, value))
		}
		assert.Empty(t, ann.Values())
	})
}

// The article's schemas let a reader make itself a writer or delete, and a stranger grant itself write.
func TestNobodyRaisesTheirOwnPermission(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, reader, writer, stranger := w.User("ann"), w.User("reader"), w.User("writer"), w.User("stranger")
		item := ann.Create("item")
		ann.Share(item, reader.Ref(), "READ")
		ann.Share(item, writer.Ref(), "WRITE")
		ann.Share(item, accesstest.GroupRef(writer.CreateGroup("writer's own")), "READ")

		otherColumns := w.Column(`select attname::text from pg_attribute
			where attrelid = 'rowgate.items'::regclass and attnum > 0 and not attisdropped and attname not in ('value', 'kind', 'data', 'parent_id', 'shares_visible')`)
		require.Contains(t, otherColumns, "created_by")
		for _, column := range otherColumns {
			writer.Raises(accesstest.Denied, `update rowgate.items set `+column+` = default`)
		}
		writer.Raises(accesstest.Denied, `update rowgate.items set shares_visible = true`)
		own := writer.Create("writer's own")
		writer.Raises(accesstest.Denied, `update rowgate.items set parent_id = $1 where id = $2`, own, item)
		writer.Writes(`delete from rowgate.items where id = $1`, own)

		for _, user := range []*accesstest.User{reader, writer, stranger} {
			insert := `insert into rowgate.grants (item_id, principal_id, permission) values ('` + item + `', rowgate.caller_id(), 'owner')`
			for _, statement := range []string{
				insert, insert + ` on conflict do nothing`, insert + ` on conflict (item_id, principal_id) do update set permission = 'owner'`,
				`update rowgate.grants set permission = 'owner'`, `update rowgate.grants set expires_at = '2999-01-01'`,
				`update rowgate.grants set principal_id = rowgate.public_id()`, `update rowgate.grants set item_id = '` + item + `'`,
				`delete from rowgate.grants where principal_id <> rowgate.caller_id()`, `delete from rowgate.items`, `truncate rowgate.grants`,
				`update rowgate.principals set name = 'renamed' where kind <> 'group'`, `delete from rowgate.principals where kind <> 'group'`,
			} {
				user.Cannot(statement)
			}
		}
		reader.Cannot(`update rowgate.items set value = 'x'`)
		reader.Cannot(`select from rowgate.items for update`)

		writer.Writes(`delete from rowgate.grants`)
		assert.Equal(t, "READ", writer.Permission(item), "only the writer's own share went")
	})
}

// The article's view counts it once for each.
func TestAnItemReachedTwiceIsCountedOnce(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann := w.User("ann")
		item := ann.Create("item")
		ann.Share(item, accesstest.Public, "READ")
		ann.Share(item, accesstest.GroupRef(ann.CreateGroup("group")), "OWNER")
		for _, source := range []string{"items", "items_in_order()", "items_in_order(first_batch => 1)", "items_containing('item')"} {
			assert.Equal(t, []string{"item"}, ann.Column(`select value from rowgate.`+source), source)
		}
		ann.Writes(`update rowgate.items set value = 'edited'`)
	})
}

func TestSQLCannotTellAHiddenItemFromAMissingOne(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		ann, ben := w.User("ann"), w.User("ben")
		hidden := ann.Create("hidden")
		for _, statement := range []string{
			`insert into rowgate.grants (item_id, principal_id) values ($1, '` + ann.ID + `')`,
			`insert into rowgate.grants (item_id, principal_id, expires_at) values ($1, '` + unknownID + `', '2001-01-01')`,
			`update rowgate.items set value = repeat('x', 70000) where id = $1`, `select rowgate.lock_shares(array[$1::uuid])`,
		} {
			assert.Equal(t, fmt.Sprint(ben.Exec(statement, unknownID)), fmt.Sprint(ben.Exec(statement, hidden)), statement)
		}
	})
}

func TestAReaderCannotListAnItemsGrantees(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "column")
	for _, column := range []string{"readers", "expiries", "i"} {
		w.Anonymous().Raises(accesstest.Denied, `select `+column+` from rowgate.items i`)
	}
}

func TestUserItemStatsCountsAsARandomUser(t *testing.T) {
	accesstest.EachStrategy(t, func(t *testing.T, w *accesstest.World) {
		const stats = `select subject || ' ' || item_count from rowgate.user_item_stats()`
		assert.Empty(t, w.Column(stats))
		ann, ben := w.User("ann"), w.User("ben")
		ann.Create("private")
		ann.Share(ann.Create("shared"), accesstest.GroupRef(ann.CreateGroup("group", ben.Ref())), "READ")

		tx, err := w.Operator.Begin(t.Context())
		require.NoError(t, err)
		defer tx.Rollback(t.Context())
		const who = `select concat(current_user, current_setting('jwt.claims.roles', true))`
		before, seen := accesstest.Column(t, tx, who), map[string]bool{}
		for range 40 {
			seen[accesstest.Column(t, tx, stats)[0]] = true
		}
		assert.Equal(t, map[string]bool{"ann 2": true, "ben 1": true}, seen)
		assert.Equal(t, before, accesstest.Column(t, tx, who))
	})
}

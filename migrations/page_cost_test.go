package migrations_test

import (
	"context"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
)

// Of 10,000 items the reader sees the oldest 2,000, through four groups.
const oldItemsSQL = `set local rowgate.loading = 'on';
	insert into rowgate.items (value, kind, created_at, created_by)
		select case when n % 500 = 0 then 'needle' else '' end, case when n % 400 = 0 then 'rare' else 'plain' end,
			 timestamptz '2020-01-01 00:00Z' + n * interval '1 minute', 'OWNER' from generate_series(1, 10000) n;
	insert into rowgate.principals (name) select n from generate_series(0, 3) n;
	insert into rowgate.memberships (group_id, member_id) select id, 'READER' from rowgate.principals where kind = 'group';
	insert into rowgate.grants (item_id, item_created_at, principal_id, permission) select id, created_at, 'OWNER', 'owner' from rowgate.items;
	insert into rowgate.grants (item_id, item_created_at, principal_id)
		select i.id, i.created_at, p.id from (select id, created_at from rowgate.items order by created_at limit 2000) i
		join rowgate.principals p on p.name = (extract(minute from i.created_at) % 4)::text;`

// The oldest item holds the next 1,999, half of them through the second oldest.
const oldFolderSQL = `set local rowgate.loading = 'on';
	with numbered as (select id, row_number() over (order by created_at) as n from rowgate.items)
	update rowgate.items i set parent_id = folder.id from numbered child, numbered folder
	where i.id = child.id and child.n between 2 and 2000 and folder.n = 1 + child.n % 2;
	select rowgate_private.mend_trees();`

// recorder keeps the gateway's latest batch, so that its very SQL can be measured.
type recorder struct{ batch []*pgx.QueuedQuery }

func (r *recorder) TraceBatchStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchStartData) context.Context {
	r.batch = data.Batch.QueuedQueries
	return ctx
}

func (*recorder) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	return ctx
}
func (*recorder) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData)     {}
func (*recorder) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}
func (*recorder) TraceBatchEnd(context.Context, *pgx.Conn, pgx.TraceBatchEndData)     {}

// entriesRead replays the batch, and counts the rows and index entries that its scans return, inside functions too.
func (r *recorder) entriesRead(t *testing.T, conn *pgx.Conn) int {
	tx, err := conn.Begin(t.Context())
	require.NoError(t, err)
	defer tx.Rollback(t.Context())
	soFar := func() int {
		count, err := strconv.Atoi(accesstest.Column(t, tx,
			`select sum(pg_stat_get_xact_tuples_returned(oid))::text from pg_class where relnamespace = 'rowgate'::regnamespace`)[0])
		require.NoError(t, err)
		return count
	}
	before := soFar()
	for _, query := range r.batch {
		if !strings.HasPrefix(query.SQL, "begin") && query.SQL != "commit" {
			_, err := tx.Exec(t.Context(), query.SQL, query.Arguments...)
			require.NoError(t, err, query.SQL)
		}
	}
	return soFar() - before
}

func TestAPageReadsAboutAPageOfRows(t *testing.T) {
	t.Parallel()
	plain, sent := accesstest.New(t, migrate.Table), &recorder{}
	w := accesstest.Open(t, plain.Database, db.Config{Tracer: sent})
	owner, reader := w.User("owner"), w.User("reader")
	w.Exec(strings.NewReplacer("OWNER", owner.ID, "READER", reader.ID).Replace(oldItemsSQL))
	w.Exec(oldFolderSQL)
	folder, heir := w.Column(`select id::text from rowgate.items order by created_at limit 1`)[0], w.User("heir")
	owner.Share(folder, heir.Ref(), "READ")
	newest := reader.Column(`select id::text from rowgate.items order by created_at desc limit 100`)

	for _, strategy := range []migrate.Strategy{migrate.Table, migrate.View, migrate.Column} {
		w.Switch(strategy)
		w.Exec(`vacuum analyze ` + w.ItemTable() + `, rowgate.grants, rowgate.ancestry, rowgate.recency, rowgate.principals, rowgate.memberships`)
		page := reader.Must(`{ items(first: 100) { nodes { id } pageInfo { endCursor } } }`)
		require.Equal(t, newest, page.Texts("items.nodes.id"))

		conn := w.Database.Connect(t)
		for _, c := range []struct {
			user   *accesstest.User
			query  string
			atMost int
		}{
			{reader, `{ items(first: 100) { nodes { value } } }`, 1200},
			{reader, `{ items(first: 20, orderBy: OLDEST) { nodes { permission isPublic } } }`, 600},
			{reader, `{ items(first: 20, after: "` + page.Text("items.pageInfo.endCursor") + `") { nodes { id } pageInfo { hasPreviousPage } } }`, 400},
			{reader, `{ itemStats { oldest newest } }`, 100},
			{reader, `{ item(id: "` + newest[0] + `") { permission } }`, 100},
			{heir, `{ items(first: 20) { nodes { id permission } } }`, 600},
			{heir, `{ items(first: 20, filter: {parent: "` + folder + `"}) { nodes { id } } }`, 400},
			{heir, `{ items(first: 20, filter: {within: "` + folder + `"}, orderBy: OLDEST) { nodes { id } } }`, 400},
			{heir, `{ items(filter: {isTop: true}) { nodes { id } } }`, 100},
			{heir, `{ item(id: "` + newest[0] + `") { permission } }`, 100},
			{heir, `{ items(first: 20, filter: {parent: "` + folder + `"}, orderBy: VALUE_DESC) { nodes { id } } }`, 600},
			{heir, `{ items(first: 20, filter: {parent: "` + folder + `"}, orderBy: RECENTLY_UPDATED) { nodes { id } } }`, 600},
			{owner, `{ items(first: 20, orderBy: VALUE_ASC) { nodes { id } } }`, 600},
			{owner, `{ items(first: 20, filter: {kind: "rare"}, orderBy: RECENTLY_UPDATED) { totalCount nodes { id } } }`, 600},
			{owner, `{ items(first: 20, filter: {createdBy: "` + reader.ID + `"}) { totalCount nodes { id } } }`, 100},
			{w.Anonymous(), `{ items { nodes { id } } }`, 20},
			{owner, `{ items(first: 20, filter: {search: "needle"}) { totalCount nodes { id } } }`, 2000},
		} {
			c.user.Send(c.query, "").OK()
			// From its sixth run a statement may get a generic plan.
			for range 7 {
				if !assert.LessOrEqual(t, sent.entriesRead(t, conn), c.atMost, "%s: %s", strategy, c.query) {
					break
				}
			}
		}
		reader.Must(`{ itemCount }`)
		assert.GreaterOrEqual(t, sent.entriesRead(t, conn), 2000, "the measure sees rows being read")
	}
}

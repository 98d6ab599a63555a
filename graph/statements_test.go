package graph_test

import (
	"context"
	"fmt"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"

	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
)

type traffic struct{ trips, statements int }

// trafficMeter counts what is sent to Postgres.
type trafficMeter struct {
	mu sync.Mutex
	traffic
}

func (m *trafficMeter) add(statements int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.trips++
	m.statements += statements
}

func (m *trafficMeter) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	m.add(1)
	return ctx
}

func (m *trafficMeter) TraceBatchStart(ctx context.Context, _ *pgx.Conn, data pgx.TraceBatchStartData) context.Context {
	m.add(data.Batch.Len())
	return ctx
}

func (*trafficMeter) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData)     {}
func (*trafficMeter) TraceBatchQuery(context.Context, *pgx.Conn, pgx.TraceBatchQueryData) {}
func (*trafficMeter) TraceBatchEnd(context.Context, *pgx.Conn, pgx.TraceBatchEndData)     {}

// metered returns a World, and a function that says what a request in it sends.
func metered(t *testing.T) (*accesstest.World, func(user *accesstest.User, query string) traffic) {
	plain, _ := anyWorld(t)
	meter := &trafficMeter{}
	w := accesstest.Open(t, plain.Database, db.Config{Tracer: meter})
	settled := func() traffic {
		// A read's transaction may end after its answer.
		assert.Eventually(t, func() bool { return w.Store.Stats().InUse == 0 }, accesstest.Patience, time.Millisecond)
		meter.mu.Lock()
		defer meter.mu.Unlock()
		sent := meter.traffic
		meter.traffic = traffic{}
		return sent
	}
	return w, func(user *accesstest.User, query string) traffic {
		settled()
		user.Send(query, "").OK()
		return settled()
	}
}

func TestAPlainReadIsOneRoundTrip(t *testing.T) {
	w, measure := metered(t)
	ann := w.User("ann", "staff").WithEmail("ann@example.com", true)
	item := ann.Create("item")
	cursor := ann.Must(`{ items { pageInfo { endCursor } } }`).Text("items.pageInfo.endCursor")
	for _, query := range []string{
		`{ item(id: "` + item + `") { value data permission isPublic createdBy { name } } }`,
		`{ node(id: "` + item + `") { __typename } }`, `{ itemCount(filter: {search: "item"}) }`,
		`{ items(after: "` + cursor + `") { totalCount edges { cursor node { value } } pageInfo { hasNextPage hasPreviousPage } } }`,
		`{ __typename itemStats { count oldest newest byKind { count } } }`,
	} {
		assert.Equal(t, 1, measure(ann, query).trips, query)
		assert.Equal(t, 1, measure(w.Anonymous(), query).trips, query)
	}
}

func TestStatementsDoNotGrowWithThePageOrTheBatch(t *testing.T) {
	w, measure := metered(t)
	ann := w.User("ann")
	ids := createMany(ann, 12)
	for _, item := range ids {
		ann.Share(item, accesstest.GroupRef(ann.CreateGroup("outer", accesstest.GroupRef(ann.CreateGroup("inner")))), "READ")
	}
	const (
		members = `members(first: 3) { totalCount nodes { member { name ... on Group { members(first: 3) { totalCount } } } } }`
		fields  = `{ permission createdBy { name } shares(first: 3) { totalCount nodes { grantee { ... on Group { ` + members + ` } } } }
			history(first: 3) { totalCount nodes { actor { name } grantee { ... on Group { ` + members + ` } } } } access { via { ` + members + ` } } }`
	)
	for _, query := range []func(size int) string{
		func(size int) string { return fmt.Sprintf(`{ items(first: %d) { nodes %s } }`, size, fields) },
		func(size int) string { return fmt.Sprintf(`{ items(first: %d) { edges { node %s } } }`, size, fields) },
		func(size int) string {
			return fmt.Sprintf(`{ viewer { groups(first: %d) { nodes { members { totalCount nodes { admin } } } } } }`, size)
		},
		func(size int) string {
			return fmt.Sprintf(`mutation { shareItems(itemIds: %q, with: {subject: "ann"}, permission: OWNER) %s }`, ids[:size], fields)
		},
		func(size int) string {
			return fmt.Sprintf(`mutation { createItems(inputs: [%s]) %s }`, repeated(size, `{value: "%d"}`, " "), fields)
		},
	} {
		assert.Equal(t, measure(ann, query(1)), measure(ann, query(len(ids))), query(1))
	}
}

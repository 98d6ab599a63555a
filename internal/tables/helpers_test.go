package tables_test

import (
	"context"
	"strings"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

const (
	badInput, notFound, forbidden, conflict, tooMuch = "BAD_USER_INPUT", "NOT_FOUND", "FORBIDDEN", "CONFLICT", "LIMIT_EXCEEDED"

	plan = `"` + accesstest.TrackerDocument + `"`
)

func tracker(t *testing.T) (w *accesstest.World, alice, bob *accesstest.User) {
	t.Helper()
	t.Parallel()
	w = accesstest.NewTracker(t, "")
	return w, w.User("alice"), w.User("bob")
}

// protected returns a World with a schema of the test's own, and the file's entries.
func protected(t *testing.T, schema string, entries ...string) (*accesstest.World, *accesstest.User) {
	t.Helper()
	t.Parallel()
	w := accesstest.New(t, "")
	w.Exec(schema)
	w.Protect(file(entries...))
	return w, w.User("alice")
}

func file(entries ...string) string { return "tables:\n  " + strings.Join(entries, "\n  ") }

// answers requires the exact bytes of a request's data.
func answers(t *testing.T, u *accesstest.User, query, data string) {
	t.Helper()
	result := u.Send(query, "")
	result.OK()
	require.Equal(t, data, string(result.Data), query)
}

// recorder keeps the statements that requests send, but for those that begin and end their transactions.
type recorder struct {
	mu   sync.Mutex
	sent []string
}

func recorded(w *accesstest.World) (*accesstest.World, *recorder) {
	r := &recorder{}
	return accesstest.Open(w.T, w.Database, db.Config{Tracer: r}), r
}

func (r *recorder) of(u *accesstest.User, query string) []string {
	r.mu.Lock()
	r.sent = nil
	r.mu.Unlock()
	u.Send(query, "").OK()
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.sent
}

func (r *recorder) TraceBatchQuery(_ context.Context, _ *pgx.Conn, data pgx.TraceBatchQueryData) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !strings.HasPrefix(data.SQL, "begin") && data.SQL != "commit" && !strings.Contains(data.SQL, "set_config") {
		r.sent = append(r.sent, data.SQL)
	}
}

func (*recorder) TraceQueryStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceQueryStartData) context.Context {
	return ctx
}

func (*recorder) TraceBatchStart(ctx context.Context, _ *pgx.Conn, _ pgx.TraceBatchStartData) context.Context {
	return ctx
}

func (*recorder) TraceQueryEnd(context.Context, *pgx.Conn, pgx.TraceQueryEndData) {}
func (*recorder) TraceBatchEnd(context.Context, *pgx.Conn, pgx.TraceBatchEndData) {}

// Package test runs the real binary against real servers, and breaks them.
package test

import (
	"io"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

type (
	gateway   = gatewaytest.Gateway
	variables = gatewaytest.Variables
)

const (
	unavailable = "UNAVAILABLE"
	timeout     = "TIMEOUT"

	createQuery  = `mutation($value: String!) { createItem(input: {value: $value}) { id } }`
	shareQuery   = `mutation($id: ID!, $with: String!) { shareItem(itemId: $id, with: {subject: $with}) { id } }`
	unshareQuery = `mutation($id: ID!, $with: String!) { unshareItem(itemId: $id, with: {subject: $with}) { id } }`
	updateQuery  = `mutation($id: ID!) { updateItem(id: $id, input: {value: "edited"}) { id } }`
	itemQuery    = `query($id: ID!) { item(id: $id) { id value version } }`
	countQuery   = `{ itemCount }`
)

type item struct {
	ID, Value string
	Version   int
}

// serve starts a gateway whose limits a slow machine will not reach. Later flags outrank these.
func serve(t *testing.T, url string, flags ...string) *gateway {
	t.Helper()
	return gatewaytest.Serve(t, url, slices.Concat([]string{"--rate-limit", "0", "--request-timeout", "100s", "--no-access-log"}, flags)...)
}

// user sends requests that must succeed.
type user struct {
	t              *testing.T
	subject, token string
}

func newUser(t *testing.T, subject string) user {
	return user{t: t, subject: subject, token: gatewaytest.Token(t, subject)}
}

func (u user) create(g *gateway, value string) string {
	u.t.Helper()
	return gatewaytest.Query[struct{ CreateItem item }](u.t, g, u.token, createQuery, variables{"value": value}).CreateItem.ID
}

func (u user) share(g *gateway, id string, with user) {
	u.t.Helper()
	gatewaytest.Query[any](u.t, g, u.token, shareQuery, variables{"id": id, "with": with.subject})
}

func (u user) unshare(g *gateway, id string, with user) {
	u.t.Helper()
	gatewaytest.Query[any](u.t, g, u.token, unshareQuery, variables{"id": id, "with": with.subject})
}

func (u user) item(g *gateway, id string) *item {
	u.t.Helper()
	return gatewaytest.Query[struct{ Item *item }](u.t, g, u.token, itemQuery, variables{"id": id}).Item
}

func (u user) count(g *gateway) int {
	u.t.Helper()
	return gatewaytest.Query[struct{ ItemCount int }](u.t, g, u.token, countQuery, nil).ItemCount
}

// items pages through all that the user sees, asking the gateways in turn.
func (u user) items(size int, gateways ...*gateway) (items []item) {
	u.t.Helper()
	type answer struct {
		Items struct {
			Nodes    []item
			PageInfo struct {
				HasNextPage bool
				EndCursor   *string
			}
		}
	}
	var after *string
	for turn := 0; ; turn++ {
		page := gatewaytest.Query[answer](u.t, gateways[turn%len(gateways)], u.token,
			`query($size: Int, $after: String) { items(first: $size, after: $after) { nodes { id value version } pageInfo { hasNextPage endCursor } } }`,
			variables{"size": size, "after": after}).Items
		items, after = append(items, page.Nodes...), page.PageInfo.EndCursor
		if !page.PageInfo.HasNextPage {
			return items
		}
	}
}

// send starts a request, and returns a function that waits for its answer.
func (u user) send(g *gateway, query string, vars variables) func() gatewaytest.Response {
	var (
		response gatewaytest.Response
		err      error
		done     = make(chan struct{})
	)
	go func() {
		defer close(done)
		response, err = g.Post(u.t.Context(), u.token, query, vars)
	}()
	return func() gatewaytest.Response {
		u.t.Helper()
		<-done
		require.NoError(u.t, err)
		return response
	}
}

func waitUntil(t *testing.T, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(gatewaytest.Patience); !condition(); time.Sleep(10 * time.Millisecond) {
		require.False(t, time.Now().After(deadline), "timed out waiting until %s", what)
	}
}

func waitForReadiness(t *testing.T, g *gateway, status int) {
	t.Helper()
	waitUntil(t, "/readyz answers "+strconv.Itoa(status), func() bool { return g.Status("/readyz") == status })
}

// metric reads one series, named as /metrics prints it.
func metric(t *testing.T, g *gateway, series string) int {
	t.Helper()
	response, err := http.Get(g.URL + "/metrics")
	require.NoError(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	_, rest, _ := strings.Cut(string(page), "\n"+series+" ")
	text, _, _ := strings.Cut(rest, "\n")
	value, err := strconv.Atoi(text)
	require.NoError(t, err, series)
	return value
}

func execute(t *testing.T, conn *pgx.Conn, sql string, args ...any) {
	t.Helper()
	_, err := conn.Exec(t.Context(), sql, args...)
	require.NoError(t, err)
}

func scalar[T any](t *testing.T, conn *pgx.Conn, sql string, args ...any) (value T) {
	t.Helper()
	require.NoError(t, conn.QueryRow(t.Context(), sql, args...).Scan(&value))
	return value
}

// gatewaySessions selects the sessions of the gateway and its commands.
const gatewaySessions = ` from pg_stat_activity where datname = current_database() and application_name like 'rowgate%'`

// waitForSessions waits until so many of them meet the condition. The connection must be outside a transaction.
func waitForSessions(t *testing.T, conn *pgx.Conn, condition string, count int) {
	t.Helper()
	waitUntil(t, strconv.Itoa(count)+" sessions have "+condition, func() bool {
		return scalar[int](t, conn, `select count(*)`+gatewaySessions+` and `+condition) == count
	})
}

const (
	blocked = `wait_event_type = 'Lock'`
	busy    = `state <> 'idle'`
)

// lockItem holds an item's row in a transaction on a new connection.
func lockItem(t *testing.T, database *pgtest.Database, id string) *pgx.Conn {
	t.Helper()
	conn := pgtest.Connect(t, database.SuperuserURL)
	execute(t, conn, `begin`)
	execute(t, conn, `select from rowgate.items where id = $1 for update`, id)
	return conn
}

// suspend stops processes of a test's own cluster, until resume is called or the test ends.
func suspend(t *testing.T, pids ...int) (resume func()) {
	signal := func(signal syscall.Signal) {
		for _, pid := range pids {
			_ = syscall.Kill(pid, signal) // A backend may have ended.
		}
	}
	resume = sync.OnceFunc(func() { signal(syscall.SIGCONT) })
	t.Cleanup(resume)
	signal(syscall.SIGSTOP)
	return resume
}

// freeze suspends a cluster and its clients' backends. Connections stay open, and nothing answers.
func freeze(t *testing.T, cluster *localpg.Cluster) (thaw func()) {
	t.Helper()
	conn := pgtest.Connect(t, cluster.SuperuserURL("postgres"))
	resumeServer := suspend(t, cluster.PID())
	resumeBackends := suspend(t, scalar[[]int](t, conn,
		`select array_agg(pid) from pg_stat_activity where backend_type = 'client backend' and pid <> pg_backend_pid()`)...)
	return func() {
		resumeBackends()
		resumeServer()
	}
}

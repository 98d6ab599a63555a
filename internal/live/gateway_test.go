package live_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/auth"
	"rowgate/internal/db"
	"rowgate/internal/server"
	"rowgate/internal/testkit/pgtest"
)

const (
	secret   = "a-test-secret-of-more-than-32-bytes"
	patience = 30 * time.Second
	glance   = 10 * time.Millisecond

	anonymous = ""
	userBob   = `{subject: "bob"}`
	aliceID   = "8b92c049-30bd-5cad-a7a8-811c106b3ebd"
	publicID  = "00000000-0000-0000-0000-000000000000"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

type object = map[string]any

type options struct {
	server.Config
	limits graph.Limits
}

// gateway is a server on loopback.
type gateway struct {
	t        *testing.T
	database *pgtest.Database
	owner    *pgx.Conn
	store    *db.Store
	url      string
	// link is a secret that each request and subscription carries.
	link string
	// stop shuts it down and returns Serve's result.
	stop func() error
}

func start(t *testing.T, changes ...func(*options)) *gateway {
	t.Parallel()
	return startOn(t, pgtest.Migrated(t, migrate.Column), changes...)
}

func underEachStrategy(t *testing.T, test func(*testing.T, *gateway)) {
	t.Parallel()
	for _, strategy := range migrate.Strategies {
		t.Run(string(strategy), func(t *testing.T) {
			t.Parallel()
			test(t, startOn(t, pgtest.Migrated(t, strategy)))
		})
	}
}

func startOn(t *testing.T, database *pgtest.Database, changes ...func(*options)) *gateway {
	cfg := options{server.DefaultConfig(), graph.DefaultLimits()}
	cfg.AccessLog, cfg.RateLimit = false, 0
	for _, change := range changes {
		change(&cfg)
	}
	var logged bytes.Buffer
	log := slog.New(slog.NewTextHandler(&logged, &slog.HandlerOptions{Level: slog.LevelError}))
	store, err := db.Open(t.Context(), db.Config{URL: database.URL, PoolSize: 4})
	require.NoError(t, err)
	t.Cleanup(store.Close)
	verifier, err := auth.NewVerifier(t.Context(), auth.Config{Secret: secret}, log)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)

	ctx, cancel := context.WithCancel(context.Background())
	result := make(chan error, 1)
	go func() {
		result <- server.New(cfg.Config, store, graph.NewExecutor(store, cfg.limits, log), verifier, log).Serve(ctx, listener)
	}()
	g := &gateway{t: t, database: database, owner: database.Connect(t), store: store, url: "http://" + listener.Addr().String()}
	g.stop = sync.OnceValue(func() error {
		http.DefaultClient.CloseIdleConnections()
		cancel()
		return <-result
	})
	t.Cleanup(func() {
		assert.NoError(t, g.stop())
		assert.Empty(t, logged.String())
	})
	return g
}

func bearer(claims auth.Claims) string {
	token, err := auth.Sign(secret, claims)
	if err != nil {
		panic(err)
	}
	return "Bearer " + token
}

func as(subject string) string { return bearer(auth.Claims{Subject: subject}) }

func idOf(subject string) string {
	id, _ := auth.UserID(subject)
	return id.String()
}

func toJSON(value any) []byte {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return text
}

// request takes headers' names and values in turn, and leaves out empty ones.
func (g *gateway) request(method, target string, body []byte, headers ...string) *http.Response {
	g.t.Helper()
	ctx, cancel := context.WithTimeout(g.t.Context(), patience)
	g.t.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, method, g.url+target, bytes.NewReader(body))
	require.NoError(g.t, err)
	request.Header.Set("Content-Type", "application/json")
	for i := 0; i < len(headers); i += 2 {
		if headers[i+1] != "" {
			request.Header.Set(headers[i], headers[i+1])
		}
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(g.t, err)
	return response
}

type reply struct {
	Data struct {
		R struct {
			ID, Secret string
			Link       struct{ ID string }
			Nodes      []item
		}
	}
	Errors []graphQLError
}

type graphQLError struct {
	Message    string
	Extensions struct{ Code string }
}

type item struct {
	ID, Value, Permission string
	IsPublic              bool
	Parent                struct{ ID string }
}

// try runs an operation whose root field, if it is an object, has the alias r.
func (g *gateway) try(authorization, format string, args ...any) (r reply) {
	g.t.Helper()
	response := g.request(http.MethodPost, "/graphql", toJSON(object{"query": fmt.Sprintf(format, args...)}),
		"Authorization", authorization, "Rowgate-Link", g.link)
	defer response.Body.Close()
	require.NoError(g.t, json.NewDecoder(response.Body).Decode(&r))
	return r
}

// mutate runs a mutation as alice, and returns the id of its result.
func (g *gateway) mutate(format string, args ...any) string {
	g.t.Helper()
	r := g.try(as("alice"), "mutation { "+format+" }", args...)
	require.Empty(g.t, r.Errors)
	return r.Data.R.ID
}

func (g *gateway) create(value string) string {
	g.t.Helper()
	return g.mutate(`r: createItem(input: {value: %q}) { id }`, value)
}

func (g *gateway) edit(id, value string) {
	g.t.Helper()
	g.mutate(`updateItem(id: %q, input: {value: %q}) { id }`, id, value)
}

func group(id string) string { return fmt.Sprintf("{group: %q}", id) }

func (g *gateway) share(id, grantee string) {
	g.t.Helper()
	g.mutate(`shareItem(itemId: %q, with: %s) { id }`, id, grantee)
}

func (g *gateway) unshare(id, grantee string) {
	g.t.Helper()
	g.mutate(`unshareItem(itemId: %q, with: %s) { id }`, id, grantee)
}

func (g *gateway) group(members ...string) string {
	g.t.Helper()
	id := g.mutate(`r: createGroup(name: "team") { id }`)
	for _, member := range members {
		g.join(id, member)
	}
	return id
}

func (g *gateway) join(id, member string) {
	g.t.Helper()
	g.mutate(`addGroupMember(groupId: %q, member: %s) { id }`, id, member)
}

func (g *gateway) leave(id, member string) {
	g.t.Helper()
	g.mutate(`removeGroupMember(groupId: %q, member: %s) { id }`, id, member)
}

// sql runs statements as the schema's owner, in one transaction.
func (g *gateway) sql(format string, args ...any) {
	g.t.Helper()
	_, err := g.owner.Exec(g.t.Context(), fmt.Sprintf(format, args...))
	require.NoError(g.t, err)
}

func (g *gateway) count(query string) (n int) {
	g.t.Helper()
	require.NoError(g.t, g.owner.QueryRow(g.t.Context(), "select count(*) from "+query).Scan(&n))
	return n
}

func (g *gateway) awaitCount(want int, query string) {
	g.t.Helper()
	for deadline := time.Now().Add(patience); g.count(query) != want; time.Sleep(glance) {
		require.True(g.t, time.Now().Before(deadline), "never %d in %s", want, query)
	}
}

// asAlice is how plain SQL takes on a caller.
const asAlice = `set local role rowgate_app; set local jwt.claims.roles = '` + aliceID + `';`

func (g *gateway) awaitMetric(line string) {
	g.t.Helper()
	require.Eventually(g.t, func() bool {
		response := g.request(http.MethodGet, "/metrics", nil)
		defer response.Body.Close()
		text, _ := io.ReadAll(response.Body)
		return strings.Contains(string(text), "\n"+line+"\n")
	}, patience, glance, line)
}

package server

import (
	"io"
	"net"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/testkit/pgtest"
)

func withPlayground(handler http.HandlerFunc) func(*Config) {
	return func(cfg *Config) { cfg.Playground = handler }
}

func TestOnlyTheRoutesThatAreOnAnswer(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.Metrics = false })
	for _, path := range []string{"/healthz", "/readyz"} {
		assert.Equal(t, "ok\n", g.get(path).body)
		g.send(http.MethodPost, path, nil).assertError(t, http.StatusMethodNotAllowed, fault.BadUserInput, "GET")
	}
	for _, path := range []string{"/", "/assets/app.js", "/metrics", "/graphql/x"} {
		g.get(path).assertError(t, http.StatusNotFound, fault.NotFound, "/graphql")
	}
}

func TestThePlaygroundGetsItsOwnPathsOnly(t *testing.T) {
	g := start(t, withPlayground(func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.URL.Path) }))
	for _, path := range []string{"/", "/assets/app.js"} {
		assert.Equal(t, path, g.get(path).body)
	}
	assert.Equal(t, http.StatusNotFound, g.get("/other").status)
}

func TestAFlagThatCannotWorkIsNamed(t *testing.T) {
	require.NoError(t, DefaultConfig().Validate())
	for reason, change := range map[string]func(*Config){
		"--rate-limit":                 func(cfg *Config) { cfg.RateLimit = -1 },
		"--max-body-bytes":             func(cfg *Config) { cfg.MaxBodyBytes = 0 },
		"--read-timeout":               func(cfg *Config) { cfg.ReadTimeout = 0 },
		"--trusted-proxy":              func(cfg *Config) { cfg.TrustedProxies = []string{"proxy.internal"} },
		`--cors-origin "example.com"`:  func(cfg *Config) { cfg.CORSOrigins = []string{"example.com"} },
		`--cors-origin "https://a/b"`:  func(cfg *Config) { cfg.CORSOrigins = []string{"https://a/b"} },
		`--cors-origin "https://*a.b"`: func(cfg *Config) { cfg.CORSOrigins = []string{"https://*a.b"} },
	} {
		cfg := DefaultConfig()
		change(&cfg)
		assert.ErrorContains(t, cfg.Validate(), reason)
	}
}

func TestAPanicIsLoggedAndAnsweredWithoutItsText(t *testing.T) {
	g := start(t, withPlayground(func(http.ResponseWriter, *http.Request) { panic("private detail") }))
	reply := g.get("/", "X-Request-Id: crash")
	reply.assertError(t, http.StatusInternalServerError, fault.Internal, "request id crash")
	assert.NotContains(t, reply.body, "private detail")
	assert.Equal(t, "private detail", g.logged("panic", "crash")["cause"])
	g.query(countItems, nil).assertData(t, `{"itemCount":0}`)
}

func TestAPanicAfterTheHeadersBreaksTheConnection(t *testing.T) {
	g := start(t, withPlayground(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = io.WriteString(w, "half")
		assert.NoError(t, http.NewResponseController(w).Flush())
		panic("late")
	}))
	response, err := g.client.Get("http://" + g.address)
	require.NoError(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	assert.Equal(t, "half", string(body))
	assert.ErrorIs(t, err, io.ErrUnexpectedEOF)
}

func TestAHandlerCanTakeOverTheConnection(t *testing.T) {
	g := start(t, withPlayground(func(w http.ResponseWriter, _ *http.Request) {
		conn, _, err := w.(http.Hijacker).Hijack()
		if assert.NoError(t, err) {
			_, _ = io.WriteString(conn, "taken")
			_ = conn.Close()
		}
	}))
	text, err := io.ReadAll(g.dial("GET / HTTP/1.1\r\nHost: test\r\n\r\n"))
	require.NoError(t, err)
	assert.Equal(t, "taken", string(text))
}

func TestWithoutTheDatabaseRequestsAndReadinessAre503UntilItReturns(t *testing.T) {
	g := start(t)
	g.query(countItems, nil).assertData(t, `{"itemCount":0}`)
	admin := pgtest.Connect(t, pgtest.Empty(t).SuperuserURL)
	execute := func(statement string) {
		_, err := admin.Exec(t.Context(), statement)
		require.NoError(t, err)
	}
	execute("alter database " + g.database.Name + " allow_connections false")
	execute("select pg_terminate_backend(pid, 30000) from pg_stat_activity where datname = '" + g.database.Name + "'")

	for _, reply := range []reply{
		g.query(countItems, nil),
		g.query(`{ item(id: "0b6f1f0e-55a1-4c59-9d0b-3f2f6a1c7e42") { id } }`, nil, acceptGraphQL),
		g.query(createItem, object{"value": "x"}, as("alice")),
		g.get("/readyz"),
	} {
		reply.assertError(t, http.StatusServiceUnavailable, fault.Unavailable, "")
		assert.Equal(t, "1", reply.header.Get("Retry-After"))
		assert.NotContains(t, reply.body, g.database.Name)
	}
	assert.Equal(t, http.StatusOK, g.get("/healthz").status)

	execute("alter database " + g.database.Name + " allow_connections true")
	require.Eventually(t, func() bool { return g.get("/readyz").status == http.StatusOK }, patience, glance)
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":0}`)
}

// blockedMutation starts a mutation that waits in Postgres until release is called.
func (g *gateway) blockedMutation(headers ...string) (conn net.Conn, release func()) {
	g.t.Helper()
	ctx := g.t.Context()
	lock, err := pgtest.Connect(g.t, g.database.SuperuserURL).Begin(ctx)
	require.NoError(g.t, err)
	_, err = lock.Exec(ctx, "lock table rowgate.items in share mode")
	require.NoError(g.t, err)

	conn = g.dialQuery(createItem, object{"value": "late"}, append(headers, as("alice"))...)
	require.Eventually(g.t, func() bool {
		var waiting bool
		err := lock.QueryRow(ctx, "select exists (select from pg_locks where relation = 'rowgate.items'::regclass and not granted)").Scan(&waiting)
		return err == nil && waiting
	}, patience, glance)
	return conn, func() { require.NoError(g.t, lock.Rollback(ctx)) }
}

func TestShutdownLetsARunningRequestFinish(t *testing.T) {
	g := start(t)
	conn, release := g.blockedMutation()
	g.stop()
	require.Eventually(t, g.server.draining.Load, patience, glance)

	release()
	g.replyOn(conn).assertData(t, `{"createItem":{"value":"late","data":null}}`)
	assert.NoError(t, g.stopped())
}

func TestShutdownGivesUpAfterItsTimeout(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.ShutdownTimeout = time.Millisecond })
	_, release := g.blockedMutation()
	defer release()
	g.stop()
	assert.ErrorContains(t, g.stopped(), "--shutdown-timeout")
}

func TestWhileDrainingReadinessFailsAndRequestsAreServed(t *testing.T) {
	g := start(t, func(cfg *Config) { cfg.DrainDelay = 3 * time.Second })
	g.client.Transport = &http.Transport{DisableKeepAlives: true}
	g.stop()
	require.Eventually(t, g.server.draining.Load, patience, glance)

	g.get("/readyz").assertError(t, http.StatusServiceUnavailable, fault.Unavailable, "shutting down")
	g.query(typename, nil).assertData(t, `{"__typename":"Query"}`)
}

func TestAClientThatHangsUpIsLoggedAsSuchAndWritesNothing(t *testing.T) {
	g := start(t)
	conn, release := g.blockedMutation("X-Request-Id: gone")
	require.NoError(t, conn.Close())
	assert.EqualValues(t, statusClientClosed, g.logged("request", "gone")["status"])

	release()
	g.query(countItems, nil, as("alice")).assertData(t, `{"itemCount":0}`)
}

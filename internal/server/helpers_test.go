package server

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/graph"
	"rowgate/internal/admin/migrate"
	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/testkit/pgtest"
)

const (
	secret   = "a-test-secret-of-more-than-32-bytes"
	patience = 30 * time.Second
	glance   = 5 * time.Millisecond
	poolSize = 4

	countItems = `{ itemCount }`
	createItem = `mutation Add($value: String!, $data: JSON) { createItem(input: {value: $value, data: $data}) { value data } }`
)

func TestMain(m *testing.M) { pgtest.Main(m) }

type object = map[string]any

var quiet = slog.New(slog.DiscardHandler)

// gateway is a Server on loopback, over a database of its own.
type gateway struct {
	t        testing.TB
	server   *Server
	database *pgtest.Database
	address  string
	client   *http.Client
	log      *logBuffer
	// stop begins the shutdown; stopped waits for Serve's result.
	stop    context.CancelFunc
	stopped func() error
}

func start(t testing.TB, changes ...func(*Config)) *gateway {
	t.Helper()
	return startVerifying(t, auth.Config{Secret: secret}, changes...)
}

func startVerifying(t testing.TB, tokens auth.Config, changes ...func(*Config)) *gateway {
	t.Helper()
	cfg := DefaultConfig()
	for _, change := range changes {
		change(&cfg)
	}
	g := &gateway{t: t, database: pgtest.Migrated(t, migrate.Column), log: &logBuffer{}}
	log := slog.New(LogRequestIDs(slog.NewJSONHandler(g.log, nil)))

	store, err := db.Open(t.Context(), db.Config{URL: g.database.URL, PoolSize: poolSize, Tracer: cfg.Tracing.SQLTracer()})
	require.NoError(t, err)
	t.Cleanup(store.Close)
	verifier, err := auth.NewVerifier(t.Context(), tokens, log)
	require.NoError(t, err)
	g.server = New(cfg, store, graph.NewExecutor(store, graph.DefaultLimits(), log), verifier, log)

	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	g.address = listener.Addr().String()
	ctx, stop := context.WithCancel(t.Context())
	result := make(chan error, 1)
	go func() { result <- g.server.Serve(ctx, listener) }()
	g.stop, g.stopped = stop, sync.OnceValue(func() error { return <-result })
	g.client = &http.Client{Transport: &http.Transport{DisableCompression: true}, Timeout: patience}
	t.Cleanup(func() {
		g.client.CloseIdleConnections()
		stop()
		_ = g.stopped()
		if t.Failed() {
			t.Logf("%.4000s", g.log)
		}
	})
	return g
}

// reply is a response, with its body decoded if that is JSON.
type reply struct {
	status int
	header http.Header
	body   string
	Data   json.RawMessage
	Errors []struct {
		Message    string
		Extensions struct{ Code fault.Code }
	}
}

func readReply(t testing.TB, response *http.Response) reply {
	t.Helper()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	r := reply{status: response.StatusCode, header: response.Header, body: string(body)}
	if strings.Contains(r.header.Get("Content-Type"), "json") && r.header.Get("Content-Encoding") == "" {
		require.NoError(t, json.Unmarshal(body, &r), r.body)
	}
	return r
}

func (r reply) assertData(t testing.TB, want string) {
	t.Helper()
	assert.Equal(t, http.StatusOK, r.status)
	assert.JSONEq(t, `{"data":`+want+`}`, r.body)
}

func (r reply) assertError(t testing.TB, status int, code fault.Code, reason string) {
	t.Helper()
	require.NotEmpty(t, r.Errors, "%d %.300s", r.status, r.body)
	assert.Equal(t, status, r.status, r.Errors[0].Message)
	assert.Equal(t, code, r.Errors[0].Extensions.Code, r.Errors[0].Message)
	assert.Contains(t, r.Errors[0].Message, reason)
}

// send takes headers as "Name: value".
func (g *gateway) send(method, target string, body io.Reader, headers ...string) reply {
	g.t.Helper()
	request, err := http.NewRequest(method, "http://"+g.address+target, body)
	require.NoError(g.t, err)
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		request.Header.Add(name, value)
	}
	response, err := g.client.Do(request)
	require.NoError(g.t, err)
	defer response.Body.Close()
	return readReply(g.t, response)
}

func (g *gateway) get(target string, headers ...string) reply {
	g.t.Helper()
	return g.send(http.MethodGet, target, nil, headers...)
}

func (g *gateway) post(body string, headers ...string) reply {
	g.t.Helper()
	return g.send(http.MethodPost, "/graphql", strings.NewReader(body), append(headers, "Content-Type: application/json")...)
}

func (g *gateway) query(query string, variables object, headers ...string) reply {
	g.t.Helper()
	return g.post(toJSON(object{"query": query, "variables": variables}), headers...)
}

// dial opens a connection and sends text as it is.
func (g *gateway) dial(text string) net.Conn {
	g.t.Helper()
	conn, err := net.Dial("tcp", g.address)
	require.NoError(g.t, err)
	g.t.Cleanup(func() { _ = conn.Close() })
	require.NoError(g.t, conn.SetDeadline(time.Now().Add(patience)))
	_, err = io.WriteString(conn, text)
	require.NoError(g.t, err)
	return conn
}

func (g *gateway) replyOn(conn net.Conn) reply {
	g.t.Helper()
	response, err := http.ReadResponse(bufio.NewReader(conn), nil)
	require.NoError(g.t, err)
	defer response.Body.Close()
	return readReply(g.t, response)
}

// postHead is a POST up to its body.
func postHead(bodyBytes int, headers ...string) string {
	return fmt.Sprintf("POST /graphql HTTP/1.1\r\nHost: test\r\nContent-Type: application/json\r\nContent-Length: %d\r\n%s\r\n",
		bodyBytes, strings.Join(append(headers, ""), "\r\n"))
}

// dialQuery sends a query and does not wait for the answer.
func (g *gateway) dialQuery(query string, variables object, headers ...string) net.Conn {
	g.t.Helper()
	body := toJSON(object{"query": query, "variables": variables})
	return g.dial(postHead(len(body), headers...) + body)
}

// graphQLURL takes names and values in turn.
func graphQLURL(parameters ...string) string {
	values := url.Values{}
	for i := 0; i < len(parameters); i += 2 {
		values.Add(parameters[i], parameters[i+1])
	}
	return "/graphql?" + values.Encode()
}

func toJSON(value any) string {
	text, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return string(text)
}

func bearer(claims auth.Claims) string {
	token, err := auth.Sign(secret, claims)
	if err != nil {
		panic(err)
	}
	return "Authorization: Bearer " + token
}

func as(subject string) string { return bearer(auth.Claims{Subject: subject}) }

type logBuffer struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (l *logBuffer) Write(line []byte) (int, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.Write(line)
}

func (l *logBuffer) String() string {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.text.String()
}

// logged waits for a request's line with this message; it is written after the response.
func (g *gateway) logged(message, requestID string) (found object) {
	g.t.Helper()
	require.Eventually(g.t, func() bool {
		for line := range strings.Lines(g.log.String()) {
			found = nil
			if json.Unmarshal([]byte(line), &found) == nil && found["msg"] == message && found["request_id"] == requestID {
				return true
			}
		}
		return false
	}, patience, glance)
	return found
}

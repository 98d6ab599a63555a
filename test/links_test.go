package test

import (
	"bufio"
	"bytes"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

type shareLink struct {
	Secret string
	Link   struct{ ID string }
}

func (u user) link(g *gateway, id string) shareLink {
	u.t.Helper()
	return gatewaytest.Query[struct{ CreateShareLink shareLink }](u.t, g, u.token,
		`mutation($id: ID!) { createShareLink(on: $id, permission: WRITE) { secret link { id } } }`, variables{"id": id}).CreateShareLink
}

func (u user) deleteLink(g *gateway, link shareLink) {
	u.t.Helper()
	gatewaytest.Query[any](u.t, g, u.token, `mutation($id: ID!) { deleteShareLink(id: $id) }`, variables{"id": link.Link.ID})
}

func (l shareLink) key(t *testing.T) string {
	return string(auth.LinkOf(auth.WithLink(t.Context(), l.Secret)))
}

// assertALinkEndsWithItsRequest follows each way for a link's transaction to end with requests that have no link.
func assertALinkEndsWithItsRequest(t *testing.T, g *gateway) shareLink {
	alice, bob, visitor := newUser(t, "alice"), newUser(t, "bob"), user{t: t}
	id := alice.create(g, "note")
	link := alice.link(g, id)
	linked := g.WithLink(link.Secret)
	for range 3 {
		for _, c := range []struct{ query, code string }{
			{itemQuery, ""},
			{`query($id: ID!) { item(id: $id) { shares { totalCount } } itemCount }`, ""},
			{updateQuery, ""},
			{`mutation($id: ID!) { deleteItem(id: $id) }`, "FORBIDDEN"},
		} {
			response := bob.send(linked, c.query, variables{"id": id})()
			require.Equal(t, c.code, response.Code())
			require.Nil(t, bob.item(g, id), c.query)
			require.Equal(t, "NOT_FOUND", bob.send(g, updateQuery, variables{"id": id})().Code())
			require.Equal(t, 1, visitor.count(linked))
			require.Zero(t, visitor.count(g))
		}
	}
	return link
}

func TestALinkNeverOutlastsItsRequestOnAPooledConnection(t *testing.T) {
	t.Parallel()
	assertALinkEndsWithItsRequest(t, serve(t, pgtest.Migrated(t, "").URL, "--pool-size", "1"))
}

func TestALinkThatASessionHoldsReachesNoRequest(t *testing.T) {
	t.Parallel()
	database, alice := pgtest.Migrated(t, ""), newUser(t, "alice")
	first := serve(t, database.URL)
	link := alice.link(first, alice.create(first, "note"))
	execute(t, pgtest.Connect(t, database.SuperuserURL), `alter database `+database.Name+` set rowgate.link = '`+link.key(t)+`'`)

	g := serve(t, database.URL)
	assert.Zero(t, user{t: t}.count(g))
	assert.Zero(t, newUser(t, "bob").count(g))
	assert.Equal(t, 1, user{t: t}.count(g.WithLink(link.Secret)))
}

func TestALinkOpensOnAReplicaAndEndsThereAtOnce(t *testing.T) {
	t.Parallel()
	r := newReplicated(t, nil)
	g, visitor, standby := r.serve(), user{t: t}, r.admin(r.replica)
	link := assertALinkEndsWithItsRequest(t, g)
	linked := g.WithLink(link.Secret)
	waitUntil(t, "a replica serves the link", func() bool {
		before := metric(t, g, replicaReads)
		require.Equal(t, 1, visitor.count(linked))
		require.Zero(t, visitor.count(g))
		return metric(t, g, replicaReads) == before+2
	})

	execute(t, standby, `select pg_wal_replay_pause()`)
	waitUntil(t, "replay pauses", func() bool { return scalar[string](t, standby, `select pg_get_wal_replay_pause_state()`) == "paused" })
	r.alice.deleteLink(g, link)
	assert.Zero(t, visitor.count(linked))
	assert.Equal(t, 2, scalar[int](t, standby, `select count(*) from rowgate.grants`), "the replica still holds the link")
}

// recording keeps what is written to it.
type recording struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (r *recording) Write(data []byte) (int, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.Write(data)
}

func (r *recording) String() string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.text.String()
}

// recordStatements returns the database's URL by way of a relay, which records all that clients send.
func recordStatements(t *testing.T, databaseURL string, sent io.Writer) string {
	t.Helper()
	relayed, err := url.Parse(databaseURL)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	database := relayed.Host
	relay := func(client net.Conn) {
		defer client.Close()
		server, err := net.Dial("tcp", database)
		if err != nil {
			return
		}
		go func() {
			defer server.Close()
			_, _ = io.Copy(server, io.TeeReader(client, sent))
		}()
		_, _ = io.Copy(client, server)
	}
	go func() {
		for client, err := listener.Accept(); err == nil; client, err = listener.Accept() {
			go relay(client)
		}
	}()
	relayed.Host = listener.Addr().String()
	return relayed.String()
}

func TestASecretIsInNoLogTraceMetricEventOrStatement(t *testing.T) {
	t.Parallel()
	var statements, traces, events recording
	collector := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) { _, _ = io.Copy(&traces, r.Body) }))
	defer collector.Close()
	g := gatewaytest.Serve(t, recordStatements(t, pgtest.Migrated(t, "").URL, &statements),
		"--rate-limit", "0", "--log-level", "debug", "--otlp-endpoint", collector.URL)
	link := assertALinkEndsWithItsRequest(t, g)
	get := func(target string) io.Reader {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, g.URL+target, nil)
		require.NoError(t, err)
		request.Header = http.Header{"Rowgate-Link": {link.Secret}, "Accept": {"text/event-stream"}}
		response, err := (&http.Client{Timeout: gatewaytest.Patience}).Do(request)
		require.NoError(t, err)
		t.Cleanup(func() { _ = response.Body.Close() })
		return response.Body
	}

	stream := bufio.NewScanner(io.TeeReader(get("/graphql?query="+url.QueryEscape(
		`subscription { itemEvents { type id item { shares { nodes { grantee { __typename id name } } } } } }`)), &events))
	awaitEvent := func(kind string) {
		for !strings.Contains(stream.Text(), kind) {
			require.True(t, stream.Scan(), "no %s event", kind)
		}
	}
	alice := newUser(t, "alice")
	gatewaytest.Query[any](t, g, alice.token, `mutation($in: ID) { createItem(input: {value: "task", parent: $in}) { id } }`,
		variables{"in": alice.items(1, g)[0].ID})
	awaitEvent("ADDED")
	assert.Equal(t, "BAD_USER_INPUT", alice.send(g.WithLink(link.Secret), `{ nothing }`, nil)().Code())
	assert.Equal(t, "UNAUTHENTICATED", user{t: t, token: link.Secret}.send(g.WithLink(link.Secret), countQuery, nil)().Code())
	alice.deleteLink(g, link)
	awaitEvent("REMOVED")
	metrics, err := io.ReadAll(get("/metrics"))
	require.NoError(t, err)
	output := g.Stop()

	require.Contains(t, statements.String(), link.key(t))
	assert.Zero(t, strings.Count(statements.String(), link.Secret), "the secret was sent to Postgres")
	for proof, text := range map[string]string{
		"UNAUTHENTICATED": output.Stdout + output.Stderr, "create_link": traces.String(), "rowgate_subscriptions 1": string(metrics), "ADDED": events.String(),
	} {
		require.Contains(t, text, proof)
		assert.NotRegexp(t, link.Secret+"|"+link.key(t), text, proof)
	}
}

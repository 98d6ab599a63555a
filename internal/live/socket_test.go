package live_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
)

func TestTheTokenComesInThePayloadOrTheHeader(t *testing.T) {
	g := start(t)
	for name, given := range map[string]struct {
		header  http.Header
		payload object
	}{
		"payload":            {payload: object{"Authorization": as("alice")}},
		"lower case":         {payload: object{"authorization": as("alice")}},
		"header":             {header: http.Header{"Authorization": {as("alice")}}},
		"the payload counts": {header: http.Header{"Authorization": {as("bob")}}, payload: object{"Authorization": as("alice")}},
	} {
		c := g.dial(given.header)
		c.send(object{"type": "connection_init", "payload": given.payload})
		require.Equal(t, "connection_ack", c.read().Type, name)
		c.start("1", `{ viewer { id } }`)
		assert.JSONEq(t, `{"data":{"viewer":{"id":"`+aliceID+`"}}}`, string(c.read().Payload), name)
		assert.Equal(t, message{Type: "complete", ID: "1"}, c.read(), name)
	}
}

func TestASocketThatBreaksTheProtocolIsClosed(t *testing.T) {
	g := start(t, func(o *options) { o.AllowAnonymous, o.MaxBodyBytes = false, 2000 })
	hello := func(token any) object {
		return object{"type": "connection_init", "payload": object{"Authorization": token}}
	}
	subscribe := func(id string) object {
		return object{"type": "subscribe", "id": id, "payload": object{"query": itemEvents}}
	}

	for _, c := range []struct {
		accepted bool
		messages []any
		code     websocket.StatusCode
		reason   string
	}{
		{false, []any{hello(nil)}, 4403, "needs a token"},
		{false, []any{hello("Bearer nonsense")}, 4403, "token"},
		{false, []any{hello("")}, 4403, "Bearer"},
		{false, []any{hello(7)}, 4400, "payload must look like"},
		{false, []any{subscribe("1")}, 4401, "connection_init first"},
		{true, []any{hello(as("bob"))}, 4429, "twice"},
		{true, []any{subscribe("1"), subscribe("1")}, 4409, "already exists"},
		{true, []any{subscribe(strings.Repeat("é", 100)), subscribe(strings.Repeat("é", 100))}, 4409, "é"},
		{true, []any{subscribe("")}, 4400, "needs an id"},
		{true, []any{object{"type": "start"}}, 4400, "type must be"},
		{true, []any{"text"}, 4400, "JSON object"},
		{true, []any{strings.Repeat("x", 2000)}, websocket.StatusMessageTooBig, ""},
	} {
		socket := g.dial(nil)
		if c.accepted {
			socket = g.connect(as("alice"))
		}
		for _, m := range c.messages {
			socket.send(m)
		}
		socket.expectClose(c.code, c.reason)
	}
}

func TestASocketNeedsTheSubprotocolAndATimelyStart(t *testing.T) {
	g := start(t, func(o *options) { o.ReadTimeout = 2 * time.Second })
	accepted := g.connect(as("alice"))
	conn, _, err := websocket.Dial(t.Context(), g.url+"/graphql", nil) //nolint:bodyclose // The library closes it.
	require.NoError(t, err)
	(&client{t: t, conn: conn}).expectClose(4406, "graphql-transport-ws")
	g.dial(nil).expectClose(4408, "connection_init")
	accepted.sync()
}

func TestOnlyListedOriginsMayOpenASocket(t *testing.T) {
	g := start(t, func(o *options) { o.CORSOrigins = []string{"https://*.example.com"} })
	for origin, status := range map[string]int{
		g.url:                     http.StatusSwitchingProtocols,
		"https://app.example.com": http.StatusSwitchingProtocols,
		"https://example.org":     http.StatusForbidden,
		"null":                    http.StatusForbidden,
	} {
		conn, response, err := websocket.Dial(t.Context(), g.url+"/graphql", //nolint:bodyclose // The library closes it.
			&websocket.DialOptions{HTTPHeader: http.Header{"Origin": {origin}}})
		assert.Equal(t, status, response.StatusCode, origin)
		if err == nil {
			_ = conn.CloseNow()
		}
	}
}

func TestARefusedOperationLeavesTheSocketOpen(t *testing.T) {
	g := start(t, func(o *options) { o.MaxSubscriptions = 2 })
	c := g.subscribe(as("alice"))
	c.start("2", `subscription { nothing }`)
	c.expectError("2", "BAD_USER_INPUT", "nothing")
	c.start("2", `subscription { itemEvents @skip(if: true) { id } }`)
	c.expectError("2", "BAD_USER_INPUT", "")
	c.send(object{"type": "subscribe", "id": "2"})
	c.expectError("2", "BAD_USER_INPUT", "payload")

	c.start("2", itemEvents)
	c.start("3", itemEvents)
	c.expectError("3", "LIMIT_EXCEEDED", "limit of 2")
	c.send(object{"type": "complete", "id": "events"})
	c.send(object{"type": "complete", "id": "2"})
	c.start("2", `mutation { createItem(input: {value: "over the socket"}) { value } }`)
	assert.Contains(t, string(c.read().Payload), "over the socket")
	assert.Equal(t, "complete", c.read().Type)
	g.awaitMetric("rowgate_subscriptions 0")
	c.sync()
}

func TestTheRateLimitCountsConnectionsAndOperations(t *testing.T) {
	g := start(t, func(o *options) { o.RateLimit, o.RateBurst = 0.001, 2 })
	c := g.subscribe(as("alice"))
	c.start("2", itemEvents)
	c.expectError("2", "LIMIT_EXCEEDED", "rate limit")
	another := g.dial(http.Header{"Authorization": {as("alice")}})
	another.send(object{"type": "connection_init"})
	another.expectClose(websocket.StatusTryAgainLater, "rate limit")
}

func TestASocketClosesWhenItsTokenExpires(t *testing.T) {
	g := start(t)
	id := g.create("one")
	c := g.subscribe(bearer(auth.Claims{Subject: "alice", TTL: 5 * time.Second}))
	// The client has not read the close frame, so the connection is still there.
	g.awaitMetric("rowgate_subscriptions 0")
	g.edit(id, "too late")
	c.expectClose(4403, "expired")
}

func TestShutdownLetsAMutationFinishAndThenCloses(t *testing.T) {
	g := start(t)
	id := g.create("one")
	idle, busy := g.subscribe(as("bob")), g.connect(as("alice"))
	locker := g.database.Connect(t)
	_, err := locker.Exec(t.Context(), `begin; select from rowgate.items for update`)
	require.NoError(t, err)
	busy.start("1", `mutation { updateItem(id: "`+id+`", input: {value: "two"}) { value } }`)
	g.awaitCount(1, `pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`)

	go func() { _ = g.stop() }()
	idle.expectClose(websocket.StatusGoingAway, "shutting down")
	require.NoError(t, locker.Close(t.Context()))
	assert.Contains(t, string(busy.read().Payload), `"two"`)
	assert.Equal(t, "complete", busy.read().Type)
	busy.expectClose(websocket.StatusGoingAway, "shutting down")
}

func TestIdleSubscribersHoldNoConnection(t *testing.T) {
	g := start(t)
	var clients []*client
	for range 20 {
		clients = append(clients, g.subscribe(as("bob")))
	}
	g.awaitMetric("rowgate_subscriptions 20")
	g.awaitMetric(`rowgate_stream_connections{transport="websocket"} 20`)
	g.awaitMetric("rowgate_pool_connections_in_use 0")
	g.awaitCount(1, listeners)

	id := g.create("one")
	g.share(id, userBob)
	for _, c := range clients {
		c.expect("ADDED", id, "one")
		require.NoError(t, c.conn.CloseNow())
	}
	g.awaitMetric("rowgate_subscriptions 0")
	g.awaitCount(0, listeners)
}

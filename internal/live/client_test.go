package live_test

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"
)

const itemEvents = `subscription { itemEvents { type id item { id value permission } } }`

// client speaks graphql-transport-ws.
type client struct {
	t    *testing.T
	g    *gateway
	conn *websocket.Conn
}

type message struct {
	Type, ID string
	Payload  json.RawMessage
}

type event struct {
	Type, ID string
	Item     *item
}

// String is how tests spell an event.
func (e event) String() string {
	text := strings.TrimSpace(e.Type + " " + e.ID)
	if e.Item != nil {
		text += " " + e.Item.Value
	}
	return text
}

func (g *gateway) dial(header http.Header) *client {
	g.t.Helper()
	conn, _, err := websocket.Dial(g.t.Context(), g.url+"/graphql", //nolint:bodyclose // The library closes it.
		&websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}, HTTPHeader: header})
	require.NoError(g.t, err)
	conn.SetReadLimit(-1)
	g.t.Cleanup(func() { _ = conn.CloseNow() })
	return &client{t: g.t, g: g, conn: conn}
}

func (g *gateway) connect(authorization string) *client {
	g.t.Helper()
	c, payload := g.dial(nil), object{}
	if authorization != anonymous {
		payload["Authorization"] = authorization
	}
	if g.link != "" {
		payload["Rowgate-Link"] = g.link
	}
	c.send(object{"type": "connection_init", "payload": payload})
	require.Equal(g.t, "connection_ack", c.read().Type)
	return c
}

func (g *gateway) subscribe(authorization string) *client {
	g.t.Helper()
	c := g.connect(authorization)
	c.start("events", itemEvents)
	c.sync()
	return c
}

func (c *client) send(value any) {
	c.t.Helper()
	require.NoError(c.t, c.conn.Write(c.t.Context(), websocket.MessageText, toJSON(value)))
}

func (c *client) start(id, query string) {
	c.t.Helper()
	c.send(object{"type": "subscribe", "id": id, "payload": object{"query": query}})
}

// sync returns once the gateway has dealt with everything sent, and requires that it said nothing.
func (c *client) sync() {
	c.t.Helper()
	c.send(object{"type": "ping"})
	m := c.read()
	require.Equal(c.t, "pong", m.Type, string(m.Payload))
}

func (c *client) tryRead() (m message, err error) {
	ctx, cancel := context.WithTimeout(c.t.Context(), patience)
	defer cancel()
	_, text, err := c.conn.Read(ctx)
	if err == nil {
		err = json.Unmarshal(text, &m)
	}
	return m, err
}

func (c *client) read() message {
	c.t.Helper()
	m, err := c.tryRead()
	require.NoError(c.t, err)
	return m
}

func decodeEvent(t *testing.T, payload []byte) event {
	t.Helper()
	var result struct {
		Data   struct{ ItemEvents event }
		Errors []graphQLError
	}
	require.NoError(t, json.Unmarshal(payload, &result), string(payload))
	require.Empty(t, result.Errors)
	return result.Data.ItemEvents
}

func (c *client) event() event {
	c.t.Helper()
	return decodeEvent(c.t, c.read().Payload)
}

func (c *client) expect(words ...string) {
	c.t.Helper()
	require.Equal(c.t, strings.Join(words, " "), c.event().String())
}

// rest returns the events up to the present. It takes two markers, since a new group's changes come one round after the join.
func (c *client) rest() []string {
	c.t.Helper()
	return append(c.untilMarker(), c.untilMarker()...)
}

// untilMarker returns the events up to one for a public item, which it makes.
func (c *client) untilMarker() (events []string) {
	c.t.Helper()
	marker := c.g.create("marker")
	c.g.share(marker, "{public: true}")
	for e := c.event(); e.ID != marker; e = c.event() {
		if e.Item == nil || !strings.HasPrefix(e.Item.Value, "marker") {
			events = append(events, e.String())
		}
		if e.Type == "RESYNC" {
			// It may stand for the marker too.
			c.g.edit(marker, strings.Repeat("marker", len(events)+1))
		}
	}
	return events
}

func (c *client) expectClose(code websocket.StatusCode, reason string) {
	c.t.Helper()
	m, err := c.tryRead()
	require.Equal(c.t, code, websocket.CloseStatus(err), "%v %s %s", err, m.Type, m.Payload)
	require.ErrorContains(c.t, err, reason)
}

func (c *client) expectError(id, code, reason string) {
	c.t.Helper()
	m := c.read()
	require.Equal(c.t, []string{"error", id}, []string{m.Type, m.ID}, string(m.Payload))
	var errs []graphQLError
	require.NoError(c.t, json.Unmarshal(m.Payload, &errs))
	require.Equal(c.t, code, errs[0].Extensions.Code)
	require.Contains(c.t, errs[0].Message, reason)
}

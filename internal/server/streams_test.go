package server

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAQuietEventStreamIsKeptAlive(t *testing.T) {
	g := start(t)
	g.server.streams.keepAlive = glance
	conn := g.dialQuery(`subscription { itemEvents { id } }`, nil, "Accept: "+mediaEventStream)
	response, err := http.ReadResponse(bufio.NewReader(conn), nil) //nolint:bodyclose // That would wait for the stream's end.
	require.NoError(t, err)
	comments, err := io.ReadAll(io.LimitReader(response.Body, 9))
	require.NoError(t, err)
	assert.Equal(t, ":\n\n:\n\n:\n\n", string(comments))
}

func TestAQuietSocketIsPinged(t *testing.T) {
	g := start(t)
	g.server.streams.keepAlive = glance
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	pings := 0
	conn, _, err := websocket.Dial(ctx, "ws://"+g.address+"/graphql", &websocket.DialOptions{ //nolint:bodyclose // The library closes it.
		Subprotocols: []string{socketProtocol},
		OnPingReceived: func(context.Context, []byte) bool {
			if pings++; pings == 3 {
				cancel()
			}
			return true
		},
	})
	require.NoError(t, err)
	defer func() { _ = conn.CloseNow() }()
	_, _, _ = conn.Read(ctx)
	assert.GreaterOrEqual(t, pings, 3)
}

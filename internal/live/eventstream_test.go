package live_test

import (
	"bufio"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
)

const eventStreamType = "text/event-stream"

func (g *gateway) stream(method, authorization, query string) *bufio.Reader {
	g.t.Helper()
	target, body := "/graphql", toJSON(object{"query": query})
	if method == http.MethodGet {
		target, body = target+"?query="+url.QueryEscape(query), nil
	}
	response := g.request(method, target, body, "Accept", eventStreamType, "Authorization", authorization, "Rowgate-Link", g.link)
	g.t.Cleanup(func() { _ = response.Body.Close() })
	require.Equal(g.t, http.StatusOK, response.StatusCode)
	require.Contains(g.t, response.Header.Get("Content-Type"), eventStreamType)
	return bufio.NewReader(response.Body)
}

func nextIn(t *testing.T, stream *bufio.Reader) event {
	t.Helper()
	for {
		line, err := stream.ReadString('\n')
		require.NoError(t, err)
		if data, ok := strings.CutPrefix(line, "data: "); ok {
			return decodeEvent(t, []byte(data))
		}
	}
}

func restOf(t *testing.T, stream io.Reader) string {
	t.Helper()
	text, err := io.ReadAll(stream)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\n:\n\n", "\n")
}

func TestAnEventStreamCarriesEventsPastTheRequestTimeouts(t *testing.T) {
	g := start(t, func(o *options) { o.ReadTimeout, o.WriteTimeout = 3*time.Second, 3*time.Second })
	streams := []*bufio.Reader{g.stream(http.MethodGet, as("bob"), itemEvents), g.stream(http.MethodPost, as("bob"), itemEvents)}
	// This takes as long as the timeouts.
	g.dial(nil).expectClose(4408, "")
	id := g.create("two\n\nlines")
	g.share(id, userBob)
	for _, stream := range streams {
		assert.Equal(t, "ADDED "+id+" two\n\nlines", nextIn(t, stream).String())
	}
}

func TestAnEventStreamCarriesOneResultOrItsErrors(t *testing.T) {
	g := start(t)
	const complete = "\n\nevent: complete\ndata:\n\n"
	assert.Equal(t, `event: next`+"\n"+`data: {"data":{"itemCount":0}}`+complete, restOf(t, g.stream(http.MethodGet, anonymous, `{ itemCount }`)))
	assert.Regexp(t, `^event: next\ndata: \{"errors":.*BAD_USER_INPUT.*`+complete+"$",
		restOf(t, g.stream(http.MethodPost, anonymous, `subscription { nothing }`)))
}

func TestAskingForAStreamSkipsNoCheck(t *testing.T) {
	g := start(t, func(o *options) { o.AllowAnonymous = false })
	for _, c := range []struct {
		authorization, accept, query string
		status                       int
	}{
		{anonymous, eventStreamType, itemEvents, http.StatusUnauthorized},
		{as(publicID), eventStreamType, itemEvents, http.StatusUnauthorized},
		{as("alice"), eventStreamType, `mutation { createGroup(name: "x") { id } }`, http.StatusMethodNotAllowed},
		{as("alice"), "application/json", itemEvents, http.StatusBadRequest},
		{as("alice"), "application/json, " + eventStreamType, `{ itemCount }`, http.StatusOK},
	} {
		response := g.request(http.MethodGet, "/graphql?query="+url.QueryEscape(c.query), nil, "Accept", c.accept, "Authorization", c.authorization)
		assert.Equal(t, c.status, response.StatusCode, c.query)
		assert.Contains(t, response.Header.Get("Content-Type"), "json")
		require.NoError(t, response.Body.Close())
	}
}

func TestAnEventStreamEndsAtExpiryAndAtShutdown(t *testing.T) {
	g := start(t)
	lasting := g.stream(http.MethodPost, as("alice"), itemEvents)
	brief := g.stream(http.MethodPost, bearer(auth.Claims{Subject: "alice", TTL: 5 * time.Second}), itemEvents)
	assert.NotContains(t, restOf(t, brief), "event")
	g.awaitMetric(`rowgate_stream_connections{transport="sse"} 1`)
	require.NoError(t, g.stop())
	assert.NotContains(t, restOf(t, lasting), "event")
}

package test

import (
	"bufio"
	"encoding/json"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

type event struct{ Type, ID string }

// subscribe follows the user's item events over server-sent events. It returns a function that waits for the next.
func (u user) subscribe(g *gateway) (next func() event) {
	u.t.Helper()
	return u.subscribeTo(g, `subscription { event: itemEvents { type id } }`)
}

func (u user) subscribeTo(g *gateway, query string) (next func() event) {
	u.t.Helper()
	request, err := http.NewRequestWithContext(u.t.Context(), http.MethodPost, g.URL+"/graphql",
		strings.NewReader(`{"query": "`+query+`"}`))
	require.NoError(u.t, err)
	request.Header = http.Header{
		"Content-Type": {"application/json"}, "Accept": {"text/event-stream"}, "Authorization": {"Bearer " + u.token},
	}
	response, err := http.DefaultClient.Do(request)
	require.NoError(u.t, err)
	u.t.Cleanup(func() { _ = response.Body.Close() })
	require.Equal(u.t, http.StatusOK, response.StatusCode)

	lines := bufio.NewScanner(response.Body)
	return func() event {
		u.t.Helper()
		defer time.AfterFunc(gatewaytest.Patience, func() { _ = response.Body.Close() }).Stop()
		for lines.Scan() {
			if data, ok := strings.CutPrefix(lines.Text(), "data:"); ok {
				var result struct{ Data struct{ Event event } }
				require.NoError(u.t, json.Unmarshal([]byte(data), &result), data)
				require.NotEmpty(u.t, result.Data.Event.Type, data)
				return result.Data.Event
			}
		}
		require.FailNow(u.t, "no event came", "%v", lines.Err())
		return event{}
	}
}

// assertSameEvents changes an item through each gateway in turn, and hears of it through all.
func assertSameEvents(t *testing.T, gateways ...*gateway) {
	t.Helper()
	alice, bob := newUser(t, "alice"), newUser(t, "bob")
	var streams []func() event
	for _, g := range gateways {
		bob.count(g)
		streams = append(streams, bob.subscribe(g))
	}
	for _, g := range gateways {
		id := alice.create(g, "note")
		expect := func(kind string) {
			for _, next := range streams {
				require.Equal(t, event{Type: kind, ID: id}, next())
			}
		}
		alice.share(g, id, bob)
		expect("ADDED")
		require.Empty(t, alice.send(g, updateQuery, variables{"id": id})().Errors)
		expect("CHANGED")
		alice.unshare(g, id, bob)
		expect("REMOVED")
	}
}

func TestTwoGatewaysGiveTheSameAnswersCursorsAndEvents(t *testing.T) {
	t.Parallel()
	database := pgtest.Migrated(t, "")
	one, other := serve(t, database.URL), serve(t, database.URL)
	load := startLoad(t, one, other)
	load.finish()

	const page = `{ items(first: 3) { totalCount edges { cursor node { id value createdAt permission } } } viewer { id } }`
	for _, w := range load.workers {
		reader := w.owner
		assert.JSONEq(t, string(reader.send(one, page, nil)().Data), string(reader.send(other, page, nil)().Data))
		assert.Equal(t, reader.items(1000, one), reader.items(3, other, one))
	}
	assertSameEvents(t, one, other)
}

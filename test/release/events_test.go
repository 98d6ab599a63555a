//go:build release

package release

import (
	"bufio"
	"context"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

const itemEvents = `subscription { itemEvents { type item { value } } }`

// subscription is a stream of server-sent events.
type subscription struct {
	lines *bufio.Scanner
	end   func()
}

// subscribe returns once the subscription has started.
func subscribe(t *testing.T, gateway *gatewaytest.Gateway, as caller, query string) subscription {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, gateway.URL+"/graphql?query="+url.QueryEscape(query), nil)
	require.NoError(t, err)
	request.Header.Set("Accept", "text/event-stream")
	request.Header.Set("Authorization", "Bearer "+as.token)
	response, err := http.DefaultClient.Do(request) //nolint:bodyclose // Ending the context closes it.
	require.NoError(t, err)
	require.Equal(t, http.StatusOK, response.StatusCode)
	return subscription{bufio.NewScanner(response.Body), cancel}
}

// requireToHear makes items until one arrives as an event. A RESYNC may stand for one, but not for ever.
func (s subscription) requireToHear(t *testing.T, create func(value string)) {
	t.Helper()
	const value, attempts = "Heard of", 10
	for range attempts {
		create(value)
		event := s.next(t)
		if !strings.Contains(event, `"RESYNC"`) {
			require.JSONEq(t, `{"data": {"itemEvents": {"type": "ADDED", "item": {"value": "`+value+`"}}}}`, event)
			return
		}
	}
	require.FailNow(t, "the subscriber gets nothing but RESYNC")
}

func (s subscription) next(t *testing.T) string {
	t.Helper()
	defer time.AfterFunc(gatewaytest.Patience, s.end).Stop()
	for s.lines.Scan() {
		if data, found := strings.CutPrefix(s.lines.Text(), "data:"); found {
			return data
		}
	}
	require.FailNow(t, "no event came", "%v", s.lines.Err())
	return ""
}

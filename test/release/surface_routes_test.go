//go:build release

package release

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
)

var (
	routeRow   = regexp.MustCompile("(?m)^\\| `(/[^`]*)` \\| ([A-Z, ]+) \\|( under `gateway dev` only)?")
	metricType = regexp.MustCompile(`(?m)^# TYPE (rowgate_\w+) (\w+)$`)
)

// routeSurface is how each route of the release's manual answers, and the metrics that are served.
func routeSurface(t *testing.T, b, release build) surface {
	served := b.serve(t, b.install(t, migrate.Column).URL, "GATEWAY_PLAYGROUND=true")
	routes := routeRow.FindAllStringSubmatch(release.read(t, "docs/http.md"), -1)
	require.NotEmpty(t, routes, "the release's docs/http.md has no table of routes")

	s := surface{}
	for _, route := range routes {
		path, gateway := route[1], served
		if route[3] != "" {
			gateway = b.dev(t)
		}
		for method := range strings.SplitSeq(route[2], ", ") {
			for _, accept := range []string{"*/*", "application/graphql-response+json", "text/event-stream"} {
				answer, body := call(t, method, gateway.URL+path, accept)
				if !strings.HasPrefix(answer, "200 ") {
					require.NotEqual(t, release, b, "the release answers %s %s with %s", method, path, answer)
				}
				s[fmt.Sprintf("%s %s for %s", method, path, accept)] = answer
				for _, metric := range metricType.FindAllStringSubmatch(body, -1) {
					s["metric "+metric[1]] = metric[2]
				}
			}
		}
		options := &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}}
		if socket, _, err := websocket.Dial(t.Context(), gateway.URL+path, options); err == nil { //nolint:bodyclose // Dial closes it.
			s["WebSocket "+path] = socket.Subprotocol()
			_ = socket.CloseNow()
		}
	}
	return s
}

// call sends a query, which routes other than the API's ignore. The answer is the status and the media type.
func call(t *testing.T, method, address, accept string) (answer, body string) {
	t.Helper()
	const query = "{itemCount}"
	var content io.Reader
	if method == http.MethodGet {
		address += "?query=" + url.QueryEscape(query)
	} else {
		content = strings.NewReader(`{"query": "` + query + `"}`)
	}
	request, err := http.NewRequestWithContext(t.Context(), method, address, content)
	require.NoError(t, err)
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Accept", accept)
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	mediaType, _, _ := strings.Cut(response.Header.Get("Content-Type"), ";")
	return fmt.Sprint(response.StatusCode, " ", mediaType), string(text)
}

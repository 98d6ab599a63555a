package gatewaytest

import "net/http"

// WithLink returns the same gateway, reached with a link's secret in each request.
func (g *Gateway) WithLink(secret string) *Gateway { return g.WithHeader("Rowgate-Link", secret) }

// WithHeader returns the same gateway, reached with one more header in each request.
func (g *Gateway) WithHeader(name, value string) *Gateway {
	changed, client := *g, *g.client
	client.Transport = headerTransport{name: name, value: value, next: g.client}
	changed.client = &client
	return &changed
}

type headerTransport struct {
	name, value string
	next        *http.Client
}

func (h headerTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.Header.Add(h.name, h.value)
	return h.next.Do(request)
}

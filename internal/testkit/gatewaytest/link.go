package gatewaytest

import "net/http"

// WithLink returns the same gateway, reached with a link's secret in each request.
func (g *Gateway) WithLink(secret string) *Gateway {
	linked, client := *g, *g.client
	client.Transport = linkTransport{secret: secret, next: g.client}
	linked.client = &client
	return &linked
}

type linkTransport struct {
	secret string
	next   *http.Client
}

func (l linkTransport) RoundTrip(request *http.Request) (*http.Response, error) {
	request = request.Clone(request.Context())
	request.Header.Set("Rowgate-Link", l.secret)
	return l.next.Do(request)
}

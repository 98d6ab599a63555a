package server

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
)

const allowOrigin = "Access-Control-Allow-Origin"

func (g *gateway) preflight(origin string) reply {
	return g.send(http.MethodOptions, "/graphql", nil, "Origin: "+origin,
		"Access-Control-Request-Method: POST", "Access-Control-Request-Headers: authorization,content-type")
}

func assertNoCORS(t *testing.T, r reply) {
	t.Helper()
	for name := range r.header {
		assert.NotContains(t, name, "Access-Control")
	}
}

func TestAPreflightNeedsAListedOriginAndNoToken(t *testing.T) {
	g := start(t, twoRequests, func(cfg *Config) {
		cfg.AllowAnonymous = false
		cfg.CORSOrigins = []string{"https://App.example.com:443/", "https://*.preview.example.com"}
	})
	for _, origin := range []string{"https://app.example.com", "https://a.preview.example.com", "https://b.preview.example.com"} {
		reply := g.preflight(origin)
		assert.Equal(t, http.StatusNoContent, reply.status)
		assert.Equal(t, origin, reply.header.Get(allowOrigin))
		assert.Equal(t, "authorization,content-type", reply.header.Get("Access-Control-Allow-Headers"))
		assert.Empty(t, reply.header.Get("Access-Control-Allow-Credentials"))
	}
	for _, origin := range []string{"https://other.example", "http://app.example.com", "https://app.example.com.other.example", "https://xpreview.example.com", "null"} {
		assertNoCORS(t, g.preflight(origin))
		assertNoCORS(t, g.query(typename, nil, "Origin: "+origin))
	}
}

func TestABrowserCanReadRefusalsToo(t *testing.T) {
	g := start(t, twoRequests, func(cfg *Config) { cfg.CORSOrigins = []string{"*"} })
	for _, status := range []int{401, 401, 429} {
		reply := g.query(typename, nil, "Origin: https://app.example.com", "Authorization: Bearer nonsense")
		assert.Equal(t, status, reply.status)
		assert.Equal(t, "*", reply.header.Get(allowOrigin))
		assert.Contains(t, reply.header.Get("Access-Control-Expose-Headers"), "Retry-After")
	}
}

func TestNoOriginIsAllowedByDefault(t *testing.T) {
	g := start(t)
	assertNoCORS(t, g.preflight("https://app.example.com"))
	assertNoCORS(t, g.query(typename, nil, "Origin: https://app.example.com"))
}

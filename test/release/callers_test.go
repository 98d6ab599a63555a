//go:build release

package release

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
)

const issuer, audience = "https://issuer.example", "rowgate"

// tokenVariables are given to `token` and to `serve` alike.
var tokenVariables = []string{"GATEWAY_JWT_SECRET=" + gatewaytest.Secret, "GATEWAY_JWT_ISSUER=" + issuer, "GATEWAY_JWT_AUDIENCE=" + audience}

// caller is someone who sends requests. The zero value has no token.
type caller struct {
	name, token, id string
	// claims stands for them in the SQL recipe.
	claims string
	// link is a secret that they present.
	link string
}

func (c caller) via(gateway *gatewaytest.Gateway) *gatewaytest.Gateway {
	if c.link == "" {
		return gateway
	}
	return gateway.WithLink(c.link)
}

// recipe begins a transaction as the caller.
func (c caller) recipe() string {
	sql := `begin; set local role rowgate_app; set local jit = off; set local jwt.claims.roles = '` + c.claims + `'`
	if c.link != "" {
		sql += fmt.Sprintf(`; set local rowgate.link = '%x'`, sha256.Sum256([]byte(c.link)))
	}
	return sql
}

// token runs the build's `token` command.
func (b build) token(t *testing.T, subject string, flags ...string) string {
	t.Helper()
	return strings.TrimSpace(b.run(t, tokenVariables, append([]string{"token", "--sub", subject}, flags...)...))
}

func signIn(t *testing.T, gateway *gatewaytest.Gateway, name, token string) caller {
	t.Helper()
	viewer := gatewaytest.Query[struct {
		Viewer struct {
			ID     string
			Groups struct{ Nodes []struct{ ID string } }
		}
	}](t, gateway, token, `{ viewer { id groups { nodes { id } } } }`, nil).Viewer
	c := caller{name: name, token: token, id: viewer.ID, claims: viewer.ID}
	for _, group := range viewer.Groups.Nodes {
		c.claims += "," + group.ID
	}
	return c
}

// answer returns what a client may rely on: the status, the data, and the errors' codes.
func (c caller) answer(t *testing.T, gateway *gatewaytest.Gateway, query string, variables gatewaytest.Variables) (string, gatewaytest.Response) {
	t.Helper()
	response, err := c.via(gateway).Post(t.Context(), c.token, query, variables)
	require.NoError(t, err)
	var codes []string
	for _, each := range response.Errors {
		codes = append(codes, each.Extensions.Code)
	}
	return fmt.Sprintf("%d %s %s", response.Status, codes, response.Data), response
}

// literal writes text as a GraphQL string.
func literal(text string) string {
	quoted, _ := json.Marshal(text) // A string always encodes.
	return string(quoted)
}

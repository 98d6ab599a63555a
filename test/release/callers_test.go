//go:build release

package release

import (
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
	response, err := gateway.Post(t.Context(), c.token, query, variables)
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

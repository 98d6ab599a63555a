//go:build postgraphile

package test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/gatewaytest"
)

// PostGraphile knows nothing of Rowgate but the recipe's two settings.
func TestPostGraphileObeysProtectedTables(t *testing.T) {
	w := accesstest.NewTracker(t, "")
	alice, bob := w.User("alice"), w.User("bob")
	port, err := localpg.FreePort()
	require.NoError(t, err)
	server := exec.CommandContext(t.Context(), "node", "../bench/postgraphile/server.ts")
	server.Env = append(os.Environ(), "DATABASE_URL="+w.Database.URL, "SCHEMA=public", "POOL_SIZE=2", fmt.Sprint("PORT=", port), "JWT_SECRET="+gatewaytest.Secret)
	require.NoError(t, server.Start())
	t.Cleanup(func() { _ = server.Wait() })

	ask := func(u *accesstest.User, query string) string {
		token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"role": "rowgate_app", "roles": u.ID}).SignedString([]byte(gatewaytest.Secret))
		require.NoError(t, err)
		body, err := json.Marshal(map[string]string{"query": query})
		require.NoError(t, err)
		request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, fmt.Sprintf("http://127.0.0.1:%d/graphql", port), bytes.NewReader(body))
		require.NoError(t, err)
		request.Header = http.Header{"Authorization": {"Bearer " + token}, "Content-Type": {"application/json"}}
		response, err := http.DefaultClient.Do(request)
		if err != nil {
			return ""
		}
		defer response.Body.Close()
		answer, err := io.ReadAll(response.Body)
		require.NoError(t, err)
		return string(answer)
	}
	require.Eventually(t, func() bool { return ask(bob, `{ __typename }`) != "" }, gatewaytest.Patience, 50*time.Millisecond)

	const read = `{ allProjects { totalCount nodes { name documentsByProjectId { nodes { title commentsByDocumentId { nodes { body } } } } } } }`
	const apollo = `{"name":"Apollo","documentsByProjectId":{"nodes":[{"title":"Plan","commentsByDocumentId":{"nodes":[{"body":"First"}]}}]}}`
	const borealis = `{"name":"Borealis","documentsByProjectId":{"nodes":[]}}`
	require.JSONEq(t, `{"data":{"allProjects":{"totalCount":1,"nodes":[`+borealis+`]}}}`, ask(bob, read))
	w.Unchanged(func() {
		for _, forbidden := range []string{
			`{ allComments { nodes { authorIp } } }`,
			`{ allProjectMembers { totalCount } }`,
			`mutation { createDocument(input: {document: {projectId: 1, title: "Mine"}}) { document { title } } }`,
		} {
			require.Regexp(t, `^{"data":{"\w+":null},"errors"`, ask(bob, forbidden))
		}
		for _, hiddenOrMissing := range []int{1, 999} {
			require.JSONEq(t, `{"data":{"updateProjectByRowId":{"project":null}}}`,
				ask(bob, fmt.Sprintf(`mutation { updateProjectByRowId(input: {rowId: %d, projectPatch: {name: "Mine"}}) { project { name } } }`, hiddenOrMissing)))
		}
	})

	alice.Grant(w.SharingID("project", "1"), bob.ID, "write")
	require.JSONEq(t, `{"data":{"allProjects":{"totalCount":2,"nodes":[`+apollo+`,`+borealis+`]}}}`, ask(bob, read))
	require.JSONEq(t, `{"data":{"createDocument":{"document":{"projectByProjectId":{"name":"Apollo"}}}}}`,
		ask(bob, `mutation { createDocument(input: {document: {projectId: 1, title: "Notes"}}) { document { projectByProjectId { name } } } }`))
	require.JSONEq(t, `{"data":{"createProject":{"project":{"name":"Comet"}}}}`,
		ask(bob, `mutation { createProject(input: {project: {name: "Comet"}}) { project { name } } }`))
	require.Equal(t, []string{"Notes", "Plan"}, alice.Sees("document", "title"))
	require.Equal(t, []string{"Apollo"}, alice.Sees("project", "name"))
}

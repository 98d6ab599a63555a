package main

import (
	"io"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
	"rowgate/internal/testkit/gatewaytest"
)

// printed returns what follows a label at the start of a line of dev's banner.
func printed(t *testing.T, gateway *gatewaytest.Gateway, label string) string {
	match := regexp.MustCompile(`(?m)^  ` + label + ` +(.+)$`).FindStringSubmatch(gateway.Stdout())
	require.NotNil(t, match, "no %s in %s", label, gateway.Stdout())
	return match[1]
}

func takenAddress(t *testing.T) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener.Addr().String()
}

// get fetches a page from a loopback URL, under another Host header if one is given.
func get(t *testing.T, url, host string) (status int, body string) {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil)
	require.NoError(t, err)
	request.Host = host
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer response.Body.Close()
	content, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, string(content)
}

func pasteCurlLine(t *testing.T, gateway *gatewaytest.Gateway) string {
	shell := exec.Command("sh", "-c", "curl "+printed(t, gateway, "curl"))
	shell.Env = append(os.Environ(), "no_proxy=127.0.0.1")
	answer, err := shell.Output()
	require.NoError(t, err)
	return string(answer)
}

// The install check runs this test on the released binary too.
func TestDevRunsTheThreeUserStory(t *testing.T) {
	t.Parallel()
	workDir := t.TempDir()
	gateway := gatewaytest.Command{Args: []string{"dev", "--listen", ":0"}, Dir: workDir}.Serve(t)
	require.True(t, strings.HasPrefix(gateway.URL, "http://127.0.0.1:"))
	alice := printed(t, gateway, "alice")

	// Bob has sent no request yet, and is named by id.
	bobID, _ := auth.UserID("bob")
	item := gatewaytest.Query[created](t, gateway, alice, createItem, nil).CreateItem
	gatewaytest.Query[struct{}](t, gateway, alice, `mutation($item: ID!, $user: ID!) { shareItem(itemId: $item, with: {user: $user}) { id } }`,
		gatewaytest.Variables{"item": item.ID, "user": bobID})

	for subject, want := range map[string]string{
		"bob":   `{"items": {"nodes": [{"id": "` + item.ID + `"}]}, "itemCount": 1}`,
		"carol": `{"items": {"nodes": []}, "itemCount": 0}`,
	} {
		response, err := gateway.Post(t.Context(), printed(t, gateway, subject),
			`query($since: DateTime) { items(createdAfter: $since) { nodes { id } } itemCount }`,
			gatewaytest.Variables{"since": time.Now().Add(-time.Hour)})
		require.NoError(t, err)
		require.JSONEq(t, want, string(response.Data))
	}

	t.Run("the curl line works when pasted", func(t *testing.T) {
		require.Contains(t, pasteCurlLine(t, gateway), `"name":"Alice"},"itemCount":1`)
	})
	t.Run("the kept secret signs more tokens", func(t *testing.T) {
		secret, err := os.ReadFile(filepath.Join(workDir, ".rowgate", devSecretFile))
		require.NoError(t, err)
		token := gatewaytest.Run(t, "token", "--jwt-secret", strings.TrimSpace(string(secret)), "--sub", "bob").Stdout
		require.Equal(t, 1, countItems(t, gateway, strings.TrimSpace(token)))
	})
	t.Run("only local names get the page with the tokens", func(t *testing.T) {
		for _, host := range []string{"", "localhost:8080", "[::1]:8080", "app.localhost"} {
			_, page := get(t, gateway.URL, host)
			require.Contains(t, page, alice)
		}
		for _, host := range []string{"example.com", "localhost.example.com:8080", "127.0.0.1.example.com"} {
			for _, path := range []string{"/", "/graphql?query={itemCount}"} {
				status, page := get(t, gateway.URL+path, host)
				require.Equal(t, http.StatusForbidden, status)
				require.NotContains(t, page, alice)
			}
		}
	})
	t.Run("a released binary holds GraphiQL itself", func(t *testing.T) {
		_, page := get(t, gateway.URL, "")
		require.Equal(t, http.StatusOK, gateway.Status("/assets/app.js"))
		if os.Getenv(gatewaytest.BinaryVariable) != "" {
			require.NotContains(t, page, "importmap")
		}
	})
}

func countItems(t *testing.T, gateway *gatewaytest.Gateway, token string) int {
	return gatewaytest.Query[struct{ ItemCount int }](t, gateway, token, "{ itemCount }", nil).ItemCount
}

func TestDevWithoutDemoPrintsNoToken(t *testing.T) {
	t.Parallel()
	gateway := gatewaytest.Dev(t, t.TempDir(), "--no-demo")
	_, page := get(t, gateway.URL, "")
	require.NotContains(t, gateway.Stdout()+page, "eyJ")
	require.JSONEq(t, `{"data": {"itemCount": 0}}`, pasteCurlLine(t, gateway))
}

func TestDevRefusesBeforeItTouchesTheDisk(t *testing.T) {
	for advice, flags := range map[string][]string{
		"is in use":     {"--listen", takenAddress(t)},
		"loopback only": {"--listen", "0.0.0.0:0"},
		"at least 32":   {"--listen", "127.0.0.1:0", "--jwt-secret", "short"},
	} {
		dataDir := filepath.Join(t.TempDir(), "data")
		gatewaytest.Run(t, append([]string{"dev", "--data-dir", dataDir}, flags...)...).RequireFailure(t, advice)
		require.NoDirExists(t, dataDir)
	}
}

func TestDevLeavesAForeignFolderAlone(t *testing.T) {
	dataDir := t.TempDir()
	require.NoError(t, os.WriteFile(filepath.Join(dataDir, "thesis.txt"), []byte("years of work"), 0o600))
	gatewaytest.Run(t, "dev", "--listen", "127.0.0.1:0", "--data-dir", dataDir).RequireFailure(t, "new or empty")
	entries, err := os.ReadDir(dataDir)
	require.NoError(t, err)
	require.Len(t, entries, 1)
	require.Equal(t, "thesis.txt", entries[0].Name())
}

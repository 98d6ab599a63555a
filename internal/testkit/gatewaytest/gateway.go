package gatewaytest

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/auth"
)

// Secret signs the tokens of every gateway that Serve starts.
const Secret = "a secret for tests, long enough for HS256"

// Gateway is a process that is serving.
type Gateway struct {
	*Process
	// URL is its address, without a path.
	URL    string
	client *http.Client
}

// Serve runs `gateway serve` on a free port with Secret. Later flags outrank those.
func Serve(t testing.TB, databaseURL string, flags ...string) *Gateway {
	t.Helper()
	args := []string{"serve", "--database-url", databaseURL, "--listen", "127.0.0.1:0", "--jwt-secret", Secret}
	return Command{Args: slices.Concat(args, flags)}.Serve(t)
}

// Dev runs `gateway dev` on a free port, and returns once it has printed its banner.
func Dev(t testing.TB, dataDir string, flags ...string) *Gateway {
	t.Helper()
	return Command{Args: slices.Concat([]string{"dev", "--listen", "127.0.0.1:0", "--data-dir", dataDir}, flags)}.Serve(t)
}

// announcement is how `serve` logs its address, in either format, and how `dev` prints it.
var announcement = regexp.MustCompile(`(?:"url":"|url=|GraphiQL +)(http://[^\s"/]+)/?[\s"]`)

// Serve starts a `serve` or `dev` command, and waits until it says where it
// listens. For `serve`, that needs a log level of info or debug.
func (c Command) Serve(t testing.TB) *Gateway {
	t.Helper()
	transport := &http.Transport{MaxIdleConnsPerHost: 64}
	g := &Gateway{Process: c.Start(t), client: &http.Client{Transport: transport, Timeout: Patience}}
	t.Cleanup(transport.CloseIdleConnections)
	g.WaitUntil("it listens", func() bool {
		match := announcement.FindStringSubmatch(g.Stdout() + g.Stderr())
		if match != nil {
			g.URL = match[1]
		}
		return match != nil
	})
	return g
}

// Token returns a token for a subject, signed with Secret. For other claims, use auth.Sign.
func Token(t testing.TB, subject string, roles ...string) string {
	t.Helper()
	token, err := auth.Sign(Secret, auth.Claims{Subject: subject, Roles: roles})
	require.NoError(t, err)
	return token
}

// Variables are a request's variables.
type Variables map[string]any

// Response is an answer from /graphql.
type Response struct {
	Status int             `json:"-"`
	Header http.Header     `json:"-"`
	Data   json.RawMessage `json:"data"`
	Errors []struct {
		Message    string `json:"message"`
		Extensions struct {
			Code    string `json:"code"`
			Outcome string `json:"outcome"`
		} `json:"extensions"`
	} `json:"errors"`
}

// Code returns the first error's code, or "" if there is no error.
func (r Response) Code() string {
	if len(r.Errors) == 0 {
		return ""
	}
	return r.Errors[0].Extensions.Code
}

// Post sends a GraphQL request; an empty token is anonymous. It never fails the
// test, so any goroutine may call it. An error means that no GraphQL answer came.
func (g *Gateway) Post(ctx context.Context, token, query string, variables Variables) (Response, error) {
	body, err := json.Marshal(map[string]any{"query": query, "variables": variables})
	if err != nil {
		return Response{}, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, g.URL+"/graphql", bytes.NewReader(body))
	if err != nil {
		return Response{}, err
	}
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	answer, err := g.client.Do(request)
	if err != nil {
		return Response{}, err
	}
	defer answer.Body.Close()
	response := Response{Status: answer.StatusCode, Header: answer.Header}
	if err := json.NewDecoder(answer.Body).Decode(&response); err != nil {
		return response, fmt.Errorf("read an answer with status %d: %w", answer.StatusCode, err)
	}
	return response, nil
}

// Query sends a request that must succeed, and decodes its data into a T.
func Query[T any](t testing.TB, g *Gateway, token, query string, variables Variables) (data T) {
	t.Helper()
	response, err := g.Post(t.Context(), token, query, variables)
	require.NoError(t, err)
	require.Empty(t, response.Errors)
	require.NoError(t, json.Unmarshal(response.Data, &data))
	return data
}

// Status returns the HTTP status of a GET of this path, or 0 if nothing answers.
func (g *Gateway) Status(path string) int {
	answer, err := g.client.Get(g.URL + path)
	if err != nil {
		return 0
	}
	defer answer.Body.Close()
	return answer.StatusCode
}

package main

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

const createItem = `mutation { createItem(input: {value: "a note"}) { id } }`

type created struct{ CreateItem struct{ ID string } }

func TestServeRefusesToStartAndSaysWhatToDo(t *testing.T) {
	ready, old := pgtest.Migrated(t, ""), pgtest.Migrated(t, "")
	_, err := old.Connect(t).Exec(t.Context(), `delete from rowgate.migrations where version_id = (select max(version_id) from rowgate.migrations)`)
	require.NoError(t, err)
	closedPort, err := localpg.FreePort()
	require.NoError(t, err)

	for name, refusal := range map[string]struct {
		flags  []string
		advice string
	}{
		"no key":       {[]string{"--jwt-secret="}, "set --jwt-secret"},
		"short secret": {[]string{"--jwt-secret", strings.Repeat("s", 31)}, "at least 32"},
		"no database":  {[]string{"--database-url="}, "DATABASE_URL"},
		"no schema":    {[]string{"--database-url", pgtest.Empty(t).URL}, "gateway migrate"},
		"old schema":   {[]string{"--database-url", old.URL}, "gateway migrate"},
		"no Postgres":  {[]string{"--database-url", fmt.Sprintf("postgres://u:Hunter2@127.0.0.1:%d/app", closedPort)}, "--database-url"},
		"port in use":  {[]string{"--listen", takenAddress(t)}, "is in use"},
		"no port":      {[]string{"--listen", "8080"}, "such as 127.0.0.1:8080"},
		"bad origin":   {[]string{"--cors-origin", "example.com"}, "--cors-origin"},
	} {
		t.Run(name, func(t *testing.T) {
			args := []string{"serve", "--listen", "127.0.0.1:0", "--database-url", ready.URL, "--jwt-secret", gatewaytest.Secret}
			result := gatewaytest.Run(t, append(args, refusal.flags...)...)
			result.RequireFailure(t, refusal.advice)
			require.NotContains(t, result.Stderr, "Hunter2")
		})
	}
}

func TestServeHasNoGraphiQLUnlessAskedAndNeverDemoUsers(t *testing.T) {
	url := pgtest.Migrated(t, "").URL
	require.Equal(t, http.StatusNotFound, gatewaytest.Serve(t, url).Status("/"))

	status, page := get(t, gatewaytest.Serve(t, url, "--playground").URL, "")
	require.Equal(t, http.StatusOK, status)
	require.NotContains(t, page, "alice")
}

func TestServeLogsJSONWithTheRequestIDAndNoSecret(t *testing.T) {
	database := pgtest.Migrated(t, "")
	gateway, token := gatewaytest.Serve(t, database.URL, "--log-level", "debug"), gatewaytest.Token(t, "dana")
	response, err := gateway.Post(t.Context(), token, createItem, nil)
	require.NoError(t, err)
	log := gateway.Stop().Stderr

	var ids []string
	for line := range strings.Lines(log) {
		var record struct {
			RequestID string `json:"request_id"`
		}
		require.NoError(t, json.Unmarshal([]byte(line), &record))
		if record.RequestID != "" {
			ids = append(ids, record.RequestID)
		}
	}
	require.Contains(t, ids, response.Header.Get("X-Request-Id"))
	for _, secret := range []string{token, gatewaytest.Secret, database.Connect(t).Config().Password} {
		require.NotContains(t, log, secret)
	}
}

func TestFlagsReachWhatTheyLimit(t *testing.T) {
	url, token := pgtest.Migrated(t, "").URL, gatewaytest.Token(t, "dana")
	for _, limit := range []struct{ flag, token, code string }{
		{"--no-anonymous", "", "UNAUTHENTICATED"},
		{"--jwt-audience=another", token, "UNAUTHENTICATED"},
		{"--jwt-issuer=another", token, "UNAUTHENTICATED"},
		{"--max-depth=2", token, "LIMIT_EXCEEDED"},
		{"--max-cost=1", token, "LIMIT_EXCEEDED"},
		{"--max-body-bytes=10", token, "LIMIT_EXCEEDED"},
		{"--max-response-bytes=10", token, "LIMIT_EXCEEDED"},
		{"--max-depth=3", token, ""},
	} {
		t.Run(limit.flag, func(t *testing.T) {
			response, err := gatewaytest.Serve(t, url, limit.flag).Post(t.Context(), limit.token, "{ items { pageInfo { hasNextPage } } }", nil)
			require.NoError(t, err)
			require.Equal(t, limit.code, response.Code())
		})
	}
}

func TestSignalLetsARunningRequestFinish(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGTERM, syscall.SIGINT} {
		t.Run(signal.String(), func(t *testing.T) {
			url := pgtest.Migrated(t, "").URL
			gateway := gatewaytest.Serve(t, url, "--request-timeout", "2m")
			requireRequestOutlivesSignal(t, gateway, url, func() { gateway.Signal(signal) })
		})
	}
}

// requireRequestOutlivesSignal holds a mutation on a lock until the gateway has stopped listening.
func requireRequestOutlivesSignal(t *testing.T, gateway *gatewaytest.Gateway, databaseURL string, signal func()) {
	conn, token := pgtest.Connect(t, databaseURL), gatewaytest.Token(t, "dana")
	_, err := conn.Exec(t.Context(), "begin; lock table rowgate.items")
	require.NoError(t, err)

	var response gatewaytest.Response
	answered := make(chan error, 1)
	go func() {
		var err error
		response, err = gateway.Post(context.Background(), token, createItem, nil)
		answered <- err
	}()
	gateway.WaitUntil("the request waits", func() (waits bool) {
		require.NoError(t, conn.QueryRow(t.Context(), `select exists (select from pg_locks
			where not granted and pg_backend_pid() = any(pg_blocking_pids(pid)))`).Scan(&waits))
		return waits
	})

	signal()
	gateway.WaitUntil("it stops listening", func() bool { return gateway.Status("/healthz") == 0 })
	_, err = conn.Exec(t.Context(), "rollback")
	require.NoError(t, err)

	require.NoError(t, <-answered)
	require.Empty(t, response.Errors)
	require.Contains(t, string(response.Data), `"id"`)
	require.Zero(t, gateway.Wait().ExitCode)
}

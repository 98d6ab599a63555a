package test

import (
	"bytes"
	"io"
	"net"
	"net/http"
	"net/url"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/testkit/gatewaytest"
	"rowgate/internal/testkit/pgtest"
)

// commitCutter is a loopback proxy to Postgres that can cut a connection at its COMMIT.
type commitCutter struct {
	url string
	// delivers says whether Postgres gets the COMMIT that is cut.
	delivers bool
	armed    atomic.Bool
	commits  atomic.Int64
	// sends counts the times that a client has spoken.
	sends atomic.Int64
}

var commitMessage = []byte("Q\x00\x00\x00\x0bcommit\x00")

func startCommitCutter(t *testing.T, databaseURL string, delivers bool) *commitCutter {
	t.Helper()
	address, err := url.Parse(databaseURL)
	require.NoError(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	postgres := address.Host
	address.Host = listener.Addr().String()
	cutter := &commitCutter{url: address.String(), delivers: delivers}
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go cutter.relay(client, postgres)
		}
	}()
	return cutter
}

func (c *commitCutter) relay(client net.Conn, postgres string) {
	defer client.Close()
	server, err := net.Dial("tcp", postgres)
	if err != nil {
		return
	}
	defer server.Close()
	go func() {
		_, _ = io.Copy(client, server)
		_ = client.Close()
	}()
	buffer := make([]byte, 64<<10)
	for {
		size, err := client.Read(buffer)
		if err != nil {
			return
		}
		c.sends.Add(1)
		if bytes.Contains(buffer[:size], commitMessage) {
			c.commits.Add(1)
			if c.armed.Swap(false) {
				_ = client.Close()
				if !c.delivers {
					return
				}
			}
		}
		if _, err := server.Write(buffer[:size]); err != nil {
			return
		}
	}
}

func assertOutcomeUnknown(t *testing.T, response gatewaytest.Response) {
	t.Helper()
	require.Equal(t, unavailable, response.Code())
	assert.Equal(t, "UNKNOWN", response.Errors[0].Extensions.Outcome)
	assert.Contains(t, response.Errors[0].Message, "unknown")
	assert.JSONEq(t, "null", string(response.Data))
	// Proxies and clients repeat a 5xx unasked.
	assert.Equal(t, http.StatusOK, response.Status)
	assert.Empty(t, response.Header.Get("Retry-After"))
}

func TestACommitOfUnknownOutcomeSaysSoAndIsNotRetried(t *testing.T) {
	t.Parallel()
	for name, stored := range map[string]int{"the commit is lost": 0, "its answer is lost": 1} {
		t.Run(name, func(t *testing.T) {
			database := pgtest.Migrated(t, "")
			cutter := startCommitCutter(t, database.URL, stored == 1)
			g, alice := serve(t, cutter.url), newUser(t, "alice")
			require.Zero(t, alice.count(g))

			cutter.commits.Store(0)
			cutter.armed.Store(true)
			assertOutcomeUnknown(t, alice.send(g, createQuery, variables{"value": "note"})())
			assert.EqualValues(t, 1, cutter.commits.Load())
			waitForSessions(t, pgtest.Connect(t, database.SuperuserURL), busy, 0)
			assert.Equal(t, stored, alice.count(g))
		})
	}
}

func TestALostSignInLeavesNoDoubtAboutTheRequest(t *testing.T) {
	t.Parallel()
	cutter := startCommitCutter(t, pgtest.Migrated(t, "").URL, true)
	g, alice := serve(t, cutter.url), newUser(t, "alice")

	cutter.armed.Store(true)
	response := alice.send(g, createQuery, variables{"value": "note"})()
	require.Equal(t, unavailable, response.Code())
	assert.Empty(t, response.Errors[0].Extensions.Outcome)
	assert.Zero(t, alice.count(g))
}

func TestACommitThatNoSynchronousStandbyConfirmsIsNotAcknowledged(t *testing.T) {
	t.Parallel()
	database := pgtest.MigratedIn(t, pgtest.NewCluster(t, nil), "")
	admin := pgtest.Connect(t, database.SuperuserURL)
	g, alice := serve(t, database.URL), newUser(t, "alice")
	require.Zero(t, alice.count(g))
	execute(t, admin, `alter system set synchronous_standby_names = 'absent'`)
	execute(t, admin, `select pg_reload_conf()`)

	// Postgres takes up the setting a moment later. It reports success for a commit whose wait is cancelled.
	var response gatewaytest.Response
	waitUntil(t, "a commit goes unconfirmed", func() bool {
		response = alice.send(g, createQuery, variables{"value": "note"})()
		return len(response.Errors) > 0
	})
	assertOutcomeUnknown(t, response)
}

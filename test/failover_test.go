//go:build failover

package test

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
	"rowgate/internal/testkit/pgtest"
)

const patroniConfig = `
scope: rowgate
name: %[1]s
restapi: {listen: "%[2]s", connect_address: "%[2]s"}
etcd3: {host: "%[4]s"}
watchdog: {mode: "off"}
bootstrap:
  dcs: {ttl: 20, loop_wait: 2, retry_timeout: 9, synchronous_mode: true, synchronous_mode_strict: true}
  initdb: [{encoding: UTF8}, no-sync]
postgresql:
  listen: "%[3]s"
  connect_address: "%[3]s"
  bin_dir: "%[5]s"
  data_dir: "%[6]s/data"
  pgpass: "%[6]s/pgpass"
  authentication:
    superuser: {username: postgres, password: "%[7]s"}
    replication: {username: replicator, password: "%[7]s"}
  basebackup: [{checkpoint: fast}, no-sync]
  parameters: {unix_socket_directories: "%[6]s", fsync: "off"}
  pg_hba: ["host all all 127.0.0.1/32 scram-sha-256", "host replication all 127.0.0.1/32 scram-sha-256"]
`

// patroniNode is one Patroni with its Postgres.
type patroniNode struct {
	*daemon
	api, postgres string
}

// is asks one of Patroni's health checks, such as "primary" or "sync".
func (n patroniNode) is(role string) bool {
	response, err := http.Get("http://" + n.api + "/" + role)
	return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
}

// hasSyncStandby reports whether etcd names a standby that may take over.
func (n patroniNode) hasSyncStandby() bool {
	response, err := http.Get("http://" + n.api + "/cluster")
	if err != nil {
		return false
	}
	defer response.Body.Close()
	var cluster struct{ Members []struct{ Role string } }
	_ = json.NewDecoder(response.Body).Decode(&cluster) // No members, then.
	for _, member := range cluster.Members {
		if member.Role == "sync_standby" {
			return true
		}
	}
	return false
}

// startPatroni returns three nodes, the primary first. With a third, the one that
// takes over has a synchronous standby of its own.
func startPatroni(t *testing.T, password string) (nodes []patroniNode) {
	t.Helper()
	binaries, err := localpg.Find(t.Context(), 0, nil)
	require.NoError(t, err)
	etcd, peer := freeAddress(t), "http://"+freeAddress(t)
	newDaemon(t).start(etcd, "etcd", "--name", "only", "--initial-cluster", "only="+peer,
		"--listen-client-urls", "http://"+etcd, "--advertise-client-urls", "http://"+etcd,
		"--listen-peer-urls", peer, "--initial-advertise-peer-urls", peer)

	for i := range 3 {
		node := patroniNode{daemon: newDaemon(t), api: freeAddress(t), postgres: freeAddress(t)}
		node.start(node.api, "patroni", node.write("patroni.yml",
			fmt.Sprintf(patroniConfig, fmt.Sprint("node", i), node.api, node.postgres, etcd, binaries.Dir, node.dir, password)))
		nodes = append(nodes, node)
		waitUntil(t, "the first node leads", func() bool { return nodes[0].is("leader") && nodes[0].is("primary") })
	}
	waitUntil(t, "the others follow", func() bool { return nodes[1].is("replica") && nodes[2].is("replica") && nodes[0].hasSyncStandby() })
	return nodes
}

// loseMachine kills a node's Patroni and every process of its Postgres.
func loseMachine(t *testing.T, node patroniNode, superuserURL string) {
	t.Helper()
	admin := pgtest.Connect(t, superuserURL)
	postmaster := scalar[int](t, admin, `select split_part(pg_read_file('postmaster.pid'), E'\n', 1)::int`)
	backends := scalar[[]int](t, admin, `select array_agg(pid) from pg_stat_activity`)
	node.kill()
	for _, pid := range append([]int{postmaster}, backends...) {
		_ = syscall.Kill(pid, syscall.SIGKILL) // A backend may have ended.
	}
}

func (l *load) longestGapBetweenWrites() (longest time.Duration) {
	for i := 1; i < len(l.writtenAt); i++ {
		longest = max(longest, l.writtenAt[i].Sub(l.writtenAt[i-1]))
	}
	return longest
}

func TestFailoverLosesNoWriteAndRestoresNoShare(t *testing.T) {
	password := rand.Text()
	nodes := startPatroni(t, password)
	urlOf := func(login, database string, nodes ...patroniNode) string {
		hosts := make([]string, len(nodes))
		for i, node := range nodes {
			hosts[i] = node.postgres
		}
		return fmt.Sprintf("postgres://%s:%s@%s/%s?sslmode=disable", login, password, strings.Join(hosts, ","), database)
	}
	superuserURL, url := urlOf("postgres", "postgres", nodes[0]), urlOf("owner", "app", nodes...)
	admin := pgtest.Connect(t, superuserURL)
	execute(t, admin, `create role owner login createrole in role pg_read_all_stats password '`+password+`'`)
	execute(t, admin, `create database app owner owner`)
	runMigrate(t, url, "")
	app := protectTables(t, url)

	var flags []string
	for _, node := range nodes {
		flags = append(flags, "--replica-url", urlOf("owner", "app", node))
	}
	g, alice, bob := serve(t, url, flags...), newUser(t, "alice"), newUser(t, "bob")
	waitForReplicaRead(t, g, bob)
	nextEvent, tasks := bob.subscribe(g), bob.subscribeToTasks(g)
	load := startLoadWithTables(t, app, g)
	load.progress()

	loseMachine(t, nodes[0], superuserURL)
	assert.Equal(t, http.StatusServiceUnavailable, g.Status("/readyz"))
	waitUntil(t, "another node takes over", func() bool { return nodes[1].is("primary") || nodes[2].is("primary") })
	promotedAt := time.Now()
	load.finish(unavailable)
	waitForReadiness(t, g, http.StatusOK)
	waitForReplicaRead(t, g, bob)

	require.Equal(t, "RESYNC", nextEvent().Type)
	id := alice.create(g, "after the failover")
	alice.share(g, id, bob)
	last := nextEvent()
	for last.Type == "RESYNC" {
		// It may stand for the share too, so there must be another change to hear of.
		id = alice.create(g, "after another RESYNC")
		alice.share(g, id, bob)
		last = nextEvent()
	}
	assert.Equal(t, "ADDED", last.Type)
	require.Equal(t, "RESYNC", tasks().Type)
	expectToHearOfTasks(t, app, g, tasks)

	var resumedAt time.Time
	for _, resumedAt = range load.writtenAt {
		if resumedAt.After(promotedAt) {
			break
		}
	}
	t.Logf("%.1f seconds without writes, %.1f of them after Patroni named a new primary; %d writes acknowledged, none lost",
		load.longestGapBetweenWrites().Seconds(), resumedAt.Sub(promotedAt).Seconds(), len(load.writtenAt))
}

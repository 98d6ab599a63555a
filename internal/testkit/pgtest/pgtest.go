// Package pgtest gives each test its own database in a real, throwaway Postgres.
package pgtest

import (
	"context"
	"fmt"
	"maps"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/stretchr/testify/require"

	"rowgate/internal/dev/localpg"
)

// emptyTemplate is the database that Empty copies.
const emptyTemplate = "template_empty"

var (
	// shared is the package's cluster, which starts when a test first needs it.
	shared    *localpg.Cluster
	inMain    bool
	databases atomic.Int64

	openShared = sync.OnceValue(func() (err error) {
		if shared, err = open(context.Background(), nil); err != nil {
			return err
		}
		if err := shared.EnsureDatabase(context.Background(), emptyTemplate); err != nil {
			return err
		}
		return cheapenLogins(shared)
	})
)

// quickSettings give up surviving a power cut. Data still survives a killed server.
func quickSettings() map[string]string {
	return map[string]string{"fsync": "off", "full_page_writes": "off", "max_connections": "300"}
}

func open(ctx context.Context, settings map[string]string) (*localpg.Cluster, error) {
	all := quickSettings()
	maps.Copy(all, settings)
	return localpg.Open(ctx, localpg.Options{Settings: all, TempRoot: folderInMemory()})
}

// Main runs a package's tests, which share one cluster, and exits. Call it from TestMain.
func Main(m *testing.M) {
	inMain = true
	code := m.Run()
	if shared != nil {
		if err := shared.Close(); err != nil {
			fmt.Fprintln(os.Stderr, "pgtest:", err)
			code = 1
		}
	}
	os.Exit(code)
}

// Shared returns the package's cluster. A test that stops or kills Postgres needs NewCluster.
func Shared(t testing.TB) *localpg.Cluster {
	t.Helper()
	require.True(t, inMain, "call pgtest.Main from TestMain")
	require.NoError(t, openShared())
	return shared
}

// NewCluster starts a cluster for one test alone, with these settings added.
func NewCluster(t testing.TB, settings map[string]string) *localpg.Cluster {
	t.Helper()
	cluster, err := open(t.Context(), settings)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, cluster.Close()) })
	return cluster
}

// Database is a database that lasts as long as its test.
type Database struct {
	Name string
	// URL logs in as the owner, who may create roles but is no superuser.
	URL          string
	SuperuserURL string
}

func databaseIn(cluster *localpg.Cluster, name string) *Database {
	return &Database{Name: name, URL: cluster.OwnerURL(name), SuperuserURL: cluster.SuperuserURL(name)}
}

func nextName() string { return fmt.Sprintf("test_%d", databases.Add(1)) }

// Empty returns a new database with nothing in it.
func Empty(t testing.TB) *Database {
	t.Helper()
	return clone(t, emptyTemplate)
}

// EmptyIn is Empty in a cluster from NewCluster.
func EmptyIn(t testing.TB, cluster *localpg.Cluster) *Database {
	t.Helper()
	name := nextName()
	require.NoError(t, cluster.EnsureDatabase(t.Context(), name))
	return databaseIn(cluster, name)
}

func clone(t testing.TB, template string) *Database {
	t.Helper()
	cluster, name := Shared(t), nextName()
	require.NoError(t, copyDatabase(cluster, template, name))
	t.Cleanup(func() { require.NoError(t, administer(cluster, "drop database if exists "+name+" with (force)")) })
	return databaseIn(cluster, name)
}

// copyDatabase copies files, since Postgres would otherwise write each page to its log as well.
func copyDatabase(cluster *localpg.Cluster, from, to string) error {
	return administer(cluster, fmt.Sprintf("create database %s template %s owner %s strategy file_copy", to, from, localpg.Owner))
}

func administer(cluster *localpg.Cluster, statement string) error {
	ctx := context.Background()
	conn, err := pgx.Connect(ctx, cluster.SuperuserURL("postgres"))
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	_, err = conn.Exec(ctx, statement)
	return err
}

// Connect opens a connection as the owner, and closes it when the test ends.
func (d *Database) Connect(t testing.TB) *pgx.Conn {
	t.Helper()
	return Connect(t, d.URL)
}

// Connect opens a connection to any address, and closes it when the test ends.
func Connect(t testing.TB, url string) *pgx.Conn {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	require.NoError(t, err)
	t.Cleanup(func() { _ = conn.Close(context.Background()) })
	return conn
}

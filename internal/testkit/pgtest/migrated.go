package pgtest

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/dev/localpg"
)

// template is a database that is made once, for tests to copy.
type template struct {
	name     string
	strategy migrate.Strategy
	err      error
}

var (
	templatesMutex sync.Mutex
	templates      = map[migrate.Strategy]template{}
)

// Migrated returns a new database with the current schema. "" is the default strategy.
func Migrated(t testing.TB, strategy migrate.Strategy) *Database {
	t.Helper()
	return clone(t, migratedTemplate(t, strategy).name)
}

// migratedTemplate has one template serve both "" and the default strategy's name.
func migratedTemplate(t testing.TB, strategy migrate.Strategy) template {
	t.Helper()
	cluster := Shared(t)
	found := ensureTemplate(cluster, "")
	if found.err == nil && strategy != found.strategy {
		found = ensureTemplate(cluster, strategy)
	}
	require.NoError(t, found.err)
	return found
}

// MigratedIn is Migrated in a cluster from NewCluster.
func MigratedIn(t testing.TB, cluster *localpg.Cluster, strategy migrate.Strategy) *Database {
	t.Helper()
	name := nextName()
	_, err := createMigrated(cluster, name, strategy)
	require.NoError(t, err)
	return databaseIn(cluster, name)
}

func ensureTemplate(cluster *localpg.Cluster, strategy migrate.Strategy) template {
	templatesMutex.Lock()
	defer templatesMutex.Unlock()
	if _, tried := templates[strategy]; !tried {
		name := "template_migrated_" + string(strategy)
		result, err := createMigrated(cluster, name, strategy)
		templates[strategy] = template{name: name, strategy: result.Strategy, err: err}
	}
	return templates[strategy]
}

func createMigrated(cluster *localpg.Cluster, name string, strategy migrate.Strategy) (migrate.Result, error) {
	ctx := context.Background()
	if err := cluster.EnsureDatabase(ctx, name); err != nil {
		return migrate.Result{}, err
	}
	return migrate.Up(ctx, cluster.OwnerURL(name), strategy)
}

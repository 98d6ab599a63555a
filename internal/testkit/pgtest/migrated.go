package pgtest

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
	"rowgate/internal/dev/localpg"
)

var (
	templatesMutex sync.Mutex
	// templates holds the outcome of migrating each strategy's template.
	templates = map[migrate.Strategy]error{}
)

// Migrated returns a new database with the current schema. "" is the default strategy.
func Migrated(t testing.TB, strategy migrate.Strategy) *Database {
	t.Helper()
	template := "template_migrated_" + string(strategy)
	require.NoError(t, ensureTemplate(Shared(t), template, strategy))
	return clone(t, template)
}

// MigratedIn is Migrated in a cluster from NewCluster.
func MigratedIn(t testing.TB, cluster *localpg.Cluster, strategy migrate.Strategy) *Database {
	t.Helper()
	name := nextName()
	require.NoError(t, createMigrated(cluster, name, strategy))
	return databaseIn(cluster, name)
}

func ensureTemplate(cluster *localpg.Cluster, name string, strategy migrate.Strategy) error {
	templatesMutex.Lock()
	defer templatesMutex.Unlock()
	if _, tried := templates[strategy]; !tried {
		templates[strategy] = createMigrated(cluster, name, strategy)
	}
	return templates[strategy]
}

func createMigrated(cluster *localpg.Cluster, name string, strategy migrate.Strategy) error {
	ctx := context.Background()
	if err := cluster.EnsureDatabase(ctx, name); err != nil {
		return err
	}
	_, err := migrate.Up(ctx, cluster.OwnerURL(name), strategy)
	return err
}

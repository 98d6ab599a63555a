package pgtest

import (
	"context"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"

	"rowgate/internal/admin/migrate"
)

// Fixture is a migrated database with more in it, which is built once for each strategy and then copied.
type Fixture struct {
	// Fill adds to a migrated database. It must leave no connection open.
	Fill func(ctx context.Context, database *Database) error

	mutex  sync.Mutex
	filled map[migrate.Strategy]template
}

// Copy returns a new database that holds the fixture. "" is the default strategy.
func (f *Fixture) Copy(t testing.TB, strategy migrate.Strategy) *Database {
	t.Helper()
	found := f.ensureFilled(t, migratedTemplate(t, strategy))
	require.NoError(t, found.err)
	return clone(t, found.name)
}

func (f *Fixture) ensureFilled(t testing.TB, migrated template) template {
	t.Helper()
	f.mutex.Lock()
	defer f.mutex.Unlock()
	if found, tried := f.filled[migrated.strategy]; tried {
		return found
	}
	cluster, made := Shared(t), template{name: "template_" + nextName(), strategy: migrated.strategy}
	if made.err = copyDatabase(cluster, migrated.name, made.name); made.err == nil {
		made.err = f.Fill(context.Background(), databaseIn(cluster, made.name))
	}
	if f.filled == nil {
		f.filled = map[migrate.Strategy]template{}
	}
	f.filled[migrated.strategy] = made
	return made
}

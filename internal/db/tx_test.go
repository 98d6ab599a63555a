package db_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/testkit/accesstest"
	"rowgate/internal/testkit/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

var writing = db.TxOptions{Write: true}

func withOneConnection(t *testing.T) (*accesstest.World, *accesstest.User) {
	t.Parallel()
	w := accesstest.Open(t, pgtest.Migrated(t, ""), db.Config{PoolSize: 1})
	return w, w.User("ann")
}

func createItem(ctx context.Context, tx *db.Tx) error {
	_, err := tx.CreateItems(ctx, []db.NewItem{{Value: "new"}}, db.ItemFields{})
	return err
}

func TestOpenRefusesASchemaThatIsMissingOrOld(t *testing.T) {
	w, _ := withOneConnection(t)
	require.NoError(t, w.Store.Ready(t.Context()))
	w.Exec(`delete from rowgate.migrations where version_id = (select max(version_id) from rowgate.migrations)`)
	assert.ErrorContains(t, w.Store.Ready(t.Context()), "gateway migrate")
	for _, url := range []string{w.Database.URL, pgtest.Empty(t).URL} {
		_, err := db.Open(t.Context(), db.Config{URL: url})
		assert.ErrorContains(t, err, "gateway migrate")
	}
}

func TestWorkThatDoesNotEndWellCommitsNothingAndFreesItsConnection(t *testing.T) {
	w, ann := withOneConnection(t)
	for name, end := range map[string]func(ctx context.Context, tx *db.Tx, hangUp func()) error{
		"an error": func(context.Context, *db.Tx, func()) error { return errors.New("failed") },
		"an ignored failure": func(ctx context.Context, tx *db.Tx, _ func()) error {
			_, _ = tx.CreateGroup(ctx, " ")
			return nil
		},
		"a caller who hangs up": func(_ context.Context, _ *db.Tx, hangUp func()) error {
			hangUp()
			return nil
		},
	} {
		ctx, hangUp := context.WithCancel(t.Context())
		assert.Error(t, w.Store.Run(ctx, ann.Caller, writing, func(tx *db.Tx) error {
			require.NoError(t, createItem(ctx, tx))
			return end(ctx, tx, hangUp)
		}), name)
		hangUp()
	}
	assert.Panics(t, func() {
		_ = w.Store.Run(t.Context(), ann.Caller, writing, func(tx *db.Tx) error { panic(createItem(t.Context(), tx)) })
	})
	assert.Empty(t, ann.Values())
}

func TestAReadCannotWriteAndATxCannotOutliveRun(t *testing.T) {
	w, ann := withOneConnection(t)
	assert.Error(t, w.Store.Run(t.Context(), ann.Caller, db.TxOptions{}, func(tx *db.Tx) error { return createItem(t.Context(), tx) }))

	var kept *db.Tx
	require.NoError(t, w.Store.Run(t.Context(), ann.Caller, writing, func(tx *db.Tx) error {
		kept = tx
		return nil
	}))
	assert.Error(t, createItem(t.Context(), kept))
	assert.Empty(t, ann.Values())
}

func TestAFullPoolTurnsAwayWhatCannotWait(t *testing.T) {
	w, ann := withOneConnection(t)
	require.NoError(t, w.Store.Run(t.Context(), ann.Caller, writing, func(holder *db.Tx) error {
		require.NoError(t, createItem(t.Context(), holder))
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		err := w.Store.Run(ctx, ann.Caller, writing, func(tx *db.Tx) error { return createItem(ctx, tx) })
		assert.Equal(t, fault.Unavailable, fault.CodeOf(err))
		assert.Equal(t, db.Stats{InUse: 1, Max: 1}, w.Store.Stats())
		return nil
	}))
	assert.Len(t, ann.Values(), 1)
}

func TestAConnectionLostWhileIdleCostsNoRequest(t *testing.T) {
	w, ann := withOneConnection(t)
	w.Exec(`select pg_terminate_backend(pid, 60000) from pg_stat_activity where datname = current_database() and application_name = 'rowgate'`)
	ann.Create("once")
	assert.Equal(t, []string{"once"}, ann.Values())
}

func TestTheLoserOfADeadlockStartsOver(t *testing.T) {
	t.Parallel()
	w := accesstest.New(t, "")
	ann := w.User("ann")
	items := []uuid.UUID{uuid.MustParse(ann.Create("a")), uuid.MustParse(ann.Create("b"))}
	var (
		attempts            atomic.Int32
		bothLocked, running sync.WaitGroup
	)
	bothLocked.Add(2)
	for first := range items {
		meet := sync.OnceFunc(func() {
			bothLocked.Done()
			bothLocked.Wait()
		})
		running.Go(func() {
			assert.NoError(t, w.Store.Run(t.Context(), ann.Caller, writing, func(tx *db.Tx) error {
				attempts.Add(1)
				changes := db.ItemChanges{Value: new(items[first].String())}
				_, firstErr := tx.UpdateItem(t.Context(), items[first], changes, nil, db.ItemFields{})
				meet()
				_, secondErr := tx.UpdateItem(t.Context(), items[1-first], changes, nil, db.ItemFields{})
				return errors.Join(firstErr, secondErr)
			}))
		})
	}
	running.Wait()
	assert.Greater(t, attempts.Load(), int32(2))
	assert.Equal(t, []string{"3", "3"}, w.Column(`select version::text from rowgate.items`))
}

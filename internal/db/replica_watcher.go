package db

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/sqlstate"
)

const (
	watchInterval = 200 * time.Millisecond
	// unsupportedInterval keeps a host that lacks a function from filling its own log with errors.
	unsupportedInterval = 30 * time.Second
	// flushInterval outlasts the WAL writer's delay, so that one flush is done before the next is asked for.
	flushInterval = time.Second
)

// replicaWatcher notices a replica that has stopped answering, and puts one
// that was passed over back in use.
type replicaWatcher struct {
	set     *replicaSet
	replica *replica
	log     *slog.Logger

	// The last state logged: a replica that falls behind for a moment makes no noise.
	loggedInUse, loggedOutOfUse, loggedUnsupported, advised bool
	askedToFlush                                            time.Time
}

func (w *replicaWatcher) run(ctx context.Context) {
	for ctx.Err() == nil {
		err, interval := w.check(ctx), watchInterval
		if ctx.Err() == nil {
			w.report(ctx, err)
		}
		if isUnsupported(err) {
			interval = unsupportedInterval
		}
		select {
		case <-ctx.Done():
		case <-time.After(interval):
		}
	}
}

func (w *replicaWatcher) check(ctx context.Context) error {
	state, err := w.replica.state.get(ctx)
	if err != nil || state.streaming && w.replica.inUse.Load() {
		return err
	}
	if state.streaming && !state.exactTimeline && !w.advised {
		w.advised = true
		w.log.WarnContext(ctx, "a replica's change of timeline will be seen late: grant pg_read_all_stats to its login")
	}

	primary, err := w.set.primary.get(ctx)
	if err != nil {
		w.replica.inUse.Store(false)
		return fmt.Errorf("the primary's position is unknown: %w", err)
	}
	if err := w.replica.await(ctx, primary); errors.Is(err, errReplicaBehind) && primary.flushed < primary.needed {
		w.askToFlush(ctx)
	}
	if state, err = w.replica.state.get(ctx); err == nil {
		err = w.set.vouch(ctx, state, primary)
	}
	w.replica.inUse.Store(err == nil)
	return err
}

// askToFlush commits an empty transaction. An idle primary holds back WAL that
// no commit follows, and no replica can catch up until it is sent.
func (w *replicaWatcher) askToFlush(ctx context.Context) {
	if time.Since(w.askedToFlush) >= flushInterval {
		w.askedToFlush = time.Now()
		// If it fails, the replica stays behind and it is asked again.
		_ = w.set.control.look(ctx, `select pg_current_xact_id()`, func(row pgx.Row) error { return row.Scan(nil) })
	}
}

func (w *replicaWatcher) report(ctx context.Context, err error) {
	switch {
	case err == nil && !w.loggedInUse:
		w.log.InfoContext(ctx, "a replica is in use")
	case isUnsupported(err) && !w.loggedUnsupported:
		w.log.WarnContext(ctx, "a replica cannot be used, and the primary serves its reads: its host lacks or forbids a function that shows "+
			"how far it has replayed, as Aurora does; grant that function, or leave out --replica-url", "reason", err)
	case err != nil && !w.loggedOutOfUse:
		w.log.WarnContext(ctx, "a replica is passed over", "reason", err)
	}
	w.loggedInUse, w.loggedOutOfUse, w.loggedUnsupported = err == nil, err != nil, isUnsupported(err)
}

// isUnsupported reports whether a server that is up will not say where it stands.
func isUnsupported(err error) bool {
	if _, connecting := errors.AsType[*pgconn.ConnectError](err); connecting {
		return false
	}
	state := sqlstate.Of(err)
	return state == pgerrcode.FeatureNotSupported || state == pgerrcode.UndefinedFunction || state == pgerrcode.InsufficientPrivilege
}

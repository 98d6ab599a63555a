package migrate

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/sqlstate"
)

//go:embed locks.sql
var locksSQL string

// patience is how long each attempt waits for its locks, while requests queue behind it.
// These give way before Postgres looks for a deadlock, so they fail nobody's transaction.
var patience = []time.Duration{100 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond, 400 * time.Millisecond, 700 * time.Millisecond}

// insistence outlasts that look, for traffic that never leaves a gap. A gateway tries such a request
// again, but an application would fail, so this is left out where one writes protected tables.
const insistence = 3 * time.Second

// withEverythingLocked runs a change in one transaction that has our tables and views to
// itself. While it cannot have them it keeps trying, and lets requests through in between.
func withEverythingLocked(ctx context.Context, conn *pgx.Conn, change func(pgx.Tx) error) error {
	waits, protects := patience, false
	if err := conn.QueryRow(ctx, `select exists (select from pg_class where relnamespace = to_regnamespace('rowgate_rows'))`).Scan(&protects); err != nil {
		return err
	} else if !protects {
		waits = append(slices.Clone(patience[:len(patience)-1]), insistence)
	}
	for attempt := 0; ; attempt++ {
		wait := waits[attempt%len(waits)]
		err := pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
			_, err := tx.Exec(ctx, fmt.Sprintf(`set local lock_timeout = %d; %s set local lock_timeout = 0`, wait.Milliseconds(), locksSQL))
			if err != nil {
				return err
			}
			return change(tx)
		})
		if !lostALock(err) {
			return err
		}
		select {
		case <-time.After(wait):
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func lostALock(err error) bool {
	failure, ok := errors.AsType[postgresError](plain(err))
	return ok && sqlstate.LostALock(failure.Code)
}

package migrate

import (
	"context"
	_ "embed"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
)

//go:embed locks.sql
var locksSQL string

// patience is how long each attempt waits for a lock, while requests queue behind it.
// The first attempts give way before Postgres looks for a deadlock, so they fail
// nobody's transaction. The last outlasts that look, for traffic that never leaves a gap.
var patience = []time.Duration{
	100 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond, 400 * time.Millisecond, 3 * time.Second,
}

// withEverythingLocked runs a change in one transaction that has our tables and views to
// itself. While it cannot have them it keeps trying, and lets requests through in between.
func withEverythingLocked(ctx context.Context, conn *pgx.Conn, change func(pgx.Tx) error) error {
	for attempt := 0; ; attempt++ {
		wait := patience[attempt%len(patience)]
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
	const deadlockDetected, lockNotAvailable = "40P01", "55P03"
	failure, ok := errors.AsType[postgresError](plain(err))
	return ok && (failure.Code == deadlockDetected || failure.Code == lockNotAvailable)
}

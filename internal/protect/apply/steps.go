package apply

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/protect/compile"
)

// stepError is a step's failure.
type stepError struct {
	compile.Step
	error
}

func (e *stepError) Unwrap() error { return e.error }

// run commits the steps as one transaction.
func (s *session) run(ctx context.Context, steps compile.Steps) error {
	if len(steps) == 0 {
		return nil
	}
	err := s.write(ctx, func(tx pgx.Tx) error {
		for _, step := range steps {
			if _, err := tx.Exec(ctx, step.SQL); err != nil {
				return &stepError{step, err}
			}
		}
		return nil
	})
	failed, _ := errors.AsType[*stepError](err)
	refusal, refused := errors.AsType[*pgconn.PgError](err)
	switch {
	case failed == nil || !refused || refusal.Code == pgerrcode.QueryCanceled:
		return err
	case refusal.Code == pgerrcode.OutOfMemory:
		return errors.New(s.outcome() + "Postgres has no room for so many locks: raise max_locks_per_transaction, or add the tables to the file a hundred at a time")
	case failed.Table == nil:
		return errors.New(s.outcome() + refusal.Message)
	}
	return fmt.Errorf("%sPostgres refused a step for %s: %s", s.outcome(), failed.Table.SQL, strings.TrimSpace(refusal.Message+". "+refusal.Detail))
}

func (s *session) announce(steps compile.Steps) {
	if locks := steps.Locks(); len(locks) > 0 && s.Locking != nil {
		s.Locking(locks)
	}
}

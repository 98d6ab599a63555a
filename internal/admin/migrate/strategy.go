package migrate

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
)

// Strategy is how rowgate.items is filtered for reading.
type Strategy string

// The strategies. A new database uses Column.
const (
	Column Strategy = "column"
	Table  Strategy = "table"
	View   Strategy = "view"
)

// Strategies lists every strategy.
var Strategies = []Strategy{Column, Table, View}

// ParseStrategy reads a strategy's name. "" stands for the one in use.
func ParseStrategy(text string) (Strategy, error) {
	if strategy := Strategy(text); text == "" || slices.Contains(Strategies, strategy) {
		return strategy, nil
	}
	return "", fmt.Errorf("unknown strategy %q: use column, table or view", text)
}

// switchStrategy changes the strategy in one transaction. It competes with live
// requests for locks, so it tries again when it loses a deadlock.
func switchStrategy(ctx context.Context, database *sql.DB, strategy Strategy) (err error) {
	const attempts, deadlockDetected = 10, "40P01"
	for range attempts {
		_, err = database.ExecContext(ctx, `call rowgate_private.use_strategy($1)`, string(strategy))
		if pgErr, ok := errors.AsType[*pgconn.PgError](err); !ok || pgErr.Code != deadlockDetected {
			break
		}
	}
	if err != nil {
		return fmt.Errorf("cannot switch to the %s strategy, so nothing changed: %w", strategy, plain(err))
	}
	return nil
}

// Package migrate brings a database's tables and rules up to date.
package migrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/pgconfig"
	"rowgate/migrations"
)

// Result says where a migration left the database.
type Result struct {
	Applied  int
	Version  int64
	Strategy Strategy
	// RulesRestored is set when the version was current, but the rules in the database were not as this build has them.
	RulesRestored bool
}

// Up applies the pending migrations and today's rules, and switches to the strategy
// if one is given. For a database that can be served, all that is one transaction.
// The lock belongs to the connection, so a pooler in transaction mode is refused.
func Up(ctx context.Context, databaseURL string, strategy Strategy) (Result, error) {
	conn, err := pgconfig.Connect(ctx, databaseURL)
	if err != nil {
		return Result{}, err
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()

	found, err := prepareSession(ctx, conn)
	if err != nil {
		return Result{}, plain(err)
	}
	if found > migrations.Latest() {
		return Result{}, fmt.Errorf("the database is at version %d, newer than this gateway's %d: migrate with a newer gateway",
			found, migrations.Latest())
	}
	if err := provideExtensions(ctx, conn, found); err != nil {
		return Result{}, plain(err)
	}
	if err := install(ctx, conn, found); err != nil {
		return Result{}, err
	}

	change := upgrade{from: max(found, lastInstallStep)}
	if err := conn.QueryRow(ctx, `select strategy from rowgate.settings`).Scan(&change.inUse); err != nil {
		return Result{}, plain(err)
	}
	change.wanted = cmp.Or(strategy, change.inUse)
	result := Result{Applied: int(migrations.Latest() - found), Version: migrations.Latest(), Strategy: change.wanted}
	if result.Applied == 0 {
		if result.RulesRestored, err = rulesNeedRestoring(ctx, conn); err != nil {
			return Result{}, plain(err)
		}
		if !result.RulesRestored && change.wanted == change.inUse {
			return result, nil
		}
	}
	if err := change.run(ctx, conn); err != nil {
		return Result{}, err
	}
	if pgconfig.SessionOf(conn.PgConn()).TakeUnconfirmed() {
		return Result{}, errors.New("the primary committed, but no synchronous standby confirmed it: after a failover, migrate again")
	}
	return result, nil
}

// upgrade takes a database from one version and strategy to today's version and another.
type upgrade struct {
	from          int64
	inUse, wanted Strategy
}

func (u upgrade) run(ctx context.Context, conn *pgx.Conn) error {
	err := withEverythingLocked(ctx, conn, func(tx pgx.Tx) error {
		if err := withdrawRules(ctx, tx); err != nil {
			return plain(err)
		}
		for version := u.from + 1; version <= migrations.Latest(); version++ {
			if err := applyMigration(ctx, tx, version); err != nil {
				return err
			}
		}
		return applyRules(ctx, tx, u.wanted)
	})
	switch {
	case err == nil:
		return nil
	case u.wanted != u.inUse:
		return fmt.Errorf("cannot switch to the %s strategy, so nothing changed: %w", u.wanted, plain(err))
	default:
		return fmt.Errorf("cannot upgrade, so the schema stays at version %d: %w", u.from, plain(err))
	}
}

// postgresError is a server's error as one line that says what to do.
type postgresError struct{ *pgconn.PgError }

func (e postgresError) Error() string {
	if e.Code == pgerrcode.InsufficientPrivilege {
		return e.Message + ": migrate with the login that owns the database"
	}
	return strings.Join(strings.Fields(e.Message+" "+e.Detail), " ")
}

// plain rewords a server's error, once.
func plain(err error) error {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return postgresError{pgErr}
	}
	return err
}

// Package operator runs the transactions of operators' commands, above the policies.
package operator

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/pgconfig"
	"rowgate/internal/common/sqlstate"
	"rowgate/migrations"
)

const (
	// With row_security off, a query that a policy would filter fails instead.
	// Empty claims make history say that an operator acted.
	sessionSQL = `set local search_path = pg_catalog, pg_temp; set local row_security = off; set local jit = off;
		set local statement_timeout = 0; set local idle_in_transaction_session_timeout = 0;
		set local jwt.claims.roles = ''`

	// The catalog is asked, since this login may have no right to the schema.
	standingSQL = `select current_user::text, pg_get_userbyid(nspowner)::text, (
			select min(relname::text) from pg_class where relnamespace = n.oid and relkind = 'r' and row_security_active(oid))
		from pg_namespace n where nspname = 'rowgate'`
)

// Begin starts a transaction that sees every row of a schema that this build knows.
func Begin(ctx context.Context, conn *pgx.Conn, options pgx.TxOptions) (pgx.Tx, error) {
	if err := pgconfig.RequireSession(ctx, conn); err != nil {
		return nil, err
	}
	tx, err := conn.BeginTx(ctx, options)
	if err != nil {
		return nil, err
	}
	if err := checkSession(ctx, tx); err != nil {
		RollBack(ctx, tx)
		return nil, Explain(ctx, err)
	}
	return tx, nil
}

func checkSession(ctx context.Context, tx pgx.Tx) error {
	if _, err := tx.Exec(ctx, sessionSQL); err != nil {
		return err
	}
	var login, owner string
	var filtered *string
	switch err := tx.QueryRow(ctx, standingSQL).Scan(&login, &owner, &filtered); {
	case errors.Is(err, pgx.ErrNoRows):
		return errors.New("the database has no Rowgate schema: run `gateway migrate` first")
	case err != nil:
		return err
	case filtered != nil && login == owner:
		return fmt.Errorf("row security would hide rows of rowgate.%s even from its owner: undo FORCE ROW LEVEL SECURITY on it", *filtered)
	case filtered != nil:
		return fmt.Errorf("row security would hide rows from the login %s: connect as %s, who owns the schema", login, owner)
	}

	var version int64
	if err := tx.QueryRow(ctx, `select max(version_id) from rowgate.migrations where is_applied`).Scan(&version); err != nil {
		return err
	}
	switch latest := migrations.Latest(); {
	case version < latest:
		return fmt.Errorf("the schema is at version %d and this gateway needs %d: run `gateway migrate`", version, latest)
	case version > latest:
		return fmt.Errorf("the schema is at version %d, newer than this gateway's %d: use a newer gateway", version, latest)
	}
	return nil
}

// RollBack does nothing after a commit.
func RollBack(ctx context.Context, tx pgx.Tx) { _ = tx.Rollback(context.WithoutCancel(ctx)) }

// Commit cannot be interrupted once begun, so "interrupted" always means that nothing changed.
func Commit(ctx context.Context, tx pgx.Tx) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	err := tx.Commit(context.WithoutCancel(ctx))
	if pgconfig.SessionOf(tx.Conn().PgConn()).TakeUnconfirmed() {
		return errors.New("the primary committed, but no synchronous standby confirmed it: a failover may undo it, so do not run it again without looking")
	}
	if err != nil && sqlstate.Of(err) == "" {
		return fmt.Errorf("the commit got no answer (%w): see whether it took effect before you try again", err)
	}
	return err
}

// Deadlocked reports a failure that another attempt may not meet.
func Deadlocked(err error) bool { return sqlstate.Of(err) == pgerrcode.DeadlockDetected }

// Explain words Postgres's errors for an operator.
func Explain(ctx context.Context, err error) error {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	switch {
	case err != nil && ctx.Err() != nil:
		return ctx.Err()
	case !ok:
		return err
	case pgErr.Code == pgerrcode.InsufficientPrivilege:
		return fmt.Errorf("%s: connect as the login that owns the schema", pgErr.Message)
	case pgErr.Code == pgerrcode.DeadlockDetected:
		return errors.New("this deadlocked with other work, so nothing changed: run it again")
	default:
		return fmt.Errorf("nothing changed, as Postgres refused: %s", strings.TrimSpace(pgErr.Message+". "+pgErr.Detail))
	}
}

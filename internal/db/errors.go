package db

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/pgconfig"
	"rowgate/internal/common/sqlstate"
)

// ErrCommitUnknown reports a commit that was sent and never confirmed. It is never retried.
var ErrCommitUnknown = fault.New(fault.Unavailable,
	"the database did not confirm the commit, so the outcome is unknown: check whether the change was made before sending it again, unless it had an Idempotency-Key")

var (
	errNoDatabase      = fault.New(fault.Unavailable, "the database is unavailable, and nothing was changed; try again shortly")
	errFrozen          = fault.New(fault.Unavailable, "the database is read-only just now, so nothing was changed; queries still work")
	errIDTaken         = fault.New(fault.Unauthenticated, "the token's sub is the id of a group, of the public or of another user")
	errContended       = fault.New(fault.Unavailable, "other requests kept changing the same rows, and nothing was changed; try again")
	errRefused         = fault.New(fault.Forbidden, "the database's policies do not allow this")
	errItemNotFound    = fault.New(fault.NotFound, "no such item")
	errGroupNotFound   = fault.New(fault.NotFound, "no such group")
	errUnknownGrantee  = fault.New(fault.NotFound, "no such user or group")
	errTimeout         = fault.New(fault.Timeout, "the request ran out of time")
	errUsedAfterFinish = errors.New("a statement was sent after its transaction ended")
)

var constraintFaults = map[string]*fault.Error{
	"public_only_reads":          fault.New(fault.BadUserInput, "permission must be READ when sharing with the public"),
	"group_is_no_admin":          fault.New(fault.BadUserInput, "admin must be false when the member is a group"),
	"items_parent_fkey":          errItemNotFound,
	"grants_principal_id_fkey":   errUnknownGrantee,
	"memberships_member_id_fkey": errUnknownGrantee,
}

// explain gives a failed round trip its code. An error that it does not know
// is returned as it is, and is shown to clients as INTERNAL.
func explain(ctx context.Context, err error, connectionLost bool) error {
	if _, known := errors.AsType[*fault.Error](err); known {
		return err
	}
	state := sqlstate.Of(err)
	switch {
	case ctx.Err() != nil, state == pgerrcode.QueryCanceled, state == pgerrcode.LockNotAvailable:
		return errTimeout.Because(err)
	case connectionLost, state == pgerrcode.ReadOnlySQLTransaction, lostByPooler(err),
		sqlstate.InClass(state, pgerrcode.ConnectionException, pgerrcode.InsufficientResources, pgerrcode.OperatorIntervention, pgerrcode.SystemError):
		return errNoDatabase.Because(err)
	case isContention(err):
		return errContended.Because(err)
	case isDenial(err):
		return errRefused.Because(err)
	case state == pgerrcode.InsufficientPrivilege:
		return fmt.Errorf("the database's set-up lacks a privilege: grant it, or run `gateway doctor`: %w", err)
	}

	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		if code, raised := sqlstate.APICode(state); raised {
			return fault.New(code, "%s", pgErr.Message).Because(err)
		}
		if known := constraintFaults[pgErr.ConstraintName]; known != nil {
			return known.Because(err)
		}
	}
	return err
}

// explainEncoding names the database's encoding, if that is why a statement failed.
func explainEncoding(conn *pgconn.PgConn, err error) error {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	encoding := pgconfig.OtherEncoding(conn)
	if !ok || encoding == "" {
		return err
	}
	// SQL_ASCII stores any bytes, but has none for an escape in JSON.
	escaped := pgErr.Code == pgerrcode.FeatureNotSupported && pgErr.Routine == "pg_unicode_to_server"
	if escaped || pgErr.Code == pgerrcode.UntranslatableCharacter || pgErr.Code == pgerrcode.CharacterNotInRepertoire {
		return fault.New(fault.BadUserInput, "the database's encoding, %s, cannot hold some text of the request or its token", encoding).Because(err)
	}
	return err
}

// isDenial reports whether a policy or a trigger refused the caller. A missing GRANT has the
// same SQLSTATE, but is no judgement of the caller. Messages are translated; routines are not.
func isDenial(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == pgerrcode.InsufficientPrivilege && (pgErr.Routine == "ExecWithCheckOptions" || pgErr.Routine == "exec_stmt_raise")
}

// isRefusal reports whether Postgres itself rejected a statement and carried on,
// so that nothing was committed. A pooler reports a lost server in class 08.
func isRefusal(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.SeverityUnlocalized == "ERROR" && !sqlstate.InClass(pgErr.Code, pgerrcode.ConnectionException)
}

// lostByPooler reports whether a prepared statement was looked for in another session than its own.
func lostByPooler(err error) bool {
	state := sqlstate.Of(err)
	return state == pgerrcode.InvalidSQLStatementName || state == pgerrcode.DuplicatePreparedStatement
}

// isContention reports whether Postgres undid the transaction so that another could go on.
func isContention(err error) bool {
	state := sqlstate.Of(err)
	return state == pgerrcode.SerializationFailure || state == pgerrcode.DeadlockDetected
}

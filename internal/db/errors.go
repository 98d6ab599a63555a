package db

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/pgconfig"
)

// The SQLSTATEs that the gateway acts on.
const (
	featureNotSupported   = "0A000"
	invalidByteSequence   = "22021"
	untranslatableText    = "22P05"
	invalidParameterValue = "22023"
	readOnlyTransaction   = "25006"
	unknownStatement      = "26000"
	invalidSchemaName     = "3F000"
	serializationFailure  = "40001"
	deadlockDetected      = "40P01"
	insufficientPrivilege = "42501"
	undefinedFunction     = "42883"
	duplicateStatement    = "42P05"
	lockNotAvailable      = "55P03"
	queryCanceled         = "57014"
	signInDue             = "RG428"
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

// raisedCodes maps the errors that the migrations raise, whose messages are meant for clients.
var raisedCodes = map[string]fault.Code{
	"RG400": fault.BadUserInput,
	"RG401": fault.Unauthenticated,
	"RG403": fault.Forbidden,
	"RG404": fault.NotFound,
	"RG409": fault.Conflict,
	"RG413": fault.LimitExceeded,
	// Run signs the caller in and starts over, so no client sees this one.
	signInDue: fault.Unauthenticated,
}

var constraintFaults = map[string]*fault.Error{
	"public_only_reads":          fault.New(fault.BadUserInput, "permission must be READ when sharing with the public"),
	"group_is_no_admin":          fault.New(fault.BadUserInput, "admin must be false when the member is a group"),
	"items_parent_fkey":          errItemNotFound,
	"grants_principal_id_fkey":   errUnknownGrantee,
	"memberships_member_id_fkey": errUnknownGrantee,
}

func sqlState(err error) string {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pgErr.Code
	}
	return ""
}

// explain gives a failed round trip its code. An error that it does not know
// is returned as it is, and is shown to clients as INTERNAL.
func explain(ctx context.Context, err error, connectionLost bool) error {
	if _, known := errors.AsType[*fault.Error](err); known {
		return err
	}
	state := sqlState(err)
	switch {
	case ctx.Err() != nil, state == queryCanceled, state == lockNotAvailable:
		return errTimeout.Because(err)
	case connectionLost, state == readOnlyTransaction, lostByPooler(err), hasClass(state, "08", "53", "57", "58"):
		return errNoDatabase.Because(err)
	case isContention(err):
		return errContended.Because(err)
	case isDenial(err):
		return errRefused.Because(err)
	case state == insufficientPrivilege:
		return fmt.Errorf("the database's set-up lacks a privilege: grant it, or run `gateway doctor`: %w", err)
	}

	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		if code, raised := raisedCodes[state]; raised {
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
	escaped := pgErr.Code == featureNotSupported && pgErr.Routine == "pg_unicode_to_server"
	if escaped || pgErr.Code == untranslatableText || pgErr.Code == invalidByteSequence {
		return fault.New(fault.BadUserInput, "the database's encoding, %s, cannot hold some text of the request or its token", encoding).Because(err)
	}
	return err
}

// isDenial reports whether a policy or a trigger refused the caller. A missing GRANT has the
// same SQLSTATE, but is no judgement of the caller. Messages are translated; routines are not.
func isDenial(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.Code == insufficientPrivilege && (pgErr.Routine == "ExecWithCheckOptions" || pgErr.Routine == "exec_stmt_raise")
}

// isRefusal reports whether Postgres itself rejected a statement and carried on,
// so that nothing was committed. A pooler reports a lost server in class 08.
func isRefusal(err error) bool {
	pgErr, ok := errors.AsType[*pgconn.PgError](err)
	return ok && pgErr.SeverityUnlocalized == "ERROR" && !hasClass(pgErr.Code, "08")
}

// lostByPooler reports whether a prepared statement was looked for in another session than its own.
func lostByPooler(err error) bool {
	state := sqlState(err)
	return state == unknownStatement || state == duplicateStatement
}

func hasClass(state string, classes ...string) bool {
	for _, class := range classes {
		if strings.HasPrefix(state, class) {
			return true
		}
	}
	return false
}

// isContention reports whether Postgres undid the transaction so that another could go on.
func isContention(err error) bool {
	state := sqlState(err)
	return state == serializationFailure || state == deadlockDetected
}

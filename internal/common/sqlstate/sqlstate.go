// Package sqlstate reads the SQLSTATE of an error, and names those that Rowgate's rules raise. pgerrcode names Postgres's own.
package sqlstate

import (
	"errors"
	"slices"
	"strings"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgconn"

	"rowgate/internal/common/fault"
)

// The states that the rules raise, with messages that are meant for clients.
const (
	BadUserInput    = "RG400"
	Unauthenticated = "RG401"
	Forbidden       = "RG403"
	NotFound        = "RG404"
	Conflict        = "RG409"
	LimitExceeded   = "RG413"
	// SignInDue has the gateway sign the caller in and start over, so no client sees it.
	SignInDue = "RG428"
)

var apiCodes = map[string]fault.Code{
	BadUserInput:    fault.BadUserInput,
	Unauthenticated: fault.Unauthenticated,
	Forbidden:       fault.Forbidden,
	NotFound:        fault.NotFound,
	Conflict:        fault.Conflict,
	LimitExceeded:   fault.LimitExceeded,
	SignInDue:       fault.Unauthenticated,
}

// APICode returns what clients are told of a state, if it is one that the rules raise.
func APICode(state string) (code fault.Code, isRaised bool) {
	code, isRaised = apiCodes[state]
	return code, isRaised
}

// Of returns "" for an error that is not Postgres's.
func Of(err error) string {
	if pgErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pgErr.Code
	}
	return ""
}

// LostALock reports a failure to get a lock, which another attempt may not meet.
func LostALock(state string) bool {
	return state == pgerrcode.DeadlockDetected || state == pgerrcode.LockNotAvailable
}

// InClass takes each class as its general state, such as pgerrcode.DataException.
// Unlike pgerrcode's own tests, it covers the states that an extension or a newer Postgres adds.
func InClass(state string, classes ...string) bool {
	return slices.ContainsFunc(classes, func(class string) bool { return strings.HasPrefix(state, class[:2]) })
}

package db

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/auth"
	"rowgate/internal/common/pgconfig"
)

const (
	// JIT costs more than it saves on plans whose estimates a policy inflates.
	// With the default work_mem, a wide caller's bitmap turns lossy, and every row
	// on its pages is tested again. A pooler's other clients may have left a link in the session.
	claimsSQL = `select ` + pgconfig.ServerStateSQL + `,
	set_config('role', 'rowgate_app', true), set_config('jwt.claims.roles', $1, true), set_config('rowgate.link', '', true),
	set_config('statement_timeout', $2, true), set_config('jit', 'off', true), set_config('work_mem', '32MB', true)`
	claimsAndSignInCheckSQL = claimsSQL + `,
	rowgate.require_signed_in($3, $4, $5, $6, $7, $8, $9)`
)

// signInCheck is what the database must know of the caller before a transaction goes on.
type signInCheck int

const (
	noCheck signInCheck = iota
	// wholeProfile is all that the token says.
	wholeProfile
	// onlySubject is that the caller's id is this subject's user.
	onlySubject
)

// claims returns the statement that takes on the caller's role and claims.
func claims(caller *auth.Caller, check signInCheck, timeLeft string) statement {
	if check == noCheck {
		return execute(claimsSQL, caller.Claims(), timeLeft)
	}
	profile, verified := caller, &caller.EmailVerified
	if check == onlySubject {
		profile, verified = &auth.Caller{}, nil
	}
	mapped, literal := make([]pgtype.UUID, len(profile.Roles)), make([]pgtype.UUID, len(profile.Roles))
	for i, role := range profile.Roles {
		mapped[i], literal[i] = key(role.ID), pgtype.UUID{Bytes: role.Literal.UUID, Valid: role.Literal.Valid}
	}
	return execute(claimsAndSignInCheckSQL, caller.Claims(), timeLeft, key(caller.ID), caller.Subject,
		orNull(profile.Name), orNull(profile.Email), verified, mapped, literal)
}

// SignIn commits the caller's user, profile, token groups and invitations, by
// itself and as the login rather than rowgate_app. Run calls it when it is due.
func (s *Store) SignIn(ctx context.Context, caller *auth.Caller) (err error) {
	roles := make([]string, len(caller.Roles))
	for i, role := range caller.Roles {
		roles[i] = role.Name
	}
	var retries retries
	for {
		tx := &Tx{pool: s.primary, options: TxOptions{Write: true}, asLogin: true, reconnected: retries.reconnected}
		err = tx.run(ctx, func(tx *Tx) error {
			return tx.send(ctx, execute(`select rowgate.sign_in($1, $2, $3, $4, $5)`,
				caller.Subject, orNull(caller.Name), orNull(caller.Email), caller.EmailVerified, roles))
		})
		if !retries.allow(ctx, tx) {
			break
		}
	}
	if errors.Is(err, ErrCommitUnknown) {
		// The request itself has not begun, so its outcome is not in doubt.
		return errNoDatabase
	}
	return err
}

// catchUpSignIn signs the caller in, and returns what their transaction must still check.
// On a frozen database a read goes on without, but never under an id that is another's.
func (s *Store) catchUpSignIn(ctx context.Context, caller *auth.Caller, options TxOptions) (signInCheck, error) {
	err := s.SignIn(ctx, caller)
	if options.Write || !errors.Is(err, errReadOnly) {
		// Not checked again: two tokens with different profiles could take turns for ever.
		return noCheck, err
	}
	var check signInCheck
	err = s.Run(ctx, caller, TxOptions{Primary: true, SignedIn: true, OneTrip: true}, func(tx *Tx) error {
		check = noCheck
		return tx.send(ctx, execute(`select from rowgate.principals where id = $1`, key(caller.ID)).forEach(func(pgx.Rows) error {
			check = onlySubject
			return nil
		}))
	})
	return check, err
}

package db

import (
	"context"
	"errors"
	"math/rand/v2"
	"time"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/common/sqlstate"
)

const (
	maxAttempts = 10
	// retryJitter keeps two losers of a deadlock from meeting again.
	retryJitter = 20 * time.Millisecond
)

// TxOptions describes a request's transaction.
type TxOptions struct {
	// Write asks for READ COMMITTED. Without it the transaction is REPEATABLE READ READ ONLY.
	Write bool
	// Primary keeps a read off the replicas.
	Primary bool
	// SignedIn skips the sign-in check, for a caller whom an earlier transaction has signed in.
	SignedIn bool
	// OneTrip promises that a read makes at most one call on its Tx, so COMMIT can ride with it.
	OneTrip bool
	// MaxBytes bounds the rows read, as the response limit; zero is no bound.
	MaxBytes int64
}

// Run calls work with a transaction that carries the caller's claims. It commits
// if work returns nil and no statement failed. It starts over when the attempt
// is known to have changed nothing and another may succeed, so work must keep
// no state between calls.
func (s *Store) Run(ctx context.Context, caller *auth.Caller, options TxOptions, work func(*Tx) error) error {
	signIn, replicas := noCheck, s.replicas
	if caller != nil && !options.SignedIn {
		signIn = wholeProfile
	}
	if options.Write || options.Primary {
		replicas = nil
	}
	var retries retries
	for {
		tx := &Tx{
			pool: s.primary, replicas: replicas, zones: &s.zones, memory: budget.From(ctx),
			caller: caller, options: options, signIn: signIn, reconnected: retries.reconnected, explainsRefusal: retries.askedAgain,
		}
		tx.link = auth.LinkOf(ctx)
		err := tx.run(ctx, work)
		// Whatever calls for another attempt, the primary is the safer place for it.
		replicas = nil
		switch due := sqlstate.Of(tx.failure) == sqlstate.SignInDue; {
		case due && signIn == onlySubject:
			return errIDTaken
		case due:
			if signIn, err = s.catchUpSignIn(ctx, caller, options); err != nil {
				return err
			}
		case tx.hasOtherZoneName:
			// No attempt is counted: each has one name fewer to try.
		case err == nil || !retries.allow(ctx, tx):
			s.countRead(tx)
			return err
		}
	}
}

func (s *Store) countRead(tx *Tx) {
	switch {
	case tx.options.Write, !tx.begun, tx.failure != nil:
	case tx.onReplica != nil:
		s.replicaReads.Add(1)
	default:
		s.primaryReads.Add(1)
	}
}

// retries decides whether a failed transaction is tried again.
type retries struct {
	failures    int
	reconnected bool
	askedAgain  bool
}

func (r *retries) allow(ctx context.Context, tx *Tx) bool {
	r.failures++
	switch {
	case tx.failure == nil, ctx.Err() != nil, r.failures >= maxAttempts, errors.Is(tx.failure, ErrCommitUnknown):
		return false
	case tx.pool.adaptToPooler(tx.failure):
		return true
	case tx.onReplica != nil:
		// Only the primary's word on a failure is final.
		if tx.serverGone {
			tx.pool.conns.Reset()
		}
		return true
	case tx.serverGone && !r.reconnected:
		// The server's other connections are most likely gone too.
		tx.pool.conns.Reset()
		r.reconnected = true
		return true
	case tx.refusalUnexplained && !r.askedAgain:
		r.askedAgain = true
		return true
	case isContention(tx.failure):
		time.Sleep(rand.N(retryJitter)) //nolint:gosec // Jitter is no secret.
		return true
	}
	return false
}

package db

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync"
	"time"

	"github.com/jackc/pgerrcode"
	"github.com/jackc/pgx/v5/pgxpool"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/pgconfig"
	"rowgate/internal/common/sqlstate"
)

// endTimeout bounds COMMIT and ROLLBACK, which outlive a caller who hangs up.
const endTimeout = 10 * time.Second

const (
	beginReadSQL = `begin isolation level repeatable read read only`
	// Not READ WRITE, which would override default_transaction_read_only.
	beginWriteSQL = pgconfig.BeginSQL

	// A gateway that vanishes must not leave rows locked.
	idleLimitSQL = `select ` + pgconfig.ServerStateSQL + `, set_config('idle_in_transaction_session_timeout', $1, true)`
)

// Tx is one request's transaction. It begins with its first statement, and is
// safe for concurrent use.
type Tx struct {
	pool *pool
	// replicas, if set, may take the place of pool when the transaction begins.
	replicas *replicaSet
	zones    *zoneNames
	caller   *auth.Caller
	link     auth.LinkKey
	options  TxOptions
	signIn   signInCheck
	asLogin  bool
	// reconnected is set when an earlier attempt had the pool connect anew.
	reconnected bool
	// explainsRefusal is set in the attempt after an unexplained refusal.
	explainsRefusal bool

	mu           sync.Mutex
	conn         *pgxpool.Conn
	onReplica    *replicaRead
	begun, ended bool
	// failure is the first round trip's error that failed; every later call returns it.
	failure error
	// serverGone is set when the server died or stopped being the primary before COMMIT was sent.
	serverGone bool
	// hasOtherZoneName is set when the failure is a time zone that the server may know by another name.
	hasOtherZoneName bool
	// refusalUnexplained is set when nothing that was read tells why a write was refused, so a second attempt may.
	refusalUnexplained bool
	bytesRead          int64
	// explainers may word the failure of a deferred constraint.
	explainers []func(*RefusalError) error
	// memory is charged for the rows read.
	memory *budget.Claim
}

// Caller returns whose claims the transaction carries; nil is anonymous.
func (tx *Tx) Caller() *auth.Caller { return tx.caller }

func (tx *Tx) run(ctx context.Context, work func(*Tx) error) error {
	defer tx.abandon(ctx)
	err := work(tx)
	if tx.signIn != noCheck && tx.conn == nil && !tx.ended {
		// A user exists from their first request, even one that fails or reads nothing.
		_ = tx.send(ctx) // Kept in tx.failure.
	}
	if err != nil {
		return err
	}
	if tx.failure == nil && tx.options.Write && tx.conn != nil {
		tx.failure = tx.commit(ctx)
	}
	return tx.failure
}

// send runs the statements in one round trip.
func (tx *Tx) send(ctx context.Context, statements ...statement) error {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	if tx.failure == nil {
		tx.failure = tx.roundTrip(ctx, statements)
	}
	return tx.failure
}

func (tx *Tx) roundTrip(ctx context.Context, statements []statement) error {
	if tx.ended {
		return errUsedAfterFinish
	}
	begins := !tx.begun
	tx.begun = true
	if begins && tx.replicas != nil {
		if tx.onReplica = tx.replicas.route(ctx); tx.onReplica != nil {
			tx.pool = tx.onReplica.replica.pool
		}
	}
	if tx.onReplica == nil {
		return tx.sendBatch(ctx, statements)
	}

	watched, cancel := tx.onReplica.replica.whileAnswering(ctx)
	defer cancel()
	if err := tx.sendBatch(watched, statements); err != nil || !begins {
		return err
	}
	return tx.onReplica.verify(ctx)
}

func (tx *Tx) sendBatch(ctx context.Context, statements []statement) error {
	const framing = 6
	batch := make([]statement, 0, len(statements)+framing)
	if tx.conn == nil {
		conn, err := tx.pool.acquire(ctx)
		if err != nil {
			return err
		}
		tx.conn = conn
		if tx.onReplica != nil {
			batch = append(batch, tx.onReplica.check()...)
		}
		batch = tx.appendBegin(ctx, batch)
		if tx.link != "" {
			batch = append(batch, presentLink(tx.link))
		}
	}
	batch = append(batch, statements...)
	commits := tx.options.OneTrip && !tx.options.Write
	if commits {
		batch = append(batch, execute(`commit`))
	}

	if ctx.Err() != nil {
		return errTimeout.Because(ctx.Err())
	}
	notePlans(tx.conn.Conn(), statements)
	err := exchange(ctx, tx.conn.Conn(), batch...)
	tx.closeIfCancelled(ctx)
	if err != nil {
		lost := tx.conn.Conn().IsClosed()
		tx.serverGone = lost && ctx.Err() == nil || errors.Is(err, errReconnect) || sqlstate.Of(err) == pgerrcode.ReadOnlySQLTransaction
		return explain(ctx, explainEncoding(tx.conn.Conn().PgConn(), err), lost)
	}
	if commits {
		tx.release()
	}
	return nil
}

// closeIfCancelled keeps a cancel request that is still on its way from hitting
// the connection's next user.
func (tx *Tx) closeIfCancelled(ctx context.Context) {
	if ctx.Err() != nil {
		_ = tx.conn.Conn().Close(ctx) // It is closed either way.
	}
}

func (tx *Tx) appendBegin(ctx context.Context, batch []statement) []statement {
	// Postgres enforces the deadline too, in case the gateway is not there to cancel.
	timeLeft := "0"
	if deadline, ok := ctx.Deadline(); ok {
		timeLeft = strconv.FormatInt(min(max(time.Until(deadline).Milliseconds()+1, 1), 1<<31-1), 10)
	}
	check := serverCheck{write: tx.options.Write, reconnected: tx.reconnected}
	if !tx.options.Write {
		return append(batch, begin(beginReadSQL), check.within(claims(tx.caller, tx.signIn, timeLeft)))
	}
	batch = append(batch, begin(beginWriteSQL), check.within(execute(idleLimitSQL, timeLeft)))
	if tx.asLogin {
		return batch
	}
	return append(batch, claims(tx.caller, tx.signIn, timeLeft))
}

func (tx *Tx) commit(ctx context.Context) error {
	if ctx.Err() != nil {
		return errTimeout.Because(ctx.Err())
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), endTimeout)
	defer cancel()
	defer tx.release()

	tag, err := tx.conn.Exec(ctx, `commit`)
	tx.closeIfCancelled(ctx)
	switch {
	case pgconfig.SessionOf(tx.conn.Conn().PgConn()).TakeUnconfirmed():
		return fmt.Errorf("%w: the wait for a synchronous standby was cancelled", ErrCommitUnknown)
	case ctx.Err() != nil, err != nil && !isRefusal(err):
		return fmt.Errorf("%w: %w", ErrCommitUnknown, cmp.Or(err, ctx.Err()))
	case err != nil:
		return tx.explainCommit(explain(ctx, err, false))
	case tag.String() != "COMMIT":
		return fmt.Errorf("COMMIT answered %s", tag)
	}
	return nil
}

// abandon rolls back whatever is still open. For a read that is as good as a
// commit, and the answer does not wait for it.
func (tx *Tx) abandon(ctx context.Context) {
	tx.mu.Lock()
	defer tx.mu.Unlock()
	conn := tx.conn
	tx.conn, tx.ended = nil, true
	if conn == nil {
		return
	}
	rollBack := func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), endTimeout)
		defer cancel()
		_, _ = conn.Exec(ctx, `rollback`) // On failure, release closes the connection.
		tx.pool.release(conn)
	}
	if tx.options.Write {
		rollBack()
	} else {
		go rollBack()
	}
}

func (tx *Tx) release() {
	tx.pool.release(tx.conn)
	tx.conn, tx.ended = nil, true
}

// charge counts a row against the response limit as it is read, so that a page
// of large items is refused before it fills memory. The caller holds tx.mu.
func (tx *Tx) charge(size int) error {
	tx.bytesRead += int64(size)
	if limit := tx.options.MaxBytes; limit > 0 && tx.bytesRead > limit {
		return ResponseTooLarge(limit)
	}
	return tx.memory.Take(int64(size))
}

// ResponseTooLarge is the error for an answer past the response limit.
func ResponseTooLarge(limit int64) *fault.Error {
	return fault.New(fault.LimitExceeded, "the response is larger than the limit of %d bytes: ask for fewer items or fields", limit)
}

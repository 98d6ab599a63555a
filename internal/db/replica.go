package db

import (
	"context"
	"errors"
	"net"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/pgconfig"
)

// catchUpPoll spaces the looks at a replica that a read is waiting for.
const catchUpPoll = 500 * time.Microsecond

// replica is one --replica-url.
type replica struct {
	address string
	pool    *pool
	// control is a connection that no request can hold up.
	control *pool
	state   sharedCall[replicaState]

	inUse atomic.Bool
	// replayed is the position at the latest look.
	replayed atomic.Int64

	mu sync.Mutex
	// answering ends when the server stops answering.
	answering context.Context
	giveUp    context.CancelFunc
}

func openReplica(ctx context.Context, url string, cfg Config) (_ *replica, err error) {
	r := &replica{}
	if r.pool, err = openPool(ctx, pgconfig.ParseAny, url, cfg); err != nil {
		return nil, err
	}
	if r.control, err = openPool(ctx, pgconfig.ParseAny, url, Config{PoolSize: 1}); err != nil {
		r.pool.conns.Close()
		return nil, err
	}
	server := r.pool.conns.Config().ConnConfig
	r.address = net.JoinHostPort(server.Host, strconv.Itoa(int(server.Port)))
	if pgconfig.MayHoldPassword(&server.Config) {
		r.address = "(not shown)"
	}
	r.answering, r.giveUp = context.WithCancel(context.Background())

	r.state.fetch = func() (state replicaState, err error) {
		err = r.control.look(ctx, replicaStateSQL, func(row pgx.Row) error { return row.Scan(state.targets()...) })
		r.replayed.Store(state.replayed)
		if err != nil {
			r.inUse.Store(false)
			r.interruptReads()
		}
		return state, err
	}
	return r, nil
}

// await waits a short while for the replica to catch up with a look at the primary.
func (r *replica) await(ctx context.Context, primary primaryState) error {
	if r.replayed.Load() >= primary.needed {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, catchUpWait)
	defer cancel()
	for pause := catchUpPoll; ; pause += pause / 2 {
		state, err := r.state.get(ctx)
		if err == nil {
			err = state.covers(primary)
		} else if ctx.Err() != nil {
			return errReplicaBehind
		}
		if !errors.Is(err, errReplicaBehind) {
			return err
		}
		time.Sleep(pause)
	}
}

// passOver keeps reads away until the watcher has vouched for the replica again.
// A request that ended meanwhile says nothing about the replica.
func (r *replica) passOver(ctx context.Context) {
	if ctx.Err() == nil {
		r.inUse.Store(false)
	}
}

// whileAnswering returns a context that also ends when the server stops
// answering, so that a read on a frozen replica has time left for the primary.
func (r *replica) whileAnswering(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	r.mu.Lock()
	defer r.mu.Unlock()
	stop := context.AfterFunc(r.answering, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}

func (r *replica) interruptReads() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.giveUp()
	r.answering, r.giveUp = context.WithCancel(context.Background())
}

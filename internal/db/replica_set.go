package db

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/pgconfig"
)

const (
	// catchUpWait is the longest that a read waits for a replica.
	catchUpWait = 50 * time.Millisecond
	// lookTimeout is how long a server has to say where it stands.
	lookTimeout = 2 * time.Second
)

// replicaSet sends a read to a replica that has replayed all that the primary
// had committed when the read arrived.
type replicaSet struct {
	replicas []*replica
	turn     atomic.Uint64
	// control is a connection to the primary that no request can hold up.
	control *pool
	primary sharedCall[primaryState]

	stop     context.CancelFunc
	watchers sync.WaitGroup
}

// openReplicas does not wait for any server. Each replica is used once its watcher has vouched for it.
func openReplicas(ctx context.Context, cfg Config) (_ *replicaSet, err error) {
	ctx, stop := context.WithCancel(context.WithoutCancel(ctx))
	set := &replicaSet{stop: stop}
	if set.control, err = openPool(ctx, pgconfig.Parse, cfg.URL, Config{PoolSize: 1}); err != nil {
		stop()
		return nil, err
	}
	var last primaryState
	set.primary.fetch = func() (primaryState, error) {
		var state primaryState
		err := set.control.look(ctx, primaryStateSQL, func(row pgx.Row) (err error) {
			state, err = scanPrimaryState(row, last)
			return err
		})
		last = state
		return state, err
	}

	for _, url := range cfg.ReplicaURLs {
		replica, err := openReplica(ctx, url, cfg)
		if err != nil {
			set.close()
			return nil, fmt.Errorf("--replica-url: %w", err)
		}
		set.replicas = append(set.replicas, replica)
		watcher := &replicaWatcher{set: set, replica: replica, log: cfg.Log.With("replica", replica.address)}
		set.watchers.Go(func() { watcher.run(ctx) })
	}
	return set, nil
}

func (s *replicaSet) close() {
	s.stop()
	s.watchers.Wait()
	s.control.conns.Close()
	for _, replica := range s.replicas {
		replica.control.conns.Close()
		replica.pool.conns.Close()
	}
}

// route returns nil when the read should go to the primary.
func (s *replicaSet) route(ctx context.Context) *replicaRead {
	if s.inUse() == 0 {
		return nil
	}
	primary, err := s.primary.get(ctx)
	if err != nil {
		return nil
	}
	replica := s.choose(primary)
	if replica == nil {
		return nil
	}
	if err := replica.await(ctx, primary); err != nil {
		replica.passOver(ctx)
		return nil
	}
	return &replicaRead{set: s, replica: replica, primary: primary}
}

// choose takes the replicas in turn, and prefers one that is known to have caught up.
func (s *replicaSet) choose(primary primaryState) *replica {
	var behind *replica
	count := uint64(len(s.replicas))
	first := s.turn.Add(1)
	for i := range count {
		switch replica := s.replicas[(first+i)%count]; {
		case !replica.inUse.Load():
		case replica.replayed.Load() >= primary.needed:
			return replica
		case behind == nil:
			behind = replica
		}
	}
	return behind
}

func (s *replicaSet) inUse() (count int) {
	for _, replica := range s.replicas {
		if replica.inUse.Load() {
			count++
		}
	}
	return count
}

// vouch returns nil if a replica holds all that the primary did at an earlier
// look, and nothing that the primary never wrote.
func (s *replicaSet) vouch(ctx context.Context, replica replicaState, earlier primaryState) error {
	if err := replica.covers(earlier); err != nil || replica.replayed <= earlier.inserted {
		return err
	}
	// Two histories can share a timeline's number.
	later, err := s.primary.get(ctx)
	if err == nil && (later.lineage != earlier.lineage || replica.replayed > later.inserted) {
		return errReplicaAhead
	}
	return err
}

// replicaRead is one transaction's use of a replica. What routed it there was
// only a hint: its own connection must show that the server has caught up.
type replicaRead struct {
	set     *replicaSet
	replica *replica
	primary primaryState
	found   replicaState
}

// check goes ahead of BEGIN, in a transaction of its own. Inside the read's,
// it could report replay that came after the snapshot.
func (r *replicaRead) check() []statement {
	return []statement{begin(pgconfig.BeginSQL), execute(replicaStateSQL).into(r.found.targets()...), execute(`commit`)}
}

func (r *replicaRead) verify(ctx context.Context) error {
	if err := r.set.vouch(ctx, r.found, r.primary); err != nil {
		r.replica.passOver(ctx)
		return errNoDatabase.Because(errors.Join(errors.New("a replica could not be trusted"), err))
	}
	return nil
}

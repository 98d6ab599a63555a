package auth

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/time/rate"
)

// reloadPolicy says how often a keyring reads its source.
type reloadPolicy struct {
	// every bounds how long a withdrawn key keeps working.
	every time.Duration
	// Tokens that no known key verifies, forged ones included, cause a burst
	// of reloads at most, and then one in each gap.
	gap   time.Duration
	burst int
}

var defaultReloadPolicy = reloadPolicy{every: time.Minute, gap: 5 * time.Second, burst: 2}

// keyring keeps the public keys of a file or an issuer up to date. When a
// reload fails, it keeps the keys that it has.
type keyring struct {
	load     func(context.Context) (keySet, error)
	log      *slog.Logger
	keys     atomic.Pointer[keySet]
	onDemand *rate.Limiter
	// watches has a *Watch as each key.
	watches sync.Map

	mu sync.Mutex
	// reloading is closed when the running reload ends, and nil between reloads.
	reloading chan struct{}
}

// newKeyring loads the keys, and reloads them until ctx ends.
func newKeyring(ctx context.Context, load func(context.Context) (keySet, error), policy reloadPolicy, log *slog.Logger) (*keyring, error) {
	keys, err := load(ctx)
	if err != nil {
		return nil, err
	}
	ring := &keyring{load: load, log: log, onDemand: rate.NewLimiter(rate.Every(policy.gap), policy.burst)}
	ring.keys.Store(&keys)
	go func() {
		ticks := time.Tick(policy.every)
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticks:
				ring.reloadIf(ctx, func() bool { return true })
			}
		}
	}()
	return ring, nil
}

// current returns the keys in use, or nil for a verifier that has only a secret.
func (r *keyring) current() *keySet {
	if r == nil {
		return nil
	}
	return r.keys.Load()
}

// lookForNewKeys reloads, unless that was asked for too often.
func (r *keyring) lookForNewKeys(ctx context.Context) {
	r.reloadIf(ctx, r.onDemand.Allow)
}

// reloadIf waits for the running reload, or starts one if allowed and waits for that.
func (r *keyring) reloadIf(ctx context.Context, allowed func() bool) {
	r.mu.Lock()
	if r.reloading == nil && allowed() {
		r.reloading = make(chan struct{})
		// Other requests may be waiting, so this one's hanging up must not stop it.
		go r.reload(context.WithoutCancel(ctx))
	}
	done := r.reloading
	r.mu.Unlock()
	if done == nil {
		return
	}
	select {
	case <-done:
	case <-ctx.Done():
	}
}

func (r *keyring) reload(ctx context.Context) {
	switch keys, err := r.load(ctx); {
	case err != nil:
		r.log.Warn("cannot reload signing keys; keeping those already known", "error", err)
	case !keys.equal(*r.current()):
		r.keys.Store(&keys)
		go r.reviewWatches()
		r.log.Info("signing keys changed", "keys", len(keys))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	close(r.reloading)
	r.reloading = nil
}

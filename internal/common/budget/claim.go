package budget

import (
	"context"
	"sync/atomic"
	"time"
)

// step is the most that a claim takes ahead of its use, which spares most calls the lock.
const step = 64 << 10

// Claim is one request's part of a Budget. A nil *Claim has no bound.
// Take is safe for concurrent use; the other methods are for the request's own goroutine.
type Claim struct {
	budget *Budget
	owner  Owner
	// held changes only under the budget's lock.
	held, used atomic.Int64
	refused    atomic.Bool
	waited     time.Duration
}

// Claim returns a claim that holds nothing yet.
func (b *Budget) Claim(owner Owner) *Claim { return &Claim{budget: b, owner: owner} }

type claimKey struct{}

// With returns a context whose work is charged to the claim.
func With(ctx context.Context, c *Claim) context.Context {
	return context.WithValue(ctx, claimKey{}, c)
}

// From returns the context's claim, or nil.
func From(ctx context.Context) *Claim {
	c, _ := ctx.Value(claimKey{}).(*Claim)
	return c
}

// Take counts more bytes without waiting, for work that holds a database connection.
// Once it has returned ErrFull, it does so until Settle.
func (c *Claim) Take(bytes int64) error {
	if c == nil || c.used.Add(bytes) <= c.held.Load() {
		return nil
	}
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if c.refused.Load() || !c.growTo(c.used.Load()) {
		c.refused.Store(true)
		return ErrFull
	}
	return nil
}

// growTo is called with the lock held.
func (c *Claim) growTo(bytes int64) bool {
	if bytes <= c.held.Load() {
		return true
	}
	b := c.budget
	if ahead := bytes + min(step, b.size/smallShare/4); b.isSmall(ahead) == b.isSmall(bytes) {
		bytes = ahead
	}
	if !b.mayGrow(c, bytes) {
		return false
	}
	b.resize(c, bytes)
	return true
}

// Wait counts more bytes, once there is room for them.
func (c *Claim) Wait(ctx context.Context, bytes int64) error {
	err := c.Reserve(ctx, bytes)
	if err == nil && c != nil {
		c.used.Add(bytes)
	}
	return err
}

// Reserve waits until Take is sure to get that many more bytes.
func (c *Claim) Reserve(ctx context.Context, bytes int64) error {
	if c == nil {
		return nil
	}
	wanted := c.used.Load() + bytes
	if wanted <= c.held.Load() {
		return nil
	}
	b := c.budget
	b.mu.Lock()
	if c.growTo(wanted) {
		b.mu.Unlock()
		return nil
	}
	w := &waiter{claim: c, wanted: wanted, granted: make(chan struct{})}
	b.waiters = append(b.waiters, w)
	b.mu.Unlock()

	started := time.Now()
	select {
	case <-w.granted:
	case <-ctx.Done():
	case <-time.After(b.patience - c.waited):
	}
	c.waited += time.Since(started)
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.forget(w) {
		return ErrFull
	}
	return nil
}

// Used returns the bytes counted so far, those that were refused included.
func (c *Claim) Used() int64 {
	if c == nil {
		return 0
	}
	return c.used.Load()
}

// Refused reports whether Take has failed since the last Settle.
func (c *Claim) Refused() bool { return c != nil && c.refused.Load() }

// Waited returns how long the claim has waited for room.
func (c *Claim) Waited() time.Duration { return c.waited }

// Settle says how many bytes are still in use, and gives back the rest. It cannot fail, since they exist already.
func (c *Claim) Settle(bytes int64) {
	if c == nil {
		return
	}
	c.used.Store(bytes)
	c.refused.Store(false)
	if c.held.Load() != bytes {
		c.budget.mu.Lock()
		defer c.budget.mu.Unlock()
		c.budget.resize(c, bytes)
	}
}

// Release gives everything back. The claim can be used again.
func (c *Claim) Release() { c.Settle(0) }

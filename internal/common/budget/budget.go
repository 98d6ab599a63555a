// Package budget shares a number of bytes among the requests that are in flight.
//
// Part of a budget is kept for small claims, and no owner may take all of it. One claim at a
// time may go over it. That lets a request larger than the budget run, and it means that claims
// which each wait for more can never block one another for good.
package budget

import (
	"cmp"
	"slices"
	"sync"
	"time"

	"rowgate/internal/common/fault"
)

// ErrFull refuses a request for which there is no room.
var ErrFull = fault.New(fault.Unavailable,
	"the gateway's memory is taken by other large requests, and nothing was changed; try again shortly, or send fewer at once")

// smallShare is the part of a budget up to which a claim is small.
const smallShare = 64

// Owner is whom a claim counts against: a user's id, or an address.
type Owner [16]byte

// Budget is safe for concurrent use.
type Budget struct {
	size int64
	// patience is how long one claim may wait in all.
	patience time.Duration

	mu sync.Mutex
	// held and byOwner leave out the claim that is over.
	held    int64
	byOwner map[Owner]int64
	over    *Claim
	// waiters is oldest first.
	waiters     []*waiter
	lastDropped time.Time
}

// waiter is a claim that wants to hold more.
type waiter struct {
	claim   *Claim
	wanted  int64
	granted chan struct{}
}

// New returns a budget of size bytes.
func New(size int64, patience time.Duration) *Budget {
	return &Budget{size: size, patience: patience, byOwner: map[Owner]int64{}}
}

// Size returns the bytes that the budget shares out.
func (b *Budget) Size() int64 { return b.size }

// Stats returns the bytes held, and how many claims wait for more.
func (b *Budget) Stats() (held int64, waiting int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if held = b.held; b.over != nil {
		held += b.over.held.Load()
	}
	return held, len(b.waiters)
}

// The methods below are called with the lock held.

func (b *Budget) isSmall(bytes int64) bool { return bytes <= b.size/smallShare }

// fits reports whether the claim may hold these bytes, by its owner's ceiling and by everyone's.
func (b *Budget) fits(c *Claim, bytes int64) (forOwner, forAll bool) {
	more := bytes
	if c != b.over {
		more -= c.held.Load()
	}
	ownerCeiling, ceiling := b.size/2, b.size/4*3
	if b.isSmall(bytes) {
		ownerCeiling, ceiling = b.size/4*3, b.size
	}
	return b.byOwner[c.owner]+more <= ownerCeiling, b.held+more <= ceiling
}

func (b *Budget) mayGrow(c *Claim, bytes int64) bool {
	forOwner, forAll := b.fits(c, bytes)
	return forOwner && forAll || b.over == nil || b.over == c
}

// resize makes the claim hold these bytes. Of claims that do not fit, the first is the one that is over.
func (b *Budget) resize(c *Claim, bytes int64) {
	forOwner, forAll := b.fits(c, bytes)
	grows := bytes > c.held.Load()
	isOver := bytes > 0 && (!forOwner || !forAll) && (b.over == c || b.over == nil && grows)
	if b.over == c {
		b.over = nil
	} else {
		b.count(c.owner, -c.held.Load())
	}
	c.held.Store(bytes)
	if isOver {
		b.over = c
	} else {
		b.count(c.owner, bytes)
	}
	if !grows || isOver {
		b.grantWaiters()
	}
}

func (b *Budget) count(owner Owner, bytes int64) {
	if bytes == 0 {
		return
	}
	b.held += bytes
	if b.byOwner[owner] += bytes; b.byOwner[owner] == 0 {
		delete(b.byOwner, owner)
	}
}

func (b *Budget) grantWaiters() {
	for next := b.nextWaiter(); next != nil; next = b.nextWaiter() {
		b.forget(next)
		b.resize(next.claim, next.wanted)
		close(next.granted)
	}
}

// nextWaiter prefers the owner who holds least, then the claim that is furthest along, then the oldest.
// While stalled clients are being dropped it prefers the newest, since the queue is likely full of their kind.
func (b *Budget) nextWaiter() (next *waiter) {
	if len(b.waiters) == 0 {
		return nil
	}
	newestFirst := time.Since(b.lastDropped) < stallTime
	for _, w := range b.waiters {
		if !b.mayGrow(w.claim, w.wanted) {
			continue
		}
		if next == nil {
			next = w
			continue
		}
		order := cmp.Or(
			cmp.Compare(b.heldBeside(w.claim), b.heldBeside(next.claim)),
			cmp.Compare(next.claim.held.Load(), w.claim.held.Load()))
		if order < 0 || order == 0 && newestFirst {
			next = w
		}
	}
	return next
}

// heldBeside is what the claim's owner holds in other claims.
func (b *Budget) heldBeside(c *Claim) int64 { return b.byOwner[c.owner] - c.held.Load() }

func (b *Budget) forget(w *waiter) (wasWaiting bool) {
	i := slices.Index(b.waiters, w)
	if i >= 0 {
		b.waiters = slices.Delete(b.waiters, i, i+1)
	}
	return i >= 0
}

// blocksOthers reports whether a waiter would gain by the claim's end.
func (b *Budget) blocksOthers(c *Claim) bool {
	return slices.ContainsFunc(b.waiters, func(w *waiter) bool {
		if c == b.over {
			return true
		}
		if b.isSmall(c.held.Load()) && !b.isSmall(w.wanted) {
			return false
		}
		forOwner, _ := b.fits(w.claim, w.wanted)
		return forOwner || w.claim.owner == c.owner
	})
}

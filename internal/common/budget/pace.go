package budget

import (
	"sync"
	"sync/atomic"
	"time"
)

// A client has stalled when it has not moved PaceBytes in stallTime.
const (
	PaceBytes = 512 << 10
	stallTime = 2 * time.Second
	lookEvery = stallTime / 4
)

// Pace watches a client on whom a claim waits.
type Pace struct {
	claim *Claim
	moved *atomic.Int64
	drop  func()

	mu    sync.Mutex
	timer *time.Timer
	// mark is what moved was at the time since.
	mark             int64
	since            time.Time
	stopped, dropped bool
}

// Pace calls drop if the client stalls while other claims wait for the bytes that this one holds.
// moved counts the bytes that the client has sent or taken. drop must not block.
func (c *Claim) Pace(moved *atomic.Int64, drop func()) *Pace {
	p := &Pace{claim: c, moved: moved, drop: drop, mark: moved.Load(), since: time.Now()}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.timer = time.AfterFunc(lookEvery, p.look)
	return p
}

// Stop ends the watch, and reports whether the client was dropped. drop is not called afterwards.
func (p *Pace) Stop() (dropped bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stopped = true
	p.timer.Stop()
	return p.dropped
}

func (p *Pace) look() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stopped {
		return
	}
	if moved := p.moved.Load(); moved-p.mark >= PaceBytes {
		p.mark, p.since = moved, time.Now()
	}
	if p.dropped = time.Since(p.since) >= stallTime && p.claim.giveWay(); p.dropped {
		p.drop()
	} else {
		p.timer.Reset(lookEvery)
	}
}

func (c *Claim) giveWay() bool {
	b := c.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if c.held.Load() == 0 || !b.blocksOthers(c) {
		return false
	}
	b.lastDropped = time.Now()
	return true
}

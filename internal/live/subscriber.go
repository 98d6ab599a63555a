package live

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
)

// freshFor is how long an event may wait for a slow reader after it was read through the policies.
const freshFor = time.Second

var (
	errNotListening = fault.New(fault.Unavailable, "the gateway cannot follow the database's changes; try again shortly")
	errCrowded      = fault.New(fault.Unavailable, "too many subscriptions are starting at once; try again shortly")
)

// EventType is a value of the schema's ItemEventType.
type EventType string

// The types of event.
const (
	Added   EventType = "ADDED"
	Changed EventType = "CHANGED"
	Removed EventType = "REMOVED"
	Resync  EventType = "RESYNC"
)

// Event is something that a subscriber may know.
type Event struct {
	Type EventType
	// ID is an item's, or a row's sharing id. It is zero for Resync.
	ID uuid.UUID
	// Item is set when items are followed, and the event shows its subject.
	Item *db.Item
}

// ShowsSubject reports whether the event comes with the item or row that it is about.
func (e Event) ShowsSubject() bool { return e.Type == Added || e.Type == Changed }

// Delivery sends some events, and blocks while the reader is slow.
type Delivery func()

// Subscription says who subscribes, and how events reach them. Its functions are called one at a time.
type Subscription struct {
	Caller *auth.Caller
	db.Followed
	Fields db.ItemFields
	// Within, if set, narrows the events to what is inside that item.
	Within *uuid.UUID
	// Nested is set when Resolve uses its transaction.
	Nested bool
	// MaxEvents, MaxBytes and Timeout bound one transaction. Past them, the subscriber gets Resync.
	MaxEvents int
	MaxBytes  int64
	Timeout   time.Duration

	// Resolve prepares events in the transaction that read them.
	Resolve func(ctx context.Context, tx *db.Tx, events []Event) ([]Delivery, error)
	// Fail reports an error that trying again would not mend. No event follows.
	Fail func(error)
}

type subscriber struct {
	Subscription
	hub *Hub
	ctx context.Context

	// The hub's lock guards the rest. Only the busy goroutine changes view, so it may read it freely.
	view
	inbox inbox
	busy  bool
	filed idSet
	timer *time.Timer
}

// Subscribe delivers events until ctx ends. It covers every change committed after it returns.
func (h *Hub) Subscribe(ctx context.Context, subscription Subscription) error {
	s := &subscriber{Subscription: subscription, hub: h, ctx: ctx, busy: true}
	starting, cancel := context.WithTimeout(ctx, s.Timeout)
	defer cancel()
	select {
	case <-h.Hold(ctx):
	case <-starting.Done():
		return errNotListening
	}
	select {
	case h.starts <- struct{}{}:
		defer func() { <-h.starts }()
	case <-starting.Done():
		return errCrowded
	}

	h.mu.Lock()
	h.subscribers[s] = struct{}{}
	work := inbox{starting: true, resync: true, regroupFrom: h.routed}
	h.mu.Unlock()
	if s.Table != 0 {
		h.followersOfRows.Add(1)
	}
	context.AfterFunc(ctx, s.leave)

	_, err := s.read(starting, work)
	budget.From(ctx).Release()
	if err != nil {
		return err
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	s.busy = false
	s.wake()
	return nil
}

func (s *subscriber) leave() {
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	delete(s.hub.subscribers, s)
	s.hub.file(s, nil, 0)
	if s.Table != 0 {
		s.hub.followersOfRows.Add(-1)
	}
	if s.timer != nil {
		s.timer.Stop()
	}
}

// drain works until the inbox is empty. If it returns for another reason, the subscriber stays busy for good.
func (s *subscriber) drain() {
	for retry := pace; ; {
		deliveries, err := s.takeTurn()
		delivered := err == nil && s.deliver(deliveries)
		budget.From(s.ctx).Release()
		switch {
		case s.ctx.Err() != nil:
			return
		case err != nil && !isPassing(err):
			s.Fail(err)
			return
		case err != nil:
			pause(s.ctx, retry)
			retry = min(2*retry, longestRetry)
		}
		if !s.goOn(delivered) {
			return
		}
	}
}

// goOn reports whether there is more to do, which there is after any event was lost.
func (s *subscriber) goOn(delivered bool) bool {
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	if !delivered {
		s.demandResync()
	}
	s.busy = !s.inbox.isEmpty()
	return s.busy
}

func isPassing(err error) bool {
	code := fault.CodeOf(err)
	return code == fault.Unavailable || code == fault.Timeout || code == fault.LimitExceeded || errors.Is(err, context.DeadlineExceeded)
}

func (s *subscriber) takeTurn() ([]Delivery, error) {
	select {
	case s.hub.turns <- struct{}{}:
		defer func() { <-s.hub.turns }()
	case <-s.ctx.Done():
		return nil, s.ctx.Err()
	}
	s.hub.mu.Lock()
	work := s.take()
	s.hub.mu.Unlock()

	ctx, cancel := context.WithTimeout(s.ctx, s.Timeout)
	defer cancel()
	return s.read(ctx, work)
}

// deliver reports whether the reader took everything while it was fresh.
func (s *subscriber) deliver(deliveries []Delivery) bool {
	readAt := time.Now()
	for _, send := range deliveries {
		if s.ctx.Err() != nil || time.Since(readAt) > freshFor {
			return false
		}
		send()
	}
	return true
}

// read does the work in one transaction of the subscriber's.
func (s *subscriber) read(ctx context.Context, work inbox) (deliveries []Delivery, err error) {
	var r *round
	routine := !work.resync && !work.regroup
	options := db.TxOptions{Primary: true, MaxBytes: s.MaxBytes, OneTrip: routine && !s.Nested, SignedIn: routine}
	err = s.hub.store.Run(ctx, s.Caller, options, func(tx *db.Tx) error {
		r = &round{Subscription: &s.Subscription, view: s.view, work: work}
		events, err := r.events(ctx, tx)
		if err == nil && !work.starting {
			deliveries, err = s.Resolve(ctx, tx, events)
		}
		return err
	})
	if err == nil {
		s.adopt(r)
	}
	return deliveries, err
}

// adopt keeps what a round learned. It comes before the round's events are
// sent, so whatever a client then queries is already being followed.
func (s *subscriber) adopt(r *round) {
	s.hub.mu.Lock()
	defer s.hub.mu.Unlock()
	if s.ctx.Err() != nil {
		return
	}
	s.view = r.view
	if r.work.resync || r.work.regroup {
		addresses := s.principals
		if s.invitation.Valid {
			addresses = newIDSet(append(slices.Clone(addresses), s.invitation.UUID))
		}
		s.hub.file(s, addresses, r.work.regroupFrom)
	}

	if s.timer != nil {
		s.timer.Stop()
	}
	if len(s.expiries) > 0 {
		// Counted from the database's clock, which is the one that ends a share.
		s.timer = time.AfterFunc(s.expiries[0].At.Sub(r.now), func() {
			s.hub.mu.Lock()
			defer s.hub.mu.Unlock()
			s.inbox.expiry = true
			s.wake()
		})
	}
}

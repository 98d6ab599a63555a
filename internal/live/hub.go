// Package live turns the database's changes into events for subscribers. A Hub
// routes each change to those it may concern. That is only a hint: what they are
// told is read in their own transactions.
package live

import (
	"context"
	"log/slog"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/google/uuid"

	"rowgate/internal/db"
)

// keptChanges is how far back a subscriber who joins a group can catch up on it.
const keptChanges = 4096

type subscriberSet map[*subscriber]struct{}

// Hub serves one gateway's subscribers. It holds one database connection while
// it has any, and none otherwise.
type Hub struct {
	store     *db.Store
	directURL string
	log       *slog.Logger
	// turns bounds the subscribers' transactions to half the pool. They queue
	// here, so the pool's own queue stays short for them and for requests.
	turns chan struct{}
	// starts does the same for new subscriptions, which arrive by the thousand
	// after a restart, and should not queue behind events.
	starts chan struct{}
	// followersOfRows counts the subscribers to protected tables.
	followersOfRows atomic.Int64

	// mu also guards every subscriber's inbox.
	mu          sync.Mutex
	holders     int
	listener    *listener
	subscribers subscriberSet
	byPrincipal map[uuid.UUID]subscriberSet
	// recent is the last of the changes routed, which number routed in all.
	recent []*change
	routed int
}

// NewHub returns an idle Hub. directURL is where to listen if not at the store's own address.
func NewHub(store *db.Store, directURL string, log *slog.Logger) *Hub {
	return &Hub{
		store: store, directURL: directURL, log: log,
		turns:       make(chan struct{}, max(store.Stats().Max/2, 1)),
		starts:      make(chan struct{}, max(store.Stats().Max/2, 1)),
		subscribers: subscriberSet{},
		byPrincipal: map[uuid.UUID]subscriberSet{},
	}
}

// Stats describes a Hub.
type Stats struct {
	Subscribers int
	// Listening is set while changes are being read.
	Listening bool
}

// Stats returns the present state.
func (h *Hub) Stats() Stats {
	h.mu.Lock()
	defer h.mu.Unlock()
	return Stats{Subscribers: len(h.subscribers), Listening: h.listener != nil && h.listener.connected.Load()}
}

// Hold keeps the hub listening until ctx ends, so that a subscription starts
// without delay. The channel closes once the hub has first connected.
func (h *Hub) Hold(ctx context.Context) <-chan struct{} {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.holders++; h.holders == 1 {
		h.listener = startListener(h)
	}
	context.AfterFunc(ctx, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		if h.holders--; h.holders == 0 {
			h.listener.stop()
			h.listener, h.recent = nil, nil
		}
	})
	return h.listener.ready
}

// route hands out one read's changes in one step, so that nobody acts on a
// change without knowing of the departure from a group that came before it.
func (h *Hub) route(from *listener, changes []*change) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if from != h.listener {
		return
	}
	start := h.routed
	addressed := map[uuid.UUID][]*change{}
	for _, c := range changes {
		c.place = h.routed
		h.routed++
		for _, principal := range c.audience() {
			if h.byPrincipal[principal] != nil {
				addressed[principal] = append(addressed[principal], c)
			}
		}
	}
	if h.recent = append(h.recent, changes...); len(h.recent) > 2*keptChanges {
		h.recent = slices.Clone(h.recent[len(h.recent)-keptChanges:])
	}
	for principal, theirs := range addressed {
		for s := range h.byPrincipal[principal] {
			s.offer(theirs, start)
		}
	}
}

func (h *Hub) resyncAll() {
	h.mu.Lock()
	defer h.mu.Unlock()
	for s := range h.subscribers {
		s.demandResync()
	}
}

// file lists a subscriber under these principals and no others, and offers what
// was routed to the new ones from a place on. The caller holds h.mu.
func (h *Hub) file(s *subscriber, principals idSet, from int) {
	for _, principal := range s.filed.without(principals) {
		if delete(h.byPrincipal[principal], s); len(h.byPrincipal[principal]) == 0 {
			delete(h.byPrincipal, principal)
		}
	}
	added := principals.without(s.filed)
	for _, principal := range added {
		if h.byPrincipal[principal] == nil {
			h.byPrincipal[principal] = subscriberSet{}
		}
		h.byPrincipal[principal][s] = struct{}{}
	}
	s.filed = principals

	switch missed := h.routed - from; {
	case len(added) == 0:
	case missed > len(h.recent):
		s.demandResync()
	default:
		theirs := slices.Clone(h.recent[len(h.recent)-missed:])
		s.offer(slices.DeleteFunc(theirs, func(c *change) bool { return !c.concerned.meets(added) && !c.witnesses.meets(added) }), from)
	}
}

package live

import (
	"cmp"
	"slices"
)

// maxQueued bounds the changes that wait for one subscriber. Past it, one RESYNC stands for them all.
const maxQueued = 2000

// inbox is the work that waits for a subscriber. The methods here are called with the hub's lock held.
type inbox struct {
	changes []*change
	// starting is the first round, which reads as for resync and tells nothing.
	starting bool
	resync   bool
	// regroup is set when the subscriber's principals may have grown, at or after the place regroupFrom.
	regroup     bool
	regroupFrom int
	// expiry is set when a share's time has come.
	expiry bool
}

func (i *inbox) isEmpty() bool { return len(i.changes) == 0 && !i.resync && !i.regroup && !i.expiry }

// offer queues changes that came in a read beginning at the place start.
func (s *subscriber) offer(changes []*change, start int) {
	for _, c := range changes {
		if s.inbox.resync {
			break
		}
		if s.knownUpTo.Sees(c.transaction) {
			continue
		}
		// Regrouping signs the subscriber in, which claims an invitation.
		invited := s.invitation.Valid && c.gained.has(s.invitation.UUID)
		if joined := c.topic == aboutGroup && c.gained.meets(s.principals); (joined || invited) && !s.inbox.regroup {
			s.inbox.regroup, s.inbox.regroupFrom = true, start
		}
		switch {
		case c.topic == aboutMany && s.invitation.Valid && c.concerned.has(s.invitation.UUID):
			s.demandResync()
		case !s.mayBeNews(c, s.principals):
		case c.topic == aboutMany, c.topic == aboutGroup && c.lost.meets(s.principals), len(s.inbox.changes) >= maxQueued:
			// What a former group holds can no longer be read, so it cannot be listed.
			s.demandResync()
		default:
			s.inbox.changes = append(s.inbox.changes, c)
		}
	}
	s.wake()
}

func (s *subscriber) demandResync() {
	s.inbox = inbox{resync: true}
	s.wake()
}

// wake starts a goroutine if there is work. An idle subscriber has none.
func (s *subscriber) wake() {
	if !s.busy && !s.inbox.isEmpty() {
		s.busy = true
		go s.drain()
	}
}

// take empties the inbox.
func (s *subscriber) take() inbox {
	work := s.inbox
	s.inbox = inbox{}
	if !work.regroup {
		work.regroupFrom = s.hub.routed
	}
	// A change that concerns two of the subscriber's principals came twice.
	slices.SortFunc(work.changes, func(a, b *change) int { return cmp.Compare(a.place, b.place) })
	work.changes = slices.Compact(work.changes)
	return work
}

// mayBeNews reports whether a change is for someone with these principals, and within what they follow.
func (s *Subscription) mayBeNews(c *change, principals idSet) bool {
	if c.table != s.Table && (c.topic == aboutItemOrRow || c.table != 0) {
		return false
	}
	concerned := c.concerned.meets(principals)
	if s.Within == nil {
		return concerned
	}
	return s.sawCrossing(c, principals) || concerned && (c.topic != aboutItemOrRow || c.subject == *s.Within || c.folders.has(*s.Within))
}

// sawCrossing reports whether something entered or left the followed folder, while these principals may have held it.
func (s *Subscription) sawCrossing(c *change, principals idSet) bool {
	return s.Within != nil && c.crossed.has(*s.Within) && c.witnesses.meets(principals)
}

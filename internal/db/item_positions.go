package db

import (
	"bytes"
	"cmp"
	"time"

	"github.com/google/uuid"
)

// Position is an item's place in the order of creation.
type Position struct {
	At time.Time
	ID uuid.UUID
}

// The ends of what Postgres can store, in whole years.
var (
	beforeEverything = Position{At: time.Date(-4700, 1, 1, 0, 0, 0, 0, time.UTC)}
	afterEverything  = Position{At: time.Date(294000, 1, 1, 0, 0, 0, 0, time.UTC)}
)

func (p Position) compare(other Position) int {
	return cmp.Or(p.At.Compare(other.At), bytes.Compare(p.ID[:], other.ID[:]))
}

// step returns the adjacent position, one up or one down, which turns an exclusive bound into an inclusive one.
func (p Position) step(up bool) Position {
	delta, wrapped, tick := byte(1), byte(0), time.Microsecond
	if !up {
		delta, wrapped, tick = 0xff, 0xff, -time.Microsecond
	}
	for i := len(p.ID) - 1; i >= 0; i-- {
		if p.ID[i] += delta; p.ID[i] != wrapped {
			return p
		}
	}
	p.At = p.At.Add(tick)
	return p
}

// span is the positions strictly between two others.
type span struct{ after, before Position }

func (f ItemFilter) span() span {
	whole := span{beforeEverything, afterEverything}
	if f.CreatedAfter != nil {
		whole.after = Position{At: f.CreatedAfter.Truncate(time.Microsecond), ID: uuid.Max}
	}
	if f.CreatedBefore != nil {
		whole.before = Position{At: roundUp(*f.CreatedBefore), ID: uuid.Nil}
	}
	return whole
}

// past narrows the span to what a walk in the given direction meets after the position.
func (s span) past(position *Position, newestFirst bool) span {
	switch {
	case position == nil:
	case newestFirst && position.compare(s.before) < 0:
		s.before = *position
	case !newestFirst && position.compare(s.after) > 0:
		s.after = *position
	}
	return s
}

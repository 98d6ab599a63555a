package db

import (
	"bytes"
	"cmp"
	"time"

	"github.com/google/uuid"
)

// Sort is what a list of items is ordered by. The id breaks ties.
type Sort string

// The sorts, as the database spells them.
const (
	ByCreation Sort = "created"
	ByUpdate   Sort = "updated"
	ByValue    Sort = "value"
)

// SortedRunes is how many of a value's characters count in its order, as in rowgate.sort_key.
const SortedRunes = 128

// Position is an item's place in an order: a time or the start of a value, and an id.
type Position struct {
	At    time.Time
	Value string
	ID    uuid.UUID
}

// PositionOf returns an item's place in this order.
func (s Sort) PositionOf(item *Item) Position {
	switch s {
	case ByUpdate:
		return Position{At: item.UpdatedAt, ID: item.ID}
	case ByValue:
		return Position{Value: firstRunes(item.Value, SortedRunes), ID: item.ID}
	default:
		return Position{At: item.CreatedAt, ID: item.ID}
	}
}

func firstRunes(text string, count int) string {
	for offset := range text {
		if count--; count < 0 {
			return text[:offset]
		}
	}
	return text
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

// span is the positions strictly between two others. A nil one is no bound.
type span struct{ after, before *Position }

// spanOf is what a walk meets between its start and its end.
func spanOf(from, until *Position, descending bool) span {
	if descending {
		return span{until, from}
	}
	return span{from, until}
}

// created narrows a span in the order of creation to the filter's times.
func (s span) created(f ItemFilter) (after, before Position) {
	after, before = beforeEverything, afterEverything
	if f.CreatedAfter != nil {
		after = Position{At: f.CreatedAfter.Truncate(time.Microsecond), ID: uuid.Max}
	}
	if f.CreatedBefore != nil {
		before = Position{At: roundUp(*f.CreatedBefore), ID: uuid.Nil}
	}
	if s.after != nil && s.after.compare(after) > 0 {
		after = *s.after
	}
	if s.before != nil && s.before.compare(before) < 0 {
		before = *s.before
	}
	return after, before
}

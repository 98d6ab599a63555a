package db

import (
	"bytes"
	"cmp"
	"context"
	"slices"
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

// ItemPageRequest asks for a run of items in one direction.
type ItemPageRequest struct {
	Filter      ItemFilter
	Fields      ItemFields
	NewestFirst bool
	// From and Until are exclusive, in the direction of the walk.
	From, Until *Position
	Size        int

	// What else to find out, in the same round trip.
	SkipItems, WantEarlier, WantTotal bool
}

// ItemPage is the answer to an ItemPageRequest.
type ItemPage struct {
	Items []*Item
	// More says that the walk could go on; Earlier, that a match lies at or before From.
	More, Earlier bool
	Total         int
}

// walk reads the first matching items of a span. The function returns exactly
// the visible rows, in order, so there is no ORDER BY: one would read them all.
func (tx *Tx) walk(filter ItemFilter, within span, newestFirst bool, limit int, fields ItemFields, found *[]*Item) statement {
	// The function asks one grant for both, and the public's only ever gives READ.
	least := cmp.Or(filter.Permission, Read)
	byPublicGrants := filter.onlyPublic() && least == Read
	args := params{
		newestFirst, within.after.At, key(within.after.ID), within.before.At, key(within.before.ID),
		limit, string(least), byPublicGrants, orNull(filter.Search),
	}
	conditions := filter.where(&args)
	if filter.onlyPublic() && !byPublicGrants {
		conditions = append(conditions, holds(`is_public`)+` is true`)
	}
	// The subquery hides the limit from the planner, so one plan serves every call.
	return execute(`select `+fields.columns()+`
		from rowgate.items_in_order($1, $2, $3, $4, $5, $6, $7, $8, $9) i`+whereClause(conditions)+`
		limit (select $6)`, args...).forEach(tx.collectItems(found))
}

// ItemPage reads a page in one round trip.
func (tx *Tx) ItemPage(ctx context.Context, request ItemPageRequest) (ItemPage, error) {
	var (
		page       ItemPage
		earlier    []*Item
		statements []statement
	)
	filter, newestFirst := request.Filter, request.NewestFirst
	if !request.SkipItems {
		within := filter.span().past(request.From, newestFirst).past(request.Until, !newestFirst)
		statements = append(statements, tx.walk(filter, within, newestFirst, request.Size+1, request.Fields, &page.Items))
	}
	if request.WantEarlier && request.From != nil {
		including := request.From.step(!newestFirst)
		statements = append(statements,
			tx.walk(filter, filter.span().past(&including, !newestFirst), !newestFirst, 1, ItemFields{}, &earlier))
	}
	if request.WantTotal {
		statements = append(statements, countItems(filter, &page.Total))
	}
	if err := tx.send(ctx, statements...); err != nil {
		return ItemPage{}, err
	}

	page.Earlier = len(earlier) > 0
	page.More = len(page.Items) > request.Size
	page.Items = slices.Clip(page.Items[:min(len(page.Items), request.Size)])
	return page, nil
}

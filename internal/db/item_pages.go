package db

import (
	"context"
	"slices"
	"strconv"
)

// ItemPageRequest asks for a run of items in one direction.
type ItemPageRequest struct {
	Filter     ItemFilter
	Fields     ItemFields
	Sort       Sort
	Descending bool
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

// walk is a run of items in one direction. Its sources return exactly the visible
// rows, in order, so there is no ORDER BY: one would read them all.
type walk struct {
	filter     ItemFilter
	sort       Sort
	span       span
	descending bool
	limit      int
	fields     ItemFields
}

func (w walk) search() *search {
	s := w.filter.search()
	s.fix(`sort`, `'`+string(w.sort)+`'`)
	s.fix(`descending`, strconv.FormatBool(w.descending))
	s.give(`size`, `integer`, w.limit)
	bound := func(side string, position *Position) {
		if position == nil {
			return
		}
		if w.sort == ByValue {
			s.give(side+`_value`, `text`, position.Value)
		} else {
			s.give(side+`_at`, `timestamptz`, position.At)
		}
		s.giveID(side+`_id`, &position.ID)
	}
	bound(`after`, w.span.after)
	bound(`before`, w.span.before)
	return s
}

func (tx *Tx) read(w walk, found *[]*Item) statement {
	if w.sort != ByCreation || !w.filter.isOnlyCreation() {
		s := w.search()
		return execute(`select `+w.fields.columns()+` from `+s.from(), s.args...).forEach(tx.collectItems(found))
	}
	// The caller's grants alone give this page, so it needs no other way. The subquery
	// hides the limit from the planner, so one plan serves every call.
	after, before := w.span.created(w.filter)
	return execute(`select `+w.fields.columns()+` from rowgate.items_in_order($1, $2, $3, $4, $5, $6) i limit (select $6)`,
		w.descending, after.At, key(after.ID), before.At, key(before.ID), w.limit).forEach(tx.collectItems(found))
}

// forward finds the page, and one item more.
func (r ItemPageRequest) forward() walk {
	r.Fields.sortedValue = r.Sort == ByValue
	return walk{r.Filter, r.Sort, spanOf(r.From, r.Until, r.Descending), r.Descending, r.Size + 1, r.Fields}
}

// backward finds one match at or before From.
func (r ItemPageRequest) backward() walk {
	including := r.From.step(!r.Descending)
	return walk{r.Filter, r.Sort, spanOf(&including, nil, !r.Descending), !r.Descending, 1, ItemFields{}}
}

func (r ItemPageRequest) page(found, earlier []*Item, total int) ItemPage {
	return ItemPage{Items: slices.Clip(found[:min(len(found), r.Size)]), More: len(found) > r.Size, Earlier: len(earlier) > 0, Total: total}
}

// ItemPage reads a page in one round trip.
func (tx *Tx) ItemPage(ctx context.Context, request ItemPageRequest) (ItemPage, error) {
	var (
		found, earlier []*Item
		total          int
		statements     []statement
	)
	if !request.SkipItems {
		statements = append(statements, tx.read(request.forward(), &found))
	}
	if request.WantEarlier && request.From != nil {
		statements = append(statements, tx.read(request.backward(), &earlier))
	}
	if request.WantTotal {
		statements = append(statements, countItems(request.Filter, &total))
	}
	err := tx.send(ctx, statements...)
	return request.page(found, earlier, total), err
}

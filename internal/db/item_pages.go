package db

import (
	"cmp"
	"context"
	"slices"
	"strconv"
)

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

// walk is a run of items in one direction. Its sources return exactly the visible
// rows, in order, so there is no ORDER BY: one would read them all.
type walk struct {
	filter      ItemFilter
	span        span
	newestFirst bool
	limit       int
	fields      ItemFields
}

// walkBounds are the first arguments of every source, in the order of walk.args.
const walkBounds = `$1, $2, $3, $4, $5, $6`

func (w walk) args() params {
	return params{w.newestFirst, w.span.after.At, key(w.span.after.ID), w.span.before.At, key(w.span.before.ID), w.limit}
}

func (w walk) sql(source string, conditions []string) string {
	// The subquery hides the limit from the planner, so one plan serves every call.
	return `select ` + w.fields.columns() + ` from ` + source + ` i` + whereClause(conditions) + ` limit (select $6)`
}

// inside walks a folder, which is an SQL expression.
func (w walk) inside(args *params, folder string, deep bool) string {
	f := w.filter
	return w.sql(`rowgate.items_inside(`+folder+`, `+strconv.FormatBool(deep)+`, `+walkBounds+`)`,
		slices.Concat(f.where(args), f.onText(args), f.onPlace(args, `i.parent_id`), f.onShares()))
}

// byShares walks whatever the caller's shares give them.
func (w walk) byShares(args *params) string {
	f, source := w.filter, `rowgate.items_in_order`
	if f.onlyTop() {
		source, f.IsTop = `rowgate.top_items`, nil
	}
	// The function asks one grant for both, and the public's only ever gives READ.
	least := cmp.Or(f.Permission, Read)
	byPublicGrants := f.onlyPublic() && least == Read
	source += `(` + walkBounds + `, ` + args.add(string(least)) + `, ` + args.add(byPublicGrants) + `, ` + args.add(orNull(f.Search)) + `)`
	conditions := append(f.where(args), f.onPlace(args, parentByID)...)
	if f.onlyPublic() && !byPublicGrants {
		conditions = append(conditions, holds(`is_public`)+` is true`)
	}
	return w.sql(source, conditions)
}

func (tx *Tx) read(w walk, found *[]*Item) statement {
	args := w.args()
	var sql string
	switch parent, within := w.filter.Parent, w.filter.Within; {
	case parent != nil:
		w.filter.Parent = nil
		sql = w.inside(&args, args.add(key(*parent)), false)
	case within != nil:
		w.filter.Within = nil
		sql = w.inside(&args, args.add(key(*within)), true)
	default:
		sql = w.byShares(&args)
	}
	return execute(sql, args...).forEach(tx.collectItems(found))
}

// forward finds the page, and one item more.
func (r ItemPageRequest) forward() walk {
	within := r.Filter.span().past(r.From, r.NewestFirst).past(r.Until, !r.NewestFirst)
	return walk{r.Filter, within, r.NewestFirst, r.Size + 1, r.Fields}
}

// backward finds one match at or before From.
func (r ItemPageRequest) backward() walk {
	including := r.From.step(!r.NewestFirst)
	return walk{r.Filter, r.Filter.span().past(&including, !r.NewestFirst), !r.NewestFirst, 1, ItemFields{}}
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

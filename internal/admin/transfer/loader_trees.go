package transfer

import (
	"context"
	"slices"

	"github.com/jackc/pgx/v5/pgtype"
)

// placedItem is an item with what the triggers would work out about its tree.
type placedItem struct {
	*item
	// ancestors run from the top down to the parent.
	ancestors []pgtype.UUID
	folder    bool
}

var (
	placeColumns    = []string{"ancestors", "is_folder"}
	ancestryColumns = []string{"ancestor_id", "item_created_at", "item_id"}
)

// idsPerStatement bounds the lists of ids that are sent to Postgres.
const idsPerStatement = 10_000

// loadNested writes the items that a forest holds. Those at the top are loaded already.
func (l *loader) loadNested(ctx context.Context, trees *forest) error {
	if err := trees.check(); err != nil {
		return err
	}
	for tops := range slices.Chunk(trees.tops(), idsPerStatement) {
		for _, statement := range []string{
			`update rowgate_private.all_items set is_folder = true where id = any ($1)`,
			`select rowgate_private.mark_grants_on_folders($1)`,
		} {
			if _, err := l.tx.Exec(ctx, statement, tops); err != nil {
				return err
			}
		}
	}
	if err := trees.release(func(next placedItem) error { return l.queue(ctx, next) }); err != nil {
		return err
	}
	return l.flush(ctx)
}

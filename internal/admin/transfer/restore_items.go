package transfer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

func (l *loader) restoreItems(ctx context.Context, r *exportReader) error {
	trees := newForest()
	defer trees.close()
	for r.current.Item != nil {
		if err := l.restoreItem(ctx, trees, r.current.Item, r.line); err != nil {
			return err
		}
		// A trailer that does not match waits, so that a fault in the trees is named too.
		if err := r.advance(); err != nil && r.current.End == nil {
			return err
		}
	}
	if err := l.flush(ctx); err != nil {
		return err
	}
	if err := l.meetTops(ctx, trees); err != nil {
		return err
	}
	err := l.loadNested(ctx, trees)
	if fault, ok := errors.AsType[*parentError](err); ok {
		return &brokenRuleError{fault.line, fmt.Sprintf("the parent %s %v", fault.parent, fault.problem)}
	}
	return cmp.Or(err, r.failure)
}

func (l *loader) restoreItem(ctx context.Context, trees *forest, next *item, line int) error {
	if !next.ParentID.Valid {
		return l.queue(ctx, placedItem{item: next})
	}
	at := trees.placeOf(next.ID.Bytes)
	if earlier := trees.nodes[at]; earlier.met {
		return &brokenRuleError{line, fmt.Sprintf("the item %s is on line %d too", next.ID, earlier.line)}
	}
	trees.meet(at, next.ID, line)
	return trees.hold(at, trees.placeOf(next.ParentID.Bytes), heldItem{next, next.ParentID.String()})
}

// meetTops looks for the remaining parents among the loaded items, which spares remembering all of those.
func (l *loader) meetTops(ctx context.Context, trees *forest) error {
	var named []pgtype.UUID
	for id, at := range trees.places {
		if !trees.nodes[at].met {
			named = append(named, pgtype.UUID{Bytes: id, Valid: true})
		}
	}
	for ids := range slices.Chunk(named, idsPerStatement) {
		var id pgtype.UUID
		rows, _ := l.tx.Query(ctx, `select id from rowgate_private.all_items where id = any ($1)`, ids)
		if _, err := pgx.ForEachRow(rows, []any{&id}, func() error {
			trees.meet(trees.placeOf(id.Bytes), id, 0)
			return nil
		}); err != nil {
			return err
		}
	}
	return nil
}

package db

import (
	"context"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// rowOverhead is the least that a share, member or history entry adds to a response.
const rowOverhead = 16

// Window asks for up to Size entries of a list ordered by id, past After.
type Window struct {
	Size  int
	After uuid.NullUUID
}

// start returns the first id that the window may hold, and is null when there is none.
func (w Window) start() pgtype.UUID {
	if !w.After.Valid {
		return key(uuid.Nil)
	}
	return pgtype.UUID{Bytes: Position{ID: w.After.UUID}.step(true).ID, Valid: w.After.UUID != uuid.Max}
}

// List is a run of one parent's entries.
type List[T any] struct {
	Entries []T
	// More says that entries follow; Earlier, that some precede.
	More, Earlier bool
}

// listQuery reads a window of many parents' lists in one round trip. Each SQL
// text takes the parents' ids as $1 and the start as $2, and yields a parent's id first.
type listQuery[T any] struct {
	// entriesSQL also takes a limit as $3.
	entriesSQL string
	// earlierSQL yields the parents that have an entry before the start.
	earlierSQL string
	scan       func(row pgx.Rows, parent *uuid.UUID) (T, error)
	// listsShares is set when the entries are grants.
	listsShares bool
}

func (q listQuery[T]) load(ctx context.Context, tx *Tx, parents []uuid.UUID, start any, size int, resumed bool) (map[uuid.UUID]List[T], error) {
	lists := make(map[uuid.UUID]List[T], len(parents))
	statements := []statement{execute(q.entriesSQL, keys(parents), start, size+1).forEach(func(row pgx.Rows) error {
		var parent uuid.UUID
		entry, err := q.scan(row, &parent)
		if err != nil {
			return err
		}
		list := lists[parent]
		if list.More = len(list.Entries) == size; !list.More {
			list.Entries = append(list.Entries, entry)
		}
		lists[parent] = list
		return tx.charge(rowOverhead)
	})}
	if resumed {
		statements = append(statements, execute(q.earlierSQL, keys(parents), start).forEach(func(row pgx.Rows) error {
			var parent uuid.UUID
			err := row.Scan(idTarget(&parent))
			list := lists[parent]
			list.Earlier = true
			lists[parent] = list
			return err
		}))
	}
	if q.listsShares {
		statements = listingShares(parents, statements...)
	}
	return lists, tx.send(ctx, statements...)
}

// countEach counts each parent's rows of a relation, given as "name where column".
func (tx *Tx) countEach(ctx context.Context, rowsOfParent string, parents []uuid.UUID) (map[uuid.UUID]int, error) {
	counts := make(map[uuid.UUID]int, len(parents))
	return counts, tx.send(ctx, countRowsOfEach(rowsOfParent, parents, counts))
}

func countRowsOfEach(rowsOfParent string, parents []uuid.UUID, counts map[uuid.UUID]int) statement {
	return execute(
		`select parent, (select count(*) from `+rowsOfParent+` = parent) from unnest((select $1::uuid[])) parent`, keys(parents),
	).forEach(func(row pgx.Rows) error {
		var (
			parent uuid.UUID
			count  int
		)
		err := row.Scan(idTarget(&parent), &count)
		counts[parent] = count
		return err
	})
}

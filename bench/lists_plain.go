package main

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/bench/fixture"
)

// listOrder is an ItemOrder: one of plainRow's ranks, and a direction.
type listOrder struct {
	name       string
	key        int
	descending bool
}

var listOrders = []listOrder{
	{"NEWEST", 0, true}, {"OLDEST", 0, false},
	{"RECENTLY_UPDATED", 1, true}, {"LEAST_RECENTLY_UPDATED", 1, false},
	{"VALUE_ASC", 2, false}, {"VALUE_DESC", 2, true},
}

// plainRow is all that a filter or an order can ask of an item.
type plainRow struct {
	ID, Parent, Creator  uuid.UUID
	Value, Kind, Colour  string
	CreatedAt, UpdatedAt time.Time
	// Held is the caller's permission, from 1 to 3. Grantees are those of its own shares that they see, and that a filter names.
	Held             int
	Public, WithUser bool
	Grantees         []uuid.UUID
	Ranks            []int

	parent *plainRow
}

// plainSQL uses no fast path: only the policies, and a sort of everything.
const plainSQL = `with held as materialized (
		select item_id, max(permission) as permission, bool_or(is_public) as public from rowgate.held_shares group by 1),
	mine as materialized (select item_id from rowgate.shares where principal_id = any ((
		select array_remove(rowgate.caller_principals(), rowgate.public_id()))::uuid[]) group by 1)
	select i.id, coalesce(parent_id, rowgate.public_id()), created_by, value, kind, data ->> 'colour', created_at, updated_at,
		array_position('{read,write,owner}', permission), public, mine.item_id is not null,
		array(select principal_id from rowgate.shares where item_id = i.id and principal_id = any ($1)),
		array[row_number() over (order by created_at, id), row_number() over (order by updated_at, id),
			row_number() over (order by rowgate.sort_key(value) collate rowgate.by_name, id)]
	from rowgate.items i full join held on held.item_id = i.id full join mine on mine.item_id = coalesce(i.id, held.item_id)`

// plainRows is what one caller sees, in each ascending order.
type plainRows struct{ sorted [3][]*plainRow }

func readPlainRows(ctx context.Context, url string, caller fixture.Caller, filters []listFilter) (plain plainRows, _ error) {
	var all []*plainRow
	if err := fixture.With(ctx, url, func(conn *pgx.Conn) (err error) {
		if _, err := conn.Exec(ctx, `select set_config('role', 'rowgate_app', false), set_config('jwt.claims.roles', $1, false),
			set_config('work_mem', '256MB', false)`, caller.ID().String()); err != nil {
			return err
		}
		grantees := slices.DeleteFunc(mapped(filters, func(f listFilter) uuid.UUID { return f.grantee }), func(id uuid.UUID) bool { return id == uuid.Nil })
		rows, _ := conn.Query(ctx, plainSQL, grantees) // CollectRows reports the error.
		all, err = pgx.CollectRows(rows, pgx.RowToAddrOfStructByPos[plainRow])
		return err
	}); err != nil {
		return plain, err
	}

	byID := make(map[uuid.UUID]*plainRow, len(all))
	for key := range plain.sorted {
		plain.sorted[key] = make([]*plainRow, len(all))
		for _, row := range all {
			plain.sorted[key][row.Ranks[key]-1], byID[row.ID] = row, row
		}
	}
	for _, row := range all {
		row.parent = byID[row.Parent]
	}
	return plain, nil
}

// page returns the ids of the first matches, or with deep of those past the middle of the order.
func (p plainRows) page(order listOrder, deep bool, holds func(*plainRow) bool) (ids []string) {
	rows, along := p.sorted[order.key], slices.All[[]*plainRow]
	if order.descending {
		along = slices.Backward
	}
	switch middle := len(rows) / 2; {
	case deep && order.descending:
		rows = rows[:middle]
	case deep:
		rows = rows[middle+1:]
	}
	for _, row := range along(rows) {
		if len(ids) == pageSize {
			break
		}
		if holds(row) {
			ids = append(ids, row.ID.String())
		}
	}
	return ids
}

package db

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/fault"
)

// ItemChanges is an edit. A nil Value, and Kind or Data without its flag, stay as they are.
type ItemChanges struct {
	Value            *string
	Kind             *string
	Data             json.RawMessage
	SetKind, SetData bool
	// DataPatch, if not nil, is merged into the stored data.
	DataPatch json.RawMessage
}

// Waiting first keeps an edit from holding its row while a move, which wants the row, holds the tree.
func lockEdit(id uuid.UUID) statement { return execute(`select rowgate.lock_edit($1)`, key(id)) }

// UpdateItem edits an item. The policy hides the row from a caller who may not,
// so when no row is written, the row as read afterwards says why.
func (tx *Tx) UpdateItem(ctx context.Context, id uuid.UUID, changes ItemChanges, ifVersion *int, fields ItemFields) (*Item, error) {
	args := params{key(id), ifVersion}
	assignments := []string{`value = coalesce(` + args.add(changes.Value) + `, value)`}
	if changes.SetKind {
		assignments = append(assignments, `kind = `+args.add(changes.Kind))
	}
	if changes.SetData {
		assignments = append(assignments, `data = `+args.add(orNull(string(changes.Data)))+`::text::jsonb`)
	} else if changes.DataPatch != nil {
		assignments = append(assignments, `data = rowgate.merge_patch(data, `+args.add(string(changes.DataPatch))+`::text::jsonb)`)
	}

	var (
		updated int64
		found   []*Item
	)
	err := tx.send(ctx,
		lockEdit(id),
		execute(`update rowgate.items set `+strings.Join(assignments, `, `)+`
			where id = $1 and version = coalesce($2::bigint, version)`, args...).counting(&updated),
		tx.selectItem(id, fields, &found))
	if err == nil && updated == 0 {
		found = nil
		err = tx.send(ctx, tx.selectItem(id, ItemFields{Permission: true}, &found))
	}

	switch item := first(found); {
	case err != nil:
		return nil, err
	case item == nil:
		return nil, errItemNotFound
	case updated > 0:
		return item, nil
	case item.Permission == Read:
		return nil, fault.New(fault.Forbidden, "editing this item needs WRITE permission")
	case ifVersion != nil && *ifVersion != item.Version:
		return nil, fault.New(fault.Conflict, "ifVersion is %d but the item is at version %d: read it again", *ifVersion, item.Version)
	default:
		return nil, errRefused
	}
}

// DeleteItems removes items with their shares, and with recursive all that is inside them.
func (tx *Tx) DeleteItems(ctx context.Context, ids []uuid.UUID, recursive bool) error {
	return tx.send(ctx, execute(`select rowgate.delete_items($1, $2)`, keys(ids), recursive))
}

var errMoveChangesAccess = fault.New(fault.Forbidden,
	"this move needs OWNER permission: with WRITE, it must stay in one tree, and neither leave nor enter an item that has shares")

// MoveItems puts items inside another, or at the top, and returns those that the caller still sees, in the order given.
func (tx *Tx) MoveItems(ctx context.Context, ids []uuid.UUID, to *uuid.UUID, fields ItemFields) ([]*Item, error) {
	var found []*Item
	err := tx.send(ctx, execute(`select rowgate.move_items($1, $2)`, keys(ids), optionalKey(to)), tx.selectItems(ids, fields, &found))
	if isDenial(err) {
		return nil, errMoveChangesAccess.Because(err)
	}
	return found, err
}

// scope says which ids a mutation takes. Its value is a condition on one, named wanted.
type scope string

const (
	itemsOnly    scope = `rowgate.table_of(wanted) is null`
	itemsAndRows scope = `true`
)

// selectPermissions reads what the caller holds on each id, "" for nothing and for one outside the scope.
// It only ever words a refusal.
func selectPermissions(within scope, ids []uuid.UUID, held *[]Permission) statement {
	return execute(`select coalesce(case when `+string(within)+` then rowgate.permission_on(wanted)::text end, '')
		from unnest((select $1::uuid[])) wanted`, keys(ids)).forEach(func(row pgx.Rows) error {
		var permission string
		err := row.Scan(&permission)
		*held = append(*held, Permission(permission))
		return err
	})
}

func whyNotOwner(held []Permission, doing string) error {
	for _, permission := range held {
		if permission == "" {
			return errItemNotFound
		}
		if permission != Owner {
			return fault.New(fault.Forbidden, "%s this item needs OWNER permission", doing)
		}
	}
	return errRefused
}

package db

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/common/fault"
)

// NewItem is the content of an item to create. Nil Data is none.
type NewItem struct {
	Value string
	Kind  *string
	Data  json.RawMessage
}

// ItemChanges is an edit. A nil Value, and Kind or Data without its flag, stay as they are.
type ItemChanges struct {
	Value            *string
	Kind             *string
	Data             json.RawMessage
	SetKind, SetData bool
}

const insertItemsSQL = `insert into rowgate.items (value, kind, data)
	select value, kind, data::jsonb from unnest($1::text[], $2::text[], $3::text[]) with ordinality new (value, kind, data, place)
	order by place
	returning id`

// CreateItems makes private items that the caller owns, and returns them in the order given.
func (tx *Tx) CreateItems(ctx context.Context, inputs []NewItem, fields ItemFields) ([]*Item, error) {
	values, kinds, data := make([]string, len(inputs)), make([]*string, len(inputs)), make([]pgtype.Text, len(inputs))
	for i, input := range inputs {
		values[i], kinds[i], data[i] = input.Value, input.Kind, orNull(string(input.Data))
	}
	ids := make([]uuid.UUID, 0, len(inputs))
	err := tx.send(ctx, execute(insertItemsSQL, values, kinds, data).forEach(func(row pgx.Rows) error {
		ids = append(ids, uuid.Nil)
		return row.Scan(idTarget(&ids[len(ids)-1]))
	}))
	if err != nil {
		return nil, err
	}

	// A second statement, because the first cannot see the owner's grant.
	items, err := tx.Items(ctx, ids, fields)
	if err == nil && len(items) != len(inputs) {
		return nil, errRefused
	}
	return items, err
}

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
	}

	var (
		updated int64
		found   []*Item
	)
	fields.Permission = true
	err := tx.send(ctx,
		execute(`update rowgate.items set `+strings.Join(assignments, `, `)+`
			where id = $1 and version = coalesce($2::bigint, version)`, args...).counting(&updated),
		tx.selectItem(id, fields, &found))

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

// DeleteItem removes an item with its shares. Only owners pass the policy.
func (tx *Tx) DeleteItem(ctx context.Context, id uuid.UUID) error {
	var (
		deleted int64
		held    []Permission
	)
	err := tx.send(ctx,
		execute(`delete from rowgate.items where id = $1`, key(id)).counting(&deleted),
		selectPermissions([]uuid.UUID{id}, &held))
	if err != nil || deleted > 0 {
		return err
	}
	return whyNotOwner(held, "deleting")
}

// selectPermissions reads what the caller holds on each item, "" for nothing.
// It only ever words a refusal that the database has made.
func selectPermissions(ids []uuid.UUID, held *[]Permission) statement {
	return execute(`select coalesce((select max(permission)::text from rowgate.held_shares where item_id = wanted), '')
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

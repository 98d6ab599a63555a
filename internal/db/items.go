package db

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// Permission is what a share allows. Each includes those before it.
type Permission string

// The permissions, as the database spells them.
const (
	Read  Permission = "read"
	Write Permission = "write"
	Owner Permission = "owner"
)

// Sharing is the place of an item, or of a protected row, in the access model, as the caller sees it.
type Sharing struct {
	ID            uuid.UUID
	Permission    Permission
	IsPublic      bool
	SharesVisible bool
}

// Item is a row of rowgate.items. Fields that were not asked for are zero.
type Item struct {
	Sharing
	CreatedAt time.Time
	UpdatedAt time.Time
	Version   int
	Kind      *string
	CreatedBy uuid.NullUUID

	Value       string
	Data        json.RawMessage
	CreatorName *string
	UpdatedBy   uuid.NullUUID
	EditorName  *string
}

// ItemFields says which of an item's costlier fields to read.
type ItemFields struct {
	Value, Data, Permission, IsPublic, CreatorName, SharesVisible, UpdatedBy, EditorName bool
	// sortedValue asks for as much of the value as its position needs.
	sortedValue bool
}

const (
	// SQL_ASCII counts bytes, and so might cut a character in two.
	sortedValueSQL = `case when getdatabaseencoding() = 'SQL_ASCII' then i.value else left(i.value, 128) end`
	editorSQL      = `case when i.version = 1 then i.created_by else (select updated_by from rowgate.items where id = i.id) end`
)

// columns lists, for a relation named i, what scanItem reads.
func (f ItemFields) columns() string {
	pick := func(wanted bool, sql, otherwise string) string {
		if wanted {
			return sql
		}
		return otherwise
	}
	return `i.id, i.created_at, i.updated_at, i.version, i.kind, i.created_by, ` +
		pick(f.Value, `i.value`, pick(f.sortedValue, sortedValueSQL, `''`)) + `, ` +
		pick(f.Data, `i.data::text`, `null`) + `, ` +
		pick(f.Permission, `(select max(h.permission)::text from rowgate.held_shares h where h.item_id = i.id and h.is_item)`, `null`) + `, ` +
		pick(f.IsPublic, `exists (select from rowgate.held_shares h where h.item_id = i.id and h.is_item and h.is_public)`, `false`) + `, ` +
		pick(f.CreatorName, `(select name from rowgate.find_principal(i.created_by))`, `null`) + `, ` +
		pick(f.SharesVisible, `(select shares_visible from rowgate.items where id = i.id)`, `false`) + `, ` +
		pick(f.UpdatedBy, editorSQL, `null::uuid`) + `, ` +
		pick(f.EditorName, `(select name from (select `+editorSQL+` offset 0) editor (id), rowgate.find_principal(editor.id))`, `null`)
}

// scanItem reads a row of columns, and any that follow them.
func (tx *Tx) scanItem(row pgx.Rows, following ...any) (*Item, error) {
	var (
		item            Item
		creator, editor pgtype.UUID
		permission      pgtype.Text
	)
	if err := row.Scan(append([]any{
		idTarget(&item.ID), &item.CreatedAt, &item.UpdatedAt, &item.Version, &item.Kind, &creator,
		&item.Value, (*[]byte)(&item.Data), &permission, &item.IsPublic, &item.CreatorName, &item.SharesVisible,
		&editor, &item.EditorName,
	}, following...)...); err != nil {
		return nil, err
	}
	item.CreatedBy = uuid.NullUUID{UUID: creator.Bytes, Valid: creator.Valid}
	item.UpdatedBy = uuid.NullUUID{UUID: editor.Bytes, Valid: editor.Valid}
	item.Permission = Permission(permission.String)
	return &item, tx.charge(len(item.Value) + len(item.Data))
}

// collectItems appends each row to the list.
func (tx *Tx) collectItems(items *[]*Item) func(pgx.Rows) error {
	return func(row pgx.Rows) error {
		item, err := tx.scanItem(row)
		if err == nil {
			*items = append(*items, item)
		}
		return err
	}
}

func (tx *Tx) selectItem(id uuid.UUID, fields ItemFields, found *[]*Item) statement {
	return execute(`select `+fields.columns()+` from rowgate.items i where i.id = $1`, key(id)).forEach(tx.collectItems(found))
}

// selectItems reads the visible ones among the ids, in the order given.
func (tx *Tx) selectItems(ids []uuid.UUID, fields ItemFields, found *[]*Item) statement {
	return tx.selectEach(`$1::uuid[]`, fields, found, keys(ids))
}

// selectEach is selectItems for an SQL expression. The subquery hides its length, so one plan serves every call.
func (tx *Tx) selectEach(ids string, fields ItemFields, found *[]*Item, args ...any) statement {
	return execute(`select `+fields.columns()+` from unnest((select `+ids+`)) with ordinality wanted (id, place),
		lateral (select id, created_at, updated_at, version, kind, created_by, value, data
			from rowgate.items where id = wanted.id offset 0) i
		order by wanted.place`, args...).forEach(tx.collectItems(found))
}

func first[T any](found []*T) *T {
	if len(found) == 0 {
		return nil
	}
	return found[0]
}

// Item returns nil for a missing item and for a hidden one alike.
func (tx *Tx) Item(ctx context.Context, id uuid.UUID, fields ItemFields) (*Item, error) {
	var found []*Item
	err := tx.send(ctx, tx.selectItem(id, fields, &found))
	return first(found), err
}

// Items returns the visible ones among the ids, in the order given.
func (tx *Tx) Items(ctx context.Context, ids []uuid.UUID, fields ItemFields) ([]*Item, error) {
	var found []*Item
	err := tx.send(ctx, tx.selectItems(ids, fields, &found))
	return found, err
}

// Node returns the item, or else the user or group, that has this id.
func (tx *Tx) Node(ctx context.Context, id uuid.UUID, fields ItemFields) (*Item, *Principal, error) {
	var (
		items      []*Item
		principals []*Principal
	)
	err := tx.send(ctx, tx.selectItem(id, fields, &items), findPrincipal(id, &principals))
	return first(items), first(principals), err
}

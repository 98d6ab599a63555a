package db

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"rowgate/internal/common/fault"
)

// NewItem is an item to create. Nil Data is none, and a nil Parent is the top.
type NewItem struct {
	Value         string
	Kind          *string
	Data          json.RawMessage
	Parent        *uuid.UUID
	Shares        []NewShare
	SharesVisible bool
}

// NewShare is a share of a new item.
type NewShare struct {
	With       PrincipalRef
	Permission Permission
	ExpiresAt  *time.Time
}

const insertItemsSQL = `insert into rowgate.items (value, kind, data, parent_id, shares_visible)
	select value, kind, data::jsonb, parent, shares_visible
	from unnest((select $1::text[]), (select $2::text[]), (select $3::text[]), (select $4::uuid[]), (select $5::boolean[]))
		with ordinality new (value, kind, data, parent, shares_visible, place)
	order by place
	returning id`

// The caller's own share comes last, since lowering it may end their right to make the others.
const insertSharesSQL = `insert into rowgate.grants (item_id, principal_id, permission, expires_at)
	select item, grantee, permission::rowgate.permission, expires_at from (
		select distinct on (item, grantee) *
		from unnest($1::uuid[], $2::uuid[], $3::text[], $4::timestamptz[]) with ordinality new (item, grantee, permission, expires_at, place)
		order by item, grantee, place desc) latest
	order by grantee = rowgate.caller_id()
	on conflict (item_id, principal_id) do update set permission = excluded.permission, expires_at = excluded.expires_at`

var errNotOwnerOfNew = fault.New(fault.Forbidden, "giving shares or sharesVisible needs OWNER permission on the parent")

// CreateItems makes items with their shares, and returns them in the order given.
func (tx *Tx) CreateItems(ctx context.Context, inputs []NewItem, fields ItemFields) ([]*Item, error) {
	ids, err := tx.insertItems(ctx, inputs)
	if err != nil {
		return nil, err
	}
	statements, err := tx.sharesOfNew(ctx, ids, inputs)
	if err != nil {
		return nil, err
	}

	// A second statement reads them, because the first cannot see the owner's grant.
	var items []*Item
	switch err := tx.send(ctx, append(statements, tx.selectItems(ids, fields, &items))...); {
	case isDenial(err):
		return nil, errNotOwnerOfNew.Because(err)
	case err != nil:
		return nil, err
	case len(items) != len(inputs):
		return nil, errRefused
	}
	return items, nil
}

func (tx *Tx) insertItems(ctx context.Context, inputs []NewItem) ([]uuid.UUID, error) {
	count := len(inputs)
	values, kinds, data := make([]string, count), make([]*string, count), make([]pgtype.Text, count)
	parents, sharesVisible := make([]pgtype.UUID, count), make([]bool, count)
	for i, input := range inputs {
		values[i], kinds[i], data[i] = input.Value, input.Kind, orNull(string(input.Data))
		parents[i], sharesVisible[i] = optionalKey(input.Parent), input.SharesVisible
	}

	ids := make([]uuid.UUID, 0, count)
	statements := []statement{execute(insertItemsSQL, values, kinds, data, parents, sharesVisible).forEach(func(row pgx.Rows) error {
		ids = append(ids, uuid.Nil)
		return row.Scan(idTarget(&ids[len(ids)-1]))
	})}
	// The permissions are read before the write, because a refusal ends the transaction.
	var held []Permission
	folders := parentsOf(inputs)
	if len(folders) > 0 {
		statements = append([]statement{selectPermissions(folders, &held)}, statements...)
	}
	err := tx.send(ctx, statements...)
	if !isDenial(err) {
		return ids, err
	}
	if why := whyNotCreated(inputs, folders, held); why != nil {
		return nil, why
	}
	// A parent may have gone since its permission was read.
	tx.refusalUnexplained = len(folders) > 0
	return nil, errRefused
}

func parentsOf(inputs []NewItem) (parents []uuid.UUID) {
	seen := map[uuid.UUID]bool{}
	for _, input := range inputs {
		if input.Parent != nil && !seen[*input.Parent] {
			seen[*input.Parent] = true
			parents = append(parents, *input.Parent)
		}
	}
	return parents
}

func whyNotCreated(inputs []NewItem, parents []uuid.UUID, held []Permission) error {
	on := make(map[uuid.UUID]Permission, len(held))
	for i, permission := range held {
		on[parents[i]] = permission
	}
	for _, input := range inputs {
		switch {
		case input.Parent == nil:
		case on[*input.Parent] == "":
			return fault.New(fault.NotFound, "no such parent item")
		case on[*input.Parent] == Read:
			return fault.New(fault.Forbidden, "creating inside this item needs WRITE permission on it")
		case on[*input.Parent] == Write && input.SharesVisible:
			return errNotOwnerOfNew
		}
	}
	return nil
}

// sharesOfNew returns the statement that makes the new items' shares, if they have any.
func (tx *Tx) sharesOfNew(ctx context.Context, ids []uuid.UUID, inputs []NewItem) ([]statement, error) {
	var (
		items, grantees []uuid.UUID
		permissions     []string
		expiries        []*time.Time
	)
	resolved := map[PrincipalRef]uuid.UUID{}
	for i, id := range ids {
		for _, share := range inputs[i].Shares {
			grantee, known := resolved[share.With]
			if !known {
				var err error
				if grantee, err = tx.resolve(ctx, share.With, true); err != nil {
					return nil, err
				}
				resolved[share.With] = grantee
			}
			items, grantees = append(items, id), append(grantees, grantee)
			permissions, expiries = append(permissions, string(share.Permission)), append(expiries, share.ExpiresAt)
		}
	}
	if len(items) == 0 {
		return nil, nil
	}
	return []statement{execute(insertSharesSQL, keys(items), keys(grantees), permissions, expiries)}, nil
}

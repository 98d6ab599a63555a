package db

import (
	"context"
	"encoding/json"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"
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

// No RETURNING: it would have the policy gather all of the caller's folders.
const insertItemsSQL = `insert into rowgate.items (value, kind, data, parent_id, shares_visible)
	select value, kind, data::jsonb, parent, shares_visible
	from unnest((select $1::text[]), (select $2::text[]), (select $3::text[]), (select $4::uuid[]), (select $5::boolean[]))
		with ordinality new (value, kind, data, parent, shares_visible, place)
	order by place`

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
	if len(inputs) == 0 {
		return nil, nil
	}
	// A statement of its own reads them, because the insert cannot see the owner's grant.
	var items []*Item
	folders := parentsOf(inputs)
	reading := focused(folders, tx.selectEach(`rowgate.last_created()`, fields, &items))

	var err error
	if slices.ContainsFunc(inputs, func(input NewItem) bool { return len(input.Shares) > 0 }) {
		err = tx.insertAndShare(ctx, inputs, folders, reading)
	} else {
		err = tx.insertItems(ctx, inputs, folders, reading...)
	}
	if err == nil && len(items) != len(inputs) {
		return nil, errRefused
	}
	return items, err
}

// focused spares a read of what is inside these folders from gathering the caller's others.
func focused(folders []uuid.UUID, read statement) []statement {
	if len(folders) == 0 {
		return []statement{read}
	}
	const focusSQL = `select set_config('rowgate.focus', $1, true)`
	return []statement{execute(focusSQL, strings.Join(uuid.UUIDs(folders).Strings(), ",")), read, execute(focusSQL, "")}
}

func (tx *Tx) insertAndShare(ctx context.Context, inputs []NewItem, folders []uuid.UUID, afterwards []statement) error {
	var ids []pgtype.UUID
	if err := tx.insertItems(ctx, inputs, folders, execute(`select rowgate.last_created()`).into(&ids)); err != nil {
		return err
	} else if len(ids) != len(inputs) {
		return errRefused
	}
	sharing, err := tx.sharesOfNew(ctx, fromKeys(ids), inputs)
	if err != nil {
		return err
	}
	if err = tx.send(ctx, append([]statement{sharing}, afterwards...)...); isDenial(err) {
		return errNotOwnerOfNew.Because(err)
	}
	return err
}

func (tx *Tx) insertItems(ctx context.Context, inputs []NewItem, folders []uuid.UUID, afterwards ...statement) error {
	count := len(inputs)
	values, kinds, data := make([]string, count), make([]*string, count), make([]pgtype.Text, count)
	parents, sharesVisible := make([]pgtype.UUID, count), make([]bool, count)
	for i, input := range inputs {
		values[i], kinds[i], data[i] = input.Value, input.Kind, orNull(string(input.Data))
		parents[i], sharesVisible[i] = optionalKey(input.Parent), input.SharesVisible
	}

	// The permissions are read before the write, because a refusal ends the transaction.
	var (
		held       []Permission
		statements []statement
	)
	if len(folders) > 0 {
		statements = append(statements, selectPermissions(itemsOnly, folders, &held))
	}
	statements = append(statements, execute(insertItemsSQL, values, kinds, data, parents, sharesVisible))
	err := tx.send(ctx, append(statements, afterwards...)...)
	if !isDenial(err) {
		return err
	}
	if why := whyNotCreated(inputs, folders, held); why != nil {
		return why
	}
	// A parent may have gone since its permission was read.
	tx.refusalUnexplained = len(folders) > 0
	return errRefused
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

// sharesOfNew returns the statement that makes the new items' shares.
func (tx *Tx) sharesOfNew(ctx context.Context, ids []uuid.UUID, inputs []NewItem) (statement, error) {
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
					return statement{}, err
				}
				resolved[share.With] = grantee
			}
			items, grantees = append(items, id), append(grantees, grantee)
			permissions, expiries = append(permissions, string(share.Permission)), append(expiries, share.ExpiresAt)
		}
	}
	return execute(insertSharesSQL, keys(items), keys(grantees), permissions, expiries), nil
}

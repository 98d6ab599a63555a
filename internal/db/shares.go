package db

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
)

// Share is a grant in force.
type Share struct {
	Grantee    Principal
	Permission Permission
	ExpiresAt  *time.Time
	// PendingSubject names, for owners, a user who has never signed in.
	PendingSubject *string
}

const shareColumns = `s.item_id, s.principal_id, s.principal_kind::text, s.principal_name, s.permission::text, s.expires_at, s.pending_subject`

// scanShare reads a row of shareColumns, and any that follow them.
func scanShare(row pgx.Rows, item *uuid.UUID, following ...any) (Share, error) {
	var share Share
	err := row.Scan(append([]any{
		idTarget(item), idTarget(&share.Grantee.ID), &share.Grantee.Kind, &share.Grantee.Name, &share.Permission, &share.ExpiresAt, &share.PendingSubject,
	}, following...)...)
	return share, err
}

var sharesQuery = listQuery[Share]{
	entriesSQL: `select page.* from unnest((select $1::uuid[])) item, lateral (
		select ` + shareColumns + ` from rowgate.shares s
		where s.item_id = item and s.principal_id >= (select $2::uuid) order by s.principal_id limit (select $3::int)) page`,
	earlierSQL: `select item from unnest((select $1::uuid[])) item
		where (select true from rowgate.shares s where s.item_id = item and (s.principal_id >= $2) is not true limit 1)`,
	scan:        func(row pgx.Rows, item *uuid.UUID) (Share, error) { return scanShare(row, item) },
	listsShares: true,
}

// listingShares tells the policies whose grants the statements read, so that they judge each item once.
func listingShares(items []uuid.UUID, statements ...statement) []statement {
	const listingSQL = `select set_config('rowgate.listing', coalesce($1::uuid[]::text, ''), true)`
	return slices.Concat([]statement{execute(listingSQL, keys(items))}, statements, []statement{execute(listingSQL, nil)})
}

// Shares lists each item's shares. The policy shows owners all, and others those that reach them.
func (tx *Tx) Shares(ctx context.Context, items []uuid.UUID, window Window) (map[uuid.UUID]List[Share], error) {
	return sharesQuery.load(ctx, tx, items, window.start(), window.Size, window.After.Valid)
}

// CountShares counts what Shares lists.
func (tx *Tx) CountShares(ctx context.Context, items []uuid.UUID) (map[uuid.UUID]int, error) {
	counts := make(map[uuid.UUID]int, len(items))
	return counts, tx.send(ctx, listingShares(items, countRowsOfEach(`rowgate.shares where item_id`, items, counts))...)
}

// Waiting first, in a statement of its own, gives the write a snapshot from after the wait.
func lockShares(items []uuid.UUID) statement {
	return execute(`select rowgate.lock_shares($1)`, keys(items))
}

// Where the share is one of the caller's own, the deepest items come first: lowering it on a folder may end the right to what is inside.
const deepestFirst = ` order by case when $2 = any ((select rowgate.caller_principals())::uuid[])
	then (select count(*) from rowgate.ancestors_of(item)) end desc`

func upsertGrantsSQL(items int) string {
	source := `unnest((select $1::uuid[])) item`
	if items > 1 {
		source = `(select distinct item from ` + source + `) wanted` + deepestFirst
	}
	return `insert into rowgate.grants (item_id, principal_id, permission, expires_at)
		select item, $2::uuid, $3::rowgate.permission, $4::timestamptz from ` + source + `
		on conflict (item_id, principal_id) do update set permission = excluded.permission, expires_at = excluded.expires_at`
}

// ShareItems sets the grantee's permission and expiry on every item, and returns
// the items in the order given. Only owners pass the policy.
func (tx *Tx) ShareItems(
	ctx context.Context, items []uuid.UUID, with PrincipalRef, permission Permission, expiresAt *time.Time, fields ItemFields,
) ([]*Item, error) {
	grantee, err := tx.resolve(ctx, with, len(items) > 0)
	if err != nil {
		return nil, err
	}

	var (
		held  []Permission
		found []*Item
	)
	statements := []statement{lockShares(items)}
	if tx.explainsRefusal {
		// A refusal ends the transaction, so the permissions are read before the write.
		statements = append(statements, selectPermissions(itemsOnly, items, &held))
	}
	err = tx.send(ctx, append(statements,
		execute(upsertGrantsSQL(len(items)), keys(items), key(grantee), string(permission), expiresAt),
		tx.selectItems(items, fields, &found))...)
	switch {
	case isDenial(err):
		tx.refusalUnexplained = !tx.explainsRefusal
		return nil, whyNotOwner(held, "sharing")
	case err == nil && len(found) != len(items):
		// One was a protected row. The error undoes the write.
		return nil, errItemNotFound
	}
	return found, err
}

// UnshareItem removes a share, and returns the item if the caller can still see
// it. The policy lets owners remove any share, and anyone their own.
func (tx *Tx) UnshareItem(ctx context.Context, id uuid.UUID, with PrincipalRef, fields ItemFields) (*Item, error) {
	grantee, err := tx.resolve(ctx, with, false)
	if err != nil {
		return nil, err
	}
	var found []*Item
	err = tx.removeShares(ctx, itemsOnly, []uuid.UUID{id}, grantee, tx.selectItem(id, fields, &found))
	return first(found), err
}

// UnshareItems removes the grantee's share of every item, under the same rules.
func (tx *Tx) UnshareItems(ctx context.Context, items []uuid.UUID, with PrincipalRef) error {
	grantee, err := tx.resolve(ctx, with, false)
	if err != nil {
		return err
	}
	return tx.removeShares(ctx, itemsOnly, items, grantee)
}

func deleteGrantsSQL(items int) string {
	if items == 1 {
		return `delete from rowgate.grants where item_id = (select ($1::uuid[])[1]) and principal_id = $2`
	}
	return `select rowgate.unshare_items($1, $2)`
}

func (tx *Tx) removeShares(ctx context.Context, within scope, items []uuid.UUID, grantee uuid.UUID, afterwards ...statement) error {
	var held []Permission
	remaining := map[uuid.UUID]bool{}
	err := tx.send(ctx, append([]statement{
		lockShares(items),
		selectPermissions(within, items, &held),
		execute(deleteGrantsSQL(len(items)), keys(items), key(grantee)),
		execute(`select item from unnest((select $1::uuid[])) item where (select true from rowgate.grants where item_id = item and principal_id = $2)`,
			keys(items), key(grantee)).intoSet(remaining),
	}, afterwards...)...)
	if err != nil {
		return err
	}

	for i, item := range items {
		// That no share remains is a success only for a caller who would have seen one.
		if wouldSee := held[i] == Owner || held[i] != "" && grantee == tx.caller.ID; remaining[item] || !wouldSee {
			return whyNotOwner(held[i:i+1], "removing another's share of")
		}
	}
	return nil
}

// SetSharesVisible chooses whether an item's grantees see each other. Only owners pass the trigger.
func (tx *Tx) SetSharesVisible(ctx context.Context, id uuid.UUID, visible bool, fields ItemFields) (*Item, error) {
	var (
		held    []Permission
		updated int64
		found   []*Item
	)
	err := tx.send(ctx,
		lockEdit(id),
		selectPermissions(itemsOnly, []uuid.UUID{id}, &held),
		execute(`update rowgate.items set shares_visible = $2 where id = $1`, key(id), visible).counting(&updated),
		tx.selectItem(id, fields, &found))
	// A writer who asks for what is so already has changed nothing, and is told the same.
	if isDenial(err) || err == nil && (updated == 0 || len(found) == 0 || held[0] != Owner) {
		return nil, whyNotOwner(held, "choosing who sees the shares of")
	}
	return first(found), err
}

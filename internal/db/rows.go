package db

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/internal/common/fault"
)

// Sharings reads the visible shared rows among the ids.
func (tx *Tx) Sharings(ctx context.Context, ids []uuid.UUID) (found []Sharing, err error) {
	err = tx.send(ctx, execute(`select id, permission::text, is_public, shares_visible from rowgate.sharings((select $1::uuid[]))`, keys(ids)).
		forEach(func(row pgx.Rows) error {
			var sharing Sharing
			if err := row.Scan(idTarget(&sharing.ID), &sharing.Permission, &sharing.IsPublic, &sharing.SharesVisible); err != nil {
				return err
			}
			found = append(found, sharing)
			return tx.charge(rowOverhead)
		}))
	return found, err
}

// selectVisibleRows reads those of the ids that are visible rows of a shared table.
func selectVisibleRows(table int, ids []uuid.UUID, visible map[uuid.UUID]bool) statement {
	return execute(fmt.Sprintf(`select id from unnest((select $1::uuid[])) with ordinality wanted (id, place) where rowgate_tables.t%d_shows(id) order by place`, table),
		keys(ids)).intoSet(visible)
}

func rowNeedsOwner(doing string) *fault.Error {
	return fault.New(fault.Forbidden, "%s this row needs OWNER permission", doing)
}

// ShareRow sets the grantee's permission and expiry on a row that the caller sees. Only owners pass the policy.
func (tx *Tx) ShareRow(ctx context.Context, id uuid.UUID, with PrincipalRef, permission Permission, expiresAt *time.Time) error {
	grantee, err := tx.resolve(ctx, with, true)
	if err != nil {
		return err
	}
	ids := []uuid.UUID{id}
	if err = tx.send(ctx, lockShares(ids), execute(upsertGrantsSQL(1), keys(ids), key(grantee), string(permission), expiresAt)); isDenial(err) {
		return rowNeedsOwner("sharing").Because(err)
	}
	return err
}

// UnshareRow removes a share of a row that the caller sees, as UnshareItem does.
func (tx *Tx) UnshareRow(ctx context.Context, id uuid.UUID, with PrincipalRef) error {
	grantee, err := tx.resolve(ctx, with, false)
	if err != nil {
		return err
	}
	if err = tx.removeShares(ctx, itemsAndRows, []uuid.UUID{id}, grantee); fault.CodeOf(err) == fault.Forbidden {
		return rowNeedsOwner("removing another's share of").Because(err)
	}
	return err
}

// SetRowSharesVisible chooses whether the grantees of a row that the caller sees see each other.
func (tx *Tx) SetRowSharesVisible(ctx context.Context, id uuid.UUID, visible bool) error {
	err := tx.send(ctx, execute(`select rowgate.set_row_shares_visible($1, $2)`, key(id), visible))
	if isDenial(err) {
		return rowNeedsOwner("choosing who sees the shares of").Because(err)
	}
	return err
}

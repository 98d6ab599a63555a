package db

import (
	"context"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
)

var errLinkNotFound = fault.New(fault.NotFound, "no such link")

func presentLink(link auth.LinkKey) statement {
	return execute(`select set_config('rowgate.link', $1, true)`, string(link))
}

// NewLink is a link to create.
type NewLink struct {
	Item       uuid.UUID
	Key        auth.LinkKey
	Permission Permission
	ExpiresAt  *time.Time
	Name       *string
}

// CreateLink returns the new link's id. Only owners pass the policy.
func (tx *Tx) CreateLink(ctx context.Context, link NewLink) (uuid.UUID, error) {
	var (
		id   uuid.UUID
		held []Permission
	)
	items := []uuid.UUID{link.Item}
	err := tx.send(ctx,
		lockShares(items),
		selectPermissions(itemsAndRows, items, &held),
		execute(`select rowgate.create_link($1, $2, $3::text::rowgate.permission, $4, $5)`,
			key(link.Item), string(link.Key), string(link.Permission), link.ExpiresAt, link.Name).into(idTarget(&id)))
	if isDenial(err) {
		return id, whyNotOwner(held, "making a link to")
	}
	return id, err
}

// DeleteLink ends a link. One whose share the caller cannot see is not found.
func (tx *Tx) DeleteLink(ctx context.Context, id uuid.UUID) error {
	var item uuid.NullUUID
	if err := tx.send(ctx, execute(`select rowgate.link_item($1)`, key(id)).into(&item)); err != nil {
		return err
	}
	if !item.Valid {
		return errLinkNotFound
	}
	return tx.removeShares(ctx, itemsAndRows, []uuid.UUID{item.UUID}, id)
}

// OpenedLink returns the share of the transaction's link, and its item. The share is nil when the link gives nothing.
func (tx *Tx) OpenedLink(ctx context.Context) (item uuid.UUID, share *Share, err error) {
	err = tx.send(ctx, execute(`select `+shareColumns+` from rowgate.shares s where s.principal_id = (select rowgate.link_id())`).
		forEach(func(row pgx.Rows) error {
			found, err := scanShare(row, &item)
			share = &found
			return err
		}))
	return item, share, err
}

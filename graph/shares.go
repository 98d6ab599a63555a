package graph

import (
	"cmp"
	"context"
	"time"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

func toShare(row db.Share, groups *model.Siblings) *model.Share {
	return &model.Share{
		Grantee: toPrincipal(row.Grantee, groups), Permission: toPermission(row.Permission), ExpiresAt: row.ExpiresAt, PendingSubject: row.PendingSubject,
	}
}

var shareListing = listing[db.Share, *model.Share]{
	kind: shareCursor,
	key:  func(row db.Share) []byte { return row.Grantee.ID[:] },
	node: toShare,
}

func (itemResolver) Shares(ctx context.Context, item *model.Item, first *int, after *string) (*model.ShareConnection, error) {
	return sharingResolver{}.Shares(ctx, item.Sharing(), first, after)
}

func (sharingResolver) Shares(ctx context.Context, of *model.SharingState, first *int, after *string) (*model.ShareConnection, error) {
	window, err := windowOf(shareCursor, first, after)
	if err != nil {
		return nil, err
	}
	page, err := shareListing.page(of.ID, of.Siblings, window.Size, after, func(ids []uuid.UUID) (map[uuid.UUID]db.List[db.Share], error) {
		return engine.Tx(ctx).Shares(ctx, ids, window)
	})
	return &model.ShareConnection{Connection: page}, err
}

func (shareConnectionResolver) TotalCount(ctx context.Context, shares *model.ShareConnection) (int, error) {
	return shareListing.total(ctx, shares.Connection, engine.Tx(ctx).CountShares)
}

func (r mutationResolver) ShareItem(
	ctx context.Context, itemID uuid.UUID, with model.Grantee, permission model.Permission, expiresAt *time.Time,
) (*model.Item, error) {
	return only(r.ShareItems(ctx, []uuid.UUID{itemID}, with, permission, expiresAt))
}

func (mutationResolver) ShareItems(
	ctx context.Context, itemIDs []uuid.UUID, with model.Grantee, permission model.Permission, expiresAt *time.Time,
) ([]*model.Item, error) {
	if err := engine.CheckBatchSize("itemIds", len(itemIDs)); err != nil {
		return nil, err
	}
	grantee, err := toRef("with", with)
	if err != nil {
		return nil, err
	}
	rows, err := engine.Tx(ctx).ShareItems(ctx, itemIDs, grantee, fromPermission(permission), expiresAt, needsOf(ctx).item)
	return toItems(rows), err
}

func (mutationResolver) UnshareItem(ctx context.Context, itemID uuid.UUID, with model.Grantee) (*model.Item, error) {
	grantee, err := toRef("with", with)
	if err != nil {
		return nil, err
	}
	return toItem(engine.Tx(ctx).UnshareItem(ctx, itemID, grantee, needsOf(ctx).item))
}

func (mutationResolver) UnshareItems(ctx context.Context, itemIDs []uuid.UUID, with model.Grantee) ([]uuid.UUID, error) {
	if err := engine.CheckBatchSize("itemIds", len(itemIDs)); err != nil {
		return nil, err
	}
	grantee, err := toRef("with", with)
	if err != nil {
		return nil, err
	}
	return itemIDs, engine.Tx(ctx).UnshareItems(ctx, itemIDs, grantee)
}

func (mutationResolver) SetSharesVisible(ctx context.Context, on uuid.UUID, visible bool) (model.Shareable, error) {
	item, err := toItem(engine.Tx(ctx).SetSharesVisible(ctx, on, visible, needsOf(ctx).item))
	if item != nil {
		return item, nil
	} else if fault.CodeOf(err) != fault.NotFound {
		return nil, err
	}
	if row, failure := sharingOf(ctx, on); row == nil {
		return nil, cmp.Or(failure, err)
	}
	if err := engine.Tx(ctx).SetRowSharesVisible(ctx, on, visible); err != nil {
		return nil, err
	}
	return sharingOf(ctx, on)
}

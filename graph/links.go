package graph

import (
	"context"
	"time"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/auth"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

func (mutationResolver) CreateShareLink(
	ctx context.Context, on uuid.UUID, permission model.Permission, expiresAt *time.Time, name *string,
) (*model.CreatedShareLink, error) {
	secret, key := auth.NewLink()
	engine.NeverStore(ctx, secret)
	id, err := engine.Tx(ctx).CreateLink(ctx, db.NewLink{Item: on, Key: key, Permission: fromPermission(permission), ExpiresAt: expiresAt, Name: name})
	if err != nil {
		return nil, err
	}
	return &model.CreatedShareLink{Link: &model.ShareLink{ID: id, Name: name}, Secret: secret}, nil
}

func (mutationResolver) DeleteShareLink(ctx context.Context, id uuid.UUID) (uuid.UUID, error) {
	return id, engine.Tx(ctx).DeleteLink(ctx, id)
}

func (queryResolver) ShareLink(ctx context.Context) (*model.OpenedShareLink, error) {
	tx := engine.Tx(ctx)
	id, share, err := tx.OpenedLink(ctx)
	if share == nil || err != nil {
		return nil, err
	}
	var target model.Shareable
	item, err := toItem(tx.Item(ctx, id, needsOf(ctx).item))
	if item != nil {
		target = item
	} else if err == nil {
		target, err = sharingOf(ctx, id)
	}
	if target == nil {
		return nil, err
	}
	return &model.OpenedShareLink{Target: target, Permission: toPermission(share.Permission), ExpiresAt: share.ExpiresAt}, nil
}

package graph

import (
	"context"
	"time"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/engine"
)

// sharingsByID reads the visible shared rows among the ids, as siblings.
func sharingsByID(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*model.SharingState, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	rows, err := engine.Tx(ctx).Sharings(ctx, ids)
	sharings, siblings := make(map[uuid.UUID]*model.SharingState, len(rows)), &model.Siblings{}
	for _, row := range rows {
		siblings.Add(row.ID)
		sharings[row.ID] = &model.SharingState{
			ID: row.ID, Permission: toPermission(row.Permission), IsPublic: row.IsPublic, SharesVisible: row.SharesVisible, Siblings: siblings,
		}
	}
	return sharings, err
}

// sharingOf returns nil for a hidden row and a missing one alike.
func sharingOf(ctx context.Context, id uuid.UUID) (model.Shareable, error) {
	found, err := sharingsByID(ctx, []uuid.UUID{id})
	if found[id] == nil {
		return nil, err
	}
	return found[id], err
}

func (queryResolver) RowSharings(ctx context.Context, ids []uuid.UUID) ([]*model.SharingState, error) {
	found, err := sharingsByID(ctx, ids)
	sharings := make([]*model.SharingState, len(ids))
	for i, id := range ids {
		sharings[i] = found[id]
	}
	return sharings, err
}

func (mutationResolver) ShareRow(ctx context.Context, id uuid.UUID, with model.Grantee, permission model.Permission, expiresAt *time.Time) (bool, error) {
	grantee, err := toRef("with", with)
	if err != nil {
		return false, err
	}
	return true, engine.Tx(ctx).ShareRow(ctx, id, grantee, fromPermission(permission), expiresAt)
}

func (mutationResolver) UnshareRow(ctx context.Context, id uuid.UUID, with model.Grantee) (bool, error) {
	grantee, err := toRef("with", with)
	if err != nil {
		return false, err
	}
	return true, engine.Tx(ctx).UnshareRow(ctx, id, grantee)
}

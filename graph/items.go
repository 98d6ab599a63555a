package graph

import (
	"cmp"
	"context"
	"strings"
	"time"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

func toPermission(permission db.Permission) model.Permission {
	return model.Permission(strings.ToUpper(string(permission)))
}

func fromPermission(permission model.Permission) db.Permission {
	return db.Permission(strings.ToLower(string(permission)))
}

// toItems makes the rows siblings.
func toItems(rows []*db.Item) []*model.Item { return toSiblings(rows, &model.Siblings{}) }

func toSiblings(rows []*db.Item, siblings *model.Siblings) []*model.Item {
	items := make([]*model.Item, len(rows))
	for i, row := range rows {
		siblings.Add(row.ID)
		items[i] = &model.Item{
			ID: row.ID, Value: row.Value, Kind: row.Kind, Data: row.Data,
			CreatedAt: row.CreatedAt, UpdatedAt: row.UpdatedAt, Version: row.Version,
			Permission: toPermission(row.Permission), IsPublic: row.IsPublic, SharesVisible: row.SharesVisible, Siblings: siblings,
		}
		if row.CreatedBy.Valid {
			items[i].CreatedBy = &model.User{ID: row.CreatedBy.UUID, Name: row.CreatorName}
		}
		if row.UpdatedBy.Valid {
			items[i].UpdatedBy = &model.User{ID: row.UpdatedBy.UUID, Name: row.EditorName}
		}
	}
	return items
}

func toItem(row *db.Item, err error) (*model.Item, error) {
	if row == nil || err != nil {
		return nil, err
	}
	return toItems([]*db.Item{row})[0], nil
}

func toFilter(createdAfter, createdBefore *time.Time, given *model.ItemFilter) (db.ItemFilter, error) {
	filter := db.ItemFilter{CreatedAfter: createdAfter, CreatedBefore: createdBefore}
	if given == nil {
		return filter, nil
	}
	filter.IDs, filter.Kind, filter.Kinds = given.IDs, given.Kind, given.Kinds
	filter.DataContains, filter.CreatedBy = given.DataContains, given.CreatedBy
	filter.UpdatedAfter, filter.IsPublic, filter.SharedWithMe = given.UpdatedAfter, given.IsPublic, given.SharedWithMe
	filter.Parent, filter.Within, filter.IsTop = given.Parent, given.Within, given.IsTop
	if given.Search != nil {
		filter.Search = *given.Search
	}
	if given.Permission != nil {
		filter.Permission = fromPermission(*given.Permission)
	}
	if given.SharedWith != nil {
		grantee, err := toRef("filter.sharedWith", *given.SharedWith)
		if err != nil {
			return filter, err
		}
		filter.SharedWith = &grantee
	}
	return filter, cmp.Or(engine.CheckBatchSize("filter.ids", len(given.IDs)), engine.CheckBatchSize("filter.kinds", len(given.Kinds)))
}

func (queryResolver) Item(ctx context.Context, id uuid.UUID) (*model.Item, error) {
	return toItem(engine.Tx(ctx).Item(ctx, id, needsOf(ctx).item))
}

func (queryResolver) Items(
	ctx context.Context, createdAfter, createdBefore *time.Time, filter *model.ItemFilter,
	orderBy model.ItemOrder, first *int, after *string, last *int, before *string,
) (*model.ItemConnection, error) {
	list, err := newItemList(needsOf(ctx), orderBy, engine.PageArguments{First: first, After: after, Last: last, Before: before})
	if err == nil {
		list.request.Filter, err = toFilter(createdAfter, createdBefore, filter)
	}
	if err != nil {
		return nil, err
	}
	page, err := engine.Tx(ctx).ItemPage(ctx, list.request)
	if err != nil {
		return nil, err
	}
	return list.connection(page, &model.Siblings{}), nil
}

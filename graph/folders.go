package graph

import (
	"context"
	"maps"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/engine"
)

// fieldKey stands for a field at one place in the query, and so for its arguments and selections.
type fieldKey string

func keyOfField(ctx context.Context) (key fieldKey) {
	for field := graphql.GetFieldContext(ctx); field != nil; field = field.Parent {
		if field.Field.Field != nil {
			key += fieldKey("/" + field.Field.Alias)
		}
	}
	return key
}

// itemsByID reads the visible ones among the ids, as siblings.
func itemsByID(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID]*model.Item, error) {
	if len(ids) == 0 {
		return nil, nil
	}
	rows, err := engine.Tx(ctx).Items(ctx, ids, needsOf(ctx).item)
	items := make(map[uuid.UUID]*model.Item, len(rows))
	for _, item := range toItems(rows) {
		items[item.ID] = item
	}
	return items, err
}

// itemsAbove returns an item's path, which is read together with its siblings'. An item on many paths is read once.
func itemsAbove(
	ctx context.Context, item *model.Item, readPaths func(context.Context, []uuid.UUID) (map[uuid.UUID][]uuid.UUID, error),
) ([]*model.Item, error) {
	loaded, err := model.Load(item.Siblings, keyOfField(ctx), func(ids []uuid.UUID) (map[uuid.UUID][]*model.Item, error) {
		paths, err := readPaths(ctx, ids)
		if err != nil {
			return nil, err
		}
		above, err := itemsByID(ctx, model.Distinct(slices.Concat(slices.Collect(maps.Values(paths))...)))
		resolved := make(map[uuid.UUID][]*model.Item, len(paths))
		for id, path := range paths {
			for _, ancestor := range path {
				if found := above[ancestor]; found != nil {
					resolved[id] = append(resolved[id], found)
				} else {
					// A mutation's statements have snapshots of their own, so one may have been hidden in between.
					resolved[id] = nil
				}
			}
		}
		return resolved, err
	})
	return loaded[item.ID], err
}

func (itemResolver) Parent(ctx context.Context, item *model.Item) (*model.Item, error) {
	path, err := itemsAbove(ctx, item, engine.Tx(ctx).Parents)
	if len(path) == 0 || err != nil {
		return nil, err
	}
	return path[0], nil
}

func (itemResolver) Ancestors(ctx context.Context, item *model.Item) ([]*model.Item, error) {
	path, err := itemsAbove(ctx, item, engine.Tx(ctx).Ancestors)
	if err != nil {
		return nil, err
	}
	return path, engine.PayFor(ctx, len(path))
}

func (itemResolver) Children(
	ctx context.Context, item *model.Item, filter *model.ItemFilter,
	orderBy model.ItemOrder, first *int, after *string, last *int, before *string,
) (*model.ItemConnection, error) {
	connections, err := model.Load(item.Siblings, keyOfField(ctx), func(folders []uuid.UUID) (map[uuid.UUID]*model.ItemConnection, error) {
		list, err := newItemList(needsOf(ctx), orderBy, engine.PageArguments{First: first, After: after, Last: last, Before: before})
		if err == nil {
			list.request.Filter, err = toFilter(nil, nil, filter)
		}
		if err != nil {
			return nil, err
		}
		return childConnections(ctx, folders, list)
	})
	return connections[item.ID], err
}

func childConnections(ctx context.Context, folders []uuid.UUID, list itemList) (map[uuid.UUID]*model.ItemConnection, error) {
	if list.request.WantTotal {
		if err := engine.PayForAggregate(ctx); err != nil {
			return nil, err
		}
	}
	pages, err := engine.Tx(ctx).ChildPages(ctx, folders, list.request)
	children, connections := &model.Siblings{}, make(map[uuid.UUID]*model.ItemConnection, len(pages))
	for folder, page := range pages {
		connections[folder] = list.connection(page, children)
	}
	return connections, err
}

func (mutationResolver) MoveItems(ctx context.Context, ids []uuid.UUID, to *uuid.UUID) ([]*model.Item, error) {
	if err := engine.CheckBatchSize("ids", len(ids)); err != nil {
		return nil, err
	}
	rows, err := engine.Tx(ctx).MoveItems(ctx, ids, to, needsOf(ctx).item)
	return toItems(rows), err
}

package graph

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/common/fault"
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
	}
	return items
}

func toItem(row *db.Item, err error) (*model.Item, error) {
	if row == nil || err != nil {
		return nil, err
	}
	return toItems([]*db.Item{row})[0], nil
}

func toFilter(createdAfter, createdBefore *time.Time, given *model.ItemFilter) db.ItemFilter {
	filter := db.ItemFilter{CreatedAfter: createdAfter, CreatedBefore: createdBefore}
	if given == nil {
		return filter
	}
	filter.Kind, filter.DataContains, filter.CreatedBy = given.Kind, given.DataContains, given.CreatedBy
	filter.UpdatedAfter, filter.IsPublic = given.UpdatedAfter, given.IsPublic
	filter.Parent, filter.Within, filter.IsTop = given.Parent, given.Within, given.IsTop
	if given.Search != nil {
		filter.Search = *given.Search
	}
	if given.Permission != nil {
		filter.Permission = fromPermission(*given.Permission)
	}
	return filter
}

func (queryResolver) Item(ctx context.Context, id uuid.UUID) (*model.Item, error) {
	return toItem(engine.Tx(ctx).Item(ctx, id, needsOf(ctx).item))
}

func (queryResolver) Items(
	ctx context.Context, createdAfter, createdBefore *time.Time, filter *model.ItemFilter,
	orderBy model.ItemOrder, first *int, after *string, last *int, before *string,
) (*model.ItemConnection, error) {
	request, backward, err := pageRequest(first, after, last, before)
	if err != nil {
		return nil, err
	}
	needs := needsOf(ctx)
	page, err := engine.Tx(ctx).ItemPage(ctx, needs.complete(request, toFilter(createdAfter, createdBefore, filter), orderBy, backward))
	if err != nil {
		return nil, err
	}
	return toItemConnection(page, &model.Siblings{}, backward, needs.edges), nil
}

// complete adds to a request what to list, and what to find out about it.
func (n *needs) complete(request db.ItemPageRequest, filter db.ItemFilter, orderBy model.ItemOrder, backward bool) db.ItemPageRequest {
	wantMore, wantEarlier := n.hasNextPage, n.hasPreviousPage
	if backward {
		wantMore, wantEarlier = wantEarlier, wantMore
	}
	request.Filter, request.Fields = filter, n.item
	request.NewestFirst = (orderBy == model.ItemOrderNewest) != backward
	request.SkipItems = !n.nodes && !n.edges && !n.cursors && !wantMore
	request.WantEarlier, request.WantTotal = wantEarlier, n.totalCount
	return request
}

// pageRequest reads Relay's arguments. A page is walked backward when it is
// taken from the end, as it is when only before is given.
func pageRequest(first *int, after *string, last *int, before *string) (request db.ItemPageRequest, backward bool, err error) {
	if first != nil && last != nil {
		return request, false, fault.New(fault.BadUserInput, "give first or last, not both")
	}
	if request.From, err = decodePosition("after", after); err != nil {
		return request, false, err
	}
	if request.Until, err = decodePosition("before", before); err != nil {
		return request, false, err
	}
	if backward = last != nil || first == nil && after == nil && before != nil; backward {
		request.From, request.Until = request.Until, request.From
		request.Size, err = pageSize("last", last)
	} else {
		request.Size, err = pageSize("first", first)
	}
	return request, backward, err
}

func toItemConnection(page db.ItemPage, siblings *model.Siblings, backward, withEdges bool) *model.ItemConnection {
	info := &model.PageInfo{HasNextPage: page.More, HasPreviousPage: page.Earlier}
	if backward {
		slices.Reverse(page.Items)
		info.HasNextPage, info.HasPreviousPage = page.Earlier, page.More
	}
	connection := &model.ItemConnection{Nodes: toSiblings(page.Items, siblings), PageInfo: info, TotalCount: page.Total}
	cursor := func(item *model.Item) string { return encodePosition(item.CreatedAt, item.ID) }
	if count := len(connection.Nodes); count > 0 {
		info.StartCursor, info.EndCursor = new(cursor(connection.Nodes[0])), new(cursor(connection.Nodes[count-1]))
	}
	if withEdges {
		connection.Edges = make([]*model.ItemEdge, len(connection.Nodes))
		for i, item := range connection.Nodes {
			connection.Edges[i] = &model.ItemEdge{Cursor: cursor(item), Node: item}
		}
	}
	return connection
}

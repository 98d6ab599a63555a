package graph

import (
	"slices"

	"rowgate/graph/model"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// itemList is what to read for a connection of items, and how to present it.
type itemList struct {
	request db.ItemPageRequest
	order   itemOrder
	// backward is set when the page is taken from the end, as it is when only before is given.
	backward, withEdges bool
}

// newItemList reads Relay's arguments.
func newItemList(n *needs, orderBy model.ItemOrder, first *int, after *string, last *int, before *string) (list itemList, err error) {
	if first != nil && last != nil {
		return list, fault.New(fault.BadUserInput, "give first or last, not both")
	}
	list = itemList{order: itemOrders[orderBy], backward: last != nil || first == nil && after == nil && before != nil, withEdges: n.edges}
	request := &list.request
	if request.From, err = list.order.decode("after", after); err != nil {
		return list, err
	}
	if request.Until, err = list.order.decode("before", before); err != nil {
		return list, err
	}

	wantMore, wantEarlier := n.hasNextPage, n.hasPreviousPage
	if list.backward {
		request.From, request.Until, wantMore, wantEarlier = request.Until, request.From, wantEarlier, wantMore
		request.Size, err = engine.PageSize("last", last)
	} else {
		request.Size, err = engine.PageSize("first", first)
	}
	request.Fields, request.Sort, request.Descending = n.item, list.order.sort, list.order.descending != list.backward
	request.SkipItems = !n.nodes && !n.edges && !n.cursors && !wantMore
	request.WantEarlier, request.WantTotal = wantEarlier, n.totalCount
	return list, err
}

func (l itemList) connection(page db.ItemPage, siblings *model.Siblings) *model.ItemConnection {
	info := &model.PageInfo{HasNextPage: page.More, HasPreviousPage: page.Earlier}
	if l.backward {
		slices.Reverse(page.Items)
		info.HasNextPage, info.HasPreviousPage = page.Earlier, page.More
	}
	connection := &model.ItemConnection{Nodes: toSiblings(page.Items, siblings), PageInfo: info, TotalCount: page.Total}
	if count := len(page.Items); count > 0 {
		info.StartCursor, info.EndCursor = new(l.order.encode(page.Items[0])), new(l.order.encode(page.Items[count-1]))
	}
	if l.withEdges {
		connection.Edges = make([]*model.ItemEdge, len(page.Items))
		for i, row := range page.Items {
			connection.Edges[i] = &model.ItemEdge{Cursor: l.order.encode(row), Node: connection.Nodes[i]}
		}
	}
	return connection
}

package graph

import (
	"slices"

	"rowgate/graph/model"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// itemList is what to read for a connection of items, and how to present it.
type itemList struct {
	request   db.ItemPageRequest
	order     itemOrder
	page      engine.Page[*db.Position]
	withEdges bool
}

func newItemList(n *needs, orderBy model.ItemOrder, arguments engine.PageArguments) (itemList, error) {
	order := itemOrders[orderBy]
	page, err := engine.ReadPage(arguments, order.decode)
	wantMore, wantEarlier := page.Orient(n.hasNextPage, n.hasPreviousPage)
	return itemList{order: order, page: page, withEdges: n.edges, request: db.ItemPageRequest{
		Fields: n.item, Sort: order.sort, Descending: order.descending != page.IsBackward, From: page.From, Until: page.Until, Size: page.Size,
		SkipItems: !n.nodes && !n.edges && !n.cursors && !wantMore, WantEarlier: wantEarlier, WantTotal: n.totalCount,
	}}, err
}

func (l itemList) connection(page db.ItemPage, siblings *model.Siblings) *model.ItemConnection {
	info := &model.PageInfo{}
	info.HasNextPage, info.HasPreviousPage = l.page.Orient(page.More, page.Earlier)
	if l.page.IsBackward {
		slices.Reverse(page.Items)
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

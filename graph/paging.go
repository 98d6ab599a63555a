package graph

import (
	"context"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// page reads the arguments of a list that is paged only forward, and whose cursors hold a key of that size.
func (kind cursorKind) page(first *int, after *string, keyBytes int) (engine.Page[[]byte], error) {
	return engine.ReadPage(engine.PageArguments{First: first, After: after}, func(argument string, cursor *string) ([]byte, error) {
		return kind.decode(argument, cursor, keyBytes)
	})
}

// windowOf reads the arguments of a list that is ordered by id.
func windowOf(kind cursorKind, first *int, after *string) (db.Window, error) {
	page, err := kind.page(first, after, idBytes)
	if page.From == nil {
		return db.Window{Size: page.Size}, err
	}
	return db.Window{Size: page.Size, After: uuid.NullUUID{UUID: uuid.UUID(page.From), Valid: true}}, err
}

// listing says how one sort of nested list is presented.
type listing[Row, Node any] struct {
	kind cursorKind
	key  func(Row) []byte
	// node enrols any group that it makes among the siblings.
	node func(row Row, groups *model.Siblings) Node
}

// connections presents the lists of all the parents together, so that the groups in them are siblings.
func (l listing[Row, Node]) connections(
	parents *model.Siblings, ids []uuid.UUID, lists map[uuid.UUID]db.List[Row],
) map[uuid.UUID]model.Connection[Node] {
	groups := &model.Siblings{}
	connections := make(map[uuid.UUID]model.Connection[Node], len(ids))
	for _, id := range ids {
		list := lists[id]
		connection := model.Connection[Node]{
			Nodes:    make([]Node, len(list.Entries)),
			PageInfo: &model.PageInfo{HasNextPage: list.More, HasPreviousPage: list.Earlier},
			Parent:   id,
			Siblings: parents,
		}
		for i, row := range list.Entries {
			connection.Nodes[i] = l.node(row, groups)
		}
		if count := len(list.Entries); count > 0 {
			connection.PageInfo.StartCursor = new(l.kind.encode(l.key(list.Entries[0])))
			connection.PageInfo.EndCursor = new(l.kind.encode(l.key(list.Entries[count-1])))
		}
		connections[id] = connection
	}
	return connections
}

// page returns one parent's page, which is read together with its siblings'.
func (l listing[Row, Node]) page(
	parent uuid.UUID, siblings *model.Siblings, size int, after *string,
	read func(parents []uuid.UUID) (map[uuid.UUID]db.List[Row], error),
) (model.Connection[Node], error) {
	type pageKey struct {
		kind  cursorKind
		size  int
		after string
	}
	key := pageKey{kind: l.kind, size: size}
	if after != nil {
		key.after = *after
	}
	pages, err := model.Load(siblings, key, func(ids []uuid.UUID) (map[uuid.UUID]model.Connection[Node], error) {
		lists, err := read(ids)
		return l.connections(siblings, ids, lists), err
	})
	return pages[parent], err
}

// total returns the length of one parent's list, which is counted together with its siblings'.
func (l listing[Row, Node]) total(
	ctx context.Context, connection model.Connection[Node], count func(context.Context, []uuid.UUID) (map[uuid.UUID]int, error),
) (int, error) {
	counts, err := model.Load(connection.Siblings, l.kind, func(ids []uuid.UUID) (map[uuid.UUID]int, error) { return count(ctx, ids) })
	return counts[connection.Parent], err
}

package graph

import (
	"bytes"
	"time"
	"unicode/utf8"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
)

// itemOrder is how one ItemOrder is read, and how its cursors start.
type itemOrder struct {
	sort       db.Sort
	descending bool
	cursor     cursorKind
}

var itemOrders = map[model.ItemOrder]itemOrder{
	model.ItemOrderNewest:               {db.ByCreation, true, 'i'},
	model.ItemOrderOldest:               {db.ByCreation, false, 'i'},
	model.ItemOrderRecentlyUpdated:      {db.ByUpdate, true, 'U'},
	model.ItemOrderLeastRecentlyUpdated: {db.ByUpdate, false, 'u'},
	model.ItemOrderValueDesc:            {db.ByValue, true, 'V'},
	model.ItemOrderValueAsc:             {db.ByValue, false, 'v'},
}

const maxItemKeyBytes = db.SortedRunes*utf8.UTFMax + idBytes

func (o itemOrder) encode(item *db.Item) string {
	position := o.sort.PositionOf(item)
	key := numberKey(position.At.UnixMicro())
	if o.sort == db.ByValue {
		key = []byte(position.Value)
	}
	return o.cursor.encode(append(key, position.ID[:]...))
}

func (o itemOrder) decode(argument string, cursor *string) (*db.Position, error) {
	if cursor == nil {
		return nil, nil
	}
	kind, whole := splitCursor(*cursor, maxItemKeyBytes)
	if len(whole) < idBytes {
		return nil, badCursor(argument)
	}
	if kind != o.cursor {
		return nil, otherOrder(argument, kind)
	}

	key, id := whole[:len(whole)-idBytes], uuid.UUID(whole[len(whole)-idBytes:])
	switch {
	case o.sort == db.ByValue && utf8.Valid(key) && utf8.RuneCount(key) <= db.SortedRunes && !bytes.ContainsRune(key, 0):
		return &db.Position{Value: string(key), ID: id}, nil
	case o.sort != db.ByValue && len(key) == numberBytes && datetime.InRange(time.UnixMicro(keyNumber(key))):
		return &db.Position{At: time.UnixMicro(keyNumber(key)), ID: id}, nil
	}
	return nil, badCursor(argument)
}

func otherOrder(argument string, kind cursorKind) error {
	for _, name := range model.AllItemOrder {
		if itemOrders[name].cursor == kind {
			return fault.New(fault.BadUserInput, "%s is a cursor of another order, such as %s: keep orderBy, or start from the first page", argument, name)
		}
	}
	return badCursor(argument)
}

package graph

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"rowgate/graph/model"
	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
)

func FuzzACursorHasOneSpellingAndOneList(f *testing.F) {
	f.Add("")
	for _, order := range itemOrders {
		f.Add(order.encode(&db.Item{CreatedAt: time.Date(2026, 3, 4, 5, 6, 7, 8000, time.UTC), Value: "größe", Sharing: db.Sharing{ID: uuid.Max}}))
		f.Add(order.encode(&db.Item{CreatedAt: time.UnixMicro(-1 << 63), UpdatedAt: time.UnixMicro(-1 << 63), Value: "\xff"}) + "\n")
	}
	f.Add(shareCursor.encode(uuid.Max[:]))
	f.Add(historyCursor.encode(numberKey(7)) + "\n")
	f.Fuzz(func(t *testing.T, cursor string) {
		accepted := 0
		for name, order := range itemOrders {
			position, err := order.decode("after", &cursor)
			if err != nil {
				require.Equal(t, fault.BadUserInput, fault.CodeOf(err))
			} else if name != model.ItemOrderOldest {
				accepted++
				require.Equal(t, cursor, order.encode(&db.Item{CreatedAt: position.At, UpdatedAt: position.At, Value: position.Value, Sharing: db.Sharing{ID: position.ID}}))
				require.True(t, order.sort == db.ByValue || datetime.InRange(position.At))
			}
		}
		for kind, size := range map[cursorKind]int{shareCursor: idBytes, memberCursor: idBytes, groupCursor: idBytes, historyCursor: numberBytes} {
			if key, err := kind.decode("after", &cursor, size); err == nil {
				accepted++
				require.Equal(t, cursor, kind.encode(key))
			}
		}
		require.LessOrEqual(t, accepted, 1)
	})
}

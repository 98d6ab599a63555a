package graph

import (
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"

	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
)

func FuzzACursorHasOneSpellingAndOneList(f *testing.F) {
	f.Add("")
	f.Add(encodePosition(time.Date(2026, 3, 4, 5, 6, 7, 8000, time.UTC), uuid.Max))
	f.Add(encodePosition(time.UnixMicro(-1<<63), uuid.Nil))
	f.Add(shareCursor.encode(uuid.Max[:]))
	f.Add(historyCursor.encode(numberKey(7)) + "\n")
	f.Fuzz(func(t *testing.T, cursor string) {
		accepted := 0
		if position, err := decodePosition("after", &cursor); err == nil {
			accepted++
			require.Equal(t, cursor, encodePosition(position.At, position.ID))
			require.True(t, datetime.InRange(position.At))
		} else {
			require.Equal(t, fault.BadUserInput, fault.CodeOf(err))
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

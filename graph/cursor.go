package graph

import (
	"encoding/binary"

	"github.com/google/uuid"

	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
)

// A cursor is a position, not a right: one byte that says which sort of list it
// is for, then that list's sort key.
type cursorKind byte

const (
	shareCursor   cursorKind = 's'
	memberCursor  cursorKind = 'm'
	groupCursor   cursorKind = 'g'
	historyCursor cursorKind = 'h'
)

const (
	numberBytes = 8
	idBytes     = len(uuid.UUID{})
)

func (kind cursorKind) encode(key []byte) string {
	return engine.CursorEncoding.EncodeToString(append([]byte{byte(kind)}, key...))
}

// decode returns a key of the given size, or nil when there is no cursor.
func (kind cursorKind) decode(argument string, cursor *string, size int) ([]byte, error) {
	if cursor == nil {
		return nil, nil
	}
	if found, key := splitCursor(*cursor, size); found == kind && len(key) == size {
		return key, nil
	}
	return nil, badCursor(argument)
}

// splitCursor returns a cursor's kind and key, or zero values if it is misspelt or its key is too long.
func splitCursor(cursor string, maxKeyBytes int) (cursorKind, []byte) {
	if len(cursor) > engine.CursorEncoding.EncodedLen(1+maxKeyBytes) {
		return 0, nil
	}
	// The decoder overlooks line breaks.
	raw, err := engine.CursorEncoding.DecodeString(cursor)
	if err != nil || len(raw) == 0 || engine.CursorEncoding.EncodedLen(len(raw)) != len(cursor) {
		return 0, nil
	}
	return cursorKind(raw[0]), raw[1:]
}

func badCursor(argument string) error {
	return fault.New(fault.BadUserInput, "%s must be a cursor that this list returned", argument)
}

func numberKey(number int64) []byte {
	return binary.BigEndian.AppendUint64(make([]byte, 0, numberBytes+idBytes), uint64(number)) //nolint:gosec // keyNumber undoes it.
}

func keyNumber(key []byte) int64 {
	return int64(binary.BigEndian.Uint64(key)) //nolint:gosec // Undoes numberKey.
}

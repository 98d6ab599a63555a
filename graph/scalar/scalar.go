// Package scalar reads and writes the schema's scalars, strictly. Its messages
// are predicates: the error presenter puts the argument's name before them.
package scalar

import (
	"io"
	"math"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"

	"rowgate/internal/auth"
	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
)

// MaxStringBytes is the limit on an item's value, the longest text that any argument takes.
const MaxStringBytes = 64 << 10

func quoted(text string) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) { _, _ = io.WriteString(w, `"`+text+`"`) })
}

// MarshalID writes a UUID.
func MarshalID(id uuid.UUID) graphql.Marshaler { return quoted(id.String()) }

// UnmarshalID reads a hyphenated UUID.
func UnmarshalID(input any) (uuid.UUID, error) {
	text, _ := input.(string)
	if id, ok := auth.ParseID(text); ok {
		return id, nil
	}
	return uuid.Nil, fault.New(fault.BadUserInput, "must be a UUID such as 123e4567-e89b-42d3-a456-426614174000, not %.60q", text)
}

// MarshalString writes text.
func MarshalString(text string) graphql.Marshaler { return graphql.MarshalString(text) }

// UnmarshalString reads text that Postgres can store. It takes no number for text.
func UnmarshalString(input any) (string, error) {
	text, ok := input.(string)
	switch {
	case !ok:
		return "", fault.New(fault.BadUserInput, "must be a string")
	case len(text) > MaxStringBytes:
		return "", fault.New(fault.LimitExceeded, "is longer than the limit of %d bytes", MaxStringBytes)
	}
	return text, jsonvalue.CheckText(text)
}

// MarshalInt writes a whole number.
func MarshalInt(number int) graphql.Marshaler { return graphql.MarshalInt(number) }

// UnmarshalInt reads a 32-bit whole number. It takes no text for a number.
func UnmarshalInt(input any) (int, error) {
	number, whole := jsonvalue.Int32(input)
	if !whole {
		return 0, fault.New(fault.BadUserInput, "must be a whole number no larger than %d", math.MaxInt32)
	}
	return number, nil
}

// MarshalDateTime writes an instant in UTC.
func MarshalDateTime(t time.Time) graphql.Marshaler { return quoted(datetime.Format(t)) }

// UnmarshalDateTime reads the forms that datetime.Parse accepts.
func UnmarshalDateTime(input any) (time.Time, error) {
	text, _ := input.(string)
	return datetime.Parse(text)
}

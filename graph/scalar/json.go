package scalar

import (
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/99designs/gqlgen/graphql"

	"rowgate/internal/common/jsonvalue"
)

// NumberMark starts a string that stands for a number written in the query itself.
const NumberMark = jsonvalue.NumberMark

// MarshalJSON writes JSON text as Postgres printed it.
func MarshalJSON(text json.RawMessage) graphql.Marshaler {
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(text) })
}

// UnmarshalJSON checks a value and returns its text.
func UnmarshalJSON(input any) (json.RawMessage, error) {
	var copied copier
	restored := copied.restore(input, 0)
	if copied > jsonvalue.MaxBytes {
		return nil, jsonvalue.ErrTooLarge
	}
	return jsonvalue.Encode(restored)
}

// copier counts the values that it has copied, each of which prints as a byte
// or more. A short literal can name one large variable thousands of times.
type copier int

// restore undoes what parsing a literal does to numbers and to empty lists. It
// copies, because a variable's value may be read by several fields at once.
func (c *copier) restore(input any, depth int) any {
	if *c++; *c > jsonvalue.MaxBytes || depth > jsonvalue.MaxDepth {
		return input
	}
	switch value := input.(type) {
	case string:
		if digits, marked := strings.CutPrefix(value, NumberMark); marked {
			return json.Number(digits)
		}
	case int64, float64:
		// A variable of type Int or Float.
		return json.Number(fmt.Sprint(value))
	case []any:
		list := make([]any, len(value))
		for i, element := range value {
			list[i] = c.restore(element, depth+1)
		}
		return list
	case map[string]any:
		object := make(map[string]any, len(value))
		for key, member := range value {
			object[key] = c.restore(member, depth+1)
		}
		return object
	}
	return input
}

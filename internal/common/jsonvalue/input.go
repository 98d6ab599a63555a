package jsonvalue

import (
	"encoding/json"
	"fmt"
	"strings"
)

// FromInput checks an argument of the JSON scalar, and returns its text.
func FromInput(input any) (json.RawMessage, error) {
	var copied copier
	restored := copied.restore(input, 0)
	if copied > MaxBytes {
		return nil, ErrTooLarge
	}
	return Encode(restored)
}

// copier counts the values that it has copied, each of which prints as a byte
// or more. A short literal can name one large variable thousands of times.
type copier int

// restore undoes what parsing a literal does to numbers and to empty lists. It
// copies, because a variable's value may be read by several fields at once.
func (c *copier) restore(input any, depth int) any {
	if *c++; *c > MaxBytes || depth > MaxDepth {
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

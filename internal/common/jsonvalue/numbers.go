package jsonvalue

import (
	"encoding/json"
	"strconv"
)

// NumberMark starts a string that stands for a number written in the query
// itself, which the parser would round to 64 bits. It is not valid UTF-8, so no
// client's string starts with it.
const NumberMark = "\xff"

// Int32 reads a whole number of 32 bits, as a variable or a literal holds it.
func Int32(value any) (number int, whole bool) {
	var text string
	switch given := value.(type) {
	case int:
		text = strconv.Itoa(given)
	case int64:
		text = strconv.FormatInt(given, 10)
	case json.Number:
		text = string(given)
	}
	parsed, err := strconv.ParseInt(text, 10, 32)
	return int(parsed), err == nil
}

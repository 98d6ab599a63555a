package server

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"reflect"
	"unicode/utf16"
	"unicode/utf8"

	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
)

// These leave room around the deepest and the densest data that an item may hold.
const (
	maxJSONDepth = 128
	// A decoded value takes some fifty times the two bytes of "0,", so bytes alone bound too little.
	maxJSONValues = 525_000
	// bytesPerValue raises that limit for a body over the default size.
	bytesPerValue = 8
)

// decodeJSON reads one JSON value and changes none of it: numbers keep their
// digits, and broken text is refused where encoding/json would put U+FFFD.
// It waits until the context's claim, if there is one, has room for the result.
func decodeJSON[T any](ctx context.Context, what string, text []byte, into *T) *refusal {
	footprint, refused := checkJSONText(what, text)
	if refused == nil {
		refused = waitForRoom(ctx, budget.From(ctx), footprint)
	}
	if refused != nil {
		return refused
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.UseNumber()
	if err := decoder.Decode(into); err != nil {
		return explainJSON(what, err)
	}
	if len(bytes.TrimLeft(text[decoder.InputOffset():], " \t\r\n")) > 0 {
		return badRequest("%s has more text after its JSON value", what)
	}
	return nil
}

func explainJSON(what string, err error) *refusal {
	if errors.Is(err, io.EOF) {
		return badRequest(`%s is empty; it must be a JSON object`, what)
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return badRequest("%s is not valid JSON, at byte %d", what, syntax.Offset)
	}
	mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err)
	if !ok {
		return badRequest("%s is not valid JSON: it ends too soon", what)
	}
	if mismatch.Field != "" {
		what = mismatch.Field
	}
	switch mismatch.Type.Kind() {
	case reflect.String:
		return badRequest("%s must be a string", what)
	case reflect.Int:
		return badRequest("%s must be a whole number", what)
	default:
		return badRequest("%s must be one JSON object", what)
	}
}

// checkJSONText makes one pass that allocates nothing, and leaves syntax to the decoder.
// It estimates the memory that the decoded value will need.
func checkJSONText(what string, text []byte) (footprint int64, _ *refusal) {
	if !utf8.Valid(text) {
		return 0, badRequest("%s is not valid UTF-8", what)
	}
	maxValues := max(maxJSONValues, len(text)/bytesPerValue)
	depth, values, objects, inString := 0, 1, 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case c == '\\':
			length, ok := escapeLength(text[i:])
			if !ok {
				return 0, badRequest("%s has half of a surrogate pair, %s, at byte %d", what, text[i:i+unicodeEscapeBytes], i+1)
			}
			i += length - 1
		case inString:
		case c == ',':
			values++
		case c == '[' || c == '{':
			if c == '{' {
				objects++
			}
			if depth++; depth > maxJSONDepth {
				return 0, refuse(http.StatusBadRequest, fault.LimitExceeded, "%s is nested past the JSON depth limit of %d", what, maxJSONDepth)
			}
		case c == ']' || c == '}':
			depth--
			// The last entry, if there is one, has no comma after it.
			if i > 0 && text[i-1] != '[' && text[i-1] != '{' {
				values++
			}
		}
	}
	if values > maxValues {
		return 0, refuse(http.StatusBadRequest, fault.LimitExceeded, "%s holds more than the limit of %d JSON values", what, maxValues)
	}
	return engine.InputBytes(len(text), values, objects), nil
}

const unicodeEscapeBytes = len(`\u0000`)

// escapeLength returns how many bytes to skip at a backslash, and false for a lone surrogate.
func escapeLength(text []byte) (int, bool) {
	first := escapedUnit(text)
	if !utf16.IsSurrogate(first) {
		return len(`\n`), true
	}
	second := escapedUnit(text[unicodeEscapeBytes:])
	return 2 * unicodeEscapeBytes, utf16.DecodeRune(first, second) != utf8.RuneError
}

// escapedUnit returns the UTF-16 unit of a \uXXXX at the start of text, or 0.
func escapedUnit(text []byte) rune {
	if len(text) < unicodeEscapeBytes || text[0] != '\\' || text[1] != 'u' {
		return 0
	}
	var unit [2]byte
	if _, err := hex.Decode(unit[:], text[2:unicodeEscapeBytes]); err != nil {
		return 0
	}
	return rune(unit[0])<<8 | rune(unit[1])
}

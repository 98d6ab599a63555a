// Package jsonvalue prepares a client's JSON for Postgres. It refuses at once
// what the database would refuse only after parsing, or could not store.
package jsonvalue

import (
	"bytes"
	"encoding/json"
	"strconv"
	"strings"

	"rowgate/internal/common/fault"
)

// The limits on an item's data. The migrations enforce the same three.
const (
	// MaxBytes counts the value as Postgres prints it.
	MaxBytes    = 1 << 20
	MaxDepth    = 100
	MaxExponent = 400
)

// maxScale is the most digits that Postgres keeps after a decimal point.
const maxScale = 16383

// ErrTooLarge refuses a value past MaxBytes.
var ErrTooLarge = fault.New(fault.LimitExceeded, "is larger than the limit of %d bytes", MaxBytes)

// Encode checks a decoded JSON value, whose numbers are json.Number, and returns its text.
func Encode(value any) (json.RawMessage, error) {
	var printed meter
	if err := printed.measure(value, 0); err != nil {
		return nil, err
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(value); err != nil {
		return nil, fault.New(fault.BadUserInput, "is not a JSON value").Because(err)
	}
	return bytes.TrimSpace(text.Bytes()), nil
}

// CheckText refuses the one character that Postgres cannot store.
func CheckText(text string) error {
	if strings.IndexByte(text, 0) >= 0 {
		return fault.New(fault.BadUserInput, `must not contain the character \u0000`)
	}
	return nil
}

// meter counts the bytes that Postgres would print.
type meter int

func (m *meter) add(size int) error {
	if *m += meter(size); *m > MaxBytes {
		return ErrTooLarge
	}
	return nil
}

func (m *meter) measure(value any, depth int) error {
	switch value := value.(type) {
	case nil:
		return m.add(len("null"))
	case bool:
		return m.add(len(strconv.FormatBool(value)))
	case string:
		return m.text(value)
	case json.Number:
		return m.number(string(value))
	case []any:
		if err := m.container(len(value), len(", "), depth); err != nil {
			return err
		}
		for _, element := range value {
			if err := m.measure(element, depth+1); err != nil {
				return err
			}
		}
		return nil
	case map[string]any:
		if err := m.container(len(value), len(", ")+len(": "), depth); err != nil {
			return err
		}
		for key, member := range value {
			if err := m.text(key); err != nil {
				return err
			}
			if err := m.measure(member, depth+1); err != nil {
				return err
			}
		}
		return nil
	default:
		return fault.New(fault.BadUserInput, "is not a JSON value")
	}
}

// container counts punctuation. The brackets take the room of the last comma.
func (m *meter) container(length, perEntry, depth int) error {
	if depth >= MaxDepth {
		return fault.New(fault.LimitExceeded, "is nested deeper than the limit of %d", MaxDepth)
	}
	return m.add(max(length*perEntry, len("[]")))
}

func (m *meter) text(text string) error {
	if err := CheckText(text); err != nil {
		return err
	}
	size := len(text) + len(`""`)
	for i := range len(text) {
		switch c := text[i]; {
		case c == '"', c == '\\', c == '\b', c == '\f', c == '\n', c == '\r', c == '\t':
			size++
		case c < ' ':
			size += len(`\u0001`) - 1
		}
	}
	return m.add(size)
}

// number counts a number written out in full, as Postgres prints it.
func (m *meter) number(text string) error {
	unsigned, negative := strings.CutPrefix(text, "-")
	mantissa, exponent := splitExponent(unsigned)
	whole, fraction, _ := strings.Cut(mantissa, ".")

	scale := max(len(fraction)-exponent, 0)
	significant := strings.TrimLeft(whole+fraction, "0")
	magnitude := len(significant) - 1 - len(fraction) + exponent
	if significant == "" {
		magnitude = exponent - len(fraction)
	}
	if magnitude > MaxExponent || magnitude < -MaxExponent {
		return fault.New(fault.LimitExceeded, "holds a number whose exponent is beyond the limit of %d", MaxExponent)
	}
	if scale > maxScale {
		return fault.New(fault.LimitExceeded, "holds a number with more decimals than the limit of %d", maxScale)
	}

	size := 1
	if significant != "" {
		size += max(magnitude, 0)
		if negative {
			size++
		}
	}
	if scale > 0 {
		size += len(".") + scale
	}
	return m.add(size)
}

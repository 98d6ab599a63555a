package jsonvalue

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
)

// NumberMark starts a string that stands for a number written in the query
// itself, which the parser would round to 64 bits. It is not valid UTF-8, so no
// client's string starts with it.
const NumberMark = "\xff"

// NumberText returns a decoded or a Go number as text, and "" for any other value.
func NumberText(value any) string {
	switch value := value.(type) {
	case json.Number:
		return string(value)
	case int, int32, int64, float32, float64:
		return fmt.Sprint(value)
	}
	return ""
}

// Integer returns the plain digits of a whole number, however it is written: 2, 2.0 or 0.2e1. It never rounds.
func Integer(value any) (digits string, whole bool) {
	text := NumberText(value)
	unsigned := strings.TrimPrefix(text, "-")
	if unsigned == "" || unsigned[0] < '0' || unsigned[0] > '9' {
		return "", false
	}
	mantissa, exponent := splitExponent(unsigned)
	integral, fraction, _ := strings.Cut(mantissa, ".")
	padded := strings.TrimLeft(integral+fraction, "0")
	significant := strings.TrimRight(padded, "0")
	zeros := len(padded) - len(significant) + exponent - len(fraction)
	switch {
	case significant == "":
		return "0", true
	case zeros < 0 || zeros > maxIntegerZeros:
		return "", false
	}
	return text[:len(text)-len(unsigned)] + significant + strings.Repeat("0", zeros), true
}

// maxIntegerZeros keeps a few bytes of exponent from growing into much text.
const maxIntegerZeros = 40

// Int32 reads a whole number of 32 bits, as a variable or a literal holds it.
func Int32(value any) (number int, whole bool) {
	digits, _ := Integer(value)
	parsed, err := strconv.ParseInt(digits, 10, 32)
	return int(parsed), err == nil
}

// splitExponent saturates an exponent that is out of range, far past every limit.
func splitExponent(number string) (mantissa string, exponent int) {
	mantissa, text, found := strings.Cut(strings.ToLower(number), "e")
	if !found {
		return mantissa, 0
	}
	parsed, _ := strconv.ParseInt(text, 10, 30)
	return mantissa, int(parsed)
}

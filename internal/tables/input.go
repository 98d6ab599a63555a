package tables

import (
	"encoding/base64"
	"encoding/hex"
	"errors"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"rowgate/internal/auth"
	"rowgate/internal/common/datetime"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
	"rowgate/internal/tables/api"
)

// These leave out what Postgres would take and a client cannot mean, such as 'now', or a date in the server's own order.
var (
	wholeNumber = regexp.MustCompile(`^-?\d+$`)
	decimal     = regexp.MustCompile(`^([+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,6})?|NaN|-?Infinity)$`)
	date        = regexp.MustCompile(`^(\d{4,7}-\d\d-\d\d( BC)?|-?infinity)$`)
	timeOfDay   = regexp.MustCompile(`^\d\d:\d\d(?::\d\d(?:\.\d{1,30})?)?([Zz]|[+-]\d\d(?::\d\d){0,2})?$`)
	// farDateTime is what Postgres can hold and RFC 3339 cannot.
	farDateTime = regexp.MustCompile(`^(\d{4,6}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d{1,6})?Z( BC)?|-?infinity)$`)
)

func badInput(format string, args ...any) error {
	return fault.New(fault.BadUserInput, format, args...)
}

// withArgument puts an argument's name before an error that is a predicate.
func withArgument(source string, err error) error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return fault.New(known.Code, "%s %s", source, known.Message)
	}
	return err
}

// encode gives an argument as Postgres reads it; nil for null.
func encode(t api.Type, given any, source string) (*string, error) {
	if given == nil {
		return nil, nil
	}
	if !t.IsList {
		text, err := encodeScalar(t, given)
		return &text, withArgument(source, err)
	}
	entries, _ := given.([]any)
	t.IsList = false
	quoted := make([]string, len(entries))
	for i, entry := range entries {
		text, err := encode(t, entry, fmt.Sprintf("%s[%d]", source, i))
		if quoted[i] = "NULL"; err != nil {
			return nil, err
		} else if text != nil {
			quoted[i] = `"` + inArray.Replace(*text) + `"`
		}
	}
	return new("{" + strings.Join(quoted, ",") + "}"), nil
}

var inArray = strings.NewReplacer(`\`, `\\`, `"`, `\"`)

func matching(pattern *regexp.Regexp, text, shape string) (string, error) {
	if !pattern.MatchString(text) {
		return "", badInput("must be %s", shape)
	}
	return text, nil
}

func encodeScalar(t api.Type, given any) (string, error) {
	text, isText := given.(string)
	// A number in the query itself arrives as marked text.
	number, isMarked := strings.CutPrefix(text, jsonvalue.NumberMark)
	if isMarked {
		text, isText = "", false
	} else if !isText {
		number = jsonvalue.NumberText(given)
	}

	switch t.Kind {
	case api.Int, api.Float, api.Boolean:
		// The engine has checked these.
		return fmt.Sprint(given), nil
	case api.BigInt:
		if digits, whole := jsonvalue.Integer(given); whole {
			number = digits
		}
		return matching(wholeNumber, number, "a whole number, or its digits in a string")
	case api.Decimal:
		return matching(decimal, number, `a number, or a string such as "12.50"`)
	case api.ID:
		if _, ok := auth.ParseID(text); !ok {
			return "", badInput("must be a UUID such as 123e4567-e89b-42d3-a456-426614174000, not %.60q", text)
		}
		return text, nil
	case api.Date:
		return matching(date, text, "a date such as 2026-03-04")
	case api.Time:
		if parts := timeOfDay.FindStringSubmatch(text); parts != nil && parts[1] != "" && !t.HasZone {
			return "", badInput("must have no offset, as its column keeps none")
		}
		return matching(timeOfDay, text, "a time of day such as 15:30:00")
	case api.DateTime:
		return encodeDateTime(text)
	case api.JSON:
		encoded, err := jsonvalue.FromInput(given)
		return string(encoded), err
	case api.Bytes:
		raw, err := base64.StdEncoding.DecodeString(text)
		if err != nil || !isText {
			return "", badInput("must be a string in base64")
		}
		return `\x` + hex.EncodeToString(raw), nil
	case api.Enumerated:
		return t.Enum.Values[slices.IndexFunc(t.Enum.Values, func(v api.Value) bool { return v.Name == text })].Label, nil
	default:
		if !isText {
			return "", badInput("must be a string")
		}
		return text, jsonvalue.CheckText(text)
	}
}

func encodeDateTime(text string) (string, error) {
	instant, err := datetime.Parse(text)
	if err != nil && farDateTime.MatchString(text) || strings.HasSuffix(text, "Z BC") && farDateTime.MatchString(text) {
		return text, nil
	}
	return formatInstant(instant), err
}

// encodeColumn is encode for a value to store. Postgres would refuse these too, without saying which column it meant.
func encodeColumn(c *api.Column, given any, source string) (*string, error) {
	text, err := encode(c.Type, given, source)
	t := c.Type
	switch {
	case err != nil || text == nil || t.IsList:
	case t.Length > 0 && utf8.RuneCountInString(strings.TrimRight(*text, " ")) > t.Length:
		return nil, badInput("%s is longer than its column's limit of %d characters", source, t.Length)
	case t.Precision > 0 && overflows(*text, t):
		return nil, badInput("%s is too large for its column, which holds %d digit(s) before the point", source, t.Precision-t.Scale)
	}
	return text, err
}

// overflows reports whether a number, once it is rounded to the type's scale, has more digits than its precision.
func overflows(number string, t api.Type) bool {
	const bits = 8192
	value, _, err := big.ParseFloat(number, 10, bits, big.ToNearestEven)
	if err != nil {
		return strings.HasSuffix(number, "Infinity")
	}
	least, _, _ := big.ParseFloat(strings.Repeat("9", t.Precision)+".5e"+strconv.Itoa(-t.Scale), 10, bits, big.ToNearestEven)
	return value.Abs(value).Cmp(least) >= 0
}

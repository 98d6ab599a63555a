package tables

import (
	"bytes"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"rowgate/internal/common/datetime"
	"rowgate/internal/tables/api"
)

// asServed is a value as Postgres is to put it into JSON.
func asServed(value string, t api.Type) string {
	switch {
	case t.Kind != api.Other:
		return value
	case t.IsList:
		return value + "::text[]"
	default:
		// Unlike a cast, concat gives just what psql shows.
		return fmt.Sprintf("case when num_nulls(%s) = 0 then concat(%[1]s) end", value)
	}
}

// writerOf writes such a value in its scalar's form. Most are copied as they are, and so is one that is not as expected.
func writerOf(t api.Type) valueWriter {
	convert := func(out, value []byte) []byte { return append(out, value...) }
	switch t.Kind {
	case api.BigInt, api.Decimal:
		convert = appendQuoted
	case api.DateTime:
		convert = converting(dateTimeOf)
	case api.Interval:
		convert = converting(intervalOf)
	case api.Bytes:
		convert = converting(base64Of)
	case api.Enumerated:
		convert = converting(func(label string) string { return nameOf(t.Enum, label) })
	case api.JSON:
		convert = appendCompact
	default:
	}

	var write valueWriter
	write = func(w *writer, value []byte) bool {
		switch {
		case w.isCollecting:
		case t.IsList && value[0] == '[' && t.Kind != api.JSON:
			return w.list(value, false, write)
		default:
			w.out = convert(w.out, value)
		}
		return true
	}
	return write
}

func appendQuoted(out, value []byte) []byte {
	if value[0] != '-' && (value[0] < '0' || value[0] > '9') {
		return append(out, value...)
	}
	return append(append(append(out, '"'), value...), '"')
}

// A json column keeps its line breaks, which would end an event in a stream.
func appendCompact(out, value []byte) []byte {
	compact := bytes.NewBuffer(out)
	if !bytes.ContainsAny(value, "\r\n") || json.Compact(compact, value) != nil {
		return append(out, value...)
	}
	return compact.Bytes()
}

// converting takes a function that gives text which needs no escapes, or "" to leave the value alone.
func converting(convert func(string) string) func(out, value []byte) []byte {
	return func(out, value []byte) []byte {
		text, isText := textOf(value)
		if !isText {
			return append(out, value...)
		} else if text = convert(text); text == "" && string(value) != `"\\x"` {
			return append(out, value...)
		}
		return append(append(append(out, '"'), text...), '"')
	}
}

func textOf(value []byte) (text string, isText bool) {
	if len(value) > 0 && value[0] == '"' && bytes.IndexByte(value, '\\') < 0 {
		return string(value[1 : len(value)-1]), true
	}
	return text, len(value) > 0 && value[0] == '"' && json.Unmarshal(value, &text) == nil
}

func nameOf(enum *api.Enum, label string) string {
	if i := slices.IndexFunc(enum.Values, func(v api.Value) bool { return v.Label == label }); i >= 0 {
		return enum.Values[i].Name
	}
	// It was added since `gateway protect` last ran.
	return enum.NameFor(label)
}

func base64Of(escaped string) string {
	raw, _ := hex.DecodeString(strings.TrimPrefix(escaped, `\x`)) // What is not hexadecimal gives nothing.
	return base64.StdEncoding.EncodeToString(raw)
}

var printedDateTime = regexp.MustCompile(`^(\d+)-(\d\d)-(\d\d)T(\d\d):(\d\d):(\d\d)(?:\.(\d+))?(?:([+-])(\d\d):(\d\d)(?::(\d\d))?)?( BC)?$`)

// dateTimeOf takes a timestamp without a zone to be in UTC.
func dateTimeOf(printed string) string {
	if instant, err := time.Parse(time.RFC3339Nano, printed); err == nil {
		return formatInstant(instant)
	}
	parts := printedDateTime.FindStringSubmatch(printed)
	if parts == nil {
		return ""
	}
	number := func(i int) int { n, _ := strconv.Atoi(parts[i]); return n } // What is left out is zero.
	year, offset := number(1), number(9)*3600+number(10)*60+number(11)
	if parts[12] != "" {
		year = 1 - year
	}
	if parts[8] == "-" {
		offset = -offset
	}
	parts[7] = (parts[7] + "000000000")[:9]
	return formatInstant(time.Date(year, time.Month(number(2)), number(3), number(4), number(5), number(6), number(7), time.FixedZone("", offset)))
}

// formatInstant writes a year before the first as Postgres does.
func formatInstant(instant time.Time) string {
	if instant = instant.UTC(); instant.Year() < 1 {
		return fmt.Sprintf("%04d%s BC", 1-instant.Year(), instant.Format(datetime.Layout[len("2006"):]))
	}
	return datetime.Format(instant)
}

var printedInterval = regexp.MustCompile(`^(?:\+?(-?\d+) years? ?)?(?:\+?(-?\d+) mons? ?)?(?:\+?(-?\d+) days? ?)?(?:\+?(-?)0*(\d+):0?(\d+):0?([\d.]+))?$`)

// intervalOf turns Postgres's words into ISO 8601, with a sign on each part as Postgres has it.
func intervalOf(printed string) string {
	parts := printedInterval.FindStringSubmatch(printed)
	if parts == nil {
		return ""
	}
	units := func(sign string, amounts []string, letters string) (text string) {
		for i, amount := range amounts {
			if amount != "" && amount != "0" {
				text += sign + amount + letters[i:i+1]
			}
		}
		return text
	}
	days, clock := units("", parts[1:4], "YMD"), units(parts[4], parts[5:], "HMS")
	if clock != "" {
		return "P" + days + "T" + clock
	} else if days == "" {
		return "PT0S"
	}
	return "P" + days
}

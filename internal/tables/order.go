package tables

import (
	"encoding/json"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"

	"rowgate/internal/common/jsonvalue"
	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

// maxSortKeys bounds an order, whose cursor's condition grows with it.
const maxSortKeys = 32

type sortKey struct {
	*api.Column
	descending, nullsFirst bool
}

// order always ends in the primary key, so no two rows tie.
type order []sortKey

func (t *table) order(given any) (o order, err error) {
	add := func(key sortKey) {
		if !slices.ContainsFunc(o, func(earlier sortKey) bool { return earlier.Column == key.Column }) {
			o = append(o, key)
		}
	}
	entries, _ := given.([]any)
	if len(entries) > maxSortKeys {
		return nil, badInput("orderBy has more entries than the limit of %d", maxSortKeys)
	}
	for _, entry := range entries {
		for name, direction := range entry.(input) {
			add(sortKey{t.columnOf(name), direction == "DESC" || direction == "DESC_NULLS_LAST", direction == "DESC" || direction == "ASC_NULLS_FIRST"})
		}
	}
	for _, c := range t.key {
		add(sortKey{Column: c})
	}
	return o, nil
}

func (o order) reversed() (opposite order) {
	for _, key := range o {
		opposite = append(opposite, sortKey{key.Column, !key.descending, !key.nullsFirst})
	}
	return opposite
}

func (o order) sql(r *row) string {
	terms := make([]string, len(o))
	for i, key := range o {
		if terms[i] = r.compared(key.Column); key.descending {
			terms[i] += " desc"
		}
		// Postgres's own way is the one that a plain index has.
		if key.nullsFirst != key.descending && !key.NotNull {
			terms[i] += map[bool]string{true: " nulls first", false: " nulls last"}[key.nullsFirst]
		}
	}
	return " order by " + list(terms)
}

// position is a place in an order: a parameter for each key, or "" where it is null.
type position []string

// past says that a row comes after a position, or with orAt, not before it.
func (o order) past(r *row, at position, orAt bool) string {
	beyond := func(key sortKey, orEqual string) string {
		if key.descending {
			return "<" + orEqual
		}
		return ">" + orEqual
	}
	rest := ""
	for i, key := range slices.Backward(o) {
		var ways []string
		isLast, equal := i == len(o)-1, r.isNull(key.Column, true)
		switch {
		case at[i] == "" && key.nullsFirst:
			ways = append(ways, r.isNull(key.Column, false))
		case at[i] == "":
		case isLast && orAt:
			ways = append(ways, r.compare(key.Column, beyond(key, "="), at[i]))
		default:
			ways = append(ways, r.compare(key.Column, beyond(key, ""), at[i]))
		}
		if at[i] != "" {
			if equal = r.compare(key.Column, "=", at[i]); !key.NotNull && !key.nullsFirst {
				ways = append(ways, r.isNull(key.Column, true))
			}
		}
		if !isLast {
			ways = append(ways, equal+" and "+rest)
		} else if orAt && at[i] == "" {
			ways = append(ways, equal)
		}
		rest = combine(ways, "or", "false")
	}
	if first := o[0]; len(o) > 1 && at[0] != "" && (first.NotNull || first.nullsFirst) {
		// This adds nothing, but an index can start from it.
		return r.compare(first.Column, beyond(first, "="), at[0]) + " and " + rest
	}
	return rest
}

// tag starts a cursor, which is a position and not a right: a JSON array of the tag and a row's keys as text.
func (o order) tag(t *table) string {
	var text strings.Builder
	for _, key := range o {
		fmt.Fprintln(&text, t.Name, key.Field, key.descending, key.nullsFirst)
	}
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(text.String())))
}

// selectCursor returns what writes a row's cursor.
func (o order) selectCursor(r *row, p *projection) rowWriter {
	opening, slots := `["`+o.tag(r.table)+`"`, make([]int, len(o))
	for i, key := range o {
		slots[i] = p.slot(r.column(key.Column) + "::text")
	}
	return func(w *writer, row values) bool {
		cursor := []byte(opening)
		for _, slot := range slots {
			cursor = append(append(cursor, ','), row[slot]...)
		}
		w.out = append(engine.CursorEncoding.AppendEncode(append(w.out, '"'), append(cursor, ']')), '"')
		return true
	}
}

// position is nil when the argument was not given.
func (p *pageQuery) position(argument string, cursor *string) (at position, err error) {
	if cursor == nil {
		return nil, nil
	}
	var texts []*string
	decoded, err := engine.CursorEncoding.DecodeString(*cursor)
	if err != nil || json.Unmarshal(decoded, &texts) != nil || len(texts) != 1+len(p.listed) || texts[0] == nil || *texts[0] != p.listed.tag(p.row.table) ||
		slices.ContainsFunc(texts, func(text *string) bool { return text != nil && jsonvalue.CheckText(*text) != nil }) {
		return nil, badInput("%s must be a cursor that this list returned, in this order", argument)
	}
	at = make(position, len(p.listed))
	for i, text := range texts[1:] {
		if text != nil {
			at[i] = p.parameter(text, argument)
		}
	}
	return at, nil
}

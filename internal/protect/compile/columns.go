package compile

import (
	"fmt"
	"slices"
	"strings"

	"rowgate/internal/protect/catalog"
)

// terms is a list of SQL expressions.
type terms []string

func (t terms) String() string { return strings.Join(t, ", ") }

// columnList is some columns of one table. Its methods are the ways in which the templates write them.
type columnList struct {
	table   *Table
	Columns []*catalog.Column
	// Index is the unique index that has these columns, if any, and equals how it compares each.
	Index  string
	equals []catalog.Equality
}

func (l columnList) each(write func(place int, c *catalog.Column) string) (list terms) {
	for i, c := range l.Columns {
		list = append(list, write(i+1, c))
	}
	return list
}

func (l columnList) slot(c *catalog.Column) int {
	return slices.Index(l.table.Tracked().Columns, c) + 1
}

func collated(c *catalog.Column) string {
	if c.Collation == "" {
		return ""
	}
	return " collate " + c.Collation
}

// Each fills a format with each column's place.
func (l columnList) Each(format string) terms {
	return l.each(func(place int, _ *catalog.Column) string { return fmt.Sprintf(format, place) })
}

// Numbered gives k1, k2 for "k".
func (l columnList) Numbered(prefix string) terms { return l.Each(prefix + "%d") }

// InKeys gives the key's columns in a side table.
func (l columnList) InKeys(alias string) terms { return l.Numbered(alias + ".k") }

// Arguments gives $1, $2.
func (l columnList) Arguments() terms { return l.Numbered("$") }

// Named gives the columns by their own names.
func (l columnList) Named(alias string) terms {
	return l.each(func(_ int, c *catalog.Column) string { return alias + "." + c.SQL })
}

// InView gives the columns as the table's view has them.
func (l columnList) InView(alias string) terms {
	return l.each(func(_ int, c *catalog.Column) string { return fmt.Sprintf("%s.c%d", alias, l.slot(c)) })
}

// Renamed is the select list of the table's view.
func (l columnList) Renamed() terms {
	return l.each(func(place int, c *catalog.Column) string {
		return fmt.Sprintf("%s::%s%s as c%d", c.SQL, c.Type, collated(c), place)
	})
}

// Cast is Named, without any domain.
func (l columnList) Cast(alias string) terms {
	return l.each(func(_ int, c *catalog.Column) string { return fmt.Sprintf("%s.%s::%s", alias, c.SQL, c.Type) })
}

// Converted casts numbered values to the columns' types.
func (l columnList) Converted(prefix string) terms {
	return l.each(func(place int, c *catalog.Column) string { return fmt.Sprintf("%s%d::%s", prefix, place, c.Type) })
}

// Parsed reads the columns from a function's array of text.
func (l columnList) Parsed() terms {
	return l.each(func(place int, c *catalog.Column) string { return fmt.Sprintf("$1[%d]::%s", place, c.Type) })
}

// Definitions declares numbered columns of the same types.
func (l columnList) Definitions(prefix string) terms {
	return l.each(func(place int, c *catalog.Column) string {
		return fmt.Sprintf("%s%d %s%s", prefix, place, c.Type, collated(c))
	})
}

// Parameters gives the types alone.
func (l columnList) Parameters() terms {
	return l.each(func(_ int, c *catalog.Column) string { return c.Type })
}

// Nulls gives a null of each type.
func (l columnList) Nulls() terms {
	return l.each(func(_ int, c *catalog.Column) string { return "null::" + c.Type })
}

// AsJSON gives the columns of a row of the view as an object, whose text no setting changes.
func (l columnList) AsJSON(alias string) string {
	if len(l.Columns) == 0 {
		return "null::jsonb"
	}
	return fmt.Sprintf("jsonb_build_object(%s)", l.each(func(_ int, c *catalog.Column) string { return fmt.Sprintf("'c%d', %s.c%[1]d", l.slot(c), alias) }))
}

// Either gives each column from whichever side of a full join has it.
func (l columnList) Either(left, right terms) terms {
	return l.each(func(place int, _ *catalog.Column) string {
		return fmt.Sprintf("coalesce(%s, %s) as k%d", left[place-1], right[place-1], place)
	})
}

// Changed compares two rows of the view byte for byte, which any type allows.
func (l columnList) Changed(before, after string) string {
	if len(l.Columns) == 0 {
		return "false"
	}
	return fmt.Sprintf("record_image_ne(row(%s), row(%s))", l.InView(before), l.InView(after))
}

// Differs is the same for a trigger's condition.
func (l columnList) Differs() string {
	return fmt.Sprintf("record_image_ne(row(%s), row(%s))", l.Named("old"), l.Named("new"))
}

// IsLeakproof reports whether Postgres may compare these values before it applies a policy.
func (l columnList) IsLeakproof() bool {
	return !slices.ContainsFunc(l.equals, func(e catalog.Equality) bool { return !e.IsLeakproof })
}

// CanHash reports whether a recursive query can tell these values apart.
func (l columnList) CanHash() bool {
	return !slices.ContainsFunc(l.equals, func(e catalog.Equality) bool { return !e.CanHash })
}

// Equal compares as the unique index does. A pinned search path would not find an extension's operator.
func (l columnList) Equal(left, right terms) string {
	return strings.Join(l.each(func(place int, c *catalog.Column) string {
		return fmt.Sprintf("%s %s %s%s", left[place-1], l.equals[place-1].Operator(), right[place-1], collated(c))
	}), " and ")
}

// Literal quotes text so that it can also stand in a dollar-quoted body.
func Literal(text string) string {
	if strings.ContainsAny(text, `$\`) {
		return "E'" + strings.NewReplacer("'", "''", `\`, `\\`, "$", `\044`).Replace(text) + "'"
	}
	return "'" + strings.ReplaceAll(text, "'", "''") + "'"
}

func literals(texts []string, arrayType string) string {
	var list terms
	for _, text := range texts {
		list = append(list, Literal(text))
	}
	return fmt.Sprintf("array[%s]::%s[]", list, arrayType)
}

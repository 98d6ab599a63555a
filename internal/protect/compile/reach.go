package compile

import (
	"fmt"

	"rowgate/internal/protect/catalog"
)

// reach is how a list of a table can be narrowed to the caller's rows: by their keys, or by their parents.
type reach struct {
	// Columns are the table's own, and View lists the values that they may have.
	Columns []*catalog.Column
	View    string
	// Element is the type of one such value, and Value reads it from the view.
	Element, Value string
	// Counted is the table whose size says how many values are few. Measure names it, from its row in rowgate.tables.
	Counted   *Table
	Measure   string
	Governors terms
	// IsOrdered is set when the table's grants list all the caller's rows in the order of the key.
	IsOrdered bool
}

// Reach is nil where no index could serve the narrowing under row security.
func (t *Table) Reach() *reach {
	if t.Key == nil || t.IsLookup() {
		return nil
	}
	r, referenced, prefix := &reach{Columns: t.Key.Columns, View: t.Prefix() + "_held", Counted: t}, *t.Key, "k"
	if t.IsFollower() {
		r, referenced, prefix = &reach{Columns: t.Parent.Columns.Columns, View: t.Prefix() + "_parents", Counted: t.Parent.Target}, t.Parent.Referenced, "p"
	}
	for i, c := range referenced.Columns {
		if equal := referenced.equals[i]; !equal.IsLeakproof || equal.Schema != "pg_catalog" || c.Collation != r.Columns[i].Collation {
			return nil
		}
	}
	if !t.HasIndexOn(r.Columns) {
		return nil
	}

	if r.Element, r.Value = r.View, "held"; len(r.Columns) == 1 {
		r.Element, r.Value, r.IsOrdered = referenced.Columns[0].Type, prefix+"1", t.Parent == nil
	}
	if r.Measure = "relation"; r.Counted.IsShared() {
		// A partitioned table has no statistics of its own.
		r.Measure = Literal(r.Counted.Prefix()+"_keys") + "::regclass"
	}
	for above := r.Counted; ; above = above.Parent.Target {
		if r.Governors = append(r.Governors, fmt.Sprint(above.ID)); above.IsShared() {
			return r
		}
	}
}

// walk is one way through a caller's keys.
type walk struct{ When, From, Direction string }

func (*reach) Walks() []walk {
	return []walk{
		{"start is null and descending", "", " desc"}, {"start is null", "", ""},
		{"descending", " and k1 <= start", " desc"}, {"not descending", " and k1 >= start", ""},
	}
}

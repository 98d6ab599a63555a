package tables

import (
	"fmt"
	"slices"
)

// source is the rows of a list. For a root list it holds two ways to them. No plan suits every caller, and statistics cannot
// tell callers apart, so the statement chooses as it runs: it reads by key if the caller holds few rows, and otherwise scans.
// The keys only narrow. Each row still passes the policy.
type source struct {
	*statement
	row        *row
	conditions []string
	// filtered has the columns that the conditions use.
	filtered      []string
	mayReadByKeys bool
}

// source takes the conditions that tie a nested list to its row. A root list has none.
func (s *statement) source(r *row, filter any, joined []string) (*source, error) {
	conditions, err := s.filter(r, filter, "filter")
	return &source{
		statement: s, row: r, conditions: append(joined, conditions...), filtered: slices.Clone(r.used),
		mayReadByKeys: joined == nil && r.Reach != nil && !r.isSelective(filter),
	}, err
}

// keys names a list of keys that is worked out once, and only if it is needed.
func (s *source) keys(call string) string {
	definition := " as materialized (select " + call + " as keys)"
	for _, name := range []string{"reach", "reach_2", "reach_3", "reach_4"} {
		if slices.Contains(s.with, name+definition) {
			return name
		}
	}
	name := "reach"
	if len(s.with) > 0 {
		name += fmt.Sprint("_", len(s.with)+1)
	}
	s.with = append(s.with, name+definition)
	return name
}

func (s *source) scan(columns, conditions []string, tail string) string {
	return "select " + list(columns) + " from " + s.row.from() + where(conditions...) + tail
}

// byKeysOrScan selects by the keys if there are any, and otherwise from the whole table.
func (s *source) byKeysOrScan(keys string, areMany bool, columns, more []string, tail string) string {
	r, reach := s.row, s.row.Reach
	var own []string
	for _, c := range r.named(reach.Columns) {
		own = append(own, r.alias+"."+c.SQL)
	}
	narrowing := fmt.Sprintf("(%s) in (select * from unnest((select keys from %s)))", list(own), keys)
	if len(own) == 1 {
		narrowing = fmt.Sprintf("%s = any ((select keys from %s)::%s[])", own[0], keys, reach.Type)
	}
	if len(own) == 1 && areMany {
		// Postgres takes any array for ten values. This empty range has it expect enough rows to hash the policy.
		narrowing += fmt.Sprintf(" or %s > (select null::%s) and %[1]s < (select null::%[2]s)", own[0], reach.Type)
	}

	conditions := func(test string) []string {
		return append([]string{fmt.Sprintf("(select keys %s from %s)", test, keys)}, s.conditions...)
	}
	fenced := func(inner string) string {
		return fmt.Sprintf("select %s from (\n%s offset 0) %s", list(columns), inner, r.alias)
	}
	byKey := fenced(s.scan(slices.Compact(slices.Sorted(slices.Values(slices.Concat(columns, s.filtered)))), []string{narrowing}, ""))
	whole := s.scan(columns, append(conditions("is null"), more...), "")
	if r.hasUnestimatedFilter && tail != "" {
		// If few rows match, walking an index in order, or from the cursor, would cost several scans.
		whole = fenced(s.scan(columns, conditions("is null"), "")) + where(more...)
	}
	return fmt.Sprintf("(%s%s%s)\nunion all\n(%s%[3]s)", byKey, where(append(conditions("is not null"), more...)...), tail, whole)
}

// all selects the columns of every row.
func (s *source) all(columns []string) string {
	if !s.mayReadByKeys {
		return s.scan(columns, s.conditions, "")
	}
	return s.byKeysOrScan(s.keys(s.row.function("reach")+"()"), true, columns, nil, "")
}

func (s *source) count() string {
	return fmt.Sprintf("(select count(*) from (\n%s) counted)", s.all(nil))
}

// rowRange is the first few rows from a position on, in an order.
type rowRange struct {
	order       order
	from, until position
	// isInclusive takes a row that is at from too.
	isInclusive bool
	size        int
}

// firstRows selects, for a rowRange, the columns of the row that are in use.
func (s *source) firstRows(part rowRange) string {
	r := s.row
	var bounds []string
	if part.from != nil {
		bounds = append(bounds, part.order.past(r, part.from, part.isInclusive))
	}
	if part.until != nil {
		bounds = append(bounds, part.order.reversed().past(r, part.until, false))
	}
	// A size in the text lets Postgres keep its plan.
	tail := fmt.Sprint(part.order.sql(r), " limit ", part.size)

	switch {
	case !s.mayReadByKeys:
		return s.scan(r.used, slices.Concat(s.conditions, bounds), tail)
	case r.Reach.IsOrdered && len(s.conditions) == 0 && len(part.order) == 1 && (part.from == nil || part.from[0] != ""):
		start := "null"
		if part.from != nil {
			start = part.from[0]
		}
		return s.byKeysOrScan(s.keys(fmt.Sprintf("%s(%s, %t, %d)", r.function("first"), start, part.order[0].descending, part.size+1)), false, r.used, bounds, tail)
	default:
		return s.byKeysOrScan(s.keys(r.function("reach")+"()"), true, r.used, bounds, tail)
	}
}

package tables

import (
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

const maxGroups = 10_000

// aggregate is a statistic of a column.
type aggregate struct {
	function, description string
	typeName              func(api.Names) string
	// kinds says what it gives for each kind that it takes. One that is left empty gives the column's own type.
	kinds map[api.Kind]api.Kind
}

var bounded = map[api.Kind]api.Kind{
	api.Int: "", api.BigInt: "", api.Decimal: "", api.Float: "", api.String: "", api.Enumerated: "", api.Date: "", api.Time: "", api.DateTime: "", api.Interval: "",
}

var aggregates = []aggregate{
	{"sum", "Each column's total.", func(n api.Names) string { return n.Sum },
		map[api.Kind]api.Kind{api.Int: api.BigInt, api.BigInt: "", api.Decimal: "", api.Float: "", api.Interval: ""}},
	{"avg", "Each column's mean.", func(n api.Names) string { return n.Average },
		map[api.Kind]api.Kind{api.Int: api.Decimal, api.BigInt: api.Decimal, api.Decimal: "", api.Float: "", api.Interval: ""}},
	{"min", "Each column's least value.", func(n api.Names) string { return n.Bounds }, bounded},
	{"max", "Each column's greatest value.", func(n api.Names) string { return n.Bounds }, bounded},
}

// result is nil for a column that has no such statistic.
func (a aggregate) result(c *api.Column) *api.Type {
	switch kind, takes := a.kinds[c.Type.Kind]; {
	case !takes || c.Type.IsList:
		return nil
	case kind == "":
		return &c.Type
	default:
		return &api.Type{Kind: kind}
	}
}

func resolveCount(r *request) ([]byte, error) {
	s := r.statement()
	rows, err := s.source(s.rootRow(), r.arguments["filter"], nil)
	if err != nil {
		return nil, err
	}
	return s.answer(rows.count(), writerOf(api.Type{Kind: api.Int}))
}

// statsQuery is a table's statistics while their SQL is written.
type statsQuery struct {
	*source
	projection
	groupBy []*api.Column
}

func resolveStats(r *request) ([]byte, error) {
	s, t := r.statement(), &statsQuery{}
	var err error
	if t.source, err = s.source(s.rootRow(), r.arguments["filter"], nil); err != nil {
		return nil, err
	}
	var grouped []string
	names, _ := r.arguments["groupBy"].([]any)
	for _, name := range names {
		if c := r.table.columnsWhere(func(c *api.Column) bool { return c.EnumValue() == name })[0]; !slices.Contains(t.groupBy, c) {
			t.groupBy, grouped = append(t.groupBy, c), append(grouped, t.row.compared(c))
		}
	}
	entry, err := objectOf(s, r.table.names.Stats, r.field.Selections, t.selectField)
	if err != nil {
		return nil, err
	}

	tail := " group by ()"
	if len(grouped) > 0 {
		tail = fmt.Sprintf(" group by %s order by %[1]s limit %d", list(grouped), maxGroups+1)
	}
	answers, err := r.send(nil, s.reading(fmt.Sprintf("to_json(array(select %s from (\n%s) %s%s))", t.sql(), t.all(t.row.used), t.row.alias, tail)))
	if err != nil {
		return nil, err
	}
	groups := len(split(answers[0], nil))
	if groups > maxGroups {
		return nil, fault.New(fault.LimitExceeded, "there are more groups than the limit of %d: filter the rows, or group by fewer columns", maxGroups)
	} else if err := engine.PayForFields(r.ctx, groups*max(len(entry), len(t.slots))); err != nil {
		return nil, err
	}
	return s.write(answers[0], func(w *writer, array []byte) bool { return w.list(array, true, t.writer(entry)) })
}

func (t *statsQuery) selectField(field graphql.CollectedField) (rowWriter, error) {
	var selectColumn func(*api.Column) rowWriter
	switch i := slices.IndexFunc(aggregates, func(a aggregate) bool { return a.function == field.Name }); {
	case field.Name == "count":
		return t.field("count(*)", writerOf(api.Type{Kind: api.Int})), nil
	case field.Name == "group":
		selectColumn = t.selectGrouped
	case i >= 0:
		selectColumn = func(c *api.Column) rowWriter {
			return t.field(fmt.Sprintf("%s(%s)", field.Name, t.row.compared(c)), writerOf(*aggregates[i].result(c)))
		}
	default:
		return nil, unresolved(field)
	}
	columns, err := objectOf(t.statement, field.Definition.Type.Name(), field.Selections, func(of graphql.CollectedField) (rowWriter, error) {
		return selectColumn(t.row.columnOf(of.Name)), nil
	})
	return columns.write, err
}

// selectGrouped gives null for a column that is not grouped by.
func (t *statsQuery) selectGrouped(c *api.Column) rowWriter {
	if !slices.Contains(t.groupBy, c) {
		return func(*writer, values) bool { return false }
	}
	return t.field(asServed(t.row.compared(c), c.Type), writerOf(c.Type))
}

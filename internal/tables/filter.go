package tables

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
	"rowgate/internal/tables/api"
)

// maxConditions bounds the filters of one root field, taken together.
const maxConditions = 1000

// operator is one way to test a column's value.
type operator struct {
	name, description, sql string
	fits                   func(api.Type) bool
	// takesList is set when its operand is a list of the scalar, without nulls.
	takesList bool
}

func always(api.Type) bool         { return true }
func isList(t api.Type) bool       { return t.IsList }
func isText(t api.Type) bool       { return !t.IsList && t.Scalar() == string(api.String) }
func isDocument(t api.Type) bool   { return !t.IsList && t.Kind == api.JSON }
func isSingle(t api.Type) bool     { return !t.IsList && t.Kind != api.JSON }
func isOrdered(c *api.Column) bool { return isSingle(c.Type) }

var operators = []operator{
	{name: "eq", description: "It equals this.", sql: "=", fits: always},
	{name: "ne", description: "It has another value.", sql: "<>", fits: always},
	{name: "in", description: "It equals one of these: 1000 at most.", sql: "=", fits: isSingle, takesList: true},
	{name: "lt", description: "It sorts before this.", sql: "<", fits: isSingle},
	{name: "lte", description: "It does not sort after this.", sql: "<=", fits: isSingle},
	{name: "gt", description: "It sorts after this.", sql: ">", fits: isSingle},
	{name: "gte", description: "It does not sort before this.", sql: ">=", fits: isSingle},
	{name: "contains", description: "It holds this text, in any letter case. No character is a wildcard.", fits: isText},
	{name: "startsWith", description: "It starts with exactly this text.", fits: isText},
	{name: "contains", description: "It contains this JSON, as Postgres's `@>` judges.", sql: "@>", fits: isDocument},
	{name: "contains", description: "It holds all of these.", sql: "@>", fits: isList, takesList: true},
	{name: "overlaps", description: "It holds at least one of these.", sql: "&&", fits: isList, takesList: true},
}

type input = map[string]any

// eachField gathers the conditions of an input's fields in a fixed order, so that one statement serves all requests of one shape.
// A null is refused, since it would otherwise match everything.
func eachField(given any, path string, visit func(name string, value any, path string) ([]string, error)) (conditions []string, err error) {
	fields, _ := given.(input)
	for _, name := range slices.Sorted(maps.Keys(fields)) {
		if fields[name] == nil {
			return nil, badInput("%s.%s cannot be null: leave it out, or use isNull", path, name)
		}
		more, err := visit(name, fields[name], path+"."+name)
		if err != nil {
			return nil, err
		}
		conditions = append(conditions, more...)
	}
	return conditions, nil
}

func single(condition string, err error) ([]string, error) { return []string{condition}, err }

func combine(conditions []string, word, ifNone string) string {
	if len(conditions) == 0 {
		return ifNone
	}
	return "(" + strings.Join(conditions, " "+word+" ") + ")"
}

func (s *statement) countCondition() error {
	if s.conditions++; s.conditions > maxConditions {
		return fault.New(fault.LimitExceeded, "a root field's filters have more conditions than the limit of %d", maxConditions)
	}
	return nil
}

// filter returns the conditions that a row must all meet.
func (s *statement) filter(r *row, given any, path string) ([]string, error) {
	if err := s.countCondition(); err != nil {
		return nil, err
	}
	return eachField(given, path, func(name string, value any, path string) ([]string, error) {
		switch f, isField := r.byName[name].(filterField); {
		case isField:
			return f.conditions(s, r, value, path)
		case name == "and", name == "or":
			return single(s.junction(r, name, value, path))
		case name == "not":
			// Unlike SQL's NOT, this holds for a row whose null made the condition unknown.
			inner, err := s.filter(r, value, path)
			return single(combine(inner, "and", "true")+" is not true", err)
		}
		return nil, fmt.Errorf("nothing resolves %s.%s", r.names.Filter, name)
	})
}

func (s *statement) junction(r *row, word string, given any, path string) (string, error) {
	entries, _ := given.([]any)
	parts := make([]string, len(entries))
	for i, entry := range entries {
		inner, err := s.filter(r, entry, fmt.Sprintf("%s[%d]", path, i))
		if err != nil {
			return "", err
		}
		parts[i] = combine(inner, "and", "true")
	}
	return combine(parts, word, fmt.Sprint(word == "and")), nil
}

func (s *statement) test(r *row, c *api.Column, name string, operand any, path string) (string, error) {
	if err := s.countCondition(); err != nil {
		return "", err
	}
	if name == "isNull" {
		return r.isNull(c, operand == true), nil
	}
	o := operators[slices.IndexFunc(operators, func(o operator) bool { return o.name == name && o.fits(c.Type) })]
	operandType := c.Type
	if entries, _ := operand.([]any); o.takesList {
		if err := engine.CheckBatchSize(path, len(entries)); err != nil {
			return "", err
		}
		operandType.IsList = true
	}
	text, err := encode(operandType, operand, path)
	value := widened(s.parameter(text, path), c.Type)

	var condition string
	switch {
	case name == "startsWith":
		condition = fmt.Sprintf(`starts_with(%s::text collate "C", %s)`, asServed(r.column(c), c.Type), value)
	case o.sql == "":
		condition = fmt.Sprintf("strpos(rowgate.fold_case(%s::text), (select rowgate.fold_case(%s))) > 0", asServed(r.column(c), c.Type), value)
	case name == "in" && c.Type.Kind == api.Int:
		return r.compare(c, o.sql, "any ("+value+"[])"), err
	case name == "in":
		condition = r.compare(c, o.sql, "any ("+value+")")
	default:
		condition = r.compare(c, o.sql, value)
	}
	if o.sql != "" && c.Type.IsLeakproof {
		return condition, err
	}
	// Postgres tests this only after the policy, so no index serves it. Were it to expect few
	// rows, it would probe the policy for each row of the table instead of hashing it.
	r.hasUnestimatedFilter = true
	return "coalesce(" + condition + ", false)", err
}

func (r *row) isNull(c *api.Column, wanted bool) string {
	value := r.column(c)
	if c.Type.Operators == "" {
		// A composite value whose fields are all null would pass for null.
		value = r.compared(c)
	}
	if wanted {
		return value + " is null"
	}
	return value + " is not null"
}

// isSelective reports whether a filter by itself leaves few rows, and an index finds them.
func (t *table) isSelective(given any) bool {
	fields, _ := given.(input)
	isEqual := func(c *api.Column) bool {
		tests, _ := fields[c.Field.Text].(input)
		return c.Type.IsLeakproof && (tests["eq"] != nil || tests["in"] != nil)
	}
	all, _ := fields["and"].([]any)
	return slices.ContainsFunc(t.Columns, func(c *api.Column) bool { return c.Pins && isEqual(c) }) || slices.ContainsFunc(all, t.isSelective) ||
		t.Reach != nil && !slices.ContainsFunc(t.named(t.Reach.Columns), func(c *api.Column) bool { return !isEqual(c) })
}

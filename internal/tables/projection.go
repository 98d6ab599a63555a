package tables

import (
	"fmt"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// maxArguments is how many a function of Postgres takes.
const maxArguments = 100

// values are a row's, in the order of its projection.
type values = [][]byte

// rowWriter writes one selected field from them. It returns false for null.
type rowWriter = func(*writer, values) bool

// projection is the values that are read for each row, each once however often it is selected.
type projection struct{ slots []string }

func (p *projection) slot(sql string) int {
	if !slices.Contains(p.slots, sql) {
		p.slots = append(p.slots, sql)
	}
	return slices.Index(p.slots, sql)
}

// field reads a value, and returns what writes it.
func (p *projection) field(sql string, write valueWriter) rowWriter {
	slot := p.slot(sql)
	return func(w *writer, row values) bool { return !isNull(row[slot]) && write(w, row[slot]) }
}

func jsonArray(terms []string) string { return "json_build_array(" + list(terms) + ")" }

func (p *projection) sql() string {
	if len(p.slots) <= maxArguments {
		return jsonArray(p.slots)
	}
	var parts []string
	for part := range slices.Chunk(p.slots, maxArguments) {
		parts = append(parts, jsonArray(part))
	}
	return jsonArray(parts)
}

func (p *projection) split(array []byte) values {
	row := make(values, 0, len(p.slots))
	if len(p.slots) <= maxArguments {
		return split(array, row)
	}
	for _, part := range split(array, nil) {
		row = split(part, row)
	}
	return row
}

func (p *projection) writer(o object[values]) valueWriter {
	return func(w *writer, array []byte) bool { return o.write(w, p.split(array)) }
}

// selectRow adds to a projection what is selected of a row.
func (s *statement) selectRow(r *row, p *projection, selections ast.SelectionSet) (object[values], error) {
	return objectOf(s, r.Name.Text, selections, func(field graphql.CollectedField) (rowWriter, error) {
		if f := r.byName[field.Name]; f != nil {
			return f.project(s, r, p, field)
		}
		return nil, unresolved(field)
	})
}

// selectOne reads the one row that meets some conditions.
func (s *statement) selectOne(r *row, selections ast.SelectionSet, conditions []string) (string, valueWriter, error) {
	p := &projection{}
	o, err := s.selectRow(r, p, selections)
	return fmt.Sprintf("(select %s\nfrom %s%s)", p.sql(), r.from(), where(conditions...)), p.writer(o), err
}

func resolveOne(r *request) ([]byte, error) {
	s := r.statement()
	key, err := s.keyArguments()
	if err != nil {
		return nil, err
	}
	own := s.rootRow()
	sql, write, err := s.selectOne(own, r.field.Selections, own.hasKey(key))
	if err != nil {
		return nil, err
	}
	return s.answer(sql, write)
}

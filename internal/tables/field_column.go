package tables

import (
	"github.com/99designs/gqlgen/graphql"

	"rowgate/internal/tables/api"
)

// columnField serves a column's value.
type columnField struct{ *api.Column }

func columnFields(t *table) (fields []field) {
	for _, c := range t.Columns {
		fields = append(fields, columnField{c})
	}
	return fields
}

func (c columnField) name() string { return c.Field.Text }

func (c columnField) definition(s *sdl) string {
	// JSON has a null of its own, which NOT NULL lets by.
	return described(c.Comment, "%s: %s", c.Field, required(s.valueType(c.Type), c.NotNull && !isDocument(c.Type)))
}

func (c columnField) project(_ *statement, r *row, p *projection, _ graphql.CollectedField) (rowWriter, error) {
	return p.field(asServed(r.column(c.Column), c.Type), writerOf(c.Type)), nil
}

func (c columnField) filterDefinition(s *sdl) string {
	return described(c.Comment, "%s: %s", c.Field, s.valueFilter(c.Type))
}

func (c columnField) conditions(s *statement, r *row, given any, path string) ([]string, error) {
	return eachField(given, path, func(operator string, operand any, path string) ([]string, error) {
		return single(s.test(r, c.Column, operator, operand, path))
	})
}

package tables

import "github.com/99designs/gqlgen/graphql"

// toOne serves the row that a foreign key refers to.
type toOne struct{ *relation }

func (f toOne) definition(*sdl) string {
	return described("The row that this one refers to. It is null when the caller cannot see that.", "%s: %s", f.Field, f.target.Name)
}

func (f toOne) project(s *statement, r *row, p *projection, selected graphql.CollectedField) (rowWriter, error) {
	other, err := s.scan(f.target)
	if err != nil {
		return nil, err
	}
	sql, write, err := s.selectOne(other, selected.Selections, f.join(r, other))
	if s.isReturning {
		sql = "null::json"
	}
	return p.field(sql, write), err
}

func (f toOne) filterDefinition(*sdl) string {
	return described("The caller sees the row that it refers to, and that matches.", "%s: %s", f.Field, f.target.names.Filter)
}

func (f toOne) conditions(s *statement, r *row, given any, path string) ([]string, error) {
	return single(f.exists(s, r, given, path))
}

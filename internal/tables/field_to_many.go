package tables

import "github.com/99designs/gqlgen/graphql"

// toMany serves a page of the rows whose foreign key refers to this one.
type toMany struct{ *relation }

func (f toMany) definition(*sdl) string {
	return described("A page of the visible rows that refer to this one.", "%s(%s): %s!", f.Field, list(pageArguments(f.target)), f.target.names.Connection)
}

func (f toMany) project(s *statement, r *row, p *projection, selected graphql.CollectedField) (rowWriter, error) {
	other, err := s.scan(f.target)
	if err != nil {
		return nil, err
	}
	sql, write, err := s.selectPage(other, selected, f.join(r, other))
	if s.isReturning {
		sql = emptyPage
	}
	return p.field(sql, write), err
}

func (f toMany) filterDefinition(s *sdl) string {
	n := f.target.names
	s.once("input", n.ListFilter, "Conditions on a list of rows.",
		described("At least one matches.", "some: %s", n.Filter), described("None matches.", "none: %s", n.Filter))
	return described("Conditions on the visible rows that refer to it.", "%s: %s", f.Field, n.ListFilter)
}

func (f toMany) conditions(s *statement, r *row, given any, path string) ([]string, error) {
	return eachField(given, path, func(quantifier string, inner any, path string) ([]string, error) {
		exists, err := f.exists(s, r, inner, path)
		if quantifier == "none" {
			exists = "not " + exists
		}
		return single(exists, err)
	})
}

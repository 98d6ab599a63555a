package tables

import (
	"fmt"

	"github.com/99designs/gqlgen/graphql"
)

// field is one field of a row's type. Each kind of field has a file, and an entry in fieldKinds.
type field interface {
	name() string
	// definition is its line in the row's type. It defines what that needs.
	definition(s *sdl) string
	// project adds what is selected of it to the values that are read of a row.
	project(s *statement, r *row, p *projection, selected graphql.CollectedField) (rowWriter, error)
}

// filterField is a field that the row's filter has too, under the same name.
type filterField interface {
	field
	filterDefinition(s *sdl) string
	// conditions returns what a row must all meet, given the filter's value for it.
	conditions(s *statement, r *row, given any, path string) ([]string, error)
}

// fieldKinds lists a table's fields of each kind, in the order of its type.
var fieldKinds = []func(*table) []field{columnFields, relationFields, sharingFields}

// unresolved is for a field that is in the schema, and that no code serves.
func unresolved(selected graphql.CollectedField) error {
	return fmt.Errorf("nothing resolves %s.%s", selected.ObjectDefinition.Name, selected.Name)
}

package engine

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
)

// mergeAcrossTypes makes a response key appear once, though it is selected on two interfaces or unions.
// gqlgen merges fields only if one's type implements the other's, so each field of an abstract type
// gets a copy of that type which implements all that it overlaps.
func mergeAcrossTypes(schema *ast.Schema, fields []*ast.Field) {
	widened := map[*ast.Definition]*ast.Definition{}
	for _, field := range fields {
		abstract := field.ObjectDefinition
		if !abstract.IsAbstractType() {
			continue
		}
		if widened[abstract] == nil {
			widened[abstract] = implementingAll(schema, *abstract)
		}
		field.ObjectDefinition = widened[abstract]
	}
}

func implementingAll(schema *ast.Schema, abstract ast.Definition) *ast.Definition {
	var names []string
	for _, object := range schema.GetPossibleTypes(&abstract) {
		names = append(names, object.Name)
		for _, other := range schema.GetImplements(object) {
			names = append(names, other.Name)
		}
	}
	slices.Sort(names)
	abstract.Interfaces = slices.Compact(names)
	return &abstract
}

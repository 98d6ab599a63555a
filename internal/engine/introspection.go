package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/vektah/gqlparser/v2/ast"
)

// kindsWith lists, for a field of __Type, the kinds for which it is not null.
var kindsWith = map[string][]ast.DefinitionKind{
	"fields":        {ast.Object, ast.Interface},
	"interfaces":    {ast.Object, ast.Interface},
	"possibleTypes": {ast.Interface, ast.Union},
	"enumValues":    {ast.Enum},
	"inputFields":   {ast.InputObject},
	"isOneOf":       {ast.InputObject},
}

// correctIntrospection returns a field's value, changed where gqlgen's introspection departs from the specification.
func correctIntrospection(ctx context.Context, value any) any {
	field := graphql.GetFieldContext(ctx)
	if field.Parent == nil {
		return value
	}
	switch parent := field.Parent.Result.(type) {
	case *introspection.Type:
		name := field.Field.Name
		if kinds, limited := kindsWith[name]; limited && !slices.Contains(kinds, ast.DefinitionKind(parent.Kind())) {
			return nil
		}
		if types, ok := value.([]introspection.Type); ok && name == "possibleTypes" {
			return slices.DeleteFunc(types, func(possible introspection.Type) bool { return possible.Kind() != string(ast.Object) })
		}
	case interface{ IsDeprecated() bool }:
		if reason, ok := value.(*string); ok && field.Field.Name == "deprecationReason" && parent.IsDeprecated() {
			return cmp.Or(reason, new("No longer supported"))
		}
	}
	return value
}

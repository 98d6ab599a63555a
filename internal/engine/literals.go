package engine

import (
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/common/jsonvalue"
)

const jsonScalar = "JSON"

// markJSONNumbers turns the numbers inside JSON literals into marked strings, so
// that they keep every digit. It runs before validation, which refuses a large
// one, and so finds JSON by the names of the input fields that take it.
func markJSONNumbers(schema *ast.Schema, tree *ast.QueryDocument) {
	marker := numberMarker{}
	for _, definition := range schema.Types {
		for _, field := range definition.Fields {
			if definition.Kind == ast.InputObject && field.Type.Name() == jsonScalar {
				marker[field.Name] = true
			}
		}
	}
	for _, operation := range tree.Operations {
		for _, variable := range operation.VariableDefinitions {
			marker.value(variable.DefaultValue, variable.Type.Name() == jsonScalar)
		}
		marker.selections(operation.SelectionSet)
	}
	for _, fragment := range tree.Fragments {
		marker.selections(fragment.SelectionSet)
	}
}

// numberMarker holds the names of the input fields whose type is JSON.
type numberMarker map[string]bool

func (m numberMarker) selections(selections ast.SelectionSet) {
	for _, selection := range selections {
		switch selection := selection.(type) {
		case *ast.Field:
			for _, argument := range selection.Arguments {
				m.value(argument.Value, false)
			}
			m.selections(selection.SelectionSet)
		case *ast.InlineFragment:
			m.selections(selection.SelectionSet)
		}
	}
}

func (m numberMarker) value(value *ast.Value, insideJSON bool) {
	if value == nil {
		return
	}
	if value.Kind == ast.IntValue || value.Kind == ast.FloatValue {
		if insideJSON {
			value.Kind, value.Raw = ast.StringValue, jsonvalue.NumberMark+value.Raw
		} else if _, err := value.Value(nil); err != nil {
			// Reading a number past 64 bits panics. As a bare word, every type refuses it.
			value.Kind = ast.EnumValue
		}
	}
	for _, child := range value.Children {
		m.value(child.Value, insideJSON || m[child.Name])
	}
}

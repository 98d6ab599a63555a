package engine

import (
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
)

// parts lists a document's fields and values once each, a value after those inside it.
type parts struct {
	fields []*ast.Field
	values []*ast.Value
}

// partsOf also gives each part its type, where the document is valid enough to tell.
func partsOf(schema *ast.Schema, tree *ast.QueryDocument) (p parts) {
	var events validator.Events
	events.OnField(func(_ *validator.Walker, field *ast.Field) { p.fields = append(p.fields, field) })
	events.OnValue(func(_ *validator.Walker, value *ast.Value) { p.values = append(p.values, value) })
	// Kept apart, no fragment is walked again for each of its spreads.
	validator.Walk(schema, &ast.QueryDocument{Operations: tree.Operations}, &events)
	for _, fragment := range tree.Fragments {
		validator.Walk(schema, &ast.QueryDocument{Fragments: ast.FragmentDefinitionList{fragment}}, &events)
	}
	return p
}

func isNumber(value *ast.Value) bool {
	return value.Kind == ast.IntValue || value.Kind == ast.FloatValue
}

func isOfType(value *ast.Value, name string) bool {
	return value.Definition != nil && value.Definition.Name == name
}

func isCustomScalar(definition *ast.Definition) bool {
	return definition != nil && definition.Kind == ast.Scalar && !definition.OneOf("Int", "Float", "String", "Boolean", "ID")
}

func isOneOf(definition *ast.Definition) bool {
	return definition != nil && definition.Directives.ForName("oneOf") != nil
}

// checkNumbers refuses the likes of [0x10] and [1_000], which the lexer reads as a number and then a word.
func checkNumbers(values []*ast.Value) *fault.Error {
	for _, list := range values {
		for i := 1; i < len(list.Children); i++ {
			number, next := list.Children[i-1].Value, list.Children[i].Value
			isWord := next.Kind == ast.EnumValue || next.Kind == ast.BooleanValue || next.Kind == ast.NullValue
			if isNumber(number) && isWord && number.Position.End == next.Position.Start {
				return fault.New(fault.BadUserInput, "%s%s, on line %d, is not a number", number.Raw, next.Raw, number.Position.Line)
			}
		}
	}
	return nil
}

// keepDigits runs before validation, which reads every number into 64 bits. Inside
// a custom scalar, a number becomes a string that starts with jsonvalue.NumberMark.
func keepDigits(values []*ast.Value) {
	for _, value := range values {
		if isCustomScalar(value.Definition) {
			markNumbers(value)
		}
	}
	for _, value := range values {
		if !isNumber(value) || isReadable(value) {
			continue
		}
		if coerceInteger(value); !isReadable(value) {
			// Reading it would panic. As a bare word, every type refuses it.
			value.Kind = ast.EnumValue
		}
	}
}

func isReadable(value *ast.Value) bool {
	_, err := value.Value(nil)
	return err == nil
}

func markNumbers(value *ast.Value) {
	if isNumber(value) {
		value.Kind, value.Raw = ast.StringValue, jsonvalue.NumberMark+value.Raw
	}
	for _, child := range value.Children {
		markNumbers(child.Value)
	}
}

// coerceLiterals rewrites a valid document's values, so that reading one gives what the specification says.
func coerceLiterals(tree *ast.QueryDocument, values []*ast.Value) {
	for _, operation := range tree.Operations {
		for _, variable := range operation.VariableDefinitions {
			dropTypes(variable.DefaultValue)
		}
	}
	for _, value := range values {
		switch value.Kind {
		case ast.Variable:
			// In a shared fragment this is the last operation's definition, whose
			// default would stand in for a variable that the running one left out.
			value.VariableDefinition = nil
			continue
		case ast.NullValue, ast.ListValue:
			continue
		case ast.ObjectValue:
			completeObject(value)
		default:
			coerceInteger(value)
		}
		wrapInLists(value)
	}
}

// dropTypes keeps a variable's default from growing in the tree: it is coerced with the variables, within their bounds.
func dropTypes(value *ast.Value) {
	if value == nil {
		return
	}
	coerceInteger(value)
	value.ExpectedType, value.Definition = nil, nil
	for _, child := range value.Children {
		dropTypes(child.Value)
	}
}

func coerceInteger(value *ast.Value) {
	switch {
	case value.Kind != ast.IntValue:
	case isOfType(value, "ID"):
		value.Kind = ast.StringValue
	case isOfType(value, "Float"):
		value.Kind = ast.FloatValue
	}
}

// completeObject gives an input object its defaults, and marks the field of a @oneOf as required.
func completeObject(object *ast.Value) {
	if object.Definition == nil {
		return
	}
	if isOneOf(object.Definition) {
		only := object.Children[0].Value
		only.ExpectedType = nonNull(only.ExpectedType)
	}
	for _, field := range object.Definition.Fields {
		if field.DefaultValue == nil {
			continue
		}
		if given := object.Children.ForName(field.Name); given == nil {
			object.Children = append(object.Children, &ast.ChildValue{Name: field.Name, Value: field.DefaultValue})
		} else if given.Kind == ast.Variable {
			// This default is read only when the request has no such variable.
			given.VariableDefinition = &ast.VariableDefinition{DefaultValue: field.DefaultValue}
		}
	}
}

// wrapInLists turns a lone value into the list of one that it stands for.
func wrapInLists(value *ast.Value) {
	for typ := value.ExpectedType; typ != nil && typ.Elem != nil; typ = typ.Elem {
		entry := *value
		value.Kind, value.Raw, value.Children = ast.ListValue, "", ast.ChildValueList{{Value: &entry}}
	}
}

func nonNull(typ *ast.Type) *ast.Type {
	required := *typ
	required.NonNull = true
	return &required
}

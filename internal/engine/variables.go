package engine

import (
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/common/fault"
)

// checkVariables makes the two checks that the validator's coercion leaves out.
func (p *plan) checkVariables(variables map[string]any) *fault.Error {
	for _, variable := range p.definition.VariableDefinitions {
		name := variable.Variable
		value, given := variables[name]
		if given && value == nil && p.required[name] {
			return fault.New(fault.BadUserInput, "variable.%s: cannot be null where it is used", name)
		}
		if object, ok := value.(map[string]any); ok && len(object) != 1 && variable.Definition.Directives.ForName("oneOf") != nil {
			return fault.New(fault.BadUserInput, "variable.%s: must have exactly one field", name)
		}
	}
	return nil
}

// requiredVariables holds the variables used in a non-null position. A default
// lets a nullable variable stand there, and a client can still send null for it.
type requiredVariables map[string]bool

func (r requiredVariables) addSelections(selections ast.SelectionSet) {
	for _, selection := range selections {
		switch selection := selection.(type) {
		case *ast.Field:
			r.addArguments(selection.Arguments)
			r.addDirectives(selection.Directives)
			r.addSelections(selection.SelectionSet)
		case *ast.InlineFragment:
			r.addDirectives(selection.Directives)
			r.addSelections(selection.SelectionSet)
		case *ast.FragmentSpread:
			r.addDirectives(selection.Directives)
			r.addSelections(selection.Definition.SelectionSet)
		}
	}
}

func (r requiredVariables) addDirectives(directives ast.DirectiveList) {
	for _, directive := range directives {
		r.addArguments(directive.Arguments)
	}
}

func (r requiredVariables) addArguments(arguments ast.ArgumentList) {
	for _, argument := range arguments {
		r.addValue(argument.Value)
	}
}

func (r requiredVariables) addValue(value *ast.Value) {
	if value.Kind == ast.Variable && value.ExpectedType != nil && value.ExpectedType.NonNull {
		r[value.Raw] = true
	}
	for _, child := range value.Children {
		r.addValue(child.Value)
	}
}

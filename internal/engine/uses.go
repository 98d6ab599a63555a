package engine

import (
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/common/fault"
)

// checkNulls refuses null in a non-null position. A default lets a nullable
// variable stand there, and a client can still send null for it.
func checkNulls(operation *ast.OperationDefinition, variables map[string]any) (refused *fault.Error) {
	anyNull := false
	for _, value := range variables {
		anyNull = anyNull || value == nil
	}
	if !anyNull {
		return nil
	}
	visitUses(operation, variables, func(use *ast.Value) {
		value, given := variables[use.Raw]
		if refused == nil && given && value == nil && use.ExpectedType != nil && use.ExpectedType.NonNull {
			refused = fault.New(fault.BadUserInput, "variable.%s: cannot be null where it is used", use.Raw)
		}
	})
	return refused
}

// typedVariables returns the variables that are used somewhere other than within a custom scalar.
func typedVariables(operation *ast.OperationDefinition) map[string]bool {
	typed := map[string]bool{}
	visitUses(operation, nil, func(use *ast.Value) { typed[use.Raw] = typed[use.Raw] || use.ExpectedType != nil })
	return typed
}

// visitUses visits each use of a variable, but for those that the variables' values skip. With nil, it skips none.
func visitUses(operation *ast.OperationDefinition, variables map[string]any, visit func(*ast.Value)) {
	u := uses{variables: variables, visit: visit, walked: map[*ast.FragmentDefinition]bool{}}
	u.selections(operation.SelectionSet)
}

type uses struct {
	variables map[string]any
	visit     func(*ast.Value)
	walked    map[*ast.FragmentDefinition]bool
}

func (u uses) selections(selections ast.SelectionSet) {
	for _, selection := range selections {
		switch selection := selection.(type) {
		case *ast.Field:
			if u.included(selection.Directives) {
				u.arguments(selection.Arguments)
				u.selections(selection.SelectionSet)
			}
		case *ast.InlineFragment:
			if u.included(selection.Directives) {
				u.selections(selection.SelectionSet)
			}
		case *ast.FragmentSpread:
			if u.included(selection.Directives) && !u.walked[selection.Definition] {
				u.walked[selection.Definition] = true
				u.selections(selection.Definition.SelectionSet)
			}
		}
	}
}

// included visits the directives' own arguments, which are read either way.
func (u uses) included(directives ast.DirectiveList) bool {
	included := true
	for _, directive := range directives {
		u.arguments(directive.Arguments)
		if skip := directive.Name == "skip"; u.variables != nil && (skip || directive.Name == "include") {
			included = included && argumentValue(directive.Arguments, "if", u.variables) != skip
		}
	}
	return included
}

func (u uses) arguments(arguments ast.ArgumentList) {
	for _, argument := range arguments {
		u.value(argument.Value)
	}
}

func (u uses) value(value *ast.Value) {
	if value.Kind == ast.Variable {
		u.visit(value)
	}
	for _, child := range value.Children {
		u.value(child.Value)
	}
}

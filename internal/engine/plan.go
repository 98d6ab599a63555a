package engine

import (
	"iter"

	"github.com/vektah/gqlparser/v2/ast"
)

// plan is what can be known of an operation before it has variables. It ignores
// @skip and @include, so it may ask for more than is used, never less.
type plan struct {
	definition *ast.OperationDefinition
	// roots is by response key.
	roots map[string]RootPlan
	// oneTrip is set when a query provably makes one call on its transaction.
	oneTrip bool
}

func newPlan(schema Schema, definition *ast.OperationDefinition) *plan {
	p := &plan{definition: definition, roots: map[string]RootPlan{}}
	byKey := map[string][]*ast.Field{}
	for root := range Fields(definition.SelectionSet) {
		if !IsMeta(root) {
			byKey[root.Alias] = append(byKey[root.Alias], root)
		}
	}
	for key, fields := range byKey {
		p.roots[key] = schema.PlanRoot(fields)
		p.oneTrip = definition.Operation == ast.Query && len(byKey) == 1 && p.roots[key].OneCall()
	}
	return p
}

// Fields yields the fields of a validated selection set, through its fragments.
func Fields(selections ast.SelectionSet) iter.Seq[*ast.Field] {
	return func(yield func(*ast.Field) bool) { visitFields(selections, yield) }
}

func visitFields(selections ast.SelectionSet, yield func(*ast.Field) bool) bool {
	for _, selection := range selections {
		more := true
		switch selection := selection.(type) {
		case *ast.Field:
			more = yield(selection)
		case *ast.InlineFragment:
			more = visitFields(selection.SelectionSet, yield)
		case *ast.FragmentSpread:
			more = visitFields(selection.Definition.SelectionSet, yield)
		}
		if !more {
			return false
		}
	}
	return true
}

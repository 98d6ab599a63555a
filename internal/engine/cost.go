package engine

import (
	"math"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/common/fault"
	"rowgate/internal/common/jsonvalue"
)

// A field costs one for each time it may appear in the response. These cost more.
const (
	// statementCost is for a root field, which is at least one statement.
	statementCost = 500
	// aggregateCost is for a field that reads every row the caller can see.
	aggregateCost = 10_000
)

// costCeiling keeps products of page sizes from overflowing.
const costCeiling = math.MaxInt32

func costExceeded(limit int) *fault.Error {
	return fault.New(fault.LimitExceeded, "the query costs more than the cost limit of %d: ask for smaller pages or fewer fields", limit)
}

// pricing judges what selections cost, given a request's variables.
type pricing struct {
	schema    Schema
	variables map[string]any
}

// operation needs no memo: checkShape has bounded the expanded document.
func (p pricing) operation(definition *ast.OperationDefinition) int {
	total := 0
	for root := range Fields(definition.SelectionSet) {
		if IsMeta(root) {
			continue
		}
		each := p.field(root, nil)
		if definition.Operation == ast.Mutation {
			each *= p.batchSize(root)
		}
		total = min(total+statementCost+each, costCeiling)
	}
	return total
}

func (p pricing) field(field, parent *ast.Field) int {
	own := 1
	if p.schema.Aggregates(field, parent) {
		own = aggregateCost
	}
	if len(field.SelectionSet) == 0 {
		return own
	}
	return own + p.selections(field, field.SelectionSet, p.pageSize(field))
}

// selections counts a connection's entries pageSize times. Lists with no
// page size count once here, and pay for their real length in PayFor.
func (p pricing) selections(parent *ast.Field, selections ast.SelectionSet, pageSize int) int {
	total := 0
	for field := range Fields(selections) {
		cost := p.field(field, parent)
		if (field.Name == "nodes" || field.Name == "edges") && strings.HasSuffix(field.ObjectDefinition.Name, "Connection") {
			cost *= pageSize
		}
		total = min(total+cost, costCeiling)
	}
	return total
}

// pageSize counts a size out of range as one: its resolver refuses it by name.
func (p pricing) pageSize(field *ast.Field) int {
	for _, name := range []string{"first", "last"} {
		if size, whole := jsonvalue.Int32(argumentValue(field.Arguments, name, p.variables)); whole {
			if size < 1 || size > MaxPageSize {
				return 1
			}
			return size
		}
	}
	return DefaultPageSize
}

// batchSize is the length of a mutation's list argument, for each entry of which it answers.
func (p pricing) batchSize(root *ast.Field) int {
	for _, argument := range root.Definition.Arguments {
		if argument.Type.Elem == nil {
			continue
		}
		if list, ok := argumentValue(root.Arguments, argument.Name, p.variables).([]any); ok && len(list) <= MaxBatchSize {
			return max(len(list), 1)
		}
	}
	return 1
}

func argumentValue(arguments ast.ArgumentList, name string, variables map[string]any) any {
	argument := arguments.ForName(name)
	if argument == nil {
		return nil
	}
	value, _ := argument.Value.Value(variables) // Validation has read it once.
	return value
}

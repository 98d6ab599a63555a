package graph

import (
	"math"

	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/graph/scalar"
	"rowgate/internal/common/fault"
)

// A field costs one for each time it may appear in the response. These cost more.
const (
	// statementCost is for a root field, which is at least one statement.
	statementCost = 500
	// aggregateCost is for a field that reads every item the caller can see.
	aggregateCost = 10_000
)

// costCeiling keeps products of page sizes from overflowing.
const costCeiling = math.MaxInt32

func costExceeded(limit int) *fault.Error {
	return fault.New(fault.LimitExceeded, "the query costs more than the cost limit of %d: ask for smaller pages or fewer fields", limit)
}

// operationCost needs no memo: checkShape has bounded the expanded document.
func operationCost(definition *ast.OperationDefinition, variables map[string]any) int {
	total := 0
	for root := range fieldsOf(definition.SelectionSet) {
		if isMeta(root) {
			continue
		}
		each := statementCost + batchSize(root, variables)*fieldCost(root, variables)
		total = min(total+each, costCeiling)
	}
	return total
}

func fieldCost(field *ast.Field, variables map[string]any) int {
	own := 1
	switch field.Name {
	case "itemCount", "byKind", "byPeriod":
		own = aggregateCost
	case "count", "totalCount":
		if on := field.ObjectDefinition.Name; on == "ItemStats" || on == "ItemConnection" {
			own = aggregateCost
		}
	}
	if len(field.SelectionSet) == 0 {
		return own
	}
	return own + selectionCost(field.SelectionSet, variables, requestedPageSize(field, variables))
}

// selectionCost counts a connection's entries pageSize times. Lists with no
// page size count once here, and pay for their real length in payFor.
func selectionCost(selections ast.SelectionSet, variables map[string]any, pageSize int) int {
	total := 0
	for field := range fieldsOf(selections) {
		cost := fieldCost(field, variables)
		if field.Name == "nodes" || field.Name == "edges" {
			cost *= pageSize
		}
		total = min(total+cost, costCeiling)
	}
	return total
}

// requestedPageSize counts a size out of range as one: its resolver refuses it by name.
func requestedPageSize(field *ast.Field, variables map[string]any) int {
	for _, name := range []string{"first", "last"} {
		if size, err := scalar.UnmarshalInt(argumentValue(field, name, variables)); err == nil {
			if size < 1 || size > maxPageSize {
				return 1
			}
			return size
		}
	}
	return defaultPageSize
}

func batchSize(root *ast.Field, variables map[string]any) int {
	for _, name := range []string{"inputs", "itemIds"} {
		if list, ok := argumentValue(root, name, variables).([]any); ok && len(list) <= maxBatchSize {
			return max(len(list), 1)
		}
	}
	return 1
}

func argumentValue(field *ast.Field, name string, variables map[string]any) any {
	argument := field.Arguments.ForName(name)
	if argument == nil {
		return nil
	}
	value, _ := argument.Value.Value(variables) // Validation has read it once.
	return value
}

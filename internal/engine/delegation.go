package engine

import (
	"context"
	"encoding/json"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

type planKey struct{}

// Delegate resolves one root field of another Schema, in the running operation's transaction and with its variables.
// Its value is nil if it is null where it may not be. Its errors are the caller's to Relay. Calls must not overlap.
func Delegate(ctx context.Context, schema Schema, kind ast.Operation, fields ...*ast.Field) (json.RawMessage, gqlerror.List) {
	x, selections := executionFrom(ctx), make(ast.SelectionSet, len(fields))
	for i, field := range fields {
		selections[i] = field
	}
	// The value is counted where it is finally written.
	defer func(written, paidFor int64) { x.written, x.paidFor = written, paidFor }(x.written, x.paidFor)

	ctx = x.begin(context.WithValue(ctx, planKey{}, schema.PlanRoot(fields)), &ast.OperationDefinition{Operation: kind, SelectionSet: selections})
	data := schema.Exec(ctx)(ctx).Data
	if start := len(`{"":`) + len(fields[0].Alias); len(data) > start && !x.tooLarge {
		return data[start : len(data)-len(`}`)], graphql.GetErrors(ctx)
	}
	return nil, graphql.GetErrors(ctx)
}

// Relay adds to the response an error that Delegate returned, at a new path.
func Relay(ctx context.Context, shown *gqlerror.Error, path ast.Path) {
	if x := executionFrom(ctx); len(x.reported) < maxErrors {
		moved := *shown
		moved.Path = path
		x.reported = append(x.reported, &moved)
	}
}

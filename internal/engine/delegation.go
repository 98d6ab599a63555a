package engine

import (
	"context"
	"encoding/json"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// What follows is for a Schema that resolves fields without generated code, and hands some to another that has it.

type planKey struct{}

// ResolveApart resolves one root field of another Schema, in the running operation's transaction and with its variables.
// Its value is nil if it is null where it may not be. Its errors are the caller's to Relay. Calls must not overlap.
func ResolveApart(ctx context.Context, schema Schema, kind ast.Operation, fields ...*ast.Field) (json.RawMessage, gqlerror.List) {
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

// Relay adds to the response an error that ResolveApart returned, at a new path.
func Relay(ctx context.Context, shown *gqlerror.Error, path ast.Path) {
	if x := executionFrom(ctx); len(x.reported) < maxErrors {
		moved := *shown
		moved.Path = path
		x.reported = append(x.reported, &moved)
	}
}

// Report adds a field's error to the response.
func Report(ctx context.Context, err error, field *ast.Field, path ast.Path) {
	x := executionFrom(ctx)
	if x.errorCount.Add(1) > maxErrors {
		return
	}
	shown := x.executor.present(ctx, err)
	if field.Position != nil {
		shown.Locations = []gqlerror.Location{{Line: field.Position.Line, Column: field.Position.Column}}
	}
	Relay(ctx, shown, path)
}

// Pay charges for fields whose number was not known when the cost was judged.
func Pay(ctx context.Context, fields int) error { return executionFrom(ctx).pay(int64(fields)) }

// ResponseLimit returns the most bytes that the answer may have.
func ResponseLimit(ctx context.Context) int64 {
	return executionFrom(ctx).executor.limits.ResponseBytes
}

// HasFailed reports whether the response has an error so far.
func HasFailed(ctx context.Context) bool { return executionFrom(ctx).errorCount.Load() > 0 }

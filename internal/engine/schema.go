package engine

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/live"
)

// Schema is what an Executor serves: the types, their resolvers, and what only they know about their fields.
//
// A field's ArgumentMap holds its arguments as the specification coerces them: an Int is an int64, a Float
// a float64, and an ID or an enum value a string. An empty list may be a nil []any. A custom scalar is the
// Schema's to check; a number in one is a json.Number, or a string that starts with jsonvalue.NumberMark.
// The schema's own defaults are used as written, so they must spell out their lists and fields.
type Schema interface {
	graphql.ExecutableSchema

	// PlanRoot looks at the fields that share one root response key, once for each query text.
	PlanRoot(fields []*ast.Field) RootPlan
	// Aggregates reports whether a field reads every row that the caller can see. A root field has no parent.
	Aggregates(field, parent *ast.Field) bool
	// Shortcut may replace a resolver's value with one that writes itself.
	Shortcut(ctx context.Context, value any) any
	// Subscribe feeds a subscription until ctx ends. It returns once every later change is covered.
	Subscribe(ctx context.Context, hub *live.Hub, subscription *Subscription) error
}

// RootPlan is what a Schema makes of one root field. Its resolvers get it back from PlanOf.
// Requests share it, so it never changes.
type RootPlan interface {
	// OneCall reports whether the field, with all that is nested in it, makes at most one call on its transaction.
	OneCall() bool
}

package engine

import (
	"context"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/live"
)

// Schema is what an Executor serves: the types, their resolvers, and what only they know about their fields.
type Schema interface {
	graphql.ExecutableSchema

	// PlanRoot looks at the fields that share one root response key, once for each query text.
	PlanRoot(fields []*ast.Field) RootPlan
	// Aggregates reports whether a field reads every row that the caller can see.
	Aggregates(field *ast.Field) bool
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

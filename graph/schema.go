// Package graph resolves schema.graphqls: items, their shares, and groups.
package graph

import (
	"log/slog"
	"maps"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/graph/generated"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// The engine's types, for programs outside this module, which cannot import it.
type (
	Executor  = engine.Executor
	Limits    = engine.Limits
	Operation = engine.Operation
	Request   = engine.Request
	Response  = engine.Response
	Stream    = engine.Stream
)

// DefaultLimits allows a full page of items with each one's shares.
func DefaultLimits() Limits { return engine.DefaultLimits() }

// NewExecutor returns an Executor that serves this schema from the store.
func NewExecutor(store *db.Store, limits Limits, log *slog.Logger) *Executor {
	// A deferred field would outlive its transaction.
	types := *generated.NewExecutableSchema(generated.Config{}).Schema()
	types.Directives = maps.Clone(types.Directives)
	delete(types.Directives, "defer")

	executable := generated.NewExecutableSchema(generated.Config{Schema: &types, Resolvers: resolvers{}})
	return engine.NewExecutor(schema{executable}, store, limits, log)
}

// schema plugs the resolvers into the engine.
type schema struct{ graphql.ExecutableSchema }

func (schema) Aggregates(field, parent *ast.Field) bool {
	switch field.Name {
	case "itemCount", "byKind", "byPeriod":
		return true
	case "count", "totalCount":
		on := field.ObjectDefinition.Name
		// All the children of a page of items are counted at once, and paid for then.
		return on == "ItemStats" || on == "ItemConnection" && parent.Name != "children"
	}
	return false
}

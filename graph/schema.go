// Package graph resolves schema.graphqls: items, their shares, and groups.
package graph

import (
	"log/slog"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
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
	return engine.NewExecutor(BuiltIn{}.Alone(), store, limits, log)
}

// BuiltIn is this schema, as the one for protected tables builds on it.
type BuiltIn struct{}

var everything = generated.NewExecutableSchema(generated.Config{}).Schema()

func sourceOf(typeName string) *ast.Source { return everything.Types[typeName].Position.Src }

// Alone is the schema of a database that has no protected table.
func (b BuiltIn) Alone() engine.Schema { return b.Bind(gqlparser.MustLoadSchema(sourceOf("Item"))) }

// Sources returns the definitions that are served beside those of protected tables.
func (BuiltIn) Sources() []*ast.Source { return []*ast.Source{sourceOf("Item"), sourceOf("Sharing")} }

// Bind takes over a schema that holds these definitions, and resolves their fields and introspection.
func (BuiltIn) Bind(types *ast.Schema) engine.Schema {
	// A deferred field would outlive its transaction.
	delete(types.Directives, "defer")
	return schema{generated.NewExecutableSchema(generated.Config{Schema: types, Resolvers: resolvers{}})}
}

// Private returns a selection of one of the root fields of private.graphqls.
func (BuiltIn) Private(name string) *ast.Field {
	root := everything.Query
	if root.Fields.ForName(name) == nil {
		root = everything.Mutation
	}
	return &ast.Field{Alias: name, Name: name, Definition: root.Fields.ForName(name), ObjectDefinition: root}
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

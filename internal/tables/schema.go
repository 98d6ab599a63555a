package tables

import (
	"bytes"
	"context"
	"fmt"
	"hash/crc32"
	"io"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/internal/db"
	"rowgate/internal/engine"
)

// BuiltIn is the schema of items and sharing, to which the tables are added.
type BuiltIn interface {
	// Alone serves a database that has no protected table.
	Alone() engine.Schema
	// Sources define its types, and Sharing.
	Sources() []*ast.Source
	// Bind resolves those types' fields, and introspection, in a schema that holds more.
	Bind(*ast.Schema) engine.Schema
	// Private selects a root field that no client can name.
	Private(name string) *ast.Field
}

// schema resolves the tables' root fields, and leaves the others to the built-in one.
type schema struct {
	boundSchema
	builtIn BuiltIn
	tables  []*table
	roots   map[rootKey]root
	// generated has the names of the tables' types.
	generated map[string]bool
	// versionComment ends each statement, so that none that was prepared for other column types is used again.
	versionComment string
}

type boundSchema = engine.Schema

type rootKey struct{ on, name string }

// root is one of a table's root fields. It resolves to JSON, or to nil.
type root struct {
	table   *table
	resolve func(*request) ([]byte, error)
}

func newSchema(builtIn BuiltIn, stored []db.StoredTable) (*schema, error) {
	tables, err := decodeTables(stored)
	if err != nil {
		return nil, err
	}
	written := describe(tables)
	source := &ast.Source{Name: "protected tables", Input: written.String()}
	types, err := gqlparser.LoadSchema(append(builtIn.Sources(), source)...)
	if err != nil {
		return nil, err
	}

	s := &schema{boundSchema: builtIn.Bind(types), builtIn: builtIn, tables: tables, roots: written.roots, generated: map[string]bool{}}
	for name, definition := range types.Types {
		s.generated[name] = definition.Position != nil && definition.Position.Src == source
	}
	sum := crc32.NewIEEE()
	for _, each := range stored {
		_, _ = sum.Write(each.API) // A hash takes everything.
	}
	s.versionComment = fmt.Sprintf(" -- %08x", sum.Sum32())
	return s, nil
}

func (s *schema) rootOf(field *ast.Field) (root, bool) {
	found, ours := s.roots[rootKey{field.ObjectDefinition.Name, field.Name}]
	return found, ours
}

// plan is what is known of one of the tables' root fields.
type plan struct {
	table        *table
	readsSharing bool
}

func (p *plan) OneCall() bool { return !p.readsSharing }

func (s *schema) PlanRoot(fields []*ast.Field) engine.RootPlan {
	found, ours := s.rootOf(fields[0])
	if !ours {
		return s.boundSchema.PlanRoot(fields)
	}
	return &plan{table: found.table, readsSharing: slices.ContainsFunc(fields, selectsSharing)}
}

func selectsSharing(parent *ast.Field) bool {
	for field := range engine.Fields(parent.SelectionSet) {
		if field.Definition.Type.Name() == "Sharing" || selectsSharing(field) {
			return true
		}
	}
	return false
}

func (s *schema) Aggregates(field, parent *ast.Field) bool {
	if found, ours := s.rootOf(field); ours {
		return field.Name == found.table.names.Count || field.Name == found.table.names.Statistics
	} else if !s.generated[field.ObjectDefinition.Name] {
		return s.boundSchema.Aggregates(field, parent)
	}
	above, isRoot := s.rootOf(parent)
	return isRoot && field.Name == "totalCount" && parent.Name == above.table.names.List
}

func (s *schema) Exec(ctx context.Context) graphql.ResponseHandler {
	op := graphql.GetOperationContext(ctx)
	on := map[ast.Operation]string{ast.Query: "Query", ast.Mutation: "Mutation", ast.Subscription: "Subscription"}[op.Operation.Operation]
	fields := graphql.CollectFields(op, op.Operation.SelectionSet, []string{on})
	if !slices.ContainsFunc(fields, func(field graphql.CollectedField) bool { _, ours := s.rootOf(field.Field); return ours }) {
		return s.boundSchema.Exec(ctx)
	}

	return func(ctx context.Context) *graphql.Response {
		// One at a time, as they share one connection anyway.
		values, failed := graphql.NewFieldSet(fields), false
		for i, field := range fields {
			if field.Name == "__typename" {
				values.Values[i] = graphql.MarshalString(on)
				continue
			}
			values.Values[i] = op.RootResolverMiddleware(graphql.WithRootFieldContext(ctx, &graphql.RootFieldContext{Object: on, Field: field}),
				func(ctx context.Context) graphql.Marshaler { return s.resolve(ctx, op, field) })
			failed = failed || values.Values[i] == graphql.Null && field.Definition.Type.NonNull
		}
		if failed {
			return &graphql.Response{Data: []byte("null")}
		}
		var data bytes.Buffer
		values.MarshalGQL(&data)
		return &graphql.Response{Data: data.Bytes()}
	}
}

func (s *schema) resolve(ctx context.Context, op *graphql.OperationContext, field graphql.CollectedField) (value graphql.Marshaler) {
	r := &request{ctx: ctx, schema: s, op: op, field: field}
	defer func() {
		if cause := recover(); cause != nil {
			r.report(op.Recover(ctx, cause))
			value = graphql.Null
		}
	}()

	var text []byte
	if found, ours := s.rootOf(field.Field); ours {
		var err error
		r.table, r.arguments = found.table, field.ArgumentMap(op.Variables)
		if text, err = found.resolve(r); err != nil {
			r.report(err)
			return graphql.Null
		}
	} else {
		text = r.delegate(merged(field))
	}
	if isNull(text) {
		return graphql.Null
	}
	return graphql.WriterFunc(func(out io.Writer) { _, _ = out.Write(text) })
}

// merged is one field that selects what all with its response key do.
func merged(field graphql.CollectedField) *ast.Field {
	whole := *field.Field
	whole.SelectionSet, whole.Directives = field.Selections, nil
	return &whole
}

// request is one root field being resolved.
type request struct {
	ctx       context.Context
	schema    *schema
	op        *graphql.OperationContext
	field     graphql.CollectedField
	table     *table
	arguments map[string]any
}

func (r *request) report(err error) {
	engine.Report(r.ctx, err, r.field.Field, ast.Path{ast.PathName(r.field.Alias)})
}

// delegate has the built-in schema resolve a root field in this one's place.
func (r *request) delegate(field *ast.Field) []byte {
	text, errs := engine.Delegate(r.ctx, r.schema.boundSchema, r.op.Operation.Operation, field)
	for _, shown := range errs {
		engine.Relay(r.ctx, shown, shown.Path)
	}
	return text
}

//go:build reference

package engine_test

import (
	"context"
	"encoding/json"
	"reflect"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/graph/generated"
	"rowgate/graph/model"
	"rowgate/internal/db"
)

// samples holds a value for each composite type. An interface gets its last implementation by name.
var samples = map[string]any{
	"Viewer": &model.Viewer{}, "Item": &model.Item{}, "ItemConnection": &model.ItemConnection{}, "ItemEdge": &model.ItemEdge{},
	"PageInfo": &model.PageInfo{}, "ItemStats": &model.ItemStats{}, "KindCount": &db.KindCount{}, "PeriodCount": &db.PeriodCount{},
	"User": &model.User{}, "Node": &model.User{}, "Principal": &model.User{}, "Group": &model.Group{}, "Share": &model.Share{},
	"Membership": &model.Membership{}, "AccessPath": &model.AccessPath{}, "AuditEntry": &model.AuditEntry{},
	"ShareConnection": &model.ShareConnection{}, "MembershipConnection": &model.MembershipConnection{},
	"GroupConnection": &model.GroupConnection{}, "AuditConnection": &model.AuditConnection{},
}

// servedProbe runs the code generated for schema.graphqls, up to the call of each resolver.
func servedProbe() *probeSchema {
	s := &probeSchema{ExecutableSchema: generated.NewExecutableSchema(generated.Config{})}
	s.exec = func(ctx context.Context) graphql.ResponseHandler {
		graphql.GetOperationContext(ctx).ResolverMiddleware = func(ctx context.Context, _ graphql.Resolver) (any, error) {
			field := graphql.GetFieldContext(ctx)
			s.record(field.Path(), withoutNulls(field.Args))
			return sampleOf(field.Field.Definition.Type), nil
		}
		return s.ExecutableSchema.Exec(ctx)
	}
	return s
}

func sampleOf(typ *ast.Type) any {
	sample, composite := samples[typ.Name()]
	switch {
	case !composite:
		return graphql.True
	case typ.Elem == nil:
		return sample
	}
	return reflect.Append(reflect.Zero(reflect.SliceOf(reflect.TypeOf(sample))), reflect.ValueOf(sample)).Interface()
}

// withoutNulls leaves out the arguments that are null, but not the fields of an edit.
func withoutNulls(arguments map[string]any) map[string]any {
	kept := map[string]any{}
	for name, value := range arguments {
		if changes, ok := value.(model.ItemChanges); ok {
			fields := map[string]any{}
			addIfSet(fields, "value", changes.Value)
			addIfSet(fields, "kind", changes.Kind)
			addIfSet(fields, "data", changes.Data)
			value = fields
		}
		if text, _ := json.Marshal(value); string(text) != "null" {
			kept[name] = value
		}
	}
	return kept
}

func addIfSet[T any](fields map[string]any, name string, field graphql.Omittable[T]) {
	if field.IsSet() {
		fields[name] = field.Value()
	}
}

//go:build reference

package engine_test

import (
	"context"
	"encoding/json"
	"reflect"

	"github.com/99designs/gqlgen/graphql"
	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2/ast"

	"rowgate/graph"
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
	"Shareable": &model.Item{}, "ShareLink": &model.ShareLink{}, "CreatedShareLink": &model.CreatedShareLink{}, "OpenedShareLink": &model.OpenedShareLink{},
}

// servedProbe runs the code generated for schema.graphqls, up to the call of each resolver.
func servedProbe() *probeSchema {
	s := &probeSchema{ExecutableSchema: generated.NewExecutableSchema(generated.Config{Schema: graph.BuiltIn{}.Alone().Schema()})}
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
	case !composite && typ.Elem != nil:
		return graphql.Array{graphql.True}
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
			addIfSet(fields, "dataPatch", changes.DataPatch)
			value = fields
		}
		if text, _ := json.Marshal(value); string(text) != "null" {
			kept[name] = withEmptyLists(value)
		}
	}
	return kept
}

// withEmptyLists keeps the empty lists that the generated tags would leave out of JSON.
func withEmptyLists(value any) any {
	switch input := value.(type) {
	case *model.ItemFilter:
		return struct {
			*model.ItemFilter
			IDs   []uuid.UUID `json:"ids,omitzero"`
			Kinds []string    `json:"kinds,omitzero"`
		}{input, input.IDs, input.Kinds}
	case model.NewItem:
		return struct {
			model.NewItem
			Shares []*model.NewShare `json:"shares,omitzero"`
		}{input, input.Shares}
	case []*model.NewItem:
		inputs := make([]any, len(input))
		for i, each := range input {
			inputs[i] = withEmptyLists(*each)
		}
		return inputs
	}
	return value
}

func addIfSet[T any](fields map[string]any, name string, field graphql.Omittable[T]) {
	if field.IsSet() {
		fields[name] = field.Value()
	}
}

package graph

import (
	"context"
	"io"
	"slices"

	"github.com/99designs/gqlgen/graphql"

	"rowgate/graph/model"
	"rowgate/graph/scalar"
)

var itemImplements = []string{"Item", "Node", "Shareable"}

// plainFields are the fields of Item that need no resolver and cannot fail.
var plainFields = map[string]func(*model.Item) graphql.Marshaler{
	"__typename":    func(*model.Item) graphql.Marshaler { return scalar.MarshalString("Item") },
	"id":            func(item *model.Item) graphql.Marshaler { return scalar.MarshalID(item.ID) },
	"value":         func(item *model.Item) graphql.Marshaler { return scalar.MarshalString(item.Value) },
	"createdAt":     func(item *model.Item) graphql.Marshaler { return scalar.MarshalDateTime(item.CreatedAt) },
	"updatedAt":     func(item *model.Item) graphql.Marshaler { return scalar.MarshalDateTime(item.UpdatedAt) },
	"version":       func(item *model.Item) graphql.Marshaler { return scalar.MarshalInt(item.Version) },
	"permission":    func(item *model.Item) graphql.Marshaler { return item.Permission },
	"isPublic":      func(item *model.Item) graphql.Marshaler { return graphql.MarshalBoolean(item.IsPublic) },
	"sharesVisible": func(item *model.Item) graphql.Marshaler { return graphql.MarshalBoolean(item.SharesVisible) },
	"kind": func(item *model.Item) graphql.Marshaler {
		if item.Kind == nil {
			return graphql.Null
		}
		return scalar.MarshalString(*item.Kind)
	},
	"data": func(item *model.Item) graphql.Marshaler {
		if item.Data == nil {
			return graphql.Null
		}
		return scalar.MarshalJSON(item.Data)
	},
}

// plainItems writes a list of items of which only plain fields are selected. The
// generated code would start a goroutine for each item, and a context for each field.
type plainItems struct {
	items []*model.Item
	// keys holds each field's response key, with the punctuation around it.
	keys   []string
	values []func(*model.Item) graphql.Marshaler
}

// Shortcut returns a list of plain items ready to write, and any other value unchanged.
func (schema) Shortcut(ctx context.Context, value any) any {
	items, ok := value.([]*model.Item)
	if !ok {
		return value
	}
	list := &plainItems{items: items}
	for _, field := range graphql.CollectFieldsCtx(ctx, itemImplements) {
		write, plain := plainFields[field.Name]
		if !plain {
			return value
		}
		// A GraphQL name needs no escaping. One key can be collected once for each type that it is selected on.
		if key := `,"` + field.Alias + `":`; !slices.Contains(list.keys, key) {
			list.keys, list.values = append(list.keys, key), append(list.values, write)
		}
	}
	if len(list.keys) > 0 {
		list.keys[0] = list.keys[0][len(","):]
	}
	return list
}

func (p *plainItems) MarshalGQL(out io.Writer) {
	write := func(text string) { _, _ = io.WriteString(out, text) }
	write("[")
	for place, item := range p.items {
		if place > 0 {
			write(",")
		}
		write("{")
		for i, key := range p.keys {
			write(key)
			p.values[i](item).MarshalGQL(out)
		}
		write("}")
	}
	write("]")
}

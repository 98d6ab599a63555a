package graph

import (
	"context"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

func (r mutationResolver) CreateItem(ctx context.Context, input model.NewItem) (*model.Item, error) {
	return only(r.CreateItems(ctx, []*model.NewItem{&input}))
}

func only(items []*model.Item, err error) (*model.Item, error) {
	if err != nil {
		return nil, err
	}
	return items[0], nil
}

func (mutationResolver) CreateItems(ctx context.Context, inputs []*model.NewItem) ([]*model.Item, error) {
	if err := checkBatchSize("inputs", len(inputs)); err != nil {
		return nil, err
	}
	contents := make([]db.NewItem, len(inputs))
	for i, input := range inputs {
		contents[i] = db.NewItem(*input)
	}
	rows, err := engine.Tx(ctx).CreateItems(ctx, contents, needsOf(ctx).item)
	return toItems(rows), err
}

func (mutationResolver) UpdateItem(ctx context.Context, id uuid.UUID, input model.ItemChanges, ifVersion *int) (*model.Item, error) {
	if input.Value.IsSet() && input.Value.Value() == nil {
		return nil, fault.New(fault.BadUserInput, "input.value cannot be null: leave it out to keep it")
	}
	changes := db.ItemChanges{Value: input.Value.Value()}
	changes.Kind, changes.SetKind = input.Kind.ValueOK()
	changes.Data, changes.SetData = input.Data.ValueOK()
	return toItem(engine.Tx(ctx).UpdateItem(ctx, id, changes, ifVersion, needsOf(ctx).item))
}

func (mutationResolver) DeleteItem(ctx context.Context, id uuid.UUID) (uuid.UUID, error) {
	return id, engine.Tx(ctx).DeleteItem(ctx, id)
}

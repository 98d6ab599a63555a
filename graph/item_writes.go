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

// maxNewShares lets each item of a full batch have ten.
const maxNewShares = 10 * engine.MaxBatchSize

func toNewItem(input *model.NewItem) (db.NewItem, error) {
	item := db.NewItem{
		Value: input.Value, Kind: input.Kind, Data: input.Data,
		Parent: input.Parent, SharesVisible: input.SharesVisible != nil && *input.SharesVisible,
	}
	for _, share := range input.Shares {
		grantee, err := toRef("shares.with", *share.With)
		if err != nil {
			return item, err
		}
		item.Shares = append(item.Shares, db.NewShare{With: grantee, Permission: fromPermission(share.Permission), ExpiresAt: share.ExpiresAt})
	}
	return item, engine.CheckBatchSize("shares", len(input.Shares))
}

func (mutationResolver) CreateItems(ctx context.Context, inputs []*model.NewItem) ([]*model.Item, error) {
	if err := engine.CheckBatchSize("inputs", len(inputs)); err != nil {
		return nil, err
	}
	contents, shares := make([]db.NewItem, len(inputs)), 0
	for i, input := range inputs {
		if shares += len(input.Shares); shares > maxNewShares {
			return nil, fault.New(fault.LimitExceeded, "the new items have more than the limit of %d shares in all", maxNewShares)
		}
		var err error
		if contents[i], err = toNewItem(input); err != nil {
			return nil, err
		}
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
	if patch, given := input.DataPatch.ValueOK(); given {
		if changes.SetData {
			return nil, fault.New(fault.BadUserInput, "give input.data or input.dataPatch, not both")
		}
		// A patch that is null makes the data null.
		changes.DataPatch, changes.SetData = patch, patch == nil
	}
	return toItem(engine.Tx(ctx).UpdateItem(ctx, id, changes, ifVersion, needsOf(ctx).item))
}

func (mutationResolver) DeleteItem(ctx context.Context, id uuid.UUID, recursive bool) (uuid.UUID, error) {
	return id, engine.Tx(ctx).DeleteItems(ctx, []uuid.UUID{id}, recursive)
}

func (mutationResolver) DeleteItems(ctx context.Context, ids []uuid.UUID, recursive bool) ([]uuid.UUID, error) {
	if err := engine.CheckBatchSize("ids", len(ids)); err != nil {
		return nil, err
	}
	return ids, engine.Tx(ctx).DeleteItems(ctx, ids, recursive)
}

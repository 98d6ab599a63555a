package graph

import (
	"context"

	"github.com/google/uuid"

	"rowgate/graph/model"
	"rowgate/graph/scalar"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
	"rowgate/internal/live"
)

func (schema) Subscribe(ctx context.Context, hub *live.Hub, s *engine.Subscription) error {
	needs := s.Plan.(*needs)
	var within *uuid.UUID
	if given := s.Arguments["within"]; given != nil {
		id, err := scalar.UnmarshalID(given)
		if err != nil {
			return fault.New(fault.BadUserInput, "within must be a UUID")
		}
		within = &id
	}
	return hub.Subscribe(ctx, live.Subscription{
		Caller: s.Caller, Within: within, Fields: needs.item, Nested: needs.loads,
		MaxEvents: s.MaxEvents, MaxBytes: s.MaxBytes, Timeout: s.Timeout,
		Resolve: func(ctx context.Context, tx *db.Tx, events []live.Event) ([]live.Delivery, error) {
			return engine.ResolveEvents(ctx, s, tx, toEvents(events))
		},
		Fail: func(err error) { s.Fail(ctx, err) },
	})
}

// toEvents makes the items siblings, so that a nested field is loaded once for all.
func toEvents(events []live.Event) []*model.ItemEvent {
	var rows []*db.Item
	for _, event := range events {
		if event.Item != nil {
			rows = append(rows, event.Item)
		}
	}
	items := toItems(rows)

	converted := make([]*model.ItemEvent, len(events))
	for i, event := range events {
		converted[i] = &model.ItemEvent{Type: model.ItemEventType(event.Type)}
		if event.Type != live.Resync {
			converted[i].ID = &event.ID
		}
		if event.Item != nil {
			converted[i].Item, items = items[0], items[1:]
		}
	}
	return converted
}

// ItemEvents yields the one event of this execution.
func (subscriptionResolver) ItemEvents(ctx context.Context, _ *uuid.UUID) (<-chan *model.ItemEvent, error) {
	events := make(chan *model.ItemEvent, 1)
	events <- engine.EventOf[*model.ItemEvent](ctx)
	return events, nil
}

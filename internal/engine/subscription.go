package graph

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/graph/model"
	"rowgate/internal/auth"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/live"
)

// One transaction's events are held in memory until they are sent. Past these, RESYNC stands for them.
const (
	maxBurstItems = 1000
	maxBurstBytes = 8 << 20
)

// deliveryBytes is about how much is handed to a stream at once.
const deliveryBytes = 16 << 10

// Stream takes a subscription's results. Its methods are called one at a time.
type Stream interface {
	// Next may block while the reader is slow.
	Next(...Response)
	// Fail ends the subscription.
	Fail(gqlerror.List)
}

// Subscribe sends the operation's events to the stream until ctx ends. It returns
// once every later change is covered. The caller must end ctx, also after an error.
func (e *Executor) Subscribe(ctx context.Context, hub *live.Hub, caller *auth.Caller, op *Operation, stream Stream) gqlerror.List {
	roots := graphql.CollectFields(&graphql.OperationContext{Doc: op.document.tree, Variables: op.variables},
		op.plan.definition.SelectionSet, []string{"Subscription"})
	if len(roots) != 1 || isMeta(roots[0].Field) {
		return refusal(fault.New(fault.BadUserInput, "a subscription must select itemEvents, once"))
	}
	needs := op.plan.needs[roots[0].Alias]

	err := hub.Subscribe(ctx, live.Subscription{
		Caller: caller, Fields: needs.item, Nested: needs.loads,
		MaxItems: min(e.limits.Cost/max(op.cost, 1), maxBurstItems), MaxBytes: e.limits.ResponseBytes, Timeout: e.limits.RequestTime,
		Resolve: func(ctx context.Context, tx *db.Tx, events []live.Event) ([]live.Delivery, error) {
			return e.resolveEvents(ctx, tx, op, events, stream)
		},
		Fail: func(err error) { stream.Fail(gqlerror.List{e.present(ctx, err)}) },
	})
	if err != nil {
		return gqlerror.List{e.present(ctx, err)}
	}
	return nil
}

func (e *Executor) resolveEvents(
	ctx context.Context, tx *db.Tx, op *Operation, events []live.Event, stream Stream,
) (deliveries []live.Delivery, err error) {
	defer func() {
		// No request's goroutine is here to catch it.
		if cause := recover(); cause != nil {
			err = recovered(ctx, cause)
		}
	}()
	var gathered []Response
	size, handedOn := 0, 0
	for i, event := range toEvents(events) {
		if size > maxBurstBytes {
			return nil, fmt.Errorf("a burst of events: %w", db.ResponseTooLarge(maxBurstBytes))
		}
		x := &execution{executor: e, op: op, tx: tx, event: event}
		response := e.resolve(ctx, x)
		if x.eventBytes.Load() > e.limits.ResponseBytes {
			response = Response{Data: nullData, Errors: refusal(db.ResponseTooLarge(e.limits.ResponseBytes))}
		}
		gathered, size = append(gathered, response), size+len(response.Data)
		if responses := gathered; size-handedOn >= deliveryBytes || i == len(events)-1 {
			deliveries = append(deliveries, func() { stream.Next(responses...) })
			gathered, handedOn = nil, size
		}
	}
	return deliveries, nil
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

// boundEventField stops an event at the response limit, which boundedValue cannot:
// gqlgen gives a subscription's root field no middleware.
func (x *execution) boundEventField(ctx context.Context, value any) (any, error) {
	field := graphql.GetFieldContext(ctx)
	size := len(field.Field.Alias)
	switch text := value.(type) {
	case string:
		size += len(text)
	case json.RawMessage:
		size += len(text)
	case *string:
		if text != nil {
			size += len(*text)
		}
	}
	if limit := x.executor.limits.ResponseBytes; x.eventBytes.Add(int64(size)) > limit {
		// Makes the enclosing object null, so that none of it is written.
		field.NonNull = true
		return nil, db.ResponseTooLarge(limit)
	}
	return value, nil
}

// ItemEvents yields the one event of this execution.
func (subscriptionResolver) ItemEvents(ctx context.Context) (<-chan *model.ItemEvent, error) {
	events := make(chan *model.ItemEvent, 1)
	events <- executionFrom(ctx).event
	return events, nil
}

package engine

import (
	"context"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/live"
)

// One transaction's events are held in memory until they are sent. Past these, RESYNC stands for them.
const (
	maxBurstEvents = 1000
	maxBurstBytes  = 8 << 20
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

// Subscription is a running subscription, as its Schema sees it.
type Subscription struct {
	Caller *auth.Caller
	Plan   RootPlan
	// Arguments are those of the subscribed field.
	Arguments map[string]any
	// MaxEvents, MaxBytes and Timeout bound one transaction.
	MaxEvents int
	MaxBytes  int64
	Timeout   time.Duration

	executor *Executor
	op       *Operation
	stream   Stream
}

// Subscribe sends the operation's events to the stream until ctx ends. It returns
// once every later change is covered. The caller must end ctx, also after an error.
// The context's budget.Claim, if it has one, must be the subscription's own: it holds each burst of events until that is sent.
func (e *Executor) Subscribe(ctx context.Context, hub *live.Hub, caller *auth.Caller, op *Operation, stream Stream) gqlerror.List {
	offered := op.schema.Schema().Subscription
	roots := graphql.CollectFields(&graphql.OperationContext{Doc: op.document.tree, Variables: op.variables},
		op.plan.definition.SelectionSet, []string{offered.Name})
	if len(roots) != 1 || IsMeta(roots[0].Field) {
		names := make([]string, len(offered.Fields))
		for i, field := range offered.Fields {
			names[i] = field.Name
		}
		return refusal(fault.New(fault.BadUserInput, "a subscription must select %s, once", strings.Join(names, " or ")))
	}

	err := op.schema.Subscribe(ctx, hub, &Subscription{
		Caller: caller, Plan: op.plan.roots[roots[0].Alias], Arguments: roots[0].ArgumentMap(op.variables),
		MaxEvents: min(e.limits.Cost/max(op.cost, 1), maxBurstEvents), MaxBytes: e.limits.ResponseBytes, Timeout: e.limits.RequestTime,
		executor: e, op: op, stream: stream,
	})
	if err != nil {
		return gqlerror.List{e.present(ctx, err)}
	}
	return nil
}

// Fail ends the subscription with an error.
func (s *Subscription) Fail(ctx context.Context, err error) {
	s.stream.Fail(gqlerror.List{s.executor.present(ctx, err)})
}

// EventOf returns the event that a subscription's field is being resolved for.
func EventOf[E any](ctx context.Context) E { return executionFrom(ctx).event.(E) }

// ResolveEvents runs the subscription's operation for each event, in the transaction that read them.
func ResolveEvents[E any](ctx context.Context, s *Subscription, tx *db.Tx, events []E) (deliveries []live.Delivery, err error) {
	e := s.executor
	defer func() {
		// No request's goroutine is here to catch it.
		if cause := recover(); cause != nil {
			err = recovered(ctx, cause)
		}
	}()
	var gathered []Response
	size, handedOn := 0, 0
	for i, event := range events {
		if size > maxBurstBytes {
			return nil, fmt.Errorf("a burst of events: %w", db.ResponseTooLarge(maxBurstBytes))
		}
		x := &execution{executor: e, op: s.op, tx: tx, event: event, eventPlan: s.Plan}
		response := e.resolve(ctx, x)
		if x.memory.Refused() {
			return nil, budget.ErrFull
		}
		if x.eventBytes.Load() > e.limits.ResponseBytes {
			response = Response{Data: nullData, Errors: refusal(db.ResponseTooLarge(e.limits.ResponseBytes))}
		}
		gathered, size = append(gathered, response), size+len(response.Data)
		if responses := gathered; size-handedOn >= deliveryBytes || i == len(events)-1 {
			deliveries = append(deliveries, func() { s.stream.Next(responses...) })
			gathered, handedOn = nil, size
		}
	}
	// The rows are done with. What stays is each answer's buffer, and a stream's copy of it.
	budget.From(ctx).Settle(int64(size) * bytesPerAnswerByte)
	return deliveries, nil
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
	if err := x.memory.Take(int64(size) * bytesPerAnswerByte); err != nil {
		field.NonNull = true
		return nil, err
	}
	return value, nil
}

package engine

import (
	"context"
	"io"
	"sync/atomic"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
)

// ErrTokenNeeded refuses an anonymous caller.
var ErrTokenNeeded = fault.New(fault.Unauthenticated, "this needs a token: send Authorization: Bearer <token>")

type executionKey struct{}

// execution is the state of one attempt at an operation.
type execution struct {
	executor *Executor
	op       *Operation
	tx       *db.Tx
	memory   *budget.Claim
	// event is what a subscription's field resolves to, and eventPlan that field's plan.
	event      any
	eventPlan  RootPlan
	eventBytes atomic.Int64

	errorCount atomic.Int32
	// reported holds the errors that did not come by way of generated code.
	reported gqlerror.List
	// extraCost counts lists whose length was not known when the cost was judged.
	extraCost atomic.Int64
	// written counts the answer's bytes, of which paidFor have been charged to memory.
	written, paidFor int64
	tooLarge         bool

	// secrets keep the answer from being stored. alreadyApplied is set for a repeat of such a request.
	secrets        []string
	alreadyApplied bool
}

func executionFrom(ctx context.Context) *execution {
	x, _ := ctx.Value(executionKey{}).(*execution)
	return x
}

// begin gives a context what generated code needs.
func (x *execution) begin(ctx context.Context, definition *ast.OperationDefinition) context.Context {
	ctx = graphql.WithOperationContext(ctx, &graphql.OperationContext{
		Doc:                    x.op.document.tree,
		Operation:              definition,
		Variables:              x.op.variables,
		RecoverFunc:            recovered,
		ResolverMiddleware:     x.aroundField,
		RootResolverMiddleware: x.aroundRootField,
	})
	return graphql.WithResponseContext(ctx, x.presentFieldError, recovered)
}

// Tx returns the request's transaction. Resolvers never begin or commit one.
func Tx(ctx context.Context) *db.Tx { return executionFrom(ctx).tx }

// PlanOf returns what Schema.PlanRoot made of the root field that is, or holds, the field being resolved.
func PlanOf[P RootPlan](ctx context.Context) P {
	if plan, isApart := ctx.Value(planKey{}).(P); isApart {
		return plan
	}
	x := executionFrom(ctx)
	if x.eventPlan != nil {
		// gqlgen leaves a subscription's root field out of the chain of parents.
		return x.eventPlan.(P)
	}
	var root string
	for field := graphql.GetFieldContext(ctx); field != nil; field = field.Parent {
		if field.Field.Field != nil {
			root = field.Field.Alias
		}
	}
	return x.op.plan.roots[root].(P)
}

// PayFor charges for entries of the list field being resolved.
func PayFor(ctx context.Context, entries int) error {
	x, field := executionFrom(ctx), graphql.GetFieldContext(ctx).Field
	each := max(pricing{x.op.schema, x.op.variables}.selections(field.Field, field.Selections, 1), 1)
	return x.pay(int64(entries) * int64(each))
}

// PayForAggregate charges for one statement that may read every row that the caller can see.
func PayForAggregate(ctx context.Context) error { return executionFrom(ctx).pay(aggregateCost) }

// PayForFields charges for fields whose number was not known when the cost was judged.
func PayForFields(ctx context.Context, fields int) error {
	return executionFrom(ctx).pay(int64(fields))
}

// ResponseLimit returns the most bytes that the answer may have.
func ResponseLimit(ctx context.Context) int64 {
	return executionFrom(ctx).executor.limits.ResponseBytes
}

func (x *execution) pay(cost int64) error {
	if limit := x.executor.limits.Cost; x.extraCost.Add(cost) > int64(limit-x.op.cost) {
		return costExceeded(limit)
	}
	return nil
}

func (x *execution) aroundField(ctx context.Context, next graphql.Resolver) (any, error) {
	if err := x.memory.Take(bytesPerField); err != nil {
		return nil, err
	}
	value, err := next(ctx)
	switch {
	case err != nil:
		return nil, err
	case x.event != nil:
		return x.boundEventField(ctx, value)
	default:
		return x.op.schema.Shortcut(ctx, correctIntrospection(ctx, value)), nil
	}
}

func (x *execution) aroundRootField(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
	if x.op.Kind() == ast.Mutation {
		if x.errorCount.Load() > 0 {
			// Everything is about to be rolled back.
			return graphql.Null
		}
		if x.tx.Caller() == nil {
			field := graphql.GetRootFieldContext(ctx).Field
			graphql.AddError(graphql.WithFieldContext(ctx, &graphql.FieldContext{Field: field}), ErrTokenNeeded)
			return graphql.Null
		}
	}
	value := next(ctx)
	if value == graphql.Null {
		return value
	}
	return &boundedValue{execution: x, value: value}
}

// boundedValue stops writing a root field at the response limit, or when memory runs out.
// Aliases can repeat one large value far past what was read from the database.
type boundedValue struct {
	*execution
	value graphql.Marshaler
	out   io.Writer
}

// overflow unwinds the marshalers, which take no notice of a writer's errors.
type overflow struct{}

func (b *boundedValue) MarshalGQL(out io.Writer) {
	defer func() {
		if cause := recover(); cause == (overflow{}) {
			b.tooLarge = true
		} else if cause != nil {
			panic(cause)
		}
	}()
	b.out = out
	b.value.MarshalGQL(b)
}

func (b *boundedValue) count(size int) {
	if b.written += int64(size); b.written > b.executor.limits.ResponseBytes {
		panic(overflow{})
	}
	if b.written > b.paidFor {
		const ahead = 4 << 10
		due := b.written + ahead - b.paidFor
		if b.paidFor += due; b.memory.Take(due*bytesPerAnswerByte) != nil {
			panic(overflow{})
		}
	}
}

func (b *boundedValue) Write(text []byte) (int, error) {
	b.count(len(text))
	return b.out.Write(text)
}

func (b *boundedValue) WriteString(text string) (int, error) {
	b.count(len(text))
	return io.WriteString(b.out, text)
}

// Package engine parses, bounds and runs GraphQL operations, each in one database
// transaction. It is handed a Schema, and knows nothing of the types in it.
package engine

import (
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/common/bytecache"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
)

// Limits bounds one operation.
type Limits struct {
	Depth, Cost   int
	ResponseBytes int64
	RequestTime   time.Duration
}

// DefaultLimits allows a full page, with a nested page of the default size in each entry.
func DefaultLimits() Limits {
	return Limits{Depth: 15, Cost: 1_000_000, ResponseBytes: 64 << 20, RequestTime: 10 * time.Second}
}

// Executor prepares and runs operations. It is safe for concurrent use.
type Executor struct {
	store   *db.Store
	limits  Limits
	log     *slog.Logger
	serving atomic.Pointer[served]
}

// served is a Schema, with the queries that are known to be valid in it.
type served struct {
	schema    Schema
	documents *bytecache.Cache[*document]
}

// NewExecutor returns an Executor that serves the schema from the store.
func NewExecutor(schema Schema, store *db.Store, limits Limits, log *slog.Logger) *Executor {
	e := &Executor{store: store, limits: limits, log: log}
	e.Serve(schema)
	return e
}

// Serve replaces the schema. An Operation keeps the one that it was prepared with.
func (e *Executor) Serve(schema Schema) {
	e.serving.Store(&served{schema, bytecache.New[*document](documentCacheBytes)})
}

// Schema returns the one that is being served.
func (e *Executor) Schema() Schema { return e.serving.Load().schema }

// Response is an operation's result. Every error has a code and is safe to show.
type Response struct {
	Data   json.RawMessage
	Errors gqlerror.List
}

var (
	nullData = json.RawMessage("null")

	errMutationFailed = errors.New("a mutation failed")
)

// retryRoom multiplies what an attempt had taken when memory ran out. Rows that were read have yet to be written.
const retryRoom = 1 + bytesPerAnswerByte

// Execute runs a query or a mutation. A mutation is answered only after its commit.
// Memory is charged to the context's budget.Claim, if it has one.
func (e *Executor) Execute(ctx context.Context, caller *auth.Caller, op *Operation) Response {
	if op.Kind() == ast.Subscription {
		return Response{Errors: refusal(fault.New(fault.BadUserInput, "a subscription needs a WebSocket or server-sent events"))}
	}
	memory := budget.From(ctx)
	for before := memory.Used(); ; {
		response := e.transact(ctx, caller, op)
		if !memory.Refused() {
			return response
		}
		// The transaction was rolled back, so that the wait holds no connection.
		reached := memory.Used() - before
		memory.Settle(before)
		if err := memory.Reserve(ctx, retryRoom*reached); err != nil {
			return Response{Data: nullData, Errors: gqlerror.List{e.present(ctx, err)}}
		}
	}
}

func (e *Executor) transact(ctx context.Context, caller *auth.Caller, op *Operation) Response {
	ctx, cancel := context.WithTimeout(ctx, e.limits.RequestTime)
	defer cancel()

	var (
		response Response
		attempt  *execution
	)
	writes := op.Kind() == ast.Mutation
	options := db.TxOptions{Write: writes, OneTrip: op.plan.oneTrip, MaxBytes: e.limits.ResponseBytes}
	err := e.store.Run(ctx, caller, options, func(tx *db.Tx) (err error) {
		attempt = &execution{executor: e, op: op, tx: tx}
		if response, err = e.resolveOnce(ctx, attempt); err != nil {
			return err
		}
		if budget.From(ctx).Refused() {
			return budget.ErrFull
		}
		if writes && len(response.Errors) > 0 {
			return errMutationFailed
		}
		return nil
	})

	if err == nil && attempt.alreadyApplied {
		err = errAlreadyApplied
	}
	switch {
	case err == nil:
	case errors.Is(err, errMutationFailed):
		response.Data = nullData
	case !reports(response.Errors, err):
		// It happened outside every field: in signing in, or in the commit.
		return Response{Data: nullData, Errors: gqlerror.List{e.present(ctx, err)}}
	}
	return response
}

func reports(shown gqlerror.List, err error) bool {
	for _, one := range shown {
		if errors.Is(one.Err, err) {
			return true
		}
	}
	return false
}

// resolve makes one attempt at an operation.
func (e *Executor) resolve(ctx context.Context, x *execution) Response {
	x.memory = budget.From(ctx)
	ctx = x.begin(context.WithValue(ctx, executionKey{}, x), x.op.plan.definition)
	result := x.op.schema.Exec(ctx)(ctx)
	if x.tooLarge || result != nil && int64(len(result.Data)) > e.limits.ResponseBytes {
		return Response{Data: nullData, Errors: refusal(db.ResponseTooLarge(e.limits.ResponseBytes))}
	}
	response := Response{Data: nullData, Errors: append(graphql.GetErrors(ctx), x.reported...)}
	if result != nil {
		response.Data = result.Data
	}
	return response
}

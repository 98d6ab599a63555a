package engine

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"slices"

	"rowgate/internal/common/fault"
)

const maxKeptAnswerBytes = 1 << 20

var errAlreadyApplied = fault.New(fault.Conflict,
	"a request with this Idempotency-Key has taken effect, and its answer was not kept, being too large or holding a secret: query for the result")

// idempotency is what makes a mutation take effect once.
type idempotency struct {
	key string
	// request is a hash, in which the order of the variables' keys plays no part.
	request []byte
}

func newIdempotency(key, query string, op *Operation) (*idempotency, error) {
	hash := sha256.New()
	err := json.NewEncoder(hash).Encode([]any{query, op.Name(), op.variables})
	return &idempotency{key, hash.Sum(nil)}, err
}

// NeverStore names text that must not reach the database as part of a kept answer.
// Only a mutation's root field may call it, since those run one at a time.
func NeverStore(ctx context.Context, secret string) {
	x := executionFrom(ctx)
	x.secrets = append(x.secrets, secret)
}

// resolveOnce makes one attempt at a mutation, unless one with its key has been committed.
func (e *Executor) resolveOnce(ctx context.Context, x *execution) (Response, error) {
	once := x.op.once
	if once == nil || x.tx.Caller() == nil {
		return e.resolve(ctx, x), nil
	}
	repeated, kept, err := x.tx.ClaimKey(ctx, once.key, once.request)
	switch {
	case err != nil:
		return Response{}, err
	case repeated && kept == nil:
		// The repeat commits too, which waits for the standby that the first may have missed.
		x.alreadyApplied = true
		return Response{}, nil
	case repeated:
		return Response{Data: kept}, nil
	}

	response := e.resolve(ctx, x)
	holds := func(secret string) bool { return bytes.Contains(response.Data, []byte(secret)) }
	if len(response.Errors) > 0 || len(response.Data) > maxKeptAnswerBytes || slices.ContainsFunc(x.secrets, holds) {
		return response, nil
	}
	return response, x.tx.KeepAnswer(ctx, once.key, response.Data)
}

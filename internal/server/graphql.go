package server

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/db"
	"rowgate/internal/engine"
)

const (
	graphQLMethods = "GET, POST, OPTIONS"
	// statusClientClosed is the status by which proxies log a client that hung up.
	statusClientClosed = 499
	// codeClientClosed keeps such clients out of the count of timeouts.
	codeClientClosed fault.Code = "CLIENT_CLOSED"
)

// serveGraphQL follows the GraphQL over HTTP specification.
func (s *Server) serveGraphQL(x *exchange) {
	r := x.request
	if s.cors != nil {
		s.cors.HandlerFunc(x, r)
	}
	if r.Method == http.MethodOptions {
		// A preflight carries no token. A listed origin's has been answered above.
		x.Header().Set("Allow", graphQLMethods)
		x.WriteHeader(http.StatusNoContent)
		return
	}
	defer func() { x.memory.Release() }()
	if refused := s.answer(x); refused != nil {
		x.refuse(refused)
	}
}

// answer writes the operation's result, or returns why there is none.
func (s *Server) answer(x *exchange) (refused *refusal) {
	r := x.request
	if wantsSocket(r) {
		return s.upgrade(x)
	}
	if x.caller, refused = s.admit(x.ctx, r.Header, x.client); refused != nil {
		return refused
	}
	if x.caller == nil && hasTokenInURL(r) {
		return misplacedToken("the URL")
	}
	x.memory = s.memory.work.Claim(ownerOf(x.caller, x.client))
	x.ctx = budget.With(withLink(x.ctx, r.Header), x.memory)
	params, refused := s.readParams(x)
	if refused == nil {
		refused = params.Extensions.refuseStrayToken(x.caller)
	}
	if refused != nil {
		return refused
	}
	operation, refused := s.prepare(x.ctx, params, r.Header)
	if refused != nil && refused.status != http.StatusServiceUnavailable && wantsEventStream(r.Header, "") {
		// Clients of event streams do not read any other kind of body.
		s.streamResult(x, engine.Response{Errors: refused.errors})
		return nil
	} else if refused != nil {
		return refused
	}
	// The name is a slice of the whole query.
	x.operationKind, x.operationName = operation.Kind(), strings.Clone(operation.Name())
	streamed := wantsEventStream(r.Header, x.operationKind)
	switch {
	case x.operationKind == ast.Subscription && streamed:
		return s.streamEvents(x, operation)
	case x.operationKind == ast.Subscription:
		return badRequest("a subscription needs a WebSocket or server-sent events")
	case x.operationKind == ast.Mutation && r.Method != http.MethodPost:
		return wrongMethod(http.MethodPost, "a mutation must be sent by POST")
	}

	response := s.executor.Execute(x.ctx, x.caller, operation)
	if refused := x.wholeFailure(response); refused != nil {
		return refused
	}
	if streamed {
		settleOnAnswer(x.memory, response, len(response.Data))
		s.streamResult(x, response)
	} else {
		settleOnAnswer(x.memory, response, compressorBytesFor(response.Data))
		x.respond(http.StatusOK, response.Data, response.Errors)
	}
	return nil
}

// prepare finds a request's query, by its hash if need be, and checks it.
func (s *Server) prepare(ctx context.Context, params params, header http.Header) (*engine.Operation, *refusal) {
	query, refused := s.persisted.resolve(params)
	if refused == nil {
		refused = waitForRoom(ctx, budget.From(ctx), engine.QueryBytes(query))
	}
	if refused != nil {
		return nil, refused
	}
	key, badKey := idempotencyKey(params.Extensions, header)
	operation, errs := s.executor.Prepare(engine.Request{
		Query: query, OperationName: params.OperationName, Variables: params.Variables, IdempotencyKey: key,
	})
	if len(errs) > 0 {
		return nil, &refusal{status: invalidStatus(header), errors: errs}
	}
	if badKey != nil && operation.Kind() == ast.Mutation {
		return nil, badKey
	}
	s.persisted.remember(params)

	_, repeated := operation.VariableBytes()
	if limit := s.memory.work.Size(); repeated > limit {
		return nil, refuse(invalidStatus(header), fault.LimitExceeded,
			"with its variables written out wherever they are used, the request would take more than the memory limit of %d bytes: split it", limit)
	}
	return operation, waitForRoom(ctx, budget.From(ctx), repeated)
}

// invalidStatus is 200 for clients of plain JSON, which take any other status for a proxy's, and do not read the body.
func invalidStatus(header http.Header) int {
	if prefersGraphQLResponse(header) {
		return http.StatusBadRequest
	}
	return http.StatusOK
}

// wholeFailure picks out the results that HTTP has a status for. All others are 200.
func (x *exchange) wholeFailure(response engine.Response) *refusal {
	errs := response.Errors
	switch {
	case len(errs) == 0:
		return nil
	case x.ctx.Err() != nil:
		return refuse(statusClientClosed, codeClientClosed, "the client closed the connection before the answer was ready")
	case x.caller != nil && codeOf(errs[0]) == fault.Unauthenticated:
		// Only the database can tell that a token's sub is taken.
		return badToken(errs[0].Message)
	case slices.ContainsFunc(errs, isSafeToRetry) && holdsNothing(response.Data):
		return (&refusal{status: http.StatusServiceUnavailable, errors: errs}).with(retryHeader, retrySoon)
	}
	return nil
}

// isSafeToRetry leaves out a commit of unknown outcome: proxies and clients repeat a 503 unasked.
func isSafeToRetry(err *gqlerror.Error) bool {
	return codeOf(err) == fault.Unavailable && !errors.Is(err, db.ErrCommitUnknown)
}

// holdsNothing reports whether data is null, or has only null fields.
func holdsNothing(data json.RawMessage) bool {
	var fields map[string]*struct{}
	if json.Unmarshal(data, &fields) != nil {
		return false
	}
	for _, field := range fields {
		if field != nil {
			return false
		}
	}
	return true
}

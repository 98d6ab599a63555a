package server

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/engine"
)

const mediaEventStream = "text/event-stream"

var (
	// A browser's EventSource drops an event that has no data line.
	completeEvent  = []byte("event: complete\ndata:\n\n")
	keepAliveEvent = []byte(":\n\n")
)

// wantsEventStream leaves a query to plain JSON unless Accept ranks that lower:
// some clients list every type that they know on every request.
func wantsEventStream(header http.Header, kind ast.Operation) bool {
	quality := acceptQuality(header, mediaEventStream)
	return quality > 0 &&
		(kind == ast.Subscription || quality > max(acceptQuality(header, mediaJSON), acceptQuality(header, mediaGraphQL)))
}

// eventStream is one operation's response, in the distinct connections mode of graphql-sse.
type eventStream struct {
	server *Server
	x      *exchange
	// bearer is whose token's expiry ends the stream, if anyone's.
	bearer *auth.Caller
	ctx    context.Context
	end    context.CancelFunc
	// mu keeps writes apart, and from outliving the handler.
	mu sync.Mutex
}

func (s *Server) newEventStream(x *exchange) *eventStream {
	stream := &eventStream{server: s, x: x}
	stream.ctx, stream.end = context.WithCancel(x.ctx)
	return stream
}

// streamResult answers with a stream of one result.
func (s *Server) streamResult(x *exchange, response engine.Response) {
	stream := s.newEventStream(x)
	stream.Next(response)
	stream.complete()
}

// streamEvents serves a subscription. At the token's expiry, its key's withdrawal and
// shutdown, the stream ends without "complete", which tells a client to connect again.
func (s *Server) streamEvents(x *exchange, operation *engine.Operation) *refusal {
	stream := s.newEventStream(x)
	stream.bearer = x.caller
	key := s.verifier.Watch(bearerToken(x.request.Header[authorizationHeader]), stream.end)
	defer key.Stop()
	defer stream.end()
	if refused := s.memory.keep(stream.ctx, ownerOf(x.caller, x.client), operation, takeOverHead(x.ctx)); refused != nil {
		return refused
	}
	// From here on, the claim is for events.
	x.memory.Release()
	stream.ctx = budget.With(stream.ctx, s.memory.work.Claim(ownerOf(x.caller, x.client)))
	errs := stream.run(operation)
	if x.status != 0 {
		return nil
	}

	if _, valid := s.writeDeadline(x.caller); !valid {
		return badToken("the token has expired")
	}
	if key.Withdrawn() {
		return badToken(keyWithdrawn)
	}
	if errs == nil || s.streams.closing.Err() != nil {
		return unavailable("the stream ended before it began; try again shortly")
	}
	if refused := x.wholeFailure(engine.Response{Data: []byte("null"), Errors: errs}); refused != nil {
		return refused
	}
	s.streamResult(x, engine.Response{Errors: errs})
	return nil
}

// run returns when the stream is over, or with the reason that it could not start.
func (e *eventStream) run(operation *engine.Operation) gqlerror.List {
	streams := e.server.streams
	defer e.close()
	defer context.AfterFunc(streams.closing, e.end)()
	if e.bearer != nil {
		defer time.AfterFunc(time.Until(e.bearer.ExpiresAt), e.end).Stop()
	}
	if errs := e.server.executor.Subscribe(e.ctx, streams.hub, e.bearer, operation, e); errs != nil {
		return errs
	}
	streams.openEventStreams.Add(1)
	defer streams.openEventStreams.Add(-1)

	keepAlive := time.NewTicker(streams.keepAlive)
	defer keepAlive.Stop()
	for {
		// The first one sends the headers, which tell the client that it is subscribed.
		e.write(keepAliveEvent)
		select {
		case <-keepAlive.C:
		case <-e.ctx.Done():
			return nil
		}
	}
}

func (e *eventStream) Next(responses ...engine.Response) {
	defer e.x.pace(budget.From(e.ctx)).Stop()
	var events []byte
	for _, response := range responses {
		events = append(e.server.appendResult(append(events, "event: next\ndata: "...), response), "\n\n"...)
	}
	e.write(events)
}

func (e *eventStream) Fail(errs gqlerror.List) {
	e.Next(engine.Response{Errors: errs})
	e.complete()
}

func (e *eventStream) complete() {
	e.write(completeEvent)
	e.end()
}

func (e *eventStream) write(event []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	deadline, ok := e.server.writeDeadline(e.bearer)
	if !ok || e.ctx.Err() != nil {
		return
	}
	if e.x.status == 0 {
		header := e.x.Header()
		header.Set("Content-Type", mediaEventStream+"; charset=utf-8")
		header["Cache-Control"], header["X-Content-Type-Options"] = noStore, noSniff
		// Without this, nginx holds events back.
		header.Set("X-Accel-Buffering", "no")
		e.x.WriteHeader(http.StatusOK)
	}
	_ = http.NewResponseController(e.x).SetWriteDeadline(deadline)
	if _, err := e.x.Write(event); err != nil || e.x.FlushError() != nil {
		e.end()
	}
}

// close breaks off a write that is under way, and lets no other begin.
func (e *eventStream) close() {
	e.end()
	control := http.NewResponseController(e.x)
	if !e.mu.TryLock() {
		_ = control.SetWriteDeadline(time.Now().Add(time.Second))
		e.mu.Lock()
	}
	defer e.mu.Unlock()
	// The response's last chunk is still to be written.
	_ = control.SetWriteDeadline(time.Now().Add(time.Second))
}

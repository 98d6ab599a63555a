package server

import (
	"context"
	"net/http"
	"sync"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/graph"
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
func (s *Server) streamResult(x *exchange, response graph.Response) {
	stream := s.newEventStream(x)
	stream.Next(response)
	stream.complete()
}

// streamEvents serves a subscription. At the token's expiry and at shutdown the
// stream ends without "complete", which tells a client to connect again.
func (s *Server) streamEvents(x *exchange, operation *graph.Operation) *refusal {
	stream := s.newEventStream(x)
	defer stream.close()
	defer context.AfterFunc(s.streams.closing, stream.end)()
	if x.caller != nil {
		defer time.AfterFunc(time.Until(x.caller.ExpiresAt), stream.end).Stop()
	}

	if errs := s.executor.Subscribe(stream.ctx, s.streams.hub, x.caller, operation, stream); errs != nil {
		if refused := x.wholeFailure(graph.Response{Data: []byte("null"), Errors: errs}); refused != nil {
			return refused
		}
		stream.Fail(errs)
		return nil
	}
	s.streams.openEventStreams.Add(1)
	defer s.streams.openEventStreams.Add(-1)

	keepAlive := time.NewTicker(s.streams.keepAlive)
	defer keepAlive.Stop()
	for {
		// The first one sends the headers, which tell the client that it is subscribed.
		stream.write(keepAliveEvent)
		select {
		case <-keepAlive.C:
		case <-stream.ctx.Done():
			return nil
		}
	}
}

func (e *eventStream) Next(response graph.Response) {
	e.write(append(e.server.appendResult([]byte("event: next\ndata: "), response), "\n\n"...))
}

func (e *eventStream) Fail(errs gqlerror.List) {
	e.Next(graph.Response{Errors: errs})
	e.complete()
}

func (e *eventStream) complete() {
	e.write(completeEvent)
	e.end()
}

func (e *eventStream) write(event []byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	deadline, ok := e.server.writeDeadline(e.x.caller)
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

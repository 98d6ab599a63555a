package server

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
)

// maxOperationIDBytes bounds what is kept for an operation and repeated in each of its messages.
const maxOperationIDBytes = 256

// socketOperation is a running query, mutation or subscription.
type socketOperation struct {
	socket *socket
	id     string
	ctx    context.Context
	cancel context.CancelFunc
	// memory holds the answer, or a burst of events, until it is sent.
	memory *budget.Claim
}

// newOperation closes the socket and returns nil if no operation may begin under this id.
func (c *socket) newOperation(id string) *socketOperation {
	c.mu.Lock()
	duplicate := c.operations[id] != nil
	c.mu.Unlock()
	switch {
	case !c.accepted:
		c.close(closeUnauthorized, "send connection_init first")
	case c.key.Withdrawn():
		c.closeForWithdrawnKey()
	case id == "" || len(id) > maxOperationIDBytes:
		c.close(closeBadMessage, "subscribe needs an id of 1 to 256 bytes")
	case duplicate:
		c.close(closeDuplicateID, "Subscriber for "+id+" already exists")
	default:
		o := &socketOperation{socket: c, id: id}
		o.ctx, o.cancel = context.WithCancel(c.linked)
		return o
	}
	return nil
}

// start reports whether a query or a mutation is running, which will release the context's claim.
func (c *socket) start(ctx context.Context, message clientMessage) (running bool) {
	o := c.newOperation(message.ID)
	if o == nil {
		return false
	}
	work := budget.From(ctx)
	operation, refused := c.prepare(ctx, message.Payload)
	if refused == nil && operation.Kind() == ast.Subscription {
		refused = c.server.memory.keep(o.ctx, c.owner(), operation, 0)
	}
	if refused == nil {
		refused = c.enrol(o, operation.Kind())
	}
	if refused == nil && operation.Kind() != ast.Subscription {
		o.memory = work
		go o.execute(operation)
		return true
	}

	work.Release()
	if refused != nil {
		o.Fail(refused.errors)
		return false
	}
	o.memory = c.server.memory.work.Claim(c.owner())
	if errs := c.server.executor.Subscribe(budget.With(o.ctx, o.memory), c.server.streams.hub, c.caller, operation, o); errs != nil {
		o.Fail(errs)
	}
	return false
}

func (c *socket) prepare(ctx context.Context, payload json.RawMessage) (*engine.Operation, *refusal) {
	if refused := c.server.limits.charge(c.caller, c.client); refused != nil {
		return nil, refused
	}
	c.mu.Lock()
	running := len(c.operations)
	c.mu.Unlock()
	if limit := c.server.cfg.MaxSubscriptions; running >= limit {
		return nil, refuse(http.StatusTooManyRequests, fault.LimitExceeded,
			"this connection is at its limit of %d subscriptions and other operations: complete one first", limit)
	}
	var p params
	// The whole message has been charged for already.
	if refused := decodeJSON(c.ctx, "payload", payload, &p); refused != nil {
		return nil, refused
	}
	if refused := p.Extensions.refuseStrayToken(c.caller); refused != nil {
		return nil, refused
	}
	return c.server.prepare(ctx, p, c.header)
}

func (c *socket) enrol(o *socketOperation, kind ast.Operation) *refusal {
	c.mu.Lock()
	defer c.mu.Unlock()
	if _, valid := c.server.writeDeadline(c.caller); !valid || c.draining || c.closed.Load() {
		return unavailable("this connection is closing; try again on a new one")
	}
	c.operations[o.id] = o
	if kind != ast.Subscription {
		c.requests.Add(1)
	}
	return nil
}

func (c *socket) stopOperations() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, o := range c.operations {
		o.cancel()
	}
}

func (o *socketOperation) execute(operation *engine.Operation) {
	c := o.socket
	defer c.requests.Done()
	defer c.recoverPanic()
	defer o.memory.Release()
	response := c.server.executor.Execute(budget.With(o.ctx, o.memory), c.caller, operation)
	settleOnAnswer(o.memory, response, len(response.Data))
	o.Next(response)
	o.memory.Release()
	if o.finish() {
		c.write(append(o.head("complete"), '}'))
	}
}

// head begins a message about the operation.
func (o *socketOperation) head(messageType string) []byte {
	id, _ := json.Marshal(o.id) // A string always encodes.
	return append([]byte(`{"type":"`+messageType+`","id":`), id...)
}

func (o *socketOperation) Next(responses ...engine.Response) {
	if o.ctx.Err() != nil {
		return
	}
	head := slices.Clip(append(o.head("next"), `,"payload":`...))
	messages := make([][]byte, len(responses))
	for i, response := range responses {
		messages[i] = append(o.socket.server.appendResult(head, response), '}')
	}
	o.socket.writeCounted(o.memory, messages...)
}

func (o *socketOperation) Fail(errs gqlerror.List) {
	if o.finish() {
		o.socket.write(append(o.socket.server.appendErrors(append(o.head("error"), `,"payload":`...), errs), '}'))
	}
}

// finish frees the id, and reports whether the operation was still running.
func (o *socketOperation) finish() bool {
	c := o.socket
	c.mu.Lock()
	defer c.mu.Unlock()
	running := o.ctx.Err() == nil
	o.cancel()
	if c.operations[o.id] == o {
		delete(c.operations, o.id)
	}
	return running
}

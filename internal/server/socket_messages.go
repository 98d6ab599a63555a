package server

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"time"

	"github.com/coder/websocket"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"rowgate/internal/common/fault"
	"rowgate/internal/engine"
)

// maxOperationIDBytes bounds what is kept for an operation and repeated in each of its messages.
const maxOperationIDBytes = 256

const initExample = `{"Authorization": "Bearer <token>"}`

var (
	ackMessage  = []byte(`{"type":"connection_ack"}`)
	pongMessage = []byte(`{"type":"pong"}`)
)

// clientMessage is a message of graphql-transport-ws.
type clientMessage struct {
	Type    string          `json:"type"`
	ID      string          `json:"id"`
	Payload json.RawMessage `json:"payload"`
}

// handle returns only once a subscription has started, so whatever a client sends next comes after that.
func (c *socket) handle(text []byte) {
	var message clientMessage
	if refused := decodeJSON("the message", text, &message); refused != nil {
		c.close(closeBadMessage, refused.errors[0].Message)
		return
	}
	switch message.Type {
	case "connection_init":
		c.initialise(message.Payload)
	case "subscribe":
		c.start(message)
	case "complete":
		c.mu.Lock()
		operation := c.operations[message.ID]
		c.mu.Unlock()
		if operation != nil {
			operation.finish()
		}
	case "ping":
		c.write(pongMessage)
	case "pong":
	default:
		c.close(closeBadMessage, "type must be connection_init, subscribe, complete, ping or pong")
	}
}

func (c *socket) initialise(payload json.RawMessage) {
	if c.accepted {
		c.close(closeSecondInit, "connection_init was sent twice")
		return
	}
	if !applyInitPayload(c.header, payload) {
		c.close(closeBadMessage, `the payload must look like `+initExample)
		return
	}
	if c.header[authorizationHeader] == nil && (c.tokenInURL || tokenLike.Match(payload)) {
		c.close(closeBadMessage, `a token is not read where it was sent: the payload must look like `+initExample)
		return
	}
	caller, refused := c.server.admit(c.ctx, c.header, c.client)
	if refused != nil {
		code := closeForbidden
		if refused.status == http.StatusTooManyRequests {
			code = websocket.StatusTryAgainLater
		}
		c.server.metrics.errors.WithLabelValues(string(codeOf(refused.errors[0]))).Inc()
		c.close(code, refused.errors[0].Message)
		return
	}

	c.accepted, c.caller = true, caller
	c.deadline.Stop()
	if caller != nil {
		c.deadline = time.AfterFunc(time.Until(caller.ExpiresAt), func() { c.close(closeForbidden, "the token has expired") })
		c.key = c.server.verifier.Watch(bearerToken(c.header[authorizationHeader]), c.closeForWithdrawnKey)
		c.header.Del(authorizationHeader)
	}
	c.conn.SetReadLimit(c.server.cfg.MaxBodyBytes)
	c.server.streams.hub.Hold(c.ctx)
	c.write(ackMessage)
}

// socketOperation is a running query, mutation or subscription.
type socketOperation struct {
	socket *socket
	id     string
	ctx    context.Context
	cancel context.CancelFunc
}

func (c *socket) start(message clientMessage) {
	c.mu.Lock()
	duplicate, running := c.operations[message.ID] != nil, len(c.operations)
	c.mu.Unlock()
	switch {
	case !c.accepted:
		c.close(closeUnauthorized, "send connection_init first")
		return
	case c.key.Withdrawn():
		c.closeForWithdrawnKey()
		return
	case message.ID == "" || len(message.ID) > maxOperationIDBytes:
		c.close(closeBadMessage, "subscribe needs an id of 1 to 256 bytes")
		return
	case duplicate:
		c.close(closeDuplicateID, "Subscriber for "+message.ID+" already exists")
		return
	}

	o := &socketOperation{socket: c, id: message.ID}
	o.ctx, o.cancel = context.WithCancel(c.ctx)
	operation, refused := c.prepare(message.Payload, running)
	if refused == nil {
		refused = c.enrol(o, operation.Kind())
	}
	switch {
	case refused != nil:
		o.Fail(refused.errors)
	case operation.Kind() != ast.Subscription:
		go o.execute(operation)
	default:
		if errs := c.server.executor.Subscribe(o.ctx, c.server.streams.hub, c.caller, operation, o); errs != nil {
			o.Fail(errs)
		}
	}
}

func (c *socket) prepare(payload json.RawMessage, running int) (*engine.Operation, *refusal) {
	if refused := c.server.limits.charge(c.caller, c.client); refused != nil {
		return nil, refused
	}
	if limit := c.server.cfg.MaxSubscriptions; running >= limit {
		return nil, refuse(http.StatusTooManyRequests, fault.LimitExceeded,
			"this connection is at its limit of %d subscriptions and other operations: complete one first", limit)
	}
	var p params
	if refused := decodeJSON("payload", payload, &p); refused != nil {
		return nil, refused
	}
	if refused := p.Extensions.refuseStrayToken(c.caller); refused != nil {
		return nil, refused
	}
	return c.server.prepare(p, nil)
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
	o.Next(c.server.executor.Execute(o.ctx, c.caller, operation))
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
	o.socket.write(messages...)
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

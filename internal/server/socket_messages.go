package server

import (
	"encoding/json"
	"net/http"
	"time"

	"github.com/coder/websocket"

	"rowgate/internal/common/budget"
)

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
func (c *socket) handle(body *body) {
	work := c.server.memory.work.Claim(c.owner())
	// A query or mutation takes the claim along, and runs on.
	handedOn := false
	defer func() {
		if !handedOn {
			work.Release()
		}
	}()
	ctx := budget.With(c.ctx, work)
	var message clientMessage
	if refused := decodeJSON(ctx, "the message", body.text, &message); refused != nil {
		c.refuseMessage(body.text, refused)
		return
	}
	body.release()
	switch message.Type {
	case "connection_init":
		c.initialise(message.Payload)
	case "subscribe":
		handedOn = c.start(ctx, message)
	case "complete":
		c.mu.Lock()
		operation := c.operations[message.ID]
		c.mu.Unlock()
		if operation != nil {
			operation.finish()
		}
	case "ping":
		work.Release()
		c.write(pongMessage)
	case "pong":
	default:
		c.close(closeBadMessage, "type must be connection_init, subscribe, complete, ping or pong")
	}
}

// refuseMessage keeps the socket open if all that went wrong is that there was no memory for an operation.
func (c *socket) refuseMessage(text []byte, refused *refusal) {
	if refused.status != http.StatusServiceUnavailable {
		c.close(closeBadMessage, refused.errors[0].Message)
		return
	}
	var message struct{ Type, ID string }
	if json.Unmarshal(text, &message) != nil || message.Type != "subscribe" {
		c.close(websocket.StatusTryAgainLater, refused.errors[0].Message)
	} else if o := c.newOperation(message.ID); o != nil {
		o.Fail(refused.errors)
	}
}

func (c *socket) initialise(text json.RawMessage) {
	if c.accepted {
		c.close(closeSecondInit, "connection_init was sent twice")
		return
	}
	payload, ok := parseInitPayload(text)
	if !ok || !applyInitPayload(c.header, payload) {
		c.close(closeBadMessage, `the payload must look like `+initExample)
		return
	}
	if c.header[authorizationHeader] == nil && (c.tokenInURL || hasTokenInPayload(text, payload)) {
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

	c.accepted, c.caller, c.linked = true, caller, withLink(c.ctx, c.header)
	c.header.Del(linkHeader)
	c.deadline.Stop()
	if caller != nil {
		c.deadline = time.AfterFunc(time.Until(caller.ExpiresAt), func() { c.close(closeForbidden, "the token has expired") })
		c.key = c.server.verifier.Watch(bearerToken(c.header[authorizationHeader]), c.closeForWithdrawnKey)
		c.header.Del(authorizationHeader)
	}
	c.server.streams.hub.Hold(c.ctx)
	c.write(ackMessage)
}

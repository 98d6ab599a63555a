package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/coder/websocket"

	"rowgate/bench/fixture"
	"rowgate/bench/program"
)

const subscribeMessage = `{"type":"subscribe","id":"1","payload":{"query":"subscription { itemEvents { type item { value } } }"}}`

// message is something that a subscriber was sent, or the error that ended their socket.
type message struct {
	subscriber int
	text       []byte
	err        error
}

// audience is the messages of a gateway's subscribers.
type audience <-chan message

// subscribe opens a WebSocket with one subscription for each caller, and waits until the gateway counts them all.
func subscribe(ctx context.Context, undo *cleanup, gateway *program.Server, callers []fixture.Caller) (audience, error) {
	// Its end closes every socket.
	listening, stop := context.WithCancel(ctx)
	undo.add(stop)
	messages := make(chan message, len(callers))
	for number, caller := range callers {
		socket, err := openSubscription(listening, gateway, caller)
		if err != nil {
			return nil, fmt.Errorf("subscriber %d: %w", number, err)
		}
		go relay(listening, socket, number, messages)
	}
	return messages, settle(ctx, gateway, len(callers), messages)
}

// settle waits until the subscriptions have started. Nothing is written meanwhile, so any message is a refusal.
func settle(ctx context.Context, gateway *program.Server, opened int, messages audience) error {
	err := await(ctx, gateway, "rowgate_subscriptions", opened)
	if err == nil {
		err = await(ctx, gateway, "rowgate_pool_connections_in_use", 0)
	}
	select {
	case m := <-messages:
		return errors.Join(fmt.Errorf("subscriber %d was sent %q", m.subscriber, m.text), m.err)
	default:
		return err
	}
}

func relay(ctx context.Context, socket *websocket.Conn, subscriber int, messages chan<- message) {
	for m := (message{subscriber: subscriber}); m.err == nil; {
		_, m.text, m.err = socket.Read(ctx)
		select {
		case messages <- m:
		case <-ctx.Done():
		}
	}
}

func openSubscription(ctx context.Context, gateway *program.Server, caller fixture.Caller) (*websocket.Conn, error) {
	socket, err := openSocket(ctx, gateway, ourTokens(caller))
	if err != nil {
		return nil, err
	}
	return socket, socket.Write(ctx, websocket.MessageText, []byte(subscribeMessage))
}

func openSocket(ctx context.Context, gateway *program.Server, token string) (*websocket.Conn, error) {
	//nolint:bodyclose // The library closes it.
	socket, _, err := websocket.Dial(ctx, "ws://"+gateway.Address()+"/graphql", &websocket.DialOptions{Subprotocols: []string{"graphql-transport-ws"}})
	if err != nil {
		return nil, err
	}
	greeting := fmt.Appendf(nil, `{"type":"connection_init","payload":{"Authorization":"Bearer %s"}}`, token)
	if err := socket.Write(ctx, websocket.MessageText, greeting); err != nil {
		return nil, err
	}
	if _, reply, err := socket.Read(ctx); err != nil {
		return nil, err
	} else if !bytes.Contains(reply, []byte("connection_ack")) {
		return nil, fmt.Errorf("the gateway answered %s", reply)
	}
	return socket, nil
}

// hear waits until each of the first subscribers has been sent the value. An event for any other is an error.
func (a audience) hear(ctx context.Context, concerned int, value string, patience time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	for heard := map[int]bool{}; len(heard) < concerned; {
		select {
		case <-ctx.Done():
			return fmt.Errorf("%d of %d subscribers heard of a write: %w", len(heard), concerned, ctx.Err())
		case m := <-a:
			switch {
			case m.err != nil:
				return m.err
			case m.subscriber >= concerned:
				return fmt.Errorf("an idle subscriber was sent %s", m.text)
			case bytes.Contains(m.text, []byte(`"`+value+`"`)):
				heard[m.subscriber] = true
			}
		}
	}
	return nil
}

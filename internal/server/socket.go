package server

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/netip"
	"net/url"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"

	"rowgate/internal/auth"
	"rowgate/internal/common/budget"
	"rowgate/internal/common/fault"
	"rowgate/internal/common/requestid"
)

const (
	socketProtocol = "graphql-transport-ws"
	// maxReasonBytes is what a close frame has room for.
	maxReasonBytes = 123
)

// The protocol's close codes. Its client connects again after closeForbidden, and so can bring a new token.
const (
	closeBadMessage   websocket.StatusCode = 4400
	closeUnauthorized websocket.StatusCode = 4401
	closeForbidden    websocket.StatusCode = 4403
	closeBadProtocol  websocket.StatusCode = 4406
	closeInitTimeout  websocket.StatusCode = 4408
	closeDuplicateID  websocket.StatusCode = 4409
	closeSecondInit   websocket.StatusCode = 4429
)

// socket is one WebSocket. While idle it has one goroutine, which reads.
type socket struct {
	server *Server
	conn   *websocket.Conn
	wire   *gatheringConn
	client netip.Addr
	// header holds the callerHeaders of the upgrade request, and then those of connection_init.
	header     http.Header
	tokenInURL bool
	// ctx ends when the socket begins to close.
	ctx context.Context
	end context.CancelFunc

	// accepted is set by connection_init, which also sets caller, key and linked.
	accepted bool
	caller   *auth.Caller
	key      *auth.Watch
	// linked is ctx with the socket's link, if it has one. Operations run in it.
	linked context.Context
	// deadline closes the socket: first for want of connection_init, then at the token's expiry.
	deadline *time.Timer

	mu         sync.Mutex
	operations map[string]*socketOperation
	// requests counts running queries and mutations, which a shutdown lets finish.
	requests sync.WaitGroup
	draining bool
	closed   atomic.Bool
}

func wantsSocket(r *http.Request) bool {
	return r.Method == http.MethodGet && strings.EqualFold(r.Header.Get("Upgrade"), "websocket")
}

// allowsOrigin applies --cors-origin, which browsers do not do for a WebSocket.
func (s *Server) allowsOrigin(r *http.Request) bool {
	origin := r.Header.Get("Origin")
	parsed, err := url.Parse(origin)
	return origin == "" || err == nil && strings.EqualFold(parsed.Host, r.Host) || s.cors != nil && s.cors.OriginAllowed(r)
}

// upgrade hands the connection to a goroutine of its own, so that the request's memory is freed.
func (s *Server) upgrade(x *exchange) *refusal {
	if !s.allowsOrigin(x.request) {
		return refuse(http.StatusForbidden, fault.Forbidden, "pages of this origin may not open a WebSocket: list it with --cors-origin")
	}
	s.streams.sockets.Add(1)
	wire := &gatheringConn{}
	conn, err := websocket.Accept(hijacker{x, wire}, x.request,
		&websocket.AcceptOptions{Subprotocols: []string{socketProtocol}, InsecureSkipVerify: true})
	if err != nil {
		s.streams.sockets.Done()
		return nil // Accept has answered.
	}
	c := &socket{
		server: s, conn: conn, wire: wire, client: x.client,
		header: callerHeadersOf(x.request.Header), tokenInURL: hasTokenInURL(x.request),
		operations: map[string]*socketOperation{},
	}
	c.ctx, c.end = context.WithCancel(requestid.With(context.Background(), requestid.From(x.ctx)))
	go c.serve()
	return nil
}

func (c *socket) serve() {
	streams := c.server.streams
	streams.openSockets.Add(1)
	defer streams.sockets.Done()
	defer streams.openSockets.Add(-1)
	defer func() {
		c.end()
		// After a close has begun, this waits for it.
		_ = c.conn.CloseNow()
	}()
	defer c.recoverPanic()
	if c.conn.Subprotocol() != socketProtocol {
		c.close(closeBadProtocol, "use the subprotocol "+socketProtocol)
		return
	}

	defer context.AfterFunc(streams.closing, c.drain)()
	c.deadline = time.AfterFunc(c.server.cfg.ReadTimeout, func() { c.close(closeInitTimeout, "connection_init did not arrive in time") })
	defer func() {
		c.deadline.Stop()
		c.key.Stop()
	}()
	c.keepAlive()

	for c.ctx.Err() == nil {
		limit := int64(maxHeaderBytes)
		if c.accepted {
			limit = c.server.cfg.MaxBodyBytes
		}
		c.conn.SetReadLimit(limit)
		// With c.ctx, the library would drop the connection before the close frame is sent.
		_, message, err := c.conn.Reader(context.Background())
		if err != nil {
			return
		}
		// Parsing grows a stack, which an idle socket should not keep.
		var handled sync.WaitGroup
		handled.Go(func() {
			defer c.recoverPanic()
			c.receive(message, limit)
		})
		handled.Wait()
	}
}

func (c *socket) owner() budget.Owner { return ownerOf(c.caller, c.client) }

func (c *socket) receive(message io.Reader, limit int64) {
	body := body{claim: c.server.memory.bodies.Claim(c.owner())}
	defer body.release()
	err := body.read(c.ctx, bodySource{
		Reader: message, length: -1, limit: limit, interrupt: func() { _ = c.wire.SetReadDeadline(time.Now()) },
	})
	switch {
	case err == nil:
		c.handle(&body)
	case errors.Is(err, budget.ErrFull), errors.Is(err, errStalled):
		// An unread message has no id to answer under.
		body.release()
		c.server.metrics.errors.WithLabelValues(string(fault.Unavailable)).Inc()
		c.close(websocket.StatusTryAgainLater, err.Error())
	default:
		c.end()
	}
}

func (c *socket) recoverPanic() {
	if cause := recover(); cause != nil {
		c.server.log.ErrorContext(c.ctx, "panic", "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
		c.close(websocket.StatusInternalError, "internal error, logged under request id "+requestid.From(c.ctx))
	}
}

// keepAlive pings until the socket closes. It is TCP that gives up on a peer who is gone.
func (c *socket) keepAlive() {
	every := c.server.streams.keepAlive
	time.AfterFunc(every, func() {
		if c.ctx.Err() == nil {
			c.keepAlive()
			ctx, cancel := context.WithTimeout(context.Background(), c.server.cfg.WriteTimeout)
			defer cancel()
			_ = c.conn.Ping(ctx)
		}
	})
}

// write drops the connection if the reader does not take the messages in time.
func (c *socket) write(messages ...[]byte) {
	deadline, ok := c.server.writeDeadline(c.caller)
	if !ok || c.closed.Load() {
		return
	}
	err := c.wire.together(deadline, func() error {
		for _, message := range messages {
			if err := c.conn.Write(context.Background(), websocket.MessageText, message); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil && !c.closed.Load() {
		c.end()
		_ = c.conn.CloseNow()
	}
}

// writeCounted is write for messages that a claim is held for.
func (c *socket) writeCounted(claim *budget.Claim, messages ...[]byte) {
	defer claim.Pace(&c.wire.taken, func() { _ = c.wire.Close() }).Stop()
	c.write(messages...)
}

func (c *socket) close(code websocket.StatusCode, reason string) {
	if !c.closed.Swap(true) {
		// Last, or serve could return and drop the connection first.
		defer c.end()
		c.stopOperations()
		_ = c.conn.Close(code, strings.ToValidUTF8(reason[:min(len(reason), maxReasonBytes)], ""))
	}
}

func (c *socket) closeForWithdrawnKey() { c.close(closeForbidden, keyWithdrawn) }

func (c *socket) drain() {
	c.mu.Lock()
	c.draining = true
	c.mu.Unlock()
	c.requests.Wait()
	c.close(websocket.StatusGoingAway, "the gateway is shutting down")
}

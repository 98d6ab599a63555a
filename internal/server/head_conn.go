package server

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net"
	"net/http"
	"sync/atomic"
	"time"

	"rowgate/internal/common/budget"
)

const (
	// A head's text is gathered in a growing buffer and then copied, and each line is an entry of a map.
	bytesPerHeadByte = 3
	bytesPerHeadLine = 128

	noRoomForHead = "HTTP/1.1 503 Service Unavailable\r\nRetry-After: " + retrySoon + "\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"
)

// headListener counts long request heads, which net/http reads before any handler runs.
type headListener struct {
	net.Listener
	heads *budget.Budget
}

func (l headListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return &headConn{Conn: conn, claim: l.heads.Claim(siteOf(parseAddress(conn.RemoteAddr().String())))}, nil
}

// headConn is told by the connection's own goroutine when a head begins and ends.
type headConn struct {
	net.Conn
	claim    *budget.Claim
	pace     *budget.Pace
	received atomic.Int64
	// bytes estimates what the head takes in memory.
	bytes    int64
	pastHead bool
}

type headConnKey struct{}

func withHeadConn(ctx context.Context, conn net.Conn) context.Context {
	return context.WithValue(ctx, headConnKey{}, conn)
}

func (c *headConn) Read(into []byte) (int, error) {
	if c.pastHead {
		return c.Conn.Read(into)
	}
	if c.bytes > bytesPerHeadByte*uncountedBytes && c.bytes > c.claim.Used() {
		c.stopPace()
		if c.claim.Wait(context.Background(), 2*c.bytes-c.claim.Used()) != nil {
			_ = c.SetWriteDeadline(time.Now().Add(time.Second))
			_, _ = io.WriteString(c.Conn, noRoomForHead)
			_ = c.Close()
			return 0, net.ErrClosed
		}
		c.pace = c.claim.Pace(&c.received, func() { _ = c.Close() })
	}
	count, err := c.Conn.Read(into)
	c.received.Add(int64(count))
	c.bytes += int64(count*bytesPerHeadByte + bytes.Count(into[:count], []byte("\n"))*bytesPerHeadLine)
	return count, err
}

// CloseWrite lets net/http end a connection without resetting it.
func (c *headConn) CloseWrite() error {
	if conn, ok := c.Conn.(interface{ CloseWrite() error }); ok {
		return conn.CloseWrite()
	}
	return errors.ErrUnsupported
}

func (c *headConn) stopPace() {
	if c.pace != nil {
		c.pace.Stop()
		c.pace = nil
	}
}

// followHead keeps a head's claim for as long as its request lasts.
func followHead(conn net.Conn, state http.ConnState) {
	c := conn.(*headConn)
	c.stopPace()
	switch state {
	case http.StateActive:
		c.pastHead = true
		c.claim.Settle(min(c.claim.Used(), c.bytes))
	case http.StateIdle:
		c.pastHead, c.bytes = false, 0
		c.claim.Release()
	default:
		c.claim.Release()
	}
}

// takeOverHead ends the claim of a request's head, and returns the bytes that the caller must count instead.
func takeOverHead(ctx context.Context) int64 {
	c, ok := ctx.Value(headConnKey{}).(*headConn)
	if !ok {
		return 0
	}
	defer c.claim.Release()
	return c.claim.Used()
}

package server

import (
	"bufio"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// socketBufferBytes is small because every idle socket has two such buffers. Longer messages bypass them.
	socketBufferBytes = 512
	maxGatheredBytes  = 64 << 10
)

// gatheringConn can send several messages in one system call, which is most of what a small one costs.
type gatheringConn struct {
	net.Conn
	// turn is held throughout together.
	turn sync.Mutex
	// taken counts the bytes that the client has been sent.
	taken atomic.Int64

	mu        sync.Mutex
	gathering bool
	gathered  []byte
}

func (g *gatheringConn) Write(data []byte) (int, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.gathering && len(g.gathered)+len(data) <= maxGatheredBytes {
		g.gathered = append(g.gathered, data...)
		return len(data), nil
	}
	if err := g.flush(); err != nil {
		return 0, err
	}
	return writePaced(g.Conn, data, &g.taken)
}

func (g *gatheringConn) flush() (err error) {
	if len(g.gathered) > 0 {
		_, err = writePaced(g.Conn, g.gathered, &g.taken)
	}
	g.gathered = nil
	return err
}

// together sends what write writes, by the deadline.
func (g *gatheringConn) together(deadline time.Time, write func() error) error {
	g.turn.Lock()
	defer g.turn.Unlock()
	_ = g.SetWriteDeadline(deadline) // It fails only where writing does.
	defer func() { _ = g.SetWriteDeadline(time.Time{}) }()
	g.mu.Lock()
	g.gathering = true
	g.mu.Unlock()

	err := write()

	g.mu.Lock()
	defer g.mu.Unlock()
	g.gathering = false
	if flushErr := g.flush(); err == nil {
		err = flushErr
	}
	return err
}

// hijacker gives the WebSocket library a gatheringConn.
type hijacker struct {
	*exchange
	conn *gatheringConn
}

func (h hijacker) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	conn, buffers, err := http.NewResponseController(h.exchange).Hijack()
	if err != nil {
		return nil, nil, err
	}
	h.conn.Conn = conn
	reader := buffers.Reader
	if reader.Buffered() == 0 {
		reader = bufio.NewReaderSize(conn, socketBufferBytes)
	}
	return h.conn, bufio.NewReadWriter(reader, bufio.NewWriterSize(h.conn, socketBufferBytes)), nil
}

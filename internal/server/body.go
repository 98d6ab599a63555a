package server

import (
	"context"
	"errors"
	"io"
	"sync"
	"sync/atomic"

	"rowgate/internal/common/budget"
)

const (
	// A body of unknown length gets this room, and then as much as the default limit allows.
	// Small steps would fill the budget with bodies that are each half read.
	firstClaimedBytes = 64 << 10
	bodyGrowth        = 64
)

var (
	errStalled = errors.New("the request arrived too slowly while others were waiting for memory")

	bodyBuffers = sync.Pool{New: func() any { return new([uncountedBytes]byte) }}
)

// body is the text of a request or of a socket's message.
type body struct {
	text  []byte
	claim *budget.Claim
	// first is the buffer that text starts in.
	first *[uncountedBytes]byte
}

// bodySource is a client that is sending a body.
type bodySource struct {
	// Reader must fail when there are more than limit bytes.
	io.Reader
	// length is -1 if it is not known.
	length, limit int64
	// interrupt makes a Read fail.
	interrupt func()
	// resume, if set, is called when reading goes on after a wait for memory.
	resume func()
}

// read claims room only once the first bytes have arrived, so a Content-Length alone reserves nothing.
// It can return budget.ErrFull and errStalled. The caller must release the body in any case.
func (b *body) read(ctx context.Context, from bodySource) error {
	b.first = bodyBuffers.Get().(*[uncountedBytes]byte)
	b.text = b.first[:0]
	var received atomic.Int64
	err := b.fill(from, &received)
	for err == nil {
		if err := b.grow(ctx, from); err != nil {
			return err
		}
		pace := b.claim.Pace(&received, from.interrupt)
		if err = b.fill(from, &received); pace.Stop() {
			return errStalled
		}
	}
	if err == io.EOF { //nolint:errorlint // A wrapped one is a body cut short.
		return nil
	}
	return err
}

// fill returns nil when the buffer is full.
func (b *body) fill(from io.Reader, received *atomic.Int64) error {
	for len(b.text) < cap(b.text) {
		count, err := from.Read(b.text[len(b.text):min(cap(b.text), len(b.text)+pacedBytes)])
		b.text = b.text[:len(b.text)+count]
		received.Add(int64(count))
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *body) grow(ctx context.Context, from bodySource) error {
	have, size := int64(len(b.text)), from.length
	switch {
	case size >= 0:
	case have < firstClaimedBytes:
		size = min(firstClaimedBytes, from.limit)
	default:
		size = min((have-1)*bodyGrowth, from.limit)
	}
	// One byte more lets the read that finds the end fit.
	size = max(size, have) + 1
	waited := b.claim.Waited()
	err := b.claim.Wait(ctx, size-b.claim.Used())
	if b.claim.Waited() > waited && from.resume != nil {
		from.resume()
	}
	if err == nil {
		b.text = append(make([]byte, 0, size), b.text...)
	}
	return err
}

// release may be called more than once.
func (b *body) release() {
	if b.first != nil {
		bodyBuffers.Put(b.first)
	}
	b.text, b.first = nil, nil
	b.claim.Release()
}

// pacedBytes is the most that is read or written at once, so that a client's progress shows.
const pacedBytes = budget.PaceBytes / 4

// writePaced counts the bytes as the client takes them.
func writePaced(to io.Writer, data []byte, taken *atomic.Int64) (written int, err error) {
	for written < len(data) && err == nil {
		var count int
		count, err = to.Write(data[written:min(len(data), written+pacedBytes)])
		written += count
		taken.Add(int64(count))
	}
	return written, err
}

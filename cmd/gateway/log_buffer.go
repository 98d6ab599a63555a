// Package logbuffer spares a busy server a system call for each log line.
package logbuffer

import (
	"io"
	"sync"
	"time"
)

const (
	// delay is the longest that a line is held, and so what a kill can lose.
	delay    = 20 * time.Millisecond
	maxBytes = 32 << 10
)

// Writer passes a line on at once after a quiet spell, and otherwise gathers
// lines briefly. It never splits one. It is safe for concurrent use.
type Writer struct {
	out io.Writer

	mu        sync.Mutex
	held      []byte
	gathering bool
}

// New returns a Writer, which must be flushed before the program ends.
func New(out io.Writer) *Writer { return &Writer{out: out} }

func (w *Writer) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.gathering {
		w.gathering = true
		time.AfterFunc(delay, w.Flush)
		return w.out.Write(line)
	}
	if w.held = append(w.held, line...); len(w.held) >= maxBytes {
		w.writeHeld()
	}
	return len(line), nil
}

// Flush writes whatever is held.
func (w *Writer) Flush() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.gathering = false
	w.writeHeld()
}

func (w *Writer) writeHeld() {
	if len(w.held) > 0 {
		_, _ = w.out.Write(w.held) // A log has nowhere to report its own failure.
		w.held = w.held[:0]
	}
}

package main

import (
	"io"
	"sync"
	"time"
)

const (
	// logDelay is the longest that a line is held, and so what a kill can lose.
	logDelay        = 20 * time.Millisecond
	maxHeldLogBytes = 32 << 10
)

// logBuffer spares a busy server a system call for each log line. It passes a line on
// at once after a quiet spell, and otherwise gathers lines briefly. It never splits
// one. It is safe for concurrent use.
type logBuffer struct {
	out io.Writer

	mu        sync.Mutex
	held      []byte
	gathering bool
}

// newLogBuffer returns a buffer that must be flushed before the program ends.
func newLogBuffer(out io.Writer) *logBuffer { return &logBuffer{out: out} }

func (w *logBuffer) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !w.gathering {
		w.gathering = true
		time.AfterFunc(logDelay, w.Flush)
		return w.out.Write(line)
	}
	if w.held = append(w.held, line...); len(w.held) >= maxHeldLogBytes {
		w.writeHeld()
	}
	return len(line), nil
}

// Flush writes whatever is held.
func (w *logBuffer) Flush() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.gathering = false
	w.writeHeld()
}

func (w *logBuffer) writeHeld() {
	if len(w.held) > 0 {
		_, _ = w.out.Write(w.held) // A log has nowhere to report its own failure.
		w.held = w.held[:0]
	}
}

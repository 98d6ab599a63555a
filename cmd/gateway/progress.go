// Package progress draws a long command's progress bar.
package progress

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// Unknown is the total of work whose size is not known in advance.
const Unknown = -1

// Bar is one line on a terminal. A nil Bar draws nothing. Any goroutine may use it.
type Bar struct {
	mutex  sync.Mutex
	bar    *progressbar.ProgressBar
	closed bool
}

// New starts a bar that counts things. It is nil unless out is a terminal, so logs stay clean.
func New(out io.Writer, label string, total int64) *Bar {
	return start(out, label, total, progressbar.OptionShowCount())
}

// NewBytes is New for a bar that counts bytes.
func NewBytes(out io.Writer, label string, total int64) *Bar {
	return start(out, label, total, progressbar.OptionShowBytes(true))
}

func start(out io.Writer, label string, total int64, unit progressbar.Option) *Bar {
	if file, ok := out.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	if total <= 0 {
		total = Unknown
	}
	return &Bar{bar: progressbar.NewOptions64(total, unit,
		progressbar.OptionSetWriter(out),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(24),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionSetRenderBlankState(true),
	)}
}

// Add counts finished work. A failure to draw never stops the work.
func (b *Bar) Add(done int64) {
	if b == nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	if !b.closed {
		_ = b.bar.Add64(done)
	}
}

// Write counts bytes, for use with io.TeeReader.
func (b *Bar) Write(data []byte) (int, error) {
	b.Add(int64(len(data)))
	return len(data), nil
}

// Close erases the bar, leaving the line to the result or the error.
func (b *Bar) Close() {
	if b == nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.closed = true
	_ = b.bar.Clear()
}

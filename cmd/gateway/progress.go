package main

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// unknownTotal is the total of work whose size is not known in advance.
const unknownTotal = -1

// progressBar is one line on a terminal. A nil progressBar draws nothing. Any goroutine may use it.
type progressBar struct {
	mutex  sync.Mutex
	bar    *progressbar.ProgressBar
	closed bool
}

// newCountBar starts a bar that counts things. It is nil unless out is a terminal, so logs stay clean.
func newCountBar(out io.Writer, label string, total int64) *progressBar {
	return startBar(out, label, total, progressbar.OptionShowCount())
}

// newByteBar is newCountBar for a bar that counts bytes.
func newByteBar(out io.Writer, label string, total int64) *progressBar {
	return startBar(out, label, total, progressbar.OptionShowBytes(true))
}

func startBar(out io.Writer, label string, total int64, unit progressbar.Option) *progressBar {
	if file, ok := out.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return nil
	}
	if total <= 0 {
		total = unknownTotal
	}
	return &progressBar{bar: progressbar.NewOptions64(total, unit,
		progressbar.OptionSetWriter(out),
		progressbar.OptionSetDescription(label),
		progressbar.OptionSetWidth(24),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionSetRenderBlankState(true),
	)}
}

// Add counts finished work. A failure to draw never stops the work.
func (b *progressBar) Add(done int64) {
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
func (b *progressBar) Write(data []byte) (int, error) {
	b.Add(int64(len(data)))
	return len(data), nil
}

// Close erases the bar, leaving the line to the result or the error.
func (b *progressBar) Close() {
	if b == nil {
		return
	}
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.closed = true
	_ = b.bar.Clear()
}

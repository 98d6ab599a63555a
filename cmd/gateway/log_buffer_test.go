package main

import (
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

type writes struct {
	mu    sync.Mutex
	texts []string
}

func (w *writes) Write(text []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.texts = append(w.texts, string(text))
	return len(text), nil
}

func (w *writes) all() []string {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.texts
}

func TestLinesAfterTheFirstAreGatheredThenWrittenUnasked(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out writes
		log := newLogBuffer(&out)
		for _, line := range []string{"a\n", "b\n", "c\n"} {
			_, _ = log.Write([]byte(line))
		}
		assert.Equal(t, []string{"a\n"}, out.all())

		time.Sleep(2 * logDelay)
		_, _ = log.Write([]byte("d\n"))
		assert.Equal(t, []string{"a\n", "b\nc\n", "d\n"}, out.all())
	})
}

func TestNoMoreThanABufferIsHeldAndFlushWritesTheRest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out writes
		log, long := newLogBuffer(&out), strings.Repeat("x", maxHeldLogBytes)
		for _, line := range []string{"a\n", long, "b\n"} {
			_, _ = log.Write([]byte(line))
		}
		assert.Equal(t, []string{"a\n", long}, out.all())
		log.Flush()
		assert.Equal(t, []string{"a\n", long, "b\n"}, out.all())
	})
}

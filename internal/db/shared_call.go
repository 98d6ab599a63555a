package db

import (
	"context"
	"sync"
)

// sharedCall lets concurrent callers share a fetch. Unlike singleflight, it never
// hands a caller the result of a fetch that began before the caller came.
type sharedCall[T any] struct {
	// fetch is never called concurrently, and must bound its own time.
	fetch func() (T, error)

	mu      sync.Mutex
	running bool
	next    *sharedResult[T]
}

type sharedResult[T any] struct {
	done  chan struct{}
	value T
	err   error
}

func (s *sharedCall[T]) get(ctx context.Context) (value T, err error) {
	s.mu.Lock()
	if s.next == nil {
		s.next = &sharedResult[T]{done: make(chan struct{})}
	}
	result := s.next
	if !s.running {
		s.running = true
		go s.serve()
	}
	s.mu.Unlock()

	select {
	case <-result.done:
		return result.value, result.err
	case <-ctx.Done():
		return value, ctx.Err()
	}
}

func (s *sharedCall[T]) serve() {
	for {
		s.mu.Lock()
		result := s.next
		s.next, s.running = nil, result != nil
		s.mu.Unlock()
		if result == nil {
			return
		}
		result.value, result.err = s.fetch()
		close(result.done)
	}
}

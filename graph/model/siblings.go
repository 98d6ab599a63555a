package model

import (
	"slices"
	"sync"

	"github.com/google/uuid"
)

// Siblings is the objects that one statement read. The first of them to be asked
// for a nested field loads it for all, so the number of statements does not grow
// with the page, and nothing waits for a batch to fill.
type Siblings struct {
	ids []uuid.UUID

	mu    sync.Mutex
	loads map[any]any
}

// Add enrols an object. All are enrolled before any is resolved.
func (s *Siblings) Add(id uuid.UUID) { s.ids = append(s.ids, id) }

// Load calls load once for each key, which is a comparable value that stands for
// a field and its arguments.
func Load[K comparable, V any](s *Siblings, key K, load func(ids []uuid.UUID) (V, error)) (V, error) {
	s.mu.Lock()
	once, started := s.loads[key].(func() (V, error))
	if !started {
		once = sync.OnceValues(func() (V, error) { return load(Distinct(s.ids)) })
		if s.loads == nil {
			s.loads = map[any]any{}
		}
		s.loads[key] = once
	}
	s.mu.Unlock()
	return once()
}

// Distinct returns each id once.
func Distinct(ids []uuid.UUID) []uuid.UUID {
	sorted := slices.Clone(ids)
	slices.SortFunc(sorted, func(a, b uuid.UUID) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(sorted)
}

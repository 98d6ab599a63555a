// Package bytecache is a least-recently-used cache that is bounded by bytes,
// for entries whose size a client chooses.
package bytecache

import (
	"math"
	"strings"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// entryOverhead stands for the map slot and list node, so that tiny entries count too.
const entryOverhead = 160

type entry[V any] struct {
	value V
	bytes int
}

// Cache maps text to values. It is safe for concurrent use.
type Cache[V any] struct {
	mu       sync.Mutex
	entries  *simplelru.LRU[string, entry[V]]
	bytes    int
	maxBytes int
}

// New returns a cache that holds about maxBytes at most.
func New[V any](maxBytes int) *Cache[V] {
	cache := &Cache[V]{maxBytes: maxBytes}
	// NewLRU fails only for a size below one.
	cache.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ string, evicted entry[V]) {
		cache.bytes -= evicted.bytes
	})
	return cache
}

// Get returns the value under key, and marks it as recently used.
func (c *Cache[V]) Get(key string) (V, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	found, ok := c.entries.Get(key)
	return found.value, ok
}

// Add stores a value that holds valueBytes of memory, evicting the oldest
// entries to make room. A value larger than the whole cache is not stored.
func (c *Cache[V]) Add(key string, value V, valueBytes int) {
	bytes := len(key) + valueBytes + entryOverhead
	if bytes > c.maxBytes {
		return
	}
	// The key may be a slice of a much larger request.
	key = strings.Clone(key)

	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
	c.entries.Add(key, entry[V]{value, bytes})
	c.bytes += bytes
	for c.bytes > c.maxBytes {
		c.entries.RemoveOldest()
	}
}

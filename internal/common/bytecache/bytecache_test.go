package bytecache

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
)

func holds(cache *Cache[int], key string) bool {
	_, ok := cache.Get(key)
	return ok
}

func TestTheLeastRecentlyUsedEntryMakesRoom(t *testing.T) {
	cache := New[int](3000)
	cache.Add("a", 1, 1000)
	cache.Add("b", 2, 1000)
	cache.Get("a")
	cache.Add("c", 3, 1000)

	assert.True(t, holds(cache, "a"))
	assert.False(t, holds(cache, "b"))
	assert.True(t, holds(cache, "c"))
}

func TestReplacingAnEntryDoesNotCountItTwice(t *testing.T) {
	cache := New[int](3000)
	cache.Add("other", 0, 1000)
	for version := range 10 {
		cache.Add("key", version, 1000)
	}
	latest, _ := cache.Get("key")
	assert.Equal(t, 9, latest)
	assert.True(t, holds(cache, "other"))
}

func TestAnOversizedEntryEvictsNothing(t *testing.T) {
	cache := New[int](3000)
	cache.Add("small", 1, 10)
	cache.Add("huge", 2, 3000)

	assert.True(t, holds(cache, "small"))
	assert.False(t, holds(cache, "huge"))
}

func TestEmptyEntriesAreBoundedToo(t *testing.T) {
	cache := New[int](3000)
	for i := range 1000 {
		cache.Add(strconv.Itoa(i), i, 0)
	}
	assert.LessOrEqual(t, cache.entries.Len(), 3000/entryOverhead)
}

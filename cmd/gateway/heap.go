package main

import (
	"context"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// heapFloorBytes is counted as live by the collector, but never touched, so it is not resident.
const heapFloorBytes = 6 << 20

// raiseHeapFloor keeps a heap of a few megabytes from being collected hundreds
// of times a second. A higher GOGC would also multiply a large heap. The floor
// lasts until the returned function is called.
func raiseHeapFloor() (release func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	floor := make([]byte, heapFloorBytes)
	return func() { runtime.KeepAlive(floor) }
}

// heapLookEvery is how often the soft limit follows the live heap.
const heapLookEvery = time.Second

// holdHeapDown makes the collector work harder, instead of letting the heap double, once memory passes twice
// the budget for requests. Many idle connections may rightly need more, so the limit stays above what is live.
// It lasts until ctx ends.
func holdHeapDown(ctx context.Context, inflightBytes int64) {
	if os.Getenv("GOMEMLIMIT") != "" || os.Getenv("GOGC") != "" {
		return
	}
	defer debug.SetMemoryLimit(math.MaxInt64)
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/memory/classes/heap/stacks:bytes"}}
	for ticks := time.Tick(heapLookEvery); ctx.Err() == nil; {
		metrics.Read(samples)
		live := int64(samples[0].Value.Uint64() + samples[1].Value.Uint64())
		debug.SetMemoryLimit(softLimit(inflightBytes, live))
		select {
		case <-ticks:
		case <-ctx.Done():
		}
	}
}

func softLimit(inflightBytes, liveBytes int64) int64 {
	// The caches and the runtime need room beside a small heap.
	const leastHeadroom = 64 << 20
	return max(2*inflightBytes, liveBytes+max(liveBytes/3, leastHeadroom))
}

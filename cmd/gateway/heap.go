package main

import (
	"os"
	"runtime"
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

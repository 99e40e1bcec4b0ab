package testkit

import "runtime"

// LiveHeap returns the bytes in use after a collection.
func LiveHeap() float64 {
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc)
}

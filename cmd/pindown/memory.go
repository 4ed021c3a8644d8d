package main

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
)

// prepareHeap readies memory for the work on a large file.
func prepareHeap(path string) {
	const largeFile, heapPerByte, mostHeap = 4 << 20, 7, math.MaxInt32
	if info, err := os.Stat(path); err == nil && info.Size() >= largeFile {
		preferLargePages(int(min(heapPerByte*info.Size(), mostHeap)))
	}
}

// spareMemory has garbage collected sooner once the heap is mostly a large table,
// whose size it would otherwise be allowed to reach. That starts after the next
// collection: until then nearly all that is allocated is needed.
func spareMemory(items int) {
	const largeTable, growthPercent = 2 << 20, 20
	if items >= largeTable && os.Getenv("GOGC") == "" {
		runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, growthPercent)
	}
}

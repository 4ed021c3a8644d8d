package memory

import (
	"runtime"
	"runtime/debug"
	"syscall"
)

// preferLargePages asks that the next so many bytes of heap come in large pages.
// Faulting in small ones can take a third of the time of a large plan. The
// advice is given on slabs that are never touched, and outlives them. The runtime
// clears a whole slab if any of its memory was used before, so each is small.
func preferLargePages(size int) {
	const slabSize = 16 << 20
	percent := debug.SetGCPercent(-1) // a collection at each doubling would cost more than is gained
	defer debug.SetGCPercent(percent)
	var slabs [][]byte
	for ; size > 0; size -= slabSize {
		slab := make([]byte, min(size, slabSize))
		_ = syscall.Madvise(slab, syscall.MADV_HUGEPAGE) // only advice
		slabs = append(slabs, slab)
	}
	runtime.KeepAlive(slabs) // or the next would take the place of the last
	runtime.GC()
}

package table

import (
	"os"
	"syscall"
	"unsafe"

	"github.com/pindown-opt/pindown/model"
)

// reserve makes room for n items. Faulting in small pages can take as long as
// parsing the rows that fill them, so it asks for large ones.
func reserve(n int) []model.Item {
	const largePage = 2 << 20
	items := make([]model.Item, 0, n)
	if size := n * int(unsafe.Sizeof(model.Item{})); size >= 2*largePage {
		start := unsafe.Pointer(unsafe.SliceData(items))
		toPage := -uintptr(start) % uintptr(os.Getpagesize())
		_ = syscall.Madvise(unsafe.Slice((*byte)(start), size)[toPage:], syscall.MADV_HUGEPAGE) // only advice
	}
	return items
}

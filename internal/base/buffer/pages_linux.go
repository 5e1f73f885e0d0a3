package buffer

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a fresh slice most of its page faults and TLB misses.
// It is only advice, so a refusal is ignored.
func preferHugePages[T any](s []T) {
	const worthwhile = 4 << 20 // bytes: two huge pages, so that one lies inside
	var element T
	size := len(s) * int(unsafe.Sizeof(element))
	if size < worthwhile {
		return
	}
	start := unsafe.Pointer(unsafe.SliceData(s))
	toPage := -uintptr(start) % uintptr(os.Getpagesize())
	_ = unix.Madvise(unsafe.Slice((*byte)(start), size)[toPage:], unix.MADV_HUGEPAGE)
}

package chain

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// preferHugePages spares a fresh arena most of its page faults and TLB misses.
// It is only advice, so a refusal is ignored.
func preferHugePages(arena []int32) {
	const worthwhile = 1 << 20 // entries
	if len(arena) < worthwhile {
		return
	}
	bytes, page := unsafe.Slice((*byte)(unsafe.Pointer(&arena[0])), 4*len(arena)), uintptr(os.Getpagesize())
	_ = unix.Madvise(bytes[-uintptr(unsafe.Pointer(&arena[0]))%page:], unix.MADV_HUGEPAGE)
}

package ssdp

import "math/bits"

// setSize limits the items that are active at once.
const setSize = 128

// set holds slots of active items.
type set [setSize / 64]uint64

func (s set) has(slot int) bool { return s[slot/64]&(1<<(slot%64)) != 0 }

func (s set) with(slot int) set {
	s[slot/64] |= 1 << (slot % 64)
	return s
}

func (s set) without(slot int) set {
	s[slot/64] &^= 1 << (slot % 64)
	return s
}

func (s set) and(other set) set { return set{s[0] & other[0], s[1] & other[1]} }

// firstAbsent returns setSize if the set is full.
func (s set) firstAbsent() int {
	if slot := bits.TrailingZeros64(^s[0]); slot < 64 {
		return slot
	}
	return 64 + bits.TrailingZeros64(^s[1])
}

//go:build !purego

package banded

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

//go:noescape
func expandAVX2(s *step, shares *share, loads *byte, childShares *share, childLoads *byte) (skip, take share)

// extendAVX2 needs length − weight ≥ lanes.
//
//go:noescape
func extendAVX2(next, table *share, length, weight int, gain share)

func expand(s *step, parent, child *window) (skip, take share) {
	if useAVX2 {
		return expandAVX2(s, &parent.shares[0], &parent.loads[0], &child.shares[0], &child.loads[0])
	}
	return expandPortable(s, parent, child)
}

func extend(next, table []share, weight load, gain share) {
	if useAVX2 && len(table)-int(weight) >= lanes {
		extendAVX2(&next[0], &table[0], len(table), int(weight), gain)
		return
	}
	extendPortable(next, table, weight, gain)
}

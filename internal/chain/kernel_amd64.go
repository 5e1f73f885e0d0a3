//go:build !purego

package chain

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

//go:noescape
func expandAVX2(s *step, parent, child *int32) (skip, take int32)

// extendAVX2 needs length − weight ≥ lanes.
//
//go:noescape
func extendAVX2(next, table *int32, length, weight int, share int32)

// packAVX2 needs a length that is a positive multiple of lanes.
//
//go:noescape
func packAVX2(key *byte, words *int32, length int, mask int32)

func expand(s *step, parent, child []int32) (skip, take int32) {
	if useAVX2 {
		return expandAVX2(s, &parent[0], &child[0])
	}
	return expandPortable(s, parent, child)
}

func extend(next, table []int32, weight int, share int32) {
	if useAVX2 && len(table)-weight >= lanes {
		extendAVX2(&next[0], &table[0], len(table), weight, share)
		return
	}
	extendPortable(next, table, weight, share)
}

func pack(key []byte, words []int32, mask int32) {
	if useAVX2 && len(words) > 0 {
		packAVX2(&key[0], &words[0], len(words), mask)
		return
	}
	packPortable(key, words, mask)
}

package banded

import (
	"encoding/binary"
	"math"
)

// lanes is the number of rows that one vector instruction handles. Windows of
// rows are padded to a multiple of it, and tables are too.
const lanes = 8

func padded(n int) int { return (n + lanes - 1) / lanes * lanes }

const (
	// noFit is the bound of a child that exceeds a capacity.
	noFit share = math.MinInt32
	// noSuffix marks a row at which the bound may not switch to a doll.
	noSuffix share = 1 << 30
	// largestWindowSum keeps a sum over a window, with one item too many and a suffix, clear of noSuffix.
	largestWindowSum = 1 << 27
)

// step holds what the bound of one layer needs, by lane.
type step struct {
	share    []share    // of the layer's entry
	load     []load     // likewise
	table    []position // of the entries that are still undecided
	capacity []load
	suffix   []share // the value of the window's later rows by their doll, or noSuffix
	arena    []share
	span     int // the entry has no lane from here on; a positive multiple of lanes
}

// window is a state's sum of shares and its load, by lane. The loads are in the bytes that start its key.
type window struct {
	shares []share
	loads  []byte
}

func loadAt(loads []byte, lane int) load {
	return load(binary.LittleEndian.Uint16(loads[loadBytes*lane:]))
}

// expandPortable writes the state with the entry into child, and returns for
// parent and child the minimum over lanes u of
//
//	Σ_{t ≤ u} (shares_t + table_t[load_t]) + suffix_u.
func expandPortable(s *step, parent, child *window) (skip, take share) {
	skip, take = math.MaxInt32, math.MaxInt32
	var skipSum, takeSum share
	fits := true
	for t, shares := range parent.shares {
		table, l := s.arena[s.table[t]:], loadAt(parent.loads, t)
		skipSum += shares + table[l]
		skip = min(skip, skipSum+s.suffix[t])

		shares += s.share[t]
		l += s.load[t]
		child.shares[t] = shares
		binary.LittleEndian.PutUint16(child.loads[loadBytes*t:], uint16(l))
		fits = fits && l <= s.capacity[t]
		takeSum += shares + table[min(l, s.capacity[t])]
		take = min(take, takeSum+s.suffix[t])
	}
	if !fits {
		take = noFit
	}
	return skip, take
}

// extendPortable adds one item to a knapsack table that is indexed by load:
// next[l] = max(table[l], table[l+weight] + gain).
func extendPortable(next, table []share, weight load, gain share) {
	copy(next, table)
	for l, rest := range table[weight:] {
		next[l] = max(next[l], rest+gain)
	}
}

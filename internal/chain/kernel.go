package chain

import "math"

// lanes is the number of rows that one vector instruction handles. Windows of
// rows are padded to a multiple of it, and tables are too.
const lanes = 8

// noFit is the bound of a child that exceeds a capacity.
const noFit = math.MinInt32

// noSuffix marks a row at which the bound may not switch to a doll.
const noSuffix = 1 << 30

// step holds what the bound of one layer needs, one entry per row of the window.
// The assembly kernel relies on the order of the fields.
//
// A state is one word per row: its sum of shares above loadBits, its load below.
type step struct {
	item     []int32 // the word that taking the item adds
	table    []int32 // where the row's table of the undecided items starts in arena
	capacity []int32
	suffix   []int32 // the value of the rows after this one, or noSuffix
	arena    []int32
	loadBits uint64
	span     int // item is zero from here on; a positive multiple of lanes
}

// expandPortable writes the state with the item into child, and returns for
// parent and child the minimum over rows u of
//
//	Σ_{t ≤ u} (shares_t + table_t[load_t]) + suffix_u.
func expandPortable(s *step, parent, child []int32) (skip, take int32) {
	skip, take = math.MaxInt32, math.MaxInt32
	mask, fits := int32(1)<<s.loadBits-1, true
	var skipSum, takeSum int32
	for t, add := range s.item {
		word := parent[t]
		skipSum += word>>s.loadBits + s.arena[s.table[t]+word&mask]
		skip = min(skip, skipSum+s.suffix[t])
		word += add
		child[t] = word
		fits = fits && word&mask <= s.capacity[t]
		takeSum += word>>s.loadBits + s.arena[s.table[t]+min(word&mask, s.capacity[t])]
		take = min(take, takeSum+s.suffix[t])
	}
	if !fits {
		take = noFit
	}
	return skip, take
}

// extendPortable adds one item to a knapsack table that is indexed by load:
// next[l] = max(table[l], table[l+weight] + share).
func extendPortable(next, table []int32, weight int, share int32) {
	copy(next, table)
	for l, value := range table[weight:] {
		next[l] = max(next[l], value+share)
	}
}

// packPortable stores the low 16 bits of each word & mask in key, low byte first.
func packPortable(key []byte, words []int32, mask int32) {
	for t, word := range words {
		key[2*t], key[2*t+1] = byte(word&mask), byte(word&mask>>8)
	}
}

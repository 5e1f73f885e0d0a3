//go:build !purego

package knapsack

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

// raiseAVX2 sets next[c] = max(without[c], lighter[c] + profit) for a length of at least lanes.
//
//go:noescape
func raiseAVX2(next, without, lighter *float64, length int, profit float64)

// joinAVX2 needs a length of at least lanes.
//
//go:noescape
func joinAVX2(a, b *float64, length int) float64

func extend(next, row []float64, item Item) {
	if !useAVX2 || len(row)-item.Weight < lanes {
		extendPortable(next, row, item)
		return
	}
	copy(next, row[:item.Weight])
	raiseAVX2(&next[item.Weight], &row[item.Weight], &row[0], len(row)-item.Weight, item.Profit)
}

func join(a, b []float64) float64 {
	if !useAVX2 || len(a) < lanes {
		return joinPortable(a, b)
	}
	return joinAVX2(&a[0], &b[0], len(a))
}

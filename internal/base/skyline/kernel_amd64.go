//go:build !purego

package skyline

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

// dotAVX2 and addScaledAVX2 need a length of 4 or more.
//
//go:noescape
func dotAVX2(a, b *float64, length int) float64

//go:noescape
func addScaledAVX2(sum, a *float64, length int, factor float64)

// shortVector is the length below which a call of the assembly costs more than it saves.
const shortVector = 6

// Dot returns the product of a with the start of b.
func Dot(a, b []float64) float64 {
	if useAVX2 && len(a) >= shortVector {
		return dotAVX2(&a[0], &b[:len(a)][0], len(a))
	}
	return dotPortable(a, b)
}

// AddScaled adds factor·a to the start of sum.
func AddScaled(sum, a []float64, factor float64) {
	if useAVX2 && len(a) >= shortVector {
		addScaledAVX2(&sum[:len(a)][0], &a[0], len(a), factor)
		return
	}
	addScaledPortable(sum, a, factor)
}

//go:build !amd64 || purego

package skyline

// Dot returns the product of a with the start of b.
func Dot(a, b []float64) float64 { return dotPortable(a, b) }

// AddScaled adds factor·a to the start of sum.
func AddScaled(sum, a []float64, factor float64) { addScaledPortable(sum, a, factor) }

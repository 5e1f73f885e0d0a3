// Package consistency separates the consistency cuts of Clausen, Lusby and Ropke. Two
// blocks that share binaries must give each pattern of values the same weight:
//
//	Σ λ over the first block's columns with the pattern = Σ λ over the second's.
package consistency

import (
	"cmp"
	"math"
	"slices"
)

// Pattern is a value for each binary that two blocks share, eight to a byte.
type Pattern string

// Extract returns the pattern of x on some of its variables.
func Extract(x []float64, variables []int) Pattern {
	bits := make([]byte, (len(variables)+7)/8)
	for k, j := range variables {
		if x[j] > 0.5 {
			bits[k/8] |= 1 << (k % 8)
		}
	}
	return Pattern(bits)
}

// Values returns the values of the pattern's n variables.
func (p Pattern) Values(n int) []bool {
	values := make([]bool, n)
	for k := range values {
		values[k] = p[k/8]&(1<<(k%8)) != 0
	}
	return values
}

// Cut names a pair of blocks, by its number, and a pattern.
type Cut struct {
	Pair    int
	Pattern Pattern
}

// Use is the weight that a column gives to a cut's pattern: λ in the pair's
// first block, and −λ in its second.
type Use struct {
	Cut
	Weight float64
}

// Violation is a cut whose two sides differ by Amount.
type Violation struct {
	Cut
	Amount float64
}

// Separate is Algorithm 1 of the paper. It returns the cuts that are violated by
// more than threshold, the most violated first.
func Separate(uses []Use, threshold float64) []Violation {
	balance := map[Cut]float64{}
	for _, use := range uses {
		balance[use.Cut] += use.Weight
	}
	var violations []Violation
	for cut, difference := range balance {
		if math.Abs(difference) > threshold {
			violations = append(violations, Violation{cut, math.Abs(difference)})
		}
	}
	slices.SortFunc(violations, func(a, b Violation) int {
		return cmp.Or(cmp.Compare(b.Amount, a.Amount), a.Pair-b.Pair, cmp.Compare(a.Pattern, b.Pattern))
	})
	return violations
}

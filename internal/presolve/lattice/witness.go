package lattice

import (
	"math"
	"math/big"
	"slices"

	"github.com/newel-solver/newel/model"
)

// Witness is a sum of multiples of rows that no integers can satisfy.
type Witness []Multiple

// Multiple is a factor for a row, once that has whole coefficients without a common divisor.
type Multiple struct {
	Source
	Factor *big.Rat
}

// Proves checks the witness on a normalized model, in rational numbers. The integer terms of its sum that
// have whole coefficients add up to a whole number, and the sides and the other terms' bounds must leave none.
func (w Witness) Proves(m *model.Model) bool {
	lower, upper := new(big.Rat), new(big.Rat)
	widen := func(factor *big.Rat, least, most float64) (finite bool) {
		if math.IsInf(least, 0) || math.IsInf(most, 0) {
			return false
		}
		if factor.Sign() < 0 {
			least, most = most, least
		}
		lower.Add(lower, new(big.Rat).Mul(factor, new(big.Rat).SetFloat64(least)))
		upper.Add(upper, new(big.Rat).Mul(factor, new(big.Rat).SetFloat64(most)))
		return true
	}
	sum := map[int]*big.Rat{}
	for _, multiple := range w {
		c, readable := read(m, multiple.Source)
		if !readable || !widen(multiple.Factor, c.lower, c.upper) {
			return false
		}
		for k, j := range c.variables {
			if sum[j] == nil {
				sum[j] = new(big.Rat)
			}
			sum[j].Add(sum[j], new(big.Rat).Mul(multiple.Factor, big.NewRat(c.coefficients[k], 1)))
		}
	}
	for j, coefficient := range sum {
		if coefficient.Sign() == 0 || m.Variables[j].Integer && coefficient.IsInt() {
			continue
		}
		least, most := valueRange(&m.Variables[j])
		if !widen(coefficient, -most, -least) {
			return false
		}
	}
	return new(big.Rat).SetInt(floor(upper)).Cmp(lower) < 0
}

// Rows returns the rows that the witness uses, in order.
func (w Witness) Rows() []int {
	var rows []int
	for _, multiple := range w {
		rows = append(rows, multiple.Row, multiple.Opposite)
	}
	slices.Sort(rows)
	return slices.Compact(rows)
}

func floor(x *big.Rat) *big.Int { return new(big.Int).Div(x.Num(), x.Denom()) }

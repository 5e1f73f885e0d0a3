package tree

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Fractions judges how far the integer variables of an LP solution are from
// whole. Under a big M of 1e9 a binary at 1e-8 has opened its row by 10, so
// it counts as far more fractional than it looks.
type Fractions struct {
	magnification []float64 // by variable; nil if the model has no big M
}

// NewFractions prepares a model.
func NewFractions(m *model.Model) Fractions {
	// Up to this size, a fraction within the integrality tolerance moves a row by 0.01 at most.
	const ordinaryCoefficient = 1e4
	var f Fractions
	for i := range m.Rows {
		for k, j := range m.Rows[i].Variables {
			if size := math.Abs(m.Rows[i].Coefficients[k]); size > ordinaryCoefficient && m.Variables[j].Integer {
				if f.magnification == nil {
					f.magnification = make([]float64, len(m.Variables))
				}
				f.magnification[j] = max(f.magnification[j], size/ordinaryCoefficient)
			}
		}
	}
	return f
}

// Hidden reports whether the value of variable j passes for whole, and yet moves a row visibly.
func (f Fractions) Hidden(j int, value float64) bool {
	if f.magnification == nil {
		return false
	}
	fraction := tolerance.Fractionality(value)
	return fraction <= tolerance.Integrality && fraction*f.magnification[j] > tolerance.Integrality
}

// HiddenBranch returns the variable whose hidden fraction moves a row most, among those that lie between their bounds, or −1.
func (f Fractions) HiddenBranch(x, lower, upper []float64) int {
	best, bestMove := -1, 0.0
	for j, magnification := range f.magnification {
		move := tolerance.Fractionality(x[j]) * magnification
		if move > bestMove && f.Hidden(j, x[j]) && x[j] > lower[j] && x[j] < upper[j] {
			best, bestMove = j, move
		}
	}
	return best
}

// Leaks reports whether a fixed variable has a hidden fraction, which no branch can take away.
func (f Fractions) Leaks(x, lower, upper []float64) bool {
	for j := range f.magnification {
		if lower[j] == upper[j] && f.Hidden(j, x[j]) {
			return true
		}
	}
	return false
}

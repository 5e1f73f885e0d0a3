package linear

import (
	"math"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// BasisAt returns the basis that a solution suggests: what lies between its bounds is basic.
func BasisAt(m *model.Model, x []float64) Basis {
	basis := make(Basis, 0, len(x)+len(m.Rows))
	for j, value := range x {
		basis = append(basis, positionOf(value, m.Variables[j].Lower, m.Variables[j].Upper))
	}
	for i, activity := range matrix.Activities(m, x) {
		basis = append(basis, positionOf(activity, m.Rows[i].Lower, m.Rows[i].Upper))
	}
	return basis
}

func positionOf(value, lower, upper float64) int8 {
	near := tolerance.Zero * (1 + math.Abs(value))
	switch {
	case value <= lower+near:
		return AtLower
	case value >= upper-near:
		return AtUpper
	case value == 0 && math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return AtZero
	}
	return Basic
}

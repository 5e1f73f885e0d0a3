package matrix

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Magnified is a model whose objective and rows are another's times powers of two, which round nothing.
// No factor is below 1, so what holds within the tolerances here does so in the other model too.
type Magnified struct {
	Model     *model.Model
	Objective float64
	rows      map[int]float64 // the factors that are not 1
}

// Unmagnified returns the model with factors of 1.
func Unmagnified(m *model.Model) Magnified { return Magnified{Model: m, Objective: 1} }

// Magnify enlarges the objective and the rows of a normalized model where they are so small that a tolerance would swallow them.
func Magnify(m *model.Model) Magnified {
	magnified := Magnified{&model.Model{Name: m.Name, Variables: m.Variables, Rows: m.Rows}, 1, map[int]float64{}}
	largestCost := 0.0
	for _, v := range m.Variables {
		largestCost = max(largestCost, math.Abs(v.Cost))
	}
	if largestCost > 0 && largestCost < smallestUsual {
		magnified.Objective, magnified.Model.Variables = powerUpTo(1/largestCost), slices.Clone(m.Variables)
		for j := range m.Variables {
			magnified.Model.Variables[j].Cost *= magnified.Objective
		}
	}
	magnified.Model.Offset = magnified.Objective * m.Offset

	for i, row := range m.Rows {
		factor := rowFactor(m, &row)
		if factor <= 1 {
			continue
		}
		if len(magnified.rows) == 0 {
			magnified.Model.Rows = slices.Clone(m.Rows)
		}
		row.Lower, row.Upper, row.Coefficients = factor*row.Lower, factor*row.Upper, slices.Clone(row.Coefficients)
		for k := range row.Coefficients {
			row.Coefficients[k] *= factor
		}
		magnified.Model.Rows[i], magnified.rows[i] = row, factor
	}
	return magnified
}

// smallestUsual is the size of a largest cost or coefficient below which the tolerances, being absolute, become coarse.
const smallestUsual = 1e-3

// rowFactor brings a small row's largest coefficient near 1, and lifts the smallest that matters well above what a solver takes for 0.
func rowFactor(m *model.Model, row *model.Row) float64 {
	const (
		visible, barelyVisible = 1000 * tolerance.Zero, 4 * tolerance.Zero
		largestCoefficient     = 1e9
		largestFactor          = 0x1p200
	)
	smallest, largest := math.Inf(1), 0.0
	for k, a := range row.Coefficients {
		size := math.Abs(a)
		if size > largest {
			largest = size
		}
		if size < smallest && size < visible {
			// A coefficient matters if its variable can move the row.
			if v := &m.Variables[row.Variables[k]]; size*max(-v.Lower, v.Upper) > tolerance.Zero {
				smallest = size
			}
		}
	}
	if largest == 0 || largest >= smallestUsual && smallest >= visible {
		return 1
	}
	most := min(largestCoefficient/largest, largestFactor)
	for _, side := range []float64{row.Lower, row.Upper} {
		if !math.IsInf(side, 0) {
			most = min(most, tolerance.Infinity/2/math.Abs(side))
		}
	}
	wanted := 1.0
	if largest < smallestUsual {
		wanted = 1 / largest
	}
	// One that stays invisible at any factor is the noise of some computation, such as cos(π/2).
	if smallest*most >= barelyVisible && smallest >= largest*tolerance.Ulps {
		wanted = max(wanted, visible/smallest)
	}
	return powerUpTo(min(wanted, most))
}

// powerUpTo returns the greatest power of two that is at most limit.
func powerUpTo(limit float64) float64 {
	_, exponent := math.Frexp(min(limit, math.MaxFloat32))
	return math.Ldexp(1, exponent-1)
}

// Duals returns the other model's duals for those of Model.
func (m Magnified) Duals(own []float64) []float64 {
	duals := make([]float64, len(own))
	for i, dual := range own {
		duals[i] = dual * max(m.rows[i], 1) / m.Objective
	}
	return duals
}

package testkit

import (
	"math"
	"math/big"
	"slices"

	"github.com/newel-solver/newel/model"
)

// SpreadCosts gives some costs any size from 1e-9 to 1e13, and at times scales all by a power of two.
func (r Random) SpreadCosts(costs []float64) {
	unit, scale := []float64{1, 1, 0.01, 1.0 / 3, math.Pi}[r.IntN(5)], 1.0
	if r.OneIn(3) {
		scale = math.Ldexp(1, r.Between(-30, 30))
	}
	outliers := r.Between(2, 12)
	for j := range costs {
		costs[j] *= unit
		if r.OneIn(outliers) {
			costs[j] = []float64{math.Abs(costs[j]), costs[j], 1, -1}[r.IntN(4)] * math.Pow10([]int{r.Between(-9, 12), 10, 13}[r.IntN(3)])
		}
		costs[j] *= scale
	}
}

// SpreadRows gives a model of bounded integers the large and small numbers that rows have in practice:
// a big M that lifts a row, a variable that lies far from zero, and rows that are scaled by a power of two.
// The binary of a big M costs a penalty.
func (r Random) SpreadRows(m *model.Model) {
	if len(m.Rows) > 0 && r.OneIn(2) {
		row := &m.Rows[r.IntN(len(m.Rows))]
		lift := model.Variable{Cost: math.Pow10([]int{2, 10, 13}[r.IntN(3)]), Upper: r.Whole(1, 2), Integer: true}
		size := math.Pow10(r.Between(0, 13))
		if !math.IsInf(row.Upper, 1) {
			size = -size
		}
		addTerm(row, add(m, lift), size)
	}
	if len(m.Variables) > 0 && r.OneIn(4) {
		j, shift := r.IntN(len(m.Variables)), math.Pow10(r.Between(3, 12))
		m.Variables[j].Lower += shift
		m.Variables[j].Upper += shift
		for i := range m.Rows {
			row := &m.Rows[i]
			if k := slices.Index(row.Variables, j); k >= 0 {
				row.Lower, row.Upper = row.Lower+row.Coefficients[k]*shift, row.Upper+row.Coefficients[k]*shift
			}
		}
	}
	for i := range m.Rows {
		if !r.OneIn(3) {
			continue
		}
		row, factor := &m.Rows[i], math.Ldexp(1, r.Between(-30, 30))
		row.Lower, row.Upper, row.Coefficients = factor*row.Lower, factor*row.Upper, slices.Clone(row.Coefficients)
		for k := range row.Coefficients {
			row.Coefficients[k] *= factor
		}
	}
}

// ExactSum returns Σ factors[k]·x[k], rounded once.
func ExactSum(factors, x []float64) float64 {
	sum, _ := exactSum(factors, x, 0).Float64()
	return sum
}

func exactSum(factors, x []float64, constant float64) *big.Float {
	const enoughBits = 512
	sum, term := new(big.Float).SetPrec(enoughBits).SetFloat64(constant), new(big.Float).SetPrec(enoughBits)
	for k, factor := range factors {
		if x[k] != 0 {
			sum.Add(sum, term.Mul(big.NewFloat(factor), big.NewFloat(x[k])))
		}
	}
	return sum
}

// SurePoints returns the points of a model of bounded integers that no engine may lose: they pass the
// model's check, and in exact arithmetic they use half its absolute tolerance at most.
func SurePoints(m *model.Model) (points [][]float64) {
	const halfTolerance = 5e-7
	holds := func(row model.Row, x []float64) bool {
		values := make([]float64, len(row.Variables))
		for k, j := range row.Variables {
			values[k] = x[j]
		}
		above, _ := exactSum(row.Coefficients, values, -row.Upper).Float64()
		below, _ := exactSum(row.Coefficients, values, -row.Lower).Float64()
		return above <= halfTolerance && below >= -halfTolerance
	}
	for x := range Points(&model.Model{Variables: m.Variables}) {
		if !slices.ContainsFunc(m.Rows, func(row model.Row) bool { return !holds(row, x) }) && m.Check(x) == nil {
			points = append(points, slices.Clone(x))
		}
	}
	return points
}

package subproblem

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Problem states a request as a MIP on the block's variables and some more.
// It adds a binary y for each pattern, with ones α and zeros β, and the rows
//
//	Σ_α x + Σ_β (1 − x) ≥ (|α| + |β|) y        (51)
//	Σ_α x + Σ_β (1 − x) ≤ |α| + |β| − 1 + y    (52)
//
// of Clausen, Lusby and Ropke. The sign of y's cost makes one of the two redundant.
func (b *Block) Problem(request *Request) *model.Model {
	m := &model.Model{Variables: slices.Clone(b.Model.Variables), Rows: slices.Clone(b.Model.Rows)}
	for j := range m.Variables {
		v := &m.Variables[j]
		v.Cost, v.Lower, v.Upper = request.Costs[j], request.Lower[j], request.Upper[j]
	}
	for k, patterns := range request.Patterns {
		shared := b.Neighbours[k].Variables
		for _, pattern := range patterns {
			row := model.Row{Lower: math.Inf(-1), Upper: math.Inf(1), Variables: append(slices.Clone(shared), len(m.Variables))}
			size, zeros := float64(len(shared)), 0.0
			for _, one := range pattern.Values {
				if one {
					row.Coefficients = append(row.Coefficients, 1)
				} else {
					row.Coefficients = append(row.Coefficients, -1)
					zeros++
				}
			}
			if pattern.Cost < 0 {
				row.Coefficients, row.Lower = append(row.Coefficients, -size), -zeros
			} else {
				row.Coefficients, row.Upper = append(row.Coefficients, -1), size-1-zeros
			}
			m.Variables = append(m.Variables, model.Variable{Cost: pattern.Cost, Upper: 1, Integer: true})
			m.Rows = append(m.Rows, row)
		}
	}
	return m
}

// Cut returns costs·x ≥ least as a row on the given variables, which stand for the block's. It is scaled, a
// little weaker than that, and without the coefficients that are too small for an LP solver.
func (b *Block) Cut(variables []int, costs []float64, least float64) model.Row {
	const smallest = 1e-6 // of the largest coefficient
	largest := tolerance.Zero
	for _, cost := range costs {
		largest = max(largest, math.Abs(cost))
	}
	row := model.Row{Lower: least/largest - tolerance.Feasibility*(1+tolerance.Step*math.Abs(least/largest)), Upper: math.Inf(1)}
	for k, cost := range costs {
		v, a := b.Model.Variables[k], cost/largest
		if most := max(a*v.Lower, a*v.Upper); a != 0 && math.Abs(a) < smallest && !math.IsInf(most, 0) {
			row.Lower -= most
		} else if a != 0 {
			row.Variables, row.Coefficients = append(row.Variables, variables[k]), append(row.Coefficients, a)
		}
	}
	return row
}

package matrix

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Normalize returns the model as the engines take it, with the same rows and
// variables: minimized, without zero coefficients, with bounds of 1e20 or more
// infinite, and with integer bounds on integers.
func Normalize(m *model.Model) *model.Model {
	n := &model.Model{Name: m.Name, Offset: Sign(m) * m.Offset, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j := range n.Variables {
		v := &n.Variables[j]
		v.Cost = Sign(m)*v.Cost + 0
		v.Lower, v.Upper = Widen(v.Lower, v.Upper)
		if v.Integer {
			v.Lower, v.Upper = math.Ceil(v.Lower-tolerance.Integrality)+0, math.Floor(v.Upper+tolerance.Integrality)
		}
	}
	for i := range n.Rows {
		row := &n.Rows[i]
		row.Lower, row.Upper = Widen(row.Lower, row.Upper)
		if !slices.Contains(row.Coefficients, 0) {
			continue
		}
		row.Variables, row.Coefficients = nil, nil
		for k, a := range m.Rows[i].Coefficients {
			if a != 0 {
				row.Variables, row.Coefficients = append(row.Variables, m.Rows[i].Variables[k]), append(row.Coefficients, a)
			}
		}
	}
	return n
}

// Sign returns the factor that turns a model's objective into one to minimize, and back.
func Sign(m *model.Model) float64 {
	if m.Sense == model.Maximize {
		return -1
	}
	return 1
}

// Widen makes bounds of 1e20 or more infinite.
func Widen(lower, upper float64) (float64, float64) {
	if lower <= -tolerance.Infinity {
		lower = math.Inf(-1)
	}
	if upper >= tolerance.Infinity {
		upper = math.Inf(1)
	}
	return lower, upper
}

// Activities returns the value of each row at x.
func Activities(m *model.Model, x []float64) []float64 {
	activities := make([]float64, len(m.Rows))
	for i := range m.Rows {
		for k, j := range m.Rows[i].Variables {
			activities[i] += m.Rows[i].Coefficients[k] * x[j]
		}
	}
	return activities
}

// InOwnSense takes the duals y of the normalized model to the model itself, and returns them with the reduced costs c − Aᵀy.
func InOwnSense(m *model.Model, normal []float64) (duals, reducedCosts []float64) {
	duals, reducedCosts = make([]float64, len(m.Rows)), Costs(m)
	size := make([]float64, len(m.Variables))
	for i := range m.Rows {
		duals[i] = Sign(m)*normal[i] + 0
		for k, j := range m.Rows[i].Variables {
			term := m.Rows[i].Coefficients[k] * duals[i]
			reducedCosts[j] -= term
			size[j] += math.Abs(term)
		}
	}
	const roundingError = 1e-13
	for j, cost := range reducedCosts {
		if math.Abs(cost) <= roundingError*size[j] {
			reducedCosts[j] = 0
		}
	}
	return duals, reducedCosts
}

// Submodel returns some rows on some variables, which must include all of theirs. Each keeps its name.
func Submodel(m *model.Model, rows, variables []int) *model.Model {
	local := &model.Model{Variables: make([]model.Variable, len(variables))}
	position := make(map[int]int, len(variables))
	for k, j := range variables {
		local.Variables[k], position[j] = m.Variables[j], k
		local.Variables[k].Name = m.VariableName(j)
	}
	for _, i := range rows {
		row := m.Rows[i]
		row.Name, row.Variables = m.RowName(i), slices.Clone(row.Variables)
		for k, j := range row.Variables {
			row.Variables[k] = position[j]
		}
		local.Rows = append(local.Rows, row)
	}
	return local
}

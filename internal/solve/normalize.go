package solve

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/model"
)

// Normalize returns the model as the engines take it, with the same rows and
// variables: minimized, without zero coefficients, with bounds of 1e20 or more
// infinite, and with integer bounds on integers.
func Normalize(m *model.Model) *model.Model {
	n := &model.Model{Name: m.Name, Offset: signOf(m) * m.Offset, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j := range n.Variables {
		v := &n.Variables[j]
		v.Cost = signOf(m)*v.Cost + 0
		if v.Lower, v.Upper = widen(v.Lower, v.Upper); v.Integer {
			v.Lower, v.Upper = math.Ceil(v.Lower-tolerance.Integrality)+0, math.Floor(v.Upper+tolerance.Integrality)
		}
	}
	for i := range n.Rows {
		row := &n.Rows[i]
		if row.Lower, row.Upper = widen(row.Lower, row.Upper); !slices.Contains(row.Coefficients, 0) {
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

func signOf(m *model.Model) float64 {
	if m.Sense == model.Maximize {
		return -1
	}
	return 1
}

func widen(lower, upper float64) (float64, float64) {
	if lower <= -tolerance.Infinity {
		lower = math.Inf(-1)
	}
	if upper >= tolerance.Infinity {
		upper = math.Inf(1)
	}
	return lower, upper
}

func hasCrossedBounds(m *model.Model) bool {
	return slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return v.Lower > v.Upper }) ||
		slices.ContainsFunc(m.Rows, func(r model.Row) bool { return r.Lower > r.Upper })
}

// withoutObjective returns the model of which every feasible point is optimal.
func withoutObjective(m *model.Model) *model.Model {
	plain := &model.Model{Name: m.Name, Variables: slices.Clone(m.Variables), Rows: m.Rows}
	for j := range plain.Variables {
		plain.Variables[j].Cost = 0
	}
	return plain
}

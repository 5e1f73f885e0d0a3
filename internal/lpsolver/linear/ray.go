package linear

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// CostsFallFreely reports whether the cost of some variable falls towards an infinite bound. Only then can a model be unbounded.
func CostsFallFreely(m *model.Model) bool {
	return slices.ContainsFunc(m.Variables, func(v model.Variable) bool {
		return v.Cost > 0 && math.IsInf(v.Lower, -1) || v.Cost < 0 && math.IsInf(v.Upper, 1)
	})
}

// RecessionCone returns the model of the directions that no bound and no row of a model stops, with entries up to a radius.
func RecessionCone(m *model.Model, radius float64) *model.Model {
	recede := func(bound, unbounded float64) float64 {
		if math.IsInf(bound, 0) {
			return unbounded
		}
		return 0
	}
	cone := &model.Model{Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j, v := range m.Variables {
		cone.Variables[j].Lower, cone.Variables[j].Upper = recede(v.Lower, -radius), recede(v.Upper, radius)
	}
	for i, row := range m.Rows {
		cone.Rows[i].Lower, cone.Rows[i].Upper = recede(row.Lower, row.Lower), recede(row.Upper, row.Upper)
	}
	return cone
}

// ImprovingRay returns a direction in the unit box in which a model's relaxation is unbounded, and along
// which the cost falls by more than leastGain, or nil. It is a column for a master, and no proof.
func ImprovingRay(ctx context.Context, backend Backend, m *model.Model, leastGain float64) ([]float64, error) {
	if !CostsFallFreely(m) {
		return nil, nil
	}
	program := Relaxation(backend, RecessionCone(m, 1))
	defer program.Close()
	if status, err := program.Solve(ctx, Dual); err != nil || status != Optimal {
		return nil, err
	}
	if solution := program.Solution(); solution.Objective < -leastGain {
		return solution.Values, nil
	}
	return nil, nil
}

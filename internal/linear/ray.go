package linear

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// ImprovingRay returns a direction in which a model's relaxation is unbounded,
// and along which the cost falls by more than leastGain, or nil. It minimizes the
// cost over the recession cone, cut to the unit box. With rational data the
// integer hull has the same cone.
func ImprovingRay(ctx context.Context, backend Backend, m *model.Model, leastGain float64) ([]float64, error) {
	if !slices.ContainsFunc(m.Variables, func(v model.Variable) bool {
		return v.Cost > 0 && math.IsInf(v.Lower, -1) || v.Cost < 0 && math.IsInf(v.Upper, 1)
	}) {
		return nil, nil
	}
	recede := func(bound, unbounded float64) float64 {
		if math.IsInf(bound, 0) {
			return unbounded
		}
		return 0
	}
	cone := &model.Model{Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j, v := range m.Variables {
		cone.Variables[j].Lower, cone.Variables[j].Upper = recede(v.Lower, -1), recede(v.Upper, 1)
	}
	for i, row := range m.Rows {
		cone.Rows[i].Lower, cone.Rows[i].Upper = recede(row.Lower, row.Lower), recede(row.Upper, row.Upper)
	}
	program := Relaxation(backend, cone)
	defer program.Close()
	if status, err := program.Solve(ctx, Dual); err != nil || status != Optimal {
		return nil, err
	}
	if solution := program.Solution(); solution.Objective < -leastGain {
		return solution.Values, nil
	}
	return nil, nil
}

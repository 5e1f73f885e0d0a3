package lp

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// Polish rounds the integer variables of x and, if the rows then fail,
// optimizes the continuous ones anew. It returns nil if that gives no solution.
// A value within tolerance of an integer can move a big-M row by much more.
func Polish(ctx context.Context, backend Backend, m *model.Model, x []float64) []float64 {
	rounded, fixed := slices.Clone(x), *m
	fixed.Variables = slices.Clone(m.Variables)
	continuous := false
	for j, v := range m.Variables {
		if v.Integer {
			rounded[j] = math.Round(x[j])
			fixed.Variables[j].Lower, fixed.Variables[j].Upper = rounded[j], rounded[j]
		}
		continuous = continuous || !v.Integer
	}
	if m.Check(rounded) == nil {
		return rounded
	}
	if !continuous {
		return nil
	}
	program := Relaxation(backend, &fixed)
	defer program.Close()
	if status, err := program.Solve(ctx, Dual); err != nil || status != Optimal {
		return nil
	}
	if values := program.Solution().Values; m.Check(values) == nil {
		return values
	}
	return nil
}

package lp

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/model"
)

// Polish rounds the integer variables of x and, if the rows then fail,
// optimizes the continuous ones anew. It returns nil if that gives no solution.
// A value within tolerance of an integer can move a big-M row by much more.
func Polish(ctx context.Context, backend Backend, m *model.Model, x []float64) []float64 {
	rounded := matrix.Rounded(m, x)
	if m.Check(rounded) == nil {
		return rounded
	}
	fixed, continuous := model.Model{Variables: slices.Clone(m.Variables), Rows: m.Rows}, false
	for j, v := range m.Variables {
		if v.Integer {
			fixed.Variables[j].Lower, fixed.Variables[j].Upper = rounded[j], rounded[j]
		}
		continuous = continuous || !v.Integer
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

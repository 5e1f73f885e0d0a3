package linear

import (
	"context"

	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/model"
)

// Polish rounds the integer variables of x and, if the rows then fail,
// optimizes the continuous ones anew. It returns nil if that gives no solution.
// A value within tolerance of an integer can move a big-M row by much more.
func Polish(ctx context.Context, backend Backend, m *model.Model, x []float64) []float64 {
	if admitted := matrix.Admit(m, x); admitted != nil {
		return admitted
	}
	rounded := matrix.Rounded(m, x)
	lower, upper := matrix.Bounds(m)
	continuous := false
	for j, v := range m.Variables {
		if v.Integer {
			lower[j], upper[j] = rounded[j], rounded[j]
		}
		continuous = continuous || !v.Integer
	}
	if !continuous {
		return nil
	}
	program := Relaxation(backend, matrix.Within(m, lower, upper))
	defer program.Close()
	if status, err := program.Solve(ctx, Dual); err != nil || status != Optimal {
		return nil
	}
	return matrix.Admit(m, program.Solution().Values)
}

package bb

import (
	"context"
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/linear"
	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/model"
)

// Polish is linear.Polish with a second opinion: on a badly scaled model one solver's
// vertex can miss the feasibility tolerance where another's does not.
func Polish(ctx context.Context, backend linear.Backend, m *model.Model, x []float64) []float64 {
	if polished := linear.Polish(ctx, backend, m, x); polished != nil || backend.Name() == Embedded().Name() {
		return polished
	}
	return linear.Polish(ctx, Embedded(), m, x)
}

// Settle ends a node whose bounds fix every integer variable. What is left is
// one point, which the tracker checks exactly, or else a linear program.
func Settle(ctx context.Context, m *model.Model, backend linear.Backend, t *tracker.Tracker, lower, upper []float64) error {
	if slices.Equal(lower, upper) {
		t.Offer(lower)
		return nil
	}
	program := linear.Relaxation(backend, matrix.Within(m, lower, upper))
	defer program.Close()
	status, err := program.Solve(ctx, linear.Dual)
	if err != nil || status == linear.Infeasible {
		return err
	}
	if status == linear.Optimal && t.Offer(Polish(ctx, backend, m, program.Solution().Values)) {
		return nil
	}
	return fmt.Errorf("%w: with every integer fixed, the LP's solution does not satisfy the model", linear.ErrNumerical)
}

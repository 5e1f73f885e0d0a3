package bb

import (
	"context"
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/linear"
	"github.com/newel-solver/newel/internal/linear/certified"
	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/model"
)

// Polish rounds the integer variables of x and, if the rows then fail,
// optimizes the continuous ones anew. It returns nil if that gives no solution.
// A value within tolerance of an integer can move a big-M row by much more.
func Polish(ctx context.Context, backend linear.Backend, m *model.Model, x []float64) []float64 {
	if admitted := matrix.Admit(m, x); admitted != nil {
		return admitted
	}
	if !slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return !v.Integer }) {
		return nil
	}
	lower, upper := matrix.BoundsAt(m, matrix.Rounded(m, x))
	program := certified.Open(backend, matrix.Within(m, lower, upper))
	defer program.Close()
	outcome, err := program.Decide(ctx, linear.Dual)
	if err != nil || outcome.Status != linear.Optimal {
		return nil
	}
	return matrix.Admit(m, outcome.Values)
}

// solveWithin solves a model's relaxation within other bounds. Its fixed variables are out of the LP's rows, where no tolerance can move them.
func solveWithin(ctx context.Context, m *model.Model, backend linear.Backend, lower, upper []float64) (certified.Outcome, error) {
	program := certified.OpenWithin(backend, m, lower, upper)
	defer program.Close()
	return program.Decide(ctx, linear.Dual)
}

// Settle ends a node whose bounds fix every integer variable. What is left is
// one point, which the tracker checks exactly, or else a linear program.
func Settle(ctx context.Context, m *model.Model, backend linear.Backend, t *tracker.Tracker, lower, upper []float64) error {
	if slices.Equal(lower, upper) {
		t.Offer(lower)
		return nil
	}
	outcome, err := solveWithin(ctx, m, backend, lower, upper)
	switch {
	case err != nil || outcome.Status == linear.Infeasible:
		return err
	case outcome.Status == linear.Unbounded:
		return tracker.ErrUnbounded
	}
	feasible := t.Offer(outcome.Values)
	switch {
	case t.Prunes(outcome.Bound + m.Offset + outcome.Rounding):
		return nil
	case feasible:
		return fmt.Errorf("%w: with every integer fixed, the LP's duals do not prove its optimum", linear.ErrNumerical)
	}
	return fmt.Errorf("%w: with every integer fixed, the LP's solution does not satisfy the model", linear.ErrNumerical)
}

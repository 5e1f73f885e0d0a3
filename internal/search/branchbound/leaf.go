package branchbound

import (
	"context"
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/model"
)

// Polish rounds the integer variables of x and, if the rows then fail,
// optimizes the continuous ones anew. It returns nil if that gives no solution.
// A value within tolerance of an integer can move a big-M row by much more.
func Polish(ctx context.Context, backend linear.Backend, m *model.Model, x []float64) []float64 {
	if admitted := matrix.Admit(m, x); admitted != nil {
		return admitted
	}
	if !hasContinuous(m) {
		return nil
	}
	return vertexAt(ctx, backend, m, x)
}

// Sharpener returns the function that replaces a solution which uses the feasibility tolerance by the best one
// with the same integers that does not, if there is one. Beside a penalty of 1e9, a row that is missed by 1e-7
// passes for a gain of 100. It returns nil for a large model, where no other engine could close the gap that this opens.
func Sharpener(ctx context.Context, m *model.Model) func(x []float64) []float64 {
	const largestSize = 2500 // rows times variables
	if len(m.Rows)*len(m.Variables) > largestSize || !hasContinuous(m) {
		return nil
	}
	return func(x []float64) []float64 {
		if certified.HoldsClosely(m, x) {
			return nil
		}
		return vertexAt(ctx, Embedded(), m, x)
	}
}

func hasContinuous(m *model.Model) bool {
	return slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return !v.Integer })
}

// vertexAt returns the best solution with the integers of x, or nil.
func vertexAt(ctx context.Context, backend linear.Backend, m *model.Model, x []float64) []float64 {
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

// Divide is one node by itself, for a search whose own means have not settled it. It returns the node's children, if it has any.
func Divide(ctx context.Context, m *model.Model, backend linear.Backend, t *tracker.Tracker, at *tree.Branch, raise func(float64)) ([]*tree.Branch, error) {
	// 1. A single point needs no LP, and the tracker checks it exactly.
	lower, upper := matrix.Bounds(m)
	at.Bounds(m, lower, upper)
	if slices.Equal(lower, upper) {
		t.Offer(lower)
		return nil, nil
	}

	// 2. The LP's bound may end the node.
	outcome, err := solveWithin(ctx, m, backend, lower, upper)
	switch {
	case err != nil || outcome.Status == linear.Infeasible:
		return nil, err
	case outcome.Status == linear.Unbounded:
		return nil, tracker.ErrUnbounded
	}
	x, bound := outcome.Values, outcome.Bound+m.Offset
	raise(bound)
	feasible := t.Offer(x)
	if t.Prunes(bound + outcome.Rounding) {
		return nil, nil
	}

	// 3. The branch is on the greatest fraction, or else narrows the integers.
	j, greatest := -1, 0.0
	for k, v := range m.Variables {
		if fraction := tolerance.Fractionality(x[k]); v.Integer && fraction > greatest && x[k] > lower[k] && x[k] < upper[k] {
			j, greatest = k, fraction
		}
	}
	var down, up *tree.Branch
	if j >= 0 {
		down, up = at.Split(j, x[j])
	} else {
		down, up = at.Narrow(m, x, lower, upper)
	}
	switch {
	case down != nil:
		return []*tree.Branch{down, up}, nil
	case feasible:
		return nil, fmt.Errorf("%w: with every integer fixed, the LP's duals do not prove its optimum", linear.ErrNumerical)
	}
	return nil, fmt.Errorf("%w: with every integer fixed, the LP's solution does not satisfy the model", linear.ErrNumerical)
}

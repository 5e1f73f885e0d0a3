package branchbound

import (
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// SolveChecked is the back end's SolveMIP with a second opinion. Branch-and-bound
// gets a little work to beat the bound that the solver claims. If it does, or ends with a verdict
// of its own, or if the solver fails or its solution does, branch-and-bound's answer counts.
func SolveChecked(ctx context.Context, backend linear.Backend, m *model.Model, options linear.MIPOptions) (linear.MIPResult, error) {
	// So much settles most small models, and adds little to the others.
	const leastWork, workDivisor = 4 * work.Millisecond, 4
	if _, own := backend.(Backend); own {
		return backend.SolveMIP(ctx, m, options)
	}
	counted, first := work.Limit(ctx, math.MaxInt64)
	defer first.Close()
	claim, err := backend.SolveMIP(counted, m, options)
	if err != nil && !errors.Is(err, linear.ErrNumerical) || claim.Status == linear.Unbounded {
		return claim, err
	}
	second := Backend{Label: backend.Name(), New: backend.NewLP}
	options.Start = nil
	if claim.Solution != nil {
		claim.Solution = Polish(ctx, backend, m, claim.Solution)
		options.Start = claim.Solution
	}
	scale := tracker.NewScale(m)
	failed := err != nil || claim.Status == linear.Optimal && (claim.Solution == nil || scale.Refutes(claim.Bound, m.Objective(claim.Solution)))
	if !failed {
		limited, budget := work.Limit(ctx, leastWork+first.Spent()/workDivisor)
		defer budget.Close()
		check, err := second.SolveMIP(limited, m, options)
		// Numbers that defeat branch-and-bound are likely to have misled the solver too, so its error counts.
		if err != nil || check.Status != linear.Stopped {
			return check, err
		}
		if check.Solution == nil || !scale.Refutes(m.Objective(check.Solution), claim.Bound) {
			return claim, nil
		}
		options.Start = check.Solution
	}
	return second.SolveMIP(ctx, m, options)
}

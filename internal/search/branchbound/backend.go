package branchbound

import (
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/lpsolver/simplex"
	"github.com/newel-solver/newel/model"
)

// Backend makes a whole back end of an LP solver, with branch-and-bound for the MIPs.
type Backend struct {
	Label string
	New   func() linear.LP
}

// Embedded returns the back end that needs nothing but Go.
func Embedded() Backend { return Backend{"simplex", func() linear.LP { return simplex.New() }} }

// Name implements linear.Backend.
func (b Backend) Name() string { return b.Label }

// NewLP implements linear.Backend.
func (b Backend) NewLP() linear.LP { return b.New() }

// SolveMIP implements linear.Backend.
func (b Backend) SolveMIP(ctx context.Context, m *model.Model, options linear.MIPOptions) (linear.MIPResult, error) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	best, solutions := math.Inf(1), 0
	t := tracker.New(m, func(state tracker.State) {
		if options.OnBound != nil {
			options.OnBound(state.Bound, state.Nodes)
		}
		if state.Objective >= best {
			return
		}
		best, solutions = state.Objective, solutions+1
		if options.OnSolution != nil {
			options.OnSolution(state.Solution)
		}
		if solutions == options.Solutions {
			stop()
		}
	})
	t.Offer(options.Start)
	// Without cuts and presolve, a node does far less than one of a full MIP solver.
	const nodesPerNode = 10
	err := Solve(ctx, m, b, t, nodesPerNode*options.Nodes, nil)
	state := t.State()
	result := linear.MIPResult{Solution: state.Solution, Bound: state.Bound, Nodes: state.Nodes}
	switch {
	case errors.Is(err, tracker.ErrUnbounded):
		result.Status = linear.Unbounded
	case errors.Is(err, tracker.ErrNodeLimit) || err != nil && ctx.Err() != nil:
		result.Status = linear.Stopped
	case err != nil:
		return linear.MIPResult{}, err
	case state.Solution == nil:
		result.Status = linear.Infeasible
	}
	return result, nil
}

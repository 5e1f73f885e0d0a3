package chainpricer

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/chain/general"
	"github.com/newel-solver/newel/internal/search/chain/integerrows"
)

// General prices any block of bounded integers. It restates the block anew whenever the bounds change.
type General struct {
	Layout       *integerrows.Layout
	block        *subproblem.Block
	memory       int64
	lower, upper []float64
	form         *integerrows.Form // nil if the block is infeasible within the bounds
	solver       *general.Solver
}

// NewGeneral returns the pricer of a block, or says why the block does not suit it.
func NewGeneral(ctx context.Context, block *subproblem.Block, memory int64) (*General, error) {
	var shared []int
	for _, neighbour := range block.Neighbours {
		shared = append(shared, neighbour.Variables...)
	}
	layout, err := integerrows.ArrangeBlock(ctx, block.Model, shared)
	return &General{Layout: layout, block: block, memory: memory}, err
}

// WithFallback returns a pricer that changes to another for good once the search outgrows a little memory.
func (g *General) WithFallback(other subproblem.Pricer) subproblem.Pricer {
	const little = 256 << 20
	if g.memory == 0 || g.memory > little {
		g.memory = little
	}
	return &guarded{g, other}
}

// Price runs a beam at effort 0, a wider one at 1, and the exact search from 2 on.
func (g *General) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	if g.lower == nil || !slices.Equal(request.Lower, g.lower) || !slices.Equal(request.Upper, g.upper) {
		g.lower, g.upper = slices.Clone(request.Lower), slices.Clone(request.Upper)
		var err error
		if g.form, err = g.Layout.Restate(g.lower, g.upper); !errors.Is(err, integerrows.ErrInfeasible) {
			g.solver = general.NewSolver(&g.form.Problem)
		}
	}
	if g.form == nil {
		return subproblem.Result{Bound: math.Inf(1)}, nil
	}
	var sets []integerrows.Patterns
	for k, patterns := range request.Patterns {
		sets = append(sets, integerrows.Patterns{Variables: g.block.Neighbours[k].Variables, Patterns: patterns})
	}
	request, shift := request.WithoutPenalties()
	objective := g.form.Objective(request.Costs, sets)
	found := g.solver.Solve(ctx, &objective.Whole, general.Options{
		Effort: min(general.Effort(request.Effort), general.Improve), Cutoff: objective.Cutoff(request.Cutoff),
		Solutions: request.Columns, Memory: g.memory,
	})
	if found.OutOfMemory && len(found.Solutions) == 0 {
		return subproblem.Result{}, tracker.ErrMemoryLimit
	}
	result := subproblem.Result{Bound: objective.Cost(found.Bound) + shift}
	for _, solution := range found.Solutions {
		result.Points = append(result.Points, objective.Values(solution.Values))
	}
	return checked(result, g.block, g.form.Relaxed)
}

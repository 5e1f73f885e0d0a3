// Package chainpricer prices blocks of knapsack rows by the chain search.
package chainpricer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	search "github.com/newel-solver/newel/internal/search/chain/banded"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/model"
)

// Pricer restates its block anew whenever the bounds change.
type Pricer struct {
	block        *subproblem.Block
	memory       int64
	sideOf       []int // by neighbour
	lower, upper []float64
	form         *knapsackrows.Form // nil if the block is infeasible within the bounds
	solver       *search.Solver
}

// New returns the pricer of a block, or says why the block does not suit it.
func New(block *subproblem.Block, memory int64) (*Pricer, error) {
	if len(block.Neighbours) > search.Sides {
		return nil, fmt.Errorf("it shares binaries with %d blocks, and a chain has two ends", len(block.Neighbours))
	}
	p := &Pricer{block: block, memory: memory, sideOf: model.Range(len(block.Neighbours))}
	if len(block.Neighbours) == 1 && block.Neighbours[0].Block > block.Index {
		p.sideOf[0] = 1
	}
	return p, p.restate(matrix.Bounds(block.Model))
}

// Wide reports whether the search's work would grow with the range of a variable.
func (p *Pricer) Wide() bool { return p.form != nil && p.form.Wide() }

// WithFallback returns a pricer that changes to another for good once the search
// runs out of memory, or of digits. The search is poor on a few rows that give most items
// unrelated weights, so on such a block it is given little.
func (p *Pricer) WithFallback(other subproblem.Pricer) subproblem.Pricer {
	const little, shortestChain = 64 << 20, 3 // the latter in spans
	if p.form != nil && slices.ContainsFunc(p.form.Problem.Items, func(item search.Item) bool {
		return shortestChain*len(item.Weights) > len(p.form.Problem.Capacity) && slices.Min(item.Weights) != slices.Max(item.Weights)
	}) && (p.memory == 0 || p.memory > little) {
		p.memory = little
	}
	return &guarded{p, other}
}

type guarded struct{ current, other subproblem.Pricer }

func (g *guarded) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	result, err := g.current.Price(ctx, request)
	if errors.Is(err, tracker.ErrMemoryLimit) || errors.Is(err, knapsackrows.ErrTooCoarse) {
		g.current = g.other
		return g.current.Price(ctx, request)
	}
	return result, err
}

func (p *Pricer) restate(lower, upper []float64) (err error) {
	var shared [search.Sides][]int
	for k, neighbour := range p.block.Neighbours {
		shared[p.sideOf[k]] = neighbour.Variables
	}
	p.lower, p.upper, p.solver = slices.Clone(lower), slices.Clone(upper), nil
	p.form, err = knapsackrows.Recognize(p.block.Model, model.Range(len(p.block.Model.Rows)), p.lower, p.upper, shared)
	if errors.Is(err, knapsackrows.ErrInfeasible) {
		return nil
	}
	return err
}

// Price runs a beam at effort 0, and the exact search from 1 on.
func (p *Pricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	if !slices.Equal(request.Lower, p.lower) || !slices.Equal(request.Upper, p.upper) {
		if err := p.restate(request.Lower, request.Upper); err != nil {
			return subproblem.Result{}, err
		}
	}
	if p.form == nil {
		return subproblem.Result{Bound: math.Inf(1)}, nil
	}
	if p.solver == nil {
		p.solver = search.NewSolver(&p.form.Problem)
	}
	var patterns [search.Sides][]subproblem.Pattern
	for k, list := range request.Patterns {
		patterns[p.sideOf[k]] = list
	}
	request, shift := request.WithoutPenalties()
	objective := p.form.Objective(request.Costs, patterns)
	found := p.solver.Solve(ctx, &objective.Objective, search.Options{
		Effort: min(search.Effort(request.Effort), search.Improve), Cutoff: objective.Cutoff(request.Cutoff),
		Solutions: request.Columns, Memory: p.memory,
	})
	if found.OutOfMemory && len(found.Solutions) == 0 {
		return subproblem.Result{}, tracker.ErrMemoryLimit
	}
	result := subproblem.Result{Bound: objective.Cost(found.Bound) + shift}
	for _, solution := range found.Solutions {
		result.Points = append(result.Points, objective.Values(solution.Taken))
	}
	return checked(result, p.block, p.form.Relaxed)
}

// checked declines an answer whose points fail the block. Only rows that were relaxed to make them whole allow such points.
func checked(result subproblem.Result, block *subproblem.Block, relaxed bool) (subproblem.Result, error) {
	if relaxed && slices.ContainsFunc(result.Points, func(x []float64) bool { return block.Model.Check(x) != nil }) {
		return subproblem.Result{}, knapsackrows.ErrTooCoarse
	}
	return result, nil
}

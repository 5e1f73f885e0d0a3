// Package blockcuts reaches the Dantzig-Wolfe bound in the model's own variables, by the
// separation of section 2.3 of Caprara, Furini and Malaguti (2013). They found it far slower than columns.
//
// For the LP's solution x̄ and each block, column generation solves
//
//	minimize ‖x̄ − Σ λ·point‖₁   subject to   Σ λ = 1, λ ≥ 0.
//
// If that is not 0, its duals a give the cut a·x ≤ the greatest a·point, which x̄ violates.
package blockcuts

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Problem is a model to minimize, with its blocks.
type Problem struct {
	Model         *model.Model
	Decomposition *blockform.Decomposition
	Backend       linear.Backend
	Pricer        subproblem.Factory
}

const (
	// leastDistance is that of x̄ from a block's hull from which a cut is worth adding.
	leastDistance  = 1e-4
	exactEffort    = 6
	columnsPerCall = 10
)

// Separate adds cuts to the LP relaxation until none is violated, and returns those that bind. It tells the tracker of each bound.
func Separate(ctx context.Context, p Problem, t *tracker.Tracker) ([]model.Row, error) {
	defer t.Enter(t.Enter(tracker.Cutting))
	hulls := make([]*hull, len(p.Decomposition.Blocks))
	for b, block := range p.Decomposition.Blocks {
		own := &subproblem.Block{Index: b, Model: p.Decomposition.BlockModel(p.Model, b), Variables: block.Variables}
		pricer, err := p.Pricer(own)
		if err != nil {
			return nil, fmt.Errorf("block %d: %w", b+1, err)
		}
		hulls[b] = newHull(own, pricer, p.Backend)
		defer hulls[b].program.Close()
	}
	t.Count(func(s *tracker.Stats) { s.Blocks = len(hulls) })

	program := certified.Open(p.Backend, p.Model)
	defer program.Close()
	var cuts []model.Row
	for {
		// 1. The LP's bound. The MIP solver that follows has the last word on an LP without one.
		solution, err := program.Certify(ctx, linear.Dual)
		if err != nil || solution.Status != linear.Optimal {
			return cuts, err
		}
		bound := solution.Bound + p.Model.Offset
		t.Count(func(s *tracker.Stats) {
			s.RootBound = bound
			if len(cuts) == 0 {
				s.RootBoundBeforeCuts = bound
			}
		})
		t.Raise(bound)
		t.Offer(solution.Values)

		// 2. One cut from each block that has one.
		before := len(cuts)
		for _, h := range hulls {
			cut, violated, err := h.separate(ctx, solution.Values)
			if err != nil {
				return nil, err
			} else if violated {
				cuts = append(cuts, cut)
				program.AddRows([]linear.Row{{Lower: cut.Lower, Upper: cut.Upper, Vector: linear.Vector{Index: cut.Variables, Value: cut.Coefficients}}})
			}
		}
		if len(cuts) == before {
			return binding(cuts, solution.Duals[len(p.Model.Rows):]), nil
		}
		program.Restate(&model.Model{Variables: p.Model.Variables, Rows: slices.Concat(p.Model.Rows, cuts)})
		t.Count(func(s *tracker.Stats) { s.CutRounds, s.Cuts = s.CutRounds+1, len(cuts) })
	}
}

func binding(cuts []model.Row, duals []float64) (kept []model.Row) {
	for k, cut := range cuts {
		if math.Abs(duals[k]) > tolerance.Zero {
			kept = append(kept, cut)
		}
	}
	return kept
}

// hull is the LP of one block, which keeps its points from round to round. Row k says
//
//	Σ λ·point[k] + short[k] − over[k] − x̄[k] = 0,
//
// where x̄[k] is a fixed column, and the last row is that of convexity.
type hull struct {
	block   *subproblem.Block
	pricer  subproblem.Pricer
	program linear.LP
	points  int
}

func newHull(block *subproblem.Block, pricer subproblem.Pricer, backend linear.Backend) *hull {
	size := len(block.Variables)
	h := &hull{block: block, pricer: pricer, program: backend.NewLP()}
	h.program.AddRows(append(make([]linear.Row, size), linear.Row{Lower: 1, Upper: 1}))
	unit := func(k int, sign float64) linear.Vector { return linear.Vector{Index: []int{k}, Value: []float64{sign}} }
	var targets, distances []linear.Column
	for k := range size {
		targets = append(targets, linear.Column{Vector: unit(k, -1)})
		distances = append(distances, linear.Column{Cost: 1, Upper: math.Inf(1), Vector: unit(k, 1)}, linear.Column{Cost: 1, Upper: math.Inf(1), Vector: unit(k, -1)})
	}
	h.program.AddColumns(append(targets, distances...))
	return h
}

// separate returns a cut of the block that x violates, if it finds one.
func (h *hull) separate(ctx context.Context, x []float64) (cut model.Row, violated bool, err error) {
	size := len(h.block.Variables)
	target := make([]float64, size)
	for k, j := range h.block.Variables {
		target[k] = x[j]
	}
	h.program.SetBounds(model.Range(size), target, target)
	request := &subproblem.Request{Costs: make([]float64, size), Cutoff: math.Inf(1), Columns: columnsPerCall}
	request.Lower, request.Upper = matrix.Bounds(h.block.Model)

	for algorithm := linear.Dual; ; algorithm = linear.Primal {
		if h.points > 0 {
			if status, err := h.program.Solve(ctx, algorithm); err != nil || status != linear.Optimal {
				return cut, false, err
			}
			solution := h.program.Solution()
			if solution.Objective < leastDistance {
				return cut, false, nil
			}
			for k := range size {
				request.Costs[k] = -solution.Duals[k]
			}
			request.Cutoff = solution.Duals[size] - 10*tolerance.ReducedCost
		}
		result, err := h.price(ctx, request)
		if err != nil {
			return cut, false, err
		}
		if h.add(result) {
			continue
		}
		// The cut rests on the pricer's bound alone, so it holds whatever the LP's errors.
		if math.IsInf(result.Bound, 0) {
			return cut, false, nil
		}
		cut = h.block.Cut(h.block.Variables, request.Costs, result.Bound)
		terms := linear.Vector{Index: cut.Variables, Value: cut.Coefficients}
		return cut, cut.Lower-terms.Dot(x) > leastDistance/2, nil
	}
}

// price raises the effort until there is a column or a proof that there is none.
func (h *hull) price(ctx context.Context, request *subproblem.Request) (result subproblem.Result, err error) {
	for request.Effort = 0; request.Effort <= exactEffort; request.Effort++ {
		if result, err = h.pricer.Price(ctx, request); err != nil || ctx.Err() != nil {
			return result, cmp.Or(ctx.Err(), err)
		}
		if len(result.Points) > 0 || result.Ray != nil || result.Bound >= request.Cutoff-tolerance.ReducedCost {
			break
		}
	}
	return result, nil
}

// add reports whether an answer had any column.
func (h *hull) add(result subproblem.Result) bool {
	var columns []linear.Column
	for n, x := range append(result.Points, result.Ray) {
		if x == nil {
			continue
		}
		column := linear.Column{Upper: math.Inf(1)}
		for k, value := range x {
			column.Append(k, value)
		}
		if n < len(result.Points) {
			column.Append(len(x), 1)
		}
		columns = append(columns, column)
	}
	h.program.AddColumns(columns)
	h.points += len(result.Points)
	return len(columns) > 0
}

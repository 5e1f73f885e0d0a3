package chain

import (
	"context"

	"github.com/newel-solver/newel/internal/skyline"
)

// Solver solves one problem for many objectives, one call at a time.
type Solver struct {
	problem *Problem
	// Program is valid once the subsets are counted, and is nil where they are too many.
	counted bool
	program *subsetProgram

	duals []float64 // of the last call, for profits of mean size 1
	age   int       // calls since they were computed
}

// NewSolver takes a problem that must not change afterwards.
func NewSolver(p *Problem) *Solver { return &Solver{problem: p} }

// Solve maximizes the objective. If ctx ends first, the result is still valid.
func (s *Solver) Solve(ctx context.Context, objective *Objective, options Options) Result {
	options = options.withDefaults()
	if result, solved := s.bySubsets(ctx, objective, options); solved {
		return result
	}
	if options.Effort == Optimize && !objective.hasPatterns() {
		return optimize(ctx, s.problem, objective.Profit, options)
	}
	prices := s.rowPrices(ctx, objective, options.Effort)
	search := newSearch(ctx, task{problem: s.problem, objective: objective, prices: prices}, options)
	defer search.release()
	return search.solve()
}

func (s *Solver) bySubsets(ctx context.Context, objective *Objective, options Options) (result Result, solved bool) {
	// Who optimizes calls once, and storing the moves takes longer than making them.
	if !s.counted && options.Effort == Optimize && !objective.hasPatterns() {
		return solveSubsetsOnce(ctx, s.problem, objective.Profit, options)
	}
	if !s.counted {
		s.program = compileSubsets(ctx, s.problem)
		s.counted = true
	}
	if s.program == nil {
		return Result{}, false
	}
	return s.program.solve(ctx, objective, options), true
}

// rowPrices returns LP duals for the objective. A beam makes do with those of a
// recent call, since computing them costs as much as the beam.
func (s *Solver) rowPrices(ctx context.Context, objective *Objective, effort Effort) []float64 {
	const reuses = 8
	unit := meanSize(objective.Profit)
	s.age++
	if s.duals == nil || effort > Beam || s.age > reuses {
		s.duals = Duals(ctx, s.problem, asFloats(objective.Profit, unit))
		s.age = 0
	}
	prices := make([]float64, len(s.duals))
	skyline.AddScaled(prices, s.duals, unit)
	return prices
}

// BeamSearch is a heuristic: a beam of the given width, guided by prices from [Duals].
func BeamSearch(ctx context.Context, p *Problem, objective *Objective, prices []float64, width int) []Solution {
	return beamSearch(ctx, task{problem: p, objective: objective, prices: prices}, Options{Cutoff: NoCutoff}, width).Solutions
}

func beamSearch(ctx context.Context, t task, options Options, width int) Result {
	search := newSearch(ctx, t, options.withDefaults())
	defer search.release()
	search.beam(width)
	return search.result
}

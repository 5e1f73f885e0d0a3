package banded

import (
	"context"
)

// Solver solves one problem for many objectives, one call at a time.
type Solver struct {
	problem *Problem
	// Program is valid once the subsets are counted, and is nil where they are too many.
	counted bool
	program *subsetProgram

	// What earlier calls have shown.
	wide    bool       // a beam has had to drop states
	duals   []float64  // of a recent beam, for profits of mean size 1
	age     int        // beams since they were computed
	history []lowering // by doll
}

// NewSolver takes a problem that must not change afterwards.
func NewSolver(p *Problem) *Solver {
	return &Solver{problem: p, history: make([]lowering, len(p.Capacity))}
}

// Solve maximizes the objective. If ctx ends first, the result is still valid.
func (s *Solver) Solve(ctx context.Context, objective *Objective, options Options) Result {
	options = options.withDefaults()
	if len(s.problem.Capacity) == 1 && options.Effort == Optimize && !objective.hasPatterns() {
		return newOneRow(ctx, s.problem, objective.Profit, options).solve()
	}
	if result, solved := s.bySubsets(ctx, objective, options); solved {
		return result
	}
	if options.Effort == Optimize && !objective.hasPatterns() {
		return optimize(ctx, s.problem, objective.Profit, options)
	}
	if options.Effort == Beam {
		return s.byBeam(ctx, objective, options)
	}
	return s.byDolls(ctx, objective, options)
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

// byBeam searches all items for as long as that drops no state, and so is a proof. From then on it keeps to the doubtful ones.
func (s *Solver) byBeam(ctx context.Context, objective *Objective, options Options) Result {
	// A wider beam costs about what the exact search does.
	const widthOnAll, widthInDoubt = 60, 100
	prices := s.beamPrices(ctx, objective, options.Cutoff)
	if !s.wide {
		search := newSearch(ctx, task{problem: s.problem, objective: objective, prices: prices}, options)
		defer search.release()
		s.wide = search.beam(widthOnAll)
		return search.result
	}
	filter := newPriceFilter(s.problem, objective.Profit, prices)
	bound := filter.wholeBound() + objective.bestBonus()
	// The whole gap would decide few items. A beam need not be exact, so it takes only the part that falls on one item's rows.
	localGap := float64(max(bound-options.Cutoff, 0)) * s.problem.spanPart()
	result := newDoubt(filter, objective, localGap).beam(ctx, options, widthInDoubt)
	result.Bound = bound
	return result
}

// beamPrices makes do with those of a recent call, since computing them costs as much as the beam.
func (s *Solver) beamPrices(ctx context.Context, objective *Objective, cutoff Profit) []float64 {
	const reuses = 8
	s.age++
	if s.duals == nil || s.age > reuses {
		g := newGuide(s.problem, objective.Profit)
		s.keepForBeams(g.prices(ctx, forBeam, g.gapAbove(ctx, float64(cutoff), roughly)), objective)
	}
	return scaled(s.duals, meanSize(objective.Profit))
}

func (s *Solver) keepForBeams(prices []float64, objective *Objective) {
	s.duals = scaled(prices, 1/meanSize(objective.Profit))
	s.age = 0
}

// byDolls is exact.
func (s *Solver) byDolls(ctx context.Context, objective *Objective, options Options) Result {
	// 1. Smooth prices for the searches.
	g := newGuide(s.problem, objective.Profit)
	gap := g.gapAbove(ctx, float64(options.Cutoff), closely)
	prices := g.prices(ctx, forPricing, gap)
	s.keepForBeams(g.prices(ctx, forBeam, gap), objective)

	// 2. Sharp ones decide items: no solution above the cutoff goes against a reduced profit that exceeds the gap.
	filter := newPriceFilter(s.problem, objective.Profit, g.last().prices)
	open := newDoubt(filter, objective, max(filter.bound+float64(objective.bestBonus()-options.Cutoff), 0))

	// 3. Search the others.
	search := newSearch(ctx, open.task(prices), open.options(options))
	defer search.release()
	search.dolls.history = s.history
	result := open.whole(search.solve())
	result.Bound = max(result.Bound, options.Cutoff)
	return result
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

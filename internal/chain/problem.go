// Package chain solves banded knapsack problems exactly:
//
//	maximize    Σᵢ pᵢ xᵢ + the bonuses of the patterns that x matches
//	subject to  Σᵢ wᵢₜ xᵢ ≤ Cₜ for each row t,   x binary,
//
// where item i has non-negative weights on one run of consecutive rows. All
// numbers are integers, so a proof rests on no tolerance.
//
// Where few items fit at once, a dynamic program over the subsets of the active
// items does it. Elsewhere a layered search does, pruned by knapsack tables of
// single rows and by the optima of ever longer suffixes of the chain ("dolls").
// docs/algorithms.md explains both.
package chain

import (
	"context"
	"math"

	"github.com/newel-solver/newel/internal/skyline"
	"github.com/newel-solver/newel/internal/work"
)

// Item uses Weights[k] of row First+k. It has at least one row, and fits alone.
type Item struct {
	First   int
	Weights []int64
}

// end returns the first row after the item.
func (it *Item) end() int { return it.First + len(it.Weights) }

// Sides is the number of item groups that can carry patterns: one for each
// neighbour of a block in a chain.
const Sides = 2

// Problem is the part of the input that stays the same between calls.
type Problem struct {
	Capacity []int64 // at most MaxMagnitude
	Items    []Item
	Shared   [Sides][]int // the items that each side's patterns speak of
}

// MaxMagnitude limits a capacity, and the sum of the sizes of all profits and
// bonuses. It leaves the bits that the search needs for fractions of a profit.
const MaxMagnitude = 1 << 54

// Pattern pays Bonus, which may be negative, when item Shared[side][k] is taken
// exactly for the k with Taken[k]. The patterns of one side differ.
type Pattern struct {
	Taken []bool
	Bonus int64
}

// Objective is the part of the input that changes between calls.
type Objective struct {
	Profit   []int64
	Patterns [Sides][]Pattern
}

// Solution is a feasible set of items and its value, bonuses included.
type Solution struct {
	Taken []bool
	Value int64
}

// NoCutoff is below every value.
const NoCutoff = math.MinInt64 / 4

// Effort says how hard Solve tries.
type Effort int

const (
	// Beam keeps only the most promising states.
	Beam Effort = iota
	// WideBeam keeps more of them.
	WideBeam
	// Improve stops once it has solutions above the cutoff or proves that none exists.
	Improve
	// Optimize proves the best solution optimal.
	Optimize
)

// Options steer one call of Solve.
type Options struct {
	Effort    Effort
	Cutoff    int64 // only solutions of a greater value are wanted
	Solutions int   // the most solutions to return; 0 means 1
	Threads   int
	Memory    int64 // bytes for tables and states; 0 means 2 GiB

	// Progress, if set, sees each better solution or bound.
	Progress func(Result)
	// Rival, if set, returns the value of a solution from elsewhere. Optimize asks after each doll.
	Rival func() int64
}

// Result holds the solutions above the cutoff, best first, and a proven bound.
// The search was exact if Bound is at most the cutoff or the best value.
type Result struct {
	Solutions   []Solution
	Bound       int64
	States      int64 // states evaluated
	OutOfMemory bool  // a proof needs more than Options.Memory
}

// Solver solves one problem for many objectives, one call at a time.
type Solver struct {
	problem *Problem
	subsets *subsetProgram // nil where the subsets are too many
	duals   []float64      // LP duals of the last call, for profits of mean size 1
	age     int            // calls since they were computed
}

// NewSolver prepares the problem, which must not change afterwards.
func NewSolver(p *Problem) *Solver {
	return &Solver{problem: p, subsets: compileSubsets(p)}
}

// BeamSearch is a heuristic: a beam of the given width, guided by prices from [Duals].
func BeamSearch(ctx context.Context, p *Problem, objective *Objective, prices []float64, width int) []Solution {
	search := newSearch(ctx, p, objective, prices, Options{Cutoff: NoCutoff}.withDefaults())
	defer search.release()
	if len(search.entries) == 0 {
		return search.solve().Solutions
	}
	search.beam(width)
	return search.result.Solutions
}

func (o Options) withDefaults() Options {
	o.Solutions, o.Threads = max(o.Solutions, 1), max(o.Threads, 1)
	if o.Memory == 0 {
		o.Memory = 2 << 30
	}
	return o
}

// Solve maximizes the objective. If ctx ends first, the result is still valid.
func (s *Solver) Solve(ctx context.Context, objective *Objective, options Options) Result {
	options = options.withDefaults()
	if s.subsets != nil {
		result := s.subsets.solve(objective, options)
		work.Spend(ctx, work.Units(2*subsetMoveWork*result.States))
		return result
	}
	prices := s.rowPrices(ctx, objective, options.Effort)
	if options.Effort == Optimize && len(objective.Patterns[0])+len(objective.Patterns[1]) == 0 {
		return optimize(ctx, s.problem, objective.Profit, prices, options)
	}
	search := newSearch(ctx, s.problem, objective, prices, options)
	defer search.release()
	return search.solve()
}

// rowPrices returns LP duals for the objective. A beam makes do with those of a
// recent call, since computing them costs as much as the beam.
func (s *Solver) rowPrices(ctx context.Context, objective *Objective, effort Effort) []float64 {
	const reuses = 8
	unit := meanSize(objective.Profit)
	if s.age++; s.duals == nil || effort > Beam || s.age > reuses {
		profit := make([]float64, len(objective.Profit))
		for i, p := range objective.Profit {
			profit[i] = float64(p) / unit
		}
		s.duals, s.age = Duals(ctx, s.problem, profit), 0
	}
	prices := make([]float64, len(s.duals))
	skyline.AddScaled(prices, s.duals, unit)
	return prices
}

// meanSize returns the mean absolute value, or 1 if that is less.
func meanSize(values []int64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Abs(float64(v))
	}
	return max(sum/float64(max(len(values), 1)), 1)
}

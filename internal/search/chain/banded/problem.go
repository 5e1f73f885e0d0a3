// Package banded solves banded knapsack problems exactly:
//
//	maximize    Σᵢ pᵢ xᵢ + the bonuses of the patterns that x matches
//	subject to  Σᵢ wᵢₜ xᵢ ≤ Cₜ for each row t,   x binary,
//
// where item i has non-negative weights on one run of consecutive rows. All
// numbers are integers, so a proof rests on no tolerance.
//
// A single row has a dynamic program of its own, and where few items fit at once, one over
// the subsets of the active items does it. Elsewhere it is Russian doll search (Verfaillie, Lemaître and
// Schiex, 1996) over a Lagrangian decomposition into single rows. Its terms:
//
//   - The shares of an item split its profit among its rows.
//   - A row's table gives, for each load, the best sum of shares that its undecided items can add.
//   - An entry is an item that the search decides. Entries go in the order of their first rows.
//   - A split item is not decided: each of its rows takes its share or leaves it.
//     That is a relaxation. The entries are then the core of the problem.
//   - A state is a choice for the entries so far. Its window is the rows that those
//     may still load, and its key, the loads there, is all that its future depends on.
//   - A layer decides one entry. A segment is a few layers that are searched depth
//     first. States are stored, merged and remembered at the checkpoints between segments.
//   - The doll of row u is the problem on the rows from u on, in which an item that
//     starts earlier is paid only its shares there. Its optimum bounds that part of
//     every state's value. Doll 0 is the whole problem, and alone has the patterns.
//   - The opening of a doll is its own first segments, which decide the items that start before it too.
//   - A pass searches one doll for a value above a cutoff. A beam is a pass that keeps only its best states.
//   - The reference is a best solution of the latest doll. It completes each state that leaves room for it.
//
// The files, in the order of a solve:
//
//	solver.go         which method a call gets
//	onerow.go         a single row, with the bounds of rowbound.go
//	subsets.go        the dynamic program's moves, and subsetrun.go their values
//	halves.go         that program from both ends at once
//	duals.go          LP duals by an interior-point method, on the matrices of lpmatrix.go
//	smoothing.go      where that method stops, for a search
//	guide.go          the same, where a nearly optimal value is known
//	doubt.go          the items that those duals leave open, for a pricer and for start.go
//	optimize.go       the order of the searches that prove an optimum
//	filter.go         which items a search can leave out or split
//	alike.go          the core of the items that are not alike
//	neighbourhood.go  better solutions, from the small problems of restriction.go
//	search.go         the state of one search, its solutions and its bound
//	relaxation.go     entries and their loads, and shares.go their shares, in the types of units.go
//	tables.go         the rows' tables
//	segments.go       layers, segments and openings
//	dominance.go      which layers of a segment need each other
//	trie.go           the patterns, in the order of decision
//	dolls.go          one doll after another, and descent.go the cutoffs of each
//	pass.go           one pass, from checkpoint to checkpoint
//	expand.go         one state through a segment, with the bound of kernel.go
//	states.go         the lists of states
//	merge.go          equal states, by the table of memo.go
//	reference.go      solutions before the end of the chain
//	effort.go         what these steps count as work
package banded

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// Item uses Weights[k] of row First+k. It has at least one row, and fits alone.
type Item struct {
	First   int
	Weights []int64
}

// end returns the first row after the item.
func (it Item) end() int { return it.First + len(it.Weights) }

// varies reports whether the item has different weights.
func (it Item) varies() bool {
	return slices.ContainsFunc(it.Weights, func(w int64) bool { return w != it.Weights[0] })
}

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
	Bonus Profit
}

// Objective is the part of the input that changes between calls.
type Objective struct {
	Profit   []Profit
	Patterns [Sides][]Pattern
}

func (p *Problem) varies() bool { return slices.ContainsFunc(p.Items, Item.varies) }

// spanPart returns the part of the rows that an item has in the mean.
func (p *Problem) spanPart() float64 {
	weights := 0
	for _, item := range p.Items {
		weights += len(item.Weights)
	}
	return float64(weights) / float64(max(len(p.Items), 1)) / float64(len(p.Capacity))
}

func (item Item) fits(room []int64) bool {
	for k, w := range item.Weights {
		if w > room[item.First+k] {
			return false
		}
	}
	return true
}

func (o *Objective) hasPatterns() bool { return len(o.Patterns[0])+len(o.Patterns[1]) > 0 }

// bestBonus bounds what a solution earns by patterns.
func (o *Objective) bestBonus() (sum Profit) {
	for _, patterns := range o.Patterns {
		best := Profit(0)
		for _, pattern := range patterns {
			best = max(best, pattern.Bonus)
		}
		sum += best
	}
	return sum
}

// Solution is a feasible set of items and its profit, bonuses included.
type Solution struct {
	Taken []bool
	Value Profit
}

// NoCutoff is below every profit.
const NoCutoff = math.MinInt64 / 4

// Effort says how hard Solve tries.
type Effort int

const (
	// Beam keeps only the most promising states.
	Beam Effort = iota
	// Improve stops once it has solutions above the cutoff or proves that none exists.
	Improve
	// Optimize proves the best solution optimal.
	Optimize
)

// Options steer one call of Solve.
type Options struct {
	Effort    Effort
	Cutoff    Profit // only solutions of a greater profit are wanted
	Solutions int    // the most solutions to return; 0 means 1
	Threads   int
	Memory    int64 // bytes for tables and states; 0 means 2 GiB

	// Progress, if set, sees each better solution or bound while Optimize works without patterns.
	Progress func(Result)
	// Rival, if set, returns the profit of a solution from elsewhere. Optimize asks after each doll.
	Rival func() Profit

	budget work.Units // of the first round; it decides which ways a proof takes, never what it proves
}

func (o Options) withDefaults() Options {
	const (
		defaultMemory = 2 << 30
		// No doll of the standard benchmark takes a tenth of this.
		firstBudget = 400 * work.Millisecond
	)
	o.Solutions = max(o.Solutions, 1)
	o.Threads = max(o.Threads, 1)
	o.Memory = cmp.Or(o.Memory, defaultMemory)
	o.budget = cmp.Or(o.budget, firstBudget)
	return o
}

// Result holds the solutions above the cutoff, best first, and a proven bound.
// The search was exact if Bound is at most the cutoff or the best profit.
type Result struct {
	Solutions   []Solution
	Bound       Profit
	States      int64        // that were evaluated
	OutOfMemory bool         // a proof needs more than Options.Memory
	Outlook     work.Outlook // in a report of progress
}

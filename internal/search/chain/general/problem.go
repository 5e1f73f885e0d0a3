// Package general is the chain search for any rows of integers. It minimizes
//
//	Σ_d cost_d(v_d) + the costs of the patterns that v matches
//	subject to  lower_r ≤ Σ_d a_rd(v_d) ≤ upper_r  for each row r,
//
// where each decision d takes one of a few values v_d, and most rows have their
// decisions close together. All numbers are integers, so a proof rests on no
// tolerance. The method is Russian doll search (Verfaillie, Lemaître and Schiex,
// 1996) over a Lagrangian decomposition. Its terms:
//
//   - The stage of a decision is its place in the order. A row is open from its
//     first decision's stage to its last.
//   - A row's diagram has a layer of nodes for each of its decisions. A node stands
//     for the activities so far that allow the same completions.
//   - The shares of a value split its cost among its decision's diagrams.
//   - The loss of a solution in a row is by how much its shares there exceed the
//     least that the row allows. Its cost is the sum of those least amounts, the
//     base, plus all its losses. So the search minimizes loss, which only grows along a path.
//   - A counter carries a row's exact activity where a diagram would be too large.
//     A dense row has only a counter, and its price.
//   - A state is a choice for the stages so far. Its key, a node or a count for
//     each open row, is all that its future depends on.
//   - A segment is a few stages that are searched depth first. States are stored,
//     merged and remembered at the checkpoints between segments.
//   - The doll of a checkpoint is the problem of the least loss in the rows whose
//     centres lie there or later. It bounds that part of every state's loss.
//   - A pass searches one doll, or the whole problem, for a loss below a cutoff.
//   - A strand is the rows of one stock along the whole chain. The braid is a second search, with one diagram for each strand.
//
// The files, in the order of a solve:
//
//	network.go    the diagrams and counters of all rows, their places in a key, the segments
//	diagram.go    one row's diagram, and the one for a set of patterns
//	prices.go     LP duals, by an interior-point method
//	shares.go     shares from the prices, and losses from the shares
//	averaging.go  better shares
//	search.go     the state of one call, its solutions and its bound
//	strategy.go   what to try next, and with how much work
//	braid.go      the second search, on the diagrams of strands.go
//	calibration.go  better prices for dense rows
//	nesting.go    one doll after another, and how far apart
//	dolls.go      the cutoffs of one doll
//	pass.go       one pass, from checkpoint to checkpoint
//	batch.go      one segment, shared among threads
//	expand.go     one state, through a segment
//	merge.go      equal states, by the table of memo.go
package general

import (
	"context"
	"math"

	"github.com/newel-solver/newel/internal/base/threads"
	"github.com/newel-solver/newel/internal/base/work"
)

// Cost is in the caller's unit.
type Cost int64

// MaxRange limits the sum, over the decisions and the sets of patterns, of the greatest size of a cost.
const MaxRange Cost = 1 << 42

// NoSolution is above every cost.
const NoSolution Cost = math.MaxInt64 / 4

// MaxValues limits the values of a decision.
const MaxValues = 256

// Decision chooses one of the values 0 to Values − 1.
type Decision struct {
	Values int
	Terms  []Term
}

// Term is a decision's part in a row: a coefficient for each value, none negative.
type Term struct {
	Row          int
	Coefficients []int64
}

// Row has at least one term. Its sides lie between 0 and its greatest activity, which is below 2⁶⁰.
type Row struct {
	Lower, Upper int64
	Dense        bool // it runs through much of the chain
}

// Problem is the part of the input that stays the same between calls. Its decisions are in order.
type Problem struct {
	Decisions []Decision
	Rows      []Row
	Strands   []Strand // they share no row, and have no dense one
}

// Strand is rows that run along the chain, and have few states between them. They are
// in rings around a core: the search may leave the outer ones out.
type Strand struct{ Rings [][]int }

// Patterns charge a cost for certain combinations of some decisions' values.
type Patterns struct {
	Decisions []int // increasing
	// Labels[k][v] is what value v of Decisions[k] shows to a pattern.
	Labels   [][]int
	Patterns []Pattern
}

// Pattern has a label for each decision of its set. Those of one set differ.
type Pattern struct {
	Labels []int
	Cost   Cost
}

// Objective is the part of the input that changes between calls.
type Objective struct {
	Costs    [][]Cost // by decision and value
	Patterns []Patterns
}

// Solution is a value for each decision.
type Solution struct {
	Values []int
	Cost   Cost
}

// Effort says how hard Solve tries.
type Effort int

const (
	// Beam keeps only the most promising states.
	Beam Effort = iota
	// WideBeam keeps more of them.
	WideBeam
	// Improve stops once it has solutions below the cutoff or proves that none exists.
	Improve
	// Optimize proves the best solution optimal.
	Optimize
)

// Options steer one call of Solve.
type Options struct {
	Effort    Effort
	Cutoff    Cost  // only solutions that cost less are wanted
	Solutions int   // the most to return; 0 means 1
	Threads   int   // they change the speed, never the result
	Memory    int64 // bytes for states; 0 means 2 GiB

	// Progress, if set, sees each better solution or bound, and returns the cost of the best solution from anywhere.
	Progress func(Result) Cost

	limits limits
}

// limits decide which ways the search takes, and never what it proves. The zero value stands for the usual ones.
type limits struct {
	budget  work.Units // the first
	rowArcs int        // the most of a diagram
	sweeps  int        // of averaging, before all else
}

// Result holds the solutions below the cutoff, best first, and a proven bound.
// The search was exact if Bound is at least the cutoff or the best cost.
type Result struct {
	Solutions   []Solution
	Bound       Cost // NoSolution if there is none
	OutOfMemory bool // a proof needs more than Options.Memory
}

// Solver solves one problem for many objectives, one call at a time.
type Solver struct {
	problem *Problem
	rows    *rowSet // built by the first call
}

// NewSolver takes a problem that must not change afterwards.
func NewSolver(p *Problem) *Solver { return &Solver{problem: p} }

// Solve minimizes the objective. If ctx ends first, the result is still valid.
func (s *Solver) Solve(ctx context.Context, objective *Objective, options Options) Result {
	const defaultMemory = 2 << 30
	options.Solutions, options.Threads = max(options.Solutions, 1), max(options.Threads, 1)
	if options.Memory == 0 {
		options.Memory = defaultMemory
	}
	if len(s.problem.Strands) > 0 {
		options.Memory /= 2 // the braid gets as much
	}
	if s.rows == nil {
		s.rows = newRowSet(ctx, s.problem, options)
	}
	switch {
	case ctx.Err() != nil:
		s.rows = nil
		return Result{Bound: -NoSolution}
	case s.rows.infeasible:
		return Result{Bound: NoSolution}
	}
	pool := threads.NewPool(options.Threads)
	defer pool.Close()
	return newSearch(ctx, newNetwork(s.problem, s.rows, objective), options, pool).solve()
}

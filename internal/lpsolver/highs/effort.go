package highs

import (
	"math"

	"github.com/newel-solver/newel/internal/base/work"
)

// effort turns HiGHS's counters, which are the same in every run, into work.
//
// The weights of a MIP are a least-squares fit to the logarithm of its times on
// 100 models, and typically miss by a factor of 1.5. They are set a little low,
// which gives HiGHS more time beside other engines, not less.
type effort struct {
	rows, columns, nonZeros int
	small                   bool // the MIP runs no heuristics that solve MIPs of their own
	primal                  bool // the LP runs the primal simplex method

	started           bool
	nodes, iterations int64 // that were paid for
}

func (e *effort) size() float64 { return float64(e.rows + e.columns) }

// linearProgram is the work of a simplex run apart from its iterations.
func (e *effort) linearProgram() work.Units {
	const perRun, perLine, perEntry = 80_000, 300, 30
	return work.Units(perRun + perLine*e.size() + perEntry*float64(e.nonZeros))
}

// iteration is the work of one step of the simplex method.
func (e *effort) iteration() work.Units {
	const perStep, perLine, perEntry, perFill = 8000, 8, 1.5, 8
	const primalFactor = 2.5                                                   // it runs on masters, whose factors fill in
	fill := float64(e.rows) * float64(e.nonZeros) / float64(max(e.columns, 1)) // the entries of a basis
	if e.primal {
		fill *= primalFactor
	}
	return work.Units(perStep + perLine*e.size() + perEntry*float64(e.nonZeros) + perFill*fill)
}

// since returns the work of a MIP from the last call up to these counts.
func (e *effort) since(nodes, iterations int64) work.Units {
	const (
		perRun        = 500_000
		perLine       = 20_000  // in presolve
		perRound      = 200_000 // of cuts at the root, times the root of the columns
		perRootStep   = 280_000 // mostly in heuristics, whose own steps HiGHS counts only in part
		perRootColumn = 10      // in such a step
		perTreeStep   = 2500    // times the root of the size
		perNode       = 30_000  // the same
		// On long rows these take over.
		perEntry, perRoundEntry = 1500, 600
		smallDiscount           = 8
	)
	var units float64
	steps := float64(max(iterations-e.iterations, 0))
	root := perRound*math.Sqrt(float64(e.columns)) + (perRootStep+perRootColumn*float64(e.columns))*steps
	if steps > 0 {
		root = max(root, perRoundEntry*float64(e.nonZeros))
	}
	switch {
	case nodes > 0:
		units = math.Sqrt(e.size()) * (perTreeStep*steps + perNode*float64(max(nodes-e.nodes, 0)))
	case e.small:
		units = root / smallDiscount
	default:
		units = root
	}
	if !e.started {
		units += perRun + max(perLine*e.size(), perEntry*float64(e.nonZeros))
	}
	e.started, e.nodes, e.iterations = true, max(nodes, e.nodes), max(iterations, e.iterations)
	return work.Units(units)
}

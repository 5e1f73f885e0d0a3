// Package portfolio runs several engines on the independent parts of a model,
// so that they share the threads, their solutions and their bounds.
//
// Time is counted in work, not in seconds, and is cut into rounds. In each round
// every engine of every open part has one turn of so much work. An engine sees
// only its own tracker. What that holds at the end of a turn is merged into its
// part's ledger, in the order of the turns, whenever each of them really ran.
// A round is planned from the ledgers as they stood some rounds before, so the
// engines need not wait for each other, and yet every run takes the same course.
//
//	portfolio.go  what an engine and a part are
//	plan.go       who gets how much work in a round
//	schedule.go   starting and merging turns
//	runner.go     one engine's goroutine
//	ledger.go     which solution and which bound a part believes
//	accounts.go   what each engine has cost and gained
//	board.go      the latest news of all parts, for progress and for a time limit
package portfolio

import (
	"context"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/model"
)

// Engine is one way of solving a part.
type Engine struct {
	Name string
	// Model is what its tracker checks: the part, in the same variables.
	Model *model.Model
	// Run returns nil when it has searched everything. It calls [work.Spend] as it
	// goes, and may find a better solution in its tracker afterwards.
	Run func(ctx context.Context, t *tracker.Tracker) error

	Joins    work.Units // the time until which it waits
	Weight   float64    // its share of the part's work, against the others' weights
	Parallel bool       // it can use several threads
	// The bound of a Steady engine rises as it goes, so one that is far behind is far from its end.
	Steady bool
	// A Heuristic need not end with a proof, and keeps no part open.
	Heuristic bool
	// An Improver waits until the part has a solution.
	Improver bool

	// Auditor, if set, gets a little work to refute this engine before its bound may close the part.
	Auditor *Engine
	// Successors, if set, returns the engines that join after a failure or a refutation.
	Successors func(cause error) []Engine
}

// Part is a model to minimize, with the engines for it. Where several could
// close it in one round the first does, so one that is slow to pause goes last.
type Part struct {
	Model   *model.Model
	Start   []float64 // may be nil
	Engines []Engine
	Lead    string // the name of the likeliest engine
	// Sharpen, which may be nil, is that of each engine's tracker.
	Sharpen func(x []float64) []float64
}

// StartName stands in place of an engine's name for a part's starting solution.
const StartName = "start"

// Standing is the state of all parts together.
type Standing struct {
	Solutions [][]float64 // by part; nil until each has one
	Objective float64     // +∞ until then
	Bound     float64     // at most Objective; +∞ if a part is infeasible
	Proven    bool

	// The engines that found the solutions and the bounds, each named once, the largest part's first.
	SolutionEngines, BoundEngines []string
	// Method is the engine with the bound of the largest part, or else its lead.
	Method string
	// Stats add up that engine of each part. The roots of all parts count as one node.
	tracker.Stats
}

// Options steer a run. The functions are called one at a time.
type Options struct {
	Threads int
	// On a single thread, an engine that expects to end within this much work has its part to itself. If it is wrong, the others lose no more than that.
	Patience work.Units
	Report   func(Standing)
	Note     func(message string)
	Accounts *Accounts // may be nil
	// Enough, if set, ends the run with ErrEnough once it holds.
	Enough func(objective, bound float64) bool
}

// Run returns nil when every part is proven optimal or one infeasible, and
// otherwise why it stopped. The last report is the outcome. An engine that is
// slow to notice may go on for a while afterwards, but is no longer heard.
func Run(ctx context.Context, parts []Part, options Options) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	s := newSchedule(ctx, cancel, parts, options)
	defer s.board.close()
	defer s.stopClocks()
	return s.run()
}

package newel

import (
	"time"

	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/plugin"
)

// Method is a way of solving.
type Method string

// The methods.
const (
	Auto  Method = "auto"  // the likeliest engine first, then several together
	BCP   Method = "bcp"   // branch-and-cut-and-price with consistency cuts
	BP    Method = "bp"    // the same without cuts
	Chain Method = "chain" // the direct search, for bounded integers whose rows form a chain
	BB    Method = "bb"    // plain LP branch-and-bound
	HiGHS Method = "highs" // HiGHS's MIP solver on the whole model
	SSDP  Method = "ssdp"  // successive sublimation, for the temporal knapsack problem

	// BlockCuts separates cuts from the blocks until the LP has their bound, and then runs a MIP solver.
	BlockCuts Method = "blockcuts"
)

type settings struct {
	solve.Config
	timeLimit  time.Duration
	onProgress func(Progress)
	onSolution func(Solution, float64)
}

// Option is a setting of [Solve]. Of two that set the same thing, the later wins.
type Option struct{ set func(*settings) }

func (o Option) apply(s *settings) {
	if o.set != nil {
		o.set(s)
	}
}

// WithMethod chooses the method. The default is [Auto].
func WithMethod(method Method) Option {
	return Option{func(s *settings) { s.Method = string(method) }}
}

// WithTimeLimit ends the solve after so long. Zero means no limit.
func WithTimeLimit(limit time.Duration) Option {
	return Option{func(s *settings) { s.timeLimit = limit }}
}

// WithNodeLimit ends the solve after so many nodes. Zero means no limit.
func WithNodeLimit(nodes int) Option { return Option{func(s *settings) { s.NodeLimit = nodes }} }

// WithMemoryLimit ends the solve once the whole process holds so many bytes. Zero means no limit.
func WithMemoryLimit(bytes int64) Option { return Option{func(s *settings) { s.Memory = bytes }} }

// WithGap ends the solve at a relative gap; 0.01 is one percent. The default is 0.
func WithGap(gap float64) Option { return Option{func(s *settings) { s.Gap = gap }} }

// WithThreads sets the number of threads. Zero means all cores.
func WithThreads(threads int) Option { return Option{func(s *settings) { s.Threads = threads }} }

// WithSeed sets the seed of all random choices.
func WithSeed(seed uint64) Option { return Option{func(s *settings) { s.Seed = seed }} }

// WithPresolve says whether the model is made smaller and tighter first. The
// default is true. [BB], [BP], a node limit of 1 and plugins always get the model as it is.
func WithPresolve(on bool) Option { return Option{func(s *settings) { s.Presolve = on }} }

// WithStart gives a first solution, which must be feasible.
func WithStart(start Solution) Option { return Option{func(s *settings) { s.Start = start }} }

// WithBlocks gives the decomposition: the rows of each block, by index. The
// other rows are coupling rows. It overrides the blocks of the model's own rows.
func WithBlocks(blocks [][]int) Option { return Option{func(s *settings) { s.Blocks = blocks }} }

// WithBlockSize makes blocks of so many rows each, consecutive in the band that Newel finds.
func WithBlockSize(rows int) Option { return Option{func(s *settings) { s.BlockSize = rows }} }

// WithBinarize gives each bounded integer variable that links blocks binary
// digits, so that consistency cuts apply to it. Plugins see the digits as further
// variables, and the rows that define them, after the model's own.
func WithBinarize() Option { return Option{func(s *settings) { s.BCP.Binarize = true }} }

// OnProgress sets a function that sees every change of state. Like that of
// [OnSolution] it holds up the solve, runs on another goroutine, gets one call at
// a time, and gets none after Solve has returned.
func OnProgress(report func(Progress)) Option {
	return Option{func(s *settings) { s.onProgress = report }}
}

// OnSolution sets a function that gets each better solution, and may keep it.
func OnSolution(report func(x Solution, objective float64)) Option {
	return Option{func(s *settings) { s.onSolution = report }}
}

// WithDetector finds the blocks with the caller's detector.
func WithDetector(detector plugin.Detector) Option {
	return Option{func(s *settings) { s.Plugins.Detector = detector }}
}

// WithPricer prices blocks with the caller's pricers.
func WithPricer(factory plugin.PricerFactory) Option {
	return Option{func(s *settings) { s.Plugins.Pricer = factory }}
}

// WithSeparator adds the caller's cutting planes to the master.
func WithSeparator(separator plugin.Separator) Option {
	return Option{func(s *settings) { s.Plugins.Separator = separator }}
}

// WithBrancher branches by the caller's rule.
func WithBrancher(brancher plugin.Brancher) Option {
	return Option{func(s *settings) { s.Plugins.Brancher = brancher }}
}

// WithLPSolver solves all linear programs with the caller's solver.
func WithLPSolver(solver plugin.LPSolver) Option {
	return Option{func(s *settings) { s.Plugins.LP = solver }}
}

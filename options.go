package newel

import (
	"time"

	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/internal/engine/branchprice"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/lp"
	"github.com/newel-solver/newel/plugin"
	"github.com/newel-solver/newel/pricing"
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
	onWarning  func(string)
}

// Option is a setting of [Solve]. Of two that set the same thing, the later wins.
type Option struct{ set func(*settings) }

func newSettings(options []Option) *settings {
	s := &settings{Config: solve.DefaultConfig()}
	for _, option := range options {
		if option.set != nil {
			option.set(s)
		}
	}
	return s
}

// CheckOptions returns the error that [Solve] would have for these options, whatever the model.
func CheckOptions(options ...Option) error { return newSettings(options).Validate() }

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

// WithAbsoluteGap ends the solve, with [GapLimit], once the objective and the bound differ by at most so much. The default is 0.
// With [WithGap] too, the gap that is reached first ends it.
func WithAbsoluteGap(gap float64) Option { return Option{func(s *settings) { s.AbsoluteGap = gap }} }

// WithThreads sets the number of threads. Zero means all cores.
func WithThreads(threads int) Option { return Option{func(s *settings) { s.Threads = threads }} }

// WithSeed sets the seed of all random choices.
func WithSeed(seed uint64) Option { return Option{func(s *settings) { s.Seed = seed }} }

// WithPresolve says whether the model is made smaller and tighter first. The
// default is true. [BB], [BP], a node limit of 1 and plugins always get the model as it is.
func WithPresolve(on bool) Option { return Option{func(s *settings) { s.Presolve = on }} }

// WithStart gives a first solution, such as the last one of a model that has changed since. It may
// have NaN for values that are not known, and may be too short. One that is partial or not feasible
// is completed or repaired, or else dropped with a warning.
func WithStart(start Solution) Option { return Option{func(s *settings) { s.Start = start }} }

// WithDuals asks for the duals of a model with integers: those of the LP in which they are fixed as in the solution.
// After a time limit that may take 2 s more.
func WithDuals() Option { return Option{func(s *settings) { s.Duals = true }} }

// WithConflict asks why, should the model be infeasible. That search counts towards the time limit.
func WithConflict() Option { return Option{func(s *settings) { s.Conflict = true }} }

// WithLazyRows lets a function reject solutions. Only those that it has accepted are reported.
func WithLazyRows(rows plugin.LazyRows) Option {
	return Option{func(s *settings) { s.LazyRows = rows }}
}

// WithBackend chooses the solver of linear programs. The default is [lp.Auto].
func WithBackend(backend lp.Backend) Option {
	return Option{func(s *settings) { s.Backend = string(backend) }}
}

// WithPricerKind chooses one of Newel's pricers for every block. The default is [pricing.Auto].
func WithPricerKind(kind pricing.Kind) Option {
	return Option{func(s *settings) { s.Pricer = string(kind) }}
}

// WithDetectorKind looks for blocks with one of Newel's detectors alone. The default is [decomposition.Auto].
func WithDetectorKind(detector decomposition.Detector) Option {
	return Option{func(s *settings) { s.Detector = string(detector) }}
}

// WithBlockCount looks for so many blocks. Zero means any number.
func WithBlockCount(blocks int) Option { return Option{func(s *settings) { s.BlockCount = blocks }} }

// WithBlocks gives the decomposition: the rows of each block, by index. The
// other rows are coupling rows. It overrides the blocks of the model's own rows.
func WithBlocks(blocks [][]int) Option { return Option{func(s *settings) { s.Blocks = blocks }} }

// WithBlockSize makes blocks of so many rows each, consecutive in the band that Newel finds.
func WithBlockSize(rows int) Option { return Option{func(s *settings) { s.BlockSize = rows }} }

// WithBinarize gives each bounded integer variable that links blocks binary
// digits, so that consistency cuts apply to it. Plugins see the digits as further
// variables, and the rows that define them, after the model's own.
func WithBinarize() Option { return Option{func(s *settings) { s.BCP.Binarize = true }} }

// WithFill puts each linking variable into the blocks that it skips, so that they form a chain.
func WithFill() Option { return Option{func(s *settings) { s.BCP.Fill = true }} }

// WithEvenCostSplit shares a linking variable's cost evenly among its blocks, and not by the LP's duals.
func WithEvenCostSplit() Option { return Option{func(s *settings) { s.BCP.EvenSplit = true }} }

// WithCutThreshold sets the violation from which consistency cuts are added at first. The default is 0.05.
func WithCutThreshold(violation float64) Option {
	return Option{func(s *settings) { s.BCP.CutThreshold = violation }}
}

// Box is the penalty that keeps the master's duals near a centre.
type Box struct {
	Width   float64 // how far a dual may move for free
	Penalty float64 // the first one beyond that; 0 turns all stabilization off
	Factor  float64 // by which the penalty shrinks
	Floor   float64 // below which it becomes 0
}

// DefaultBox returns the box that is used unless another is given.
func DefaultBox() Box {
	box := branchprice.DefaultSettings().Stabilization
	return Box{Width: box.Width, Penalty: box.Penalty, Factor: box.Factor, Floor: box.Floor}
}

// WithStabilization sets the box. To change one of its values, start from [DefaultBox].
func WithStabilization(box Box) Option {
	return Option{func(s *settings) {
		s.BCP.Stabilization = branchprice.Stabilization{Width: box.Width, Penalty: box.Penalty, Factor: box.Factor, Floor: box.Floor}
	}}
}

// WithoutStabilization turns the box and dual smoothing off.
func WithoutStabilization() Option {
	return Option{func(s *settings) { s.BCP.Stabilization.Penalty = 0 }}
}

// OnNote sets a function that is told of each choice that Newel makes, in one line.
func OnNote(note func(message string)) Option { return Option{func(s *settings) { s.OnNote = note }} }

// OnWarning sets a function that gets each of the result's warnings as it arises.
func OnWarning(warn func(message string)) Option {
	return Option{func(s *settings) { s.onWarning = warn }}
}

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

// WithPricer speeds up the pricing of blocks with the caller's pricers. The model's rows still define each block, and solutions
// may come from elsewhere. For a pricer that knows rules which the rows lack, see [SolveColumns].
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

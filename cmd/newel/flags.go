package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"github.com/spf13/cobra"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/lp"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/pricing"
	"github.com/newel-solver/newel/readers"
)

// structureFlags choose the decomposition.
type structureFlags struct {
	dec, detector         string
	blockSize, blockCount int
	seed                  uint64
	blocks                [][]int // from dec, once it is read
}

func (f *structureFlags) register(command *cobra.Command) {
	f.detector = string(decomposition.Auto)
	flags := command.Flags()
	flags.StringVar(&f.dec, "dec", "", "take the blocks from this .dec `file`")
	flags.IntVar(&f.blockSize, "block-size", 0, "make blocks of so many consecutive `rows`")
	flags.IntVar(&f.blockCount, "blocks", 0, "look for `K` blocks")
	addChoice(command, &f.detector, "detector", solve.Detectors, "how to look for blocks")
	flags.Uint64Var(&f.seed, "seed", 0, "the seed of all random choices")
	command.MarkFlagsMutuallyExclusive("dec", "block-size", "blocks")
}

func (f *structureFlags) solveOptions() []newel.Option {
	return []newel.Option{
		newel.WithBlocks(f.blocks), newel.WithBlockSize(f.blockSize), newel.WithBlockCount(f.blockCount),
		newel.WithDetectorKind(decomposition.Detector(f.detector)), newel.WithSeed(f.seed),
	}
}

func checkOptions(options []newel.Option) error {
	if err := newel.CheckOptions(options...); err != nil {
		return usage{err}
	}
	return nil
}

func (f *structureFlags) readBlocks(ctx context.Context, m *model.Model, options readers.Options) (err error) {
	if f.dec != "" {
		f.blocks, err = readers.ReadBlocks(ctx, f.dec, m, options)
		if f.blocks == nil {
			f.blocks = [][]int{}
		}
	}
	return err
}

// decompose returns the decompositions that the flags allow, the best first.
func (f *structureFlags) decompose(ctx context.Context, m *model.Model) ([]*decomposition.Decomposition, error) {
	if f.blocks != nil {
		d, err := decomposition.New(m, f.blocks)
		return []*decomposition.Decomposition{d}, err
	}
	return decomposition.Detect(ctx, m, decomposition.Options{Detector: decomposition.Detector(f.detector), Blocks: f.blockCount, BlockSize: f.blockSize, Seed: f.seed})
}

// solverFlags are all that steers a solve but its method.
type solverFlags struct {
	inputFlags
	structureFlags
	pricer, backend, presolve string
	timeLimit                 duration
	memory                    byteSize
	nodeLimit, threads        int
	gap, absoluteGap          float64
	quiet                     bool

	split, stabilize string
	box              newel.Box
	cutThreshold     float64
	binarize, fill   bool

	memoryLimit int64 // the flag's, or else the machine's
}

func (f *solverFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.SortFlags = false
	f.structureFlags.register(command)
	f.pricer, f.backend, f.presolve = string(pricing.Auto), string(lp.Auto), "on"
	addChoice(command, &f.pricer, "pricer", solve.Pricers, "what solves the blocks")
	addChoice(command, &f.backend, "lp", solve.Backends, "what solves the LPs")
	addChoice(command, &f.presolve, "presolve", []string{"on", "off"}, "whether the model is made smaller first; bb and bp never do that")
	flags.Var(&f.timeLimit, "time-limit", "stop after so many seconds, or a time such as 2m")
	flags.IntVar(&f.nodeLimit, "node-limit", 0, "stop after so many nodes")
	flags.Var(&f.memory, "memory-limit", "stop at a size such as 4GiB (default 3/4 of the machine's or container's memory)")
	flags.Float64Var(&f.gap, "gap", 0, "stop at this relative gap; 0.01 is one percent")
	flags.Float64Var(&f.absoluteGap, "absolute-gap", 0, "stop once the best value and the bound differ by at most so much")
	flags.IntVar(&f.threads, "threads", 0, "use so many threads (default all cores)")
	flags.BoolVar(&f.quiet, "quiet", false, "print no progress")

	f.split, f.stabilize, f.box = "duals", "box", newel.DefaultBox()
	addChoice(command, &f.split, "cost-split", []string{"duals", "even"}, "how blocks share the cost of a linking variable")
	addChoice(command, &f.stabilize, "stabilization", []string{"box", "off"}, "how the master's duals are steadied")
	flags.Float64Var(&f.box.Width, "box-width", f.box.Width, "how far a dual may leave its centre for free")
	flags.Float64Var(&f.box.Penalty, "box-penalty", f.box.Penalty, "the first penalty beyond that")
	flags.Float64Var(&f.box.Factor, "box-factor", f.box.Factor, "by which the penalty shrinks")
	flags.Float64Var(&f.box.Floor, "box-floor", f.box.Floor, "below which the penalty becomes 0")
	flags.Float64Var(&f.cutThreshold, "cut-threshold", solve.DefaultConfig().BCP.CutThreshold, "the violation from which cuts are added at first")
	flags.BoolVar(&f.binarize, "binarize", false, "give bounded integer linking variables binary digits, so that cuts apply")
	flags.BoolVar(&f.fill, "fill", false, "put linking variables into the blocks that they skip")
	f.inputFlags.register(command)
}

// validate also settles the memory limit.
func (f *solverFlags) validate() error {
	f.memoryLimit = int64(f.memory)
	if f.memory == 0 {
		if available, err := memlimit.ApplyFallback(memlimit.FromCgroup, memlimit.FromSystem)(); err == nil {
			if machine, err := memlimit.FromSystem(); err == nil {
				available = min(available, machine)
			}
			f.memoryLimit = int64(available / 4 * 3)
		}
	}
	if f.memoryLimit > 0 {
		// The collector then works harder near the limit, so that garbage does not reach it.
		debug.SetMemoryLimit(f.memoryLimit / 8 * 7)
	}
	return checkOptions(f.solveOptions())
}

// solveOptions leaves out the time limit, which starts before the model is read.
func (f *solverFlags) solveOptions() []newel.Option {
	options := append(f.structureFlags.solveOptions(),
		newel.WithPricerKind(pricing.Kind(f.pricer)), newel.WithBackend(lp.Backend(f.backend)), newel.WithPresolve(f.presolve == "on"),
		newel.WithNodeLimit(f.nodeLimit), newel.WithMemoryLimit(f.memoryLimit), newel.WithGap(f.gap), newel.WithAbsoluteGap(f.absoluteGap),
		newel.WithThreads(f.threads), newel.WithStabilization(f.box), newel.WithCutThreshold(f.cutThreshold))
	if f.stabilize == "off" {
		options = append(options, newel.WithoutStabilization())
	}
	if f.split == "even" {
		options = append(options, newel.WithEvenCostSplit())
	}
	if f.binarize {
		options = append(options, newel.WithBinarize())
	}
	if f.fill {
		options = append(options, newel.WithFill())
	}
	return options
}

// log returns where progress goes.
func (f *solverFlags) log() io.Writer {
	if f.quiet {
		return io.Discard
	}
	return os.Stderr
}

func checkMethods(names []string) error {
	for _, name := range names {
		if !slices.Contains(solve.Methods, name) {
			return usage{fmt.Errorf("a method must be one of %v, not %q", solve.Methods, name)}
		}
	}
	return nil
}

// limit returns a context that ends at the time limit.
func (f *solverFlags) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if f.timeLimit.value == nil {
		return context.WithCancel(ctx)
	}
	return context.WithTimeout(ctx, *f.timeLimit.value)
}

// watchMemory returns a context that ends at the memory limit.
func (f *solverFlags) watchMemory(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancelCause(ctx)
	if f.memoryLimit > 0 {
		go solve.WatchMemory(ctx, f.memoryLimit, cancel)
	}
	return ctx, func() { cancel(nil) }
}

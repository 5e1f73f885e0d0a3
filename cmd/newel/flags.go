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

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/model"
)

// inputFlags say how files are read.
type inputFlags struct{ options formats.Options }

func (f *inputFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.Var(capacity{&f.options.Sheet.Capacity}, "capacity", "the capacity for a table of items")
	addChoice(command, &f.options.Sheet.Decimal, "decimal", []string{"point", "comma"}, "the decimal mark of a table, where its numbers do not tell")
	addChoice(command, &f.options.Sheet.DateOrder, "date-order", []string{"dmy", "mdy"}, "the order in a table's dates, where they do not tell")
	flags.StringVar(&f.options.Text.Encoding, "encoding", "", "the code page of a file that is not Unicode, by `name`")
	f.options.Text.Stdin = os.Stdin
	f.options.Text.Warn = func(message string) { fmt.Fprintln(os.Stderr, "warning:", message) }
}

// read reads a model. It returns when ctx ends, even if a pipe keeps the reader waiting.
func (f *inputFlags) read(ctx context.Context, path string) (*formats.Input, error) {
	var input *formats.Input
	done := make(chan error, 1)
	go func() {
		var err error
		input, err = formats.ReadModel(ctx, path, f.options)
		done <- err
	}()
	select {
	case err := <-done:
		return input, err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// structureFlags choose the decomposition.
type structureFlags struct {
	config solve.Config
	dec    string
}

func (f *structureFlags) register(command *cobra.Command) {
	f.config = solve.DefaultConfig()
	flags := command.Flags()
	flags.StringVar(&f.dec, "dec", "", "take the blocks from this .dec `file`")
	flags.IntVar(&f.config.BlockSize, "block-size", 0, "make blocks of so many consecutive `rows`")
	flags.IntVar(&f.config.BlockCount, "blocks", 0, "look for `K` blocks")
	addChoice(command, &f.config.Detector, "detector", solve.Detectors, "how to look for blocks")
	flags.Uint64Var(&f.config.Seed, "seed", 0, "the seed of all random choices")
	command.MarkFlagsMutuallyExclusive("dec", "block-size", "blocks")
}

// validate also lets a flag for the blocks win over a setting for them from elsewhere.
func (f *structureFlags) validate(command *cobra.Command) error {
	if flags := command.Flags(); flags.Changed("blocks") {
		f.dec, f.config.BlockSize = "", 0
	} else if flags.Changed("block-size") {
		f.dec = ""
	}
	if err := f.config.Validate(); err != nil {
		return usage{err}
	}
	return nil
}

func (f *structureFlags) readBlocks(ctx context.Context, m *model.Model, options formats.Options) (err error) {
	if f.dec != "" {
		f.config.Blocks, err = formats.ReadBlocks(ctx, f.dec, m, options)
		if f.config.Blocks == nil {
			f.config.Blocks = [][]int{}
		}
	}
	return err
}

// solverFlags are all that steers a solve but its method.
type solverFlags struct {
	inputFlags
	structureFlags
	timeLimit duration
	memory    byteSize
	split     string
	stabilize string
	presolve  string
	quiet     bool
}

func (f *solverFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.SortFlags = false
	f.structureFlags.register(command)
	config := &f.config
	addChoice(command, &config.Pricer, "pricer", solve.Pricers, "what solves the blocks")
	addChoice(command, &config.Backend, "lp", solve.Backends, "what solves the LPs")
	f.presolve = "on"
	addChoice(command, &f.presolve, "presolve", []string{"on", "off"}, "whether the model is made smaller first; bb and bp never do that")
	flags.Var(&f.timeLimit, "time-limit", "stop after so many seconds, or a time such as 2m")
	flags.IntVar(&config.NodeLimit, "node-limit", 0, "stop after so many nodes")
	flags.Var(&f.memory, "memory-limit", "stop at a size such as 4GiB (default 3/4 of the machine's or container's memory)")
	flags.Float64Var(&config.Gap, "gap", 0, "stop at this relative gap; 0.01 is one percent")
	flags.IntVar(&config.Threads, "threads", 0, "use so many threads (default all cores)")
	flags.BoolVar(&f.quiet, "quiet", false, "print no progress")

	f.split, f.stabilize = "duals", "box"
	box := &config.BCP.Stabilization
	addChoice(command, &f.split, "cost-split", []string{"duals", "even"}, "how blocks share the cost of a linking variable")
	addChoice(command, &f.stabilize, "stabilization", []string{"box", "off"}, "how the master's duals are steadied")
	flags.Float64Var(&box.Width, "box-width", box.Width, "how far a dual may leave its centre for free")
	flags.Float64Var(&box.Penalty, "box-penalty", box.Penalty, "the first penalty beyond that")
	flags.Float64Var(&box.Factor, "box-factor", box.Factor, "by which the penalty shrinks")
	flags.Float64Var(&box.Floor, "box-floor", box.Floor, "below which the penalty becomes 0")
	flags.Float64Var(&config.BCP.CutThreshold, "cut-threshold", config.BCP.CutThreshold, "the violation from which cuts are added at first")
	flags.BoolVar(&config.BCP.Binarize, "binarize", false, "give bounded integer linking variables binary digits, so that cuts apply")
	flags.BoolVar(&config.BCP.Fill, "fill", false, "put linking variables into the blocks that they skip")
	f.inputFlags.register(command)
}

// validate completes the configuration from the flags.
func (f *solverFlags) validate(command *cobra.Command) error {
	f.config.Memory = int64(f.memory)
	if f.memory == 0 {
		if available, err := memlimit.ApplyFallback(memlimit.FromCgroup, memlimit.FromSystem)(); err == nil {
			if machine, err := memlimit.FromSystem(); err == nil {
				available = min(available, machine)
			}
			f.config.Memory = int64(available / 4 * 3)
		}
	}
	if f.config.Memory > 0 {
		// The collector then works harder near the limit, so that garbage does not reach it.
		debug.SetMemoryLimit(f.config.Memory / 8 * 7)
	}
	f.config.BCP.EvenSplit = f.split == "even"
	if f.stabilize == "off" {
		f.config.BCP.Stabilization.Penalty = 0
	}
	f.config.Presolve = f.presolve == "on"
	return f.structureFlags.validate(command)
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

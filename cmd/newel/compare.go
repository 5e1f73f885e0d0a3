package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/report"
	"github.com/newel-solver/newel/lp"
	"github.com/newel-solver/newel/model"
)

type compareCommand struct {
	solverFlags
	methods []string
	report  string
	json    bool
}

func newCompare() *cobra.Command {
	c := &compareCommand{}
	command := &cobra.Command{
		Use:   "compare FILE",
		Short: "Run several methods on one model, side by side",
		Long: `Run the methods that apply, one after another, each under the time limit.
Exit 1 if one fails, or if two contradict each other.

` + methodsHelp + `

Columns of the result:
  value, bound      the best solution, and what no solution can beat
  root bound        the bound before any branching
  LP gap closed     how much of the way from the LP relaxation to the best value that is
  speed-up over bb  bb's time over the method's; > where bb has not finished`,
		Example: "  newel compare model.mps --time-limit 30 --report model.html",
		Args:    cobra.ExactArgs(1), RunE: action(c.run),
	}
	flags := command.Flags()
	flags.StringSliceVar(&c.methods, "methods", []string{"bcp", "bp", "bb", "highs", "chain", "ssdp"}, "the methods to run")
	flags.StringVar(&c.report, "report", "", "write a report to this HTML `file`")
	flags.BoolVar(&c.json, "json", false, "print the results as JSON")
	c.timeLimit.value = new(time.Minute) // plain branch-and-bound may never finish
	c.register(command)
	return command
}

func (c *compareCommand) run(command *cobra.Command, arguments []string) error {
	ctx := command.Context()
	if err := cmp.Or(checkMethods(c.methods), c.validate(), probeOutputs(inputsOf(command, arguments...), c.report)); err != nil {
		return err
	}
	input, err := c.read(ctx, arguments[0])
	if err == nil {
		err = c.readBlocks(ctx, input.Model, c.options)
	}
	if err != nil {
		return err
	}
	fmt.Fprintln(c.log(), report.Describe(input.Model))
	comparison, solved := report.Comparison{LPBound: c.relaxation(ctx, input.Model), Runs: []report.Summary{}}, report.Solved{Input: details(input)}
	var faults []error
	var best report.Number
	for _, method := range c.methods {
		history := &report.History{Method: method}
		result, err := c.one(ctx, input.Model, method, history.Record)
		if errors.Is(err, newel.ErrUnsuited) || errors.Is(err, lp.ErrNoHiGHS) {
			fmt.Fprintf(c.log(), "%s is left out: %v\n", method, err)
			continue
		} else if err != nil {
			faults = append(faults, fmt.Errorf("%s: %w", method, err))
			continue
		}
		history.Finish(result)
		summary := report.NewSummary(result, input.Model.Sense)
		fmt.Fprintf(c.log(), "%s: %s after %.2f s\n", method, summary.Status, summary.Seconds)
		comparison.Runs, solved.Histories = append(comparison.Runs, summary), append(solved.Histories, history)
		if solved.Decomposition == nil && result.BlockRows != nil {
			solved.Decomposition, _ = decomposition.New(input.Model, result.BlockRows)
		}
		if solved.Solution == nil || summary.Beats(summary.Objective, best) {
			solved.Solution, best = result.Solution, summary.Objective
		}
		if ctx.Err() != nil {
			break
		}
	}
	if c.json {
		faults = append(faults, printJSON(comparison))
	} else {
		faults = append(faults, comparison.Table().Write(stdout))
	}
	if c.report != "" {
		faults = append(faults, formats.WriteFile(c.report, report.ComparePage(solved, comparison).Write))
	}
	return errors.Join(append(faults, comparison.Contradictions())...)
}

func (c *compareCommand) one(ctx context.Context, m *model.Model, method string, observe func(newel.Progress)) (*newel.Result, error) {
	debug.FreeOSMemory() // so that no method pays for the one before
	ctx, cancel := c.limit(ctx)
	defer cancel()
	return newel.Solve(ctx, m, append(c.solveOptions(), newel.WithMethod(newel.Method(method)), newel.OnProgress(observe))...)
}

// relaxation returns the optimum of the LP relaxation, if it has one within the time limit.
func (c *compareCommand) relaxation(ctx context.Context, m *model.Model) report.Number {
	relaxed := *m
	relaxed.Variables = slices.Clone(m.Variables)
	for j := range relaxed.Variables {
		relaxed.Variables[j].Integer = false
	}
	if result, err := c.one(ctx, &relaxed, "bb", nil); err == nil && result.Status == newel.Optimal {
		return report.Number(result.Objective)
	}
	return report.None()
}

package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/blockform/detect"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/report"
	"github.com/newel-solver/newel/internal/solve"
)

type solveCommand struct {
	solverFlags
	solution, start, report string
	json                    bool
}

func newSolve() *cobra.Command {
	c := &solveCommand{}
	command := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a model",
		Long:  "Solve an MPS, LP, TKP or CSV file, which may be compressed. A FILE of - is standard input.",
		Example: `  newel solve model.mps.gz --time-limit 2m --solution model.sol
  newel solve bookings.csv --capacity 100 --solution chosen.csv`,
		Args: cobra.ExactArgs(1), RunE: action(c.run),
	}
	c.config.Method = "auto"
	flags := command.Flags()
	addChoice(command, &c.config.Method, "method", solve.Methods, "how to solve")
	flags.StringVar(&c.solution, "solution", "", "keep the best solution in this `file`; .csv and .tsv list the chosen items")
	flags.StringVar(&c.start, "start", "", "start from the solution in this `file`")
	flags.StringVar(&c.report, "report", "", "write a report to this HTML `file`")
	flags.BoolVar(&c.json, "json", false, "print the result as JSON")
	c.register(command)
	return command
}

func (c *solveCommand) run(command *cobra.Command, arguments []string) error {
	if err := c.validate(command); err != nil {
		return err
	}
	began := time.Now()
	ctx, cancel := c.limit(command.Context())
	defer cancel()
	input, err := c.prepare(ctx, arguments[0])
	if status := solve.StatusOf(ctx, err); status != "" {
		return c.print(solve.Stopped(status, c.config.Method), began)
	} else if err != nil {
		return err
	}

	fmt.Fprintln(c.log(), report.Describe(input.Model))
	table, keeper, history := report.NewProgressTable(c.log(), began), keepSolutions(input, c.solution), &report.History{}
	c.config.OnNote, c.config.OnWarning = table.Note, c.options.Text.Warn
	c.config.OnProgress = func(p solve.Progress) {
		table.Update(p)
		history.Record(p)
		keeper.offer(p.Solution)
	}
	result, err := solve.Solve(ctx, input.Model, c.config)
	table.Close()
	// A failed solve has still found what it found, and a failed write still leaves a result to print.
	writeErr := keeper.close(result)
	if err == nil {
		history.Method = result.Method
		history.Record(result.Progress)
		err = c.print(result, began)
	}
	if err == nil && c.report != "" {
		err = c.writeReport(command.Context(), report.Solved{Input: input, Histories: []*report.History{history}}, result)
	}
	return errors.Join(err, writeErr)
}

func (c *solveCommand) writeReport(ctx context.Context, solved report.Solved, result *solve.Result) error {
	// A method without blocks still shows those that bcp would use.
	solved.Solution, solved.Decomposition = result.Solution, result.Decomposition
	if solved.Decomposition == nil {
		if candidates, err := c.config.Decompose(ctx, detect.Analyze(ctx, solve.Normalize(solved.Input.Model))); err == nil {
			solved.Decomposition = candidates[0].Decomposition
		}
	}
	return formats.WriteFile(c.report, report.SolvePage(solved, report.NewSummary(result)).Write)
}

// prepare reads every input, and makes sure that the outputs can be written.
func (c *solveCommand) prepare(ctx context.Context, path string) (*formats.Input, error) {
	reading, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if c.config.Memory > 0 {
		go solve.WatchMemory(reading, c.config.Memory, cancel)
	}
	if err := probeOutputs([]string{path, c.dec}, c.solution, c.report); err != nil {
		return nil, err
	}
	input, err := c.read(reading, path)
	if err == nil && c.solution != "" {
		err = input.ProbeSolution(c.solution)
	}
	if err == nil {
		err = c.readBlocks(ctx, input.Model, c.options)
	}
	if err != nil || c.start == "" {
		return input, err
	}
	start, err := input.ReadSolution(ctx, c.start, c.options)
	if err != nil {
		return nil, err
	}
	if err := input.Model.Check(start.Values); err != nil {
		return nil, fmt.Errorf("%s: the starting solution is not feasible:\n%s", c.start, firstLines(err))
	}
	c.config.Start = start.Values
	return input, nil
}

func (c *solveCommand) print(result *solve.Result, began time.Time) error {
	result.Elapsed = time.Since(began)
	if c.json {
		return printJSON(report.NewSummary(result))
	}
	return report.NewSummary(result).Write(os.Stdout)
}

package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel/internal/readers"
	"github.com/newel-solver/newel/internal/report"
	"github.com/newel-solver/newel/internal/solve"
)

type solveCommand struct {
	solverFlags
	solution, start string
	json            bool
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

	log := io.Writer(os.Stderr)
	if c.quiet {
		log = io.Discard
	}
	fmt.Fprintln(log, report.Describe(input.Model))
	table, keeper := report.NewProgressTable(log, began), keepSolutions(input, c.solution)
	c.config.OnNote, c.config.OnWarning = table.Note, c.options.Text.Warn
	c.config.OnProgress = func(p solve.Progress) {
		table.Update(p)
		keeper.offer(p.Solution)
	}
	result, err := solve.Solve(ctx, input.Model, c.config)
	table.Close()
	// A failed solve has still found what it found, and a failed write still leaves a result to print.
	writeErr := keeper.close(result)
	if err != nil {
		return cmp.Or(err, writeErr)
	}
	return cmp.Or(c.print(result, began), writeErr)
}

// prepare reads every input, and makes sure that the outputs can be written.
func (c *solveCommand) prepare(ctx context.Context, path string) (*readers.Input, error) {
	reading, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	if c.config.Memory > 0 {
		go solve.WatchMemory(reading, c.config.Memory, cancel)
	}
	if err := probeOutputs([]string{path, c.dec}, c.solution); err != nil {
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

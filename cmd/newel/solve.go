package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/decomposition"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/report"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/readers"
)

type solveCommand struct {
	solverFlags
	method                                   string
	solution, plan, dualsFile, start, report string
	json, duals, explain                     bool

	first      newel.Solution // from start, once it is read
	reportTime time.Duration  // a guess of how long the report takes to write
}

func newSolve() *cobra.Command {
	c := &solveCommand{method: string(newel.Auto)}
	command := &cobra.Command{
		Use:   "solve FILE",
		Short: "Solve a model, or a table of jobs",
		Long: "Solve an MPS, LP or TKP file, or a table of jobs in CSV or .xlsx. A file may be compressed, and - is standard input.\n\n" +
			methodsHelp + "\n\n" + tableHelp + "\n\n" + progressHelp,
		Example: `  newel solve model.mps.gz --time-limit 2m --solution model.sol
  newel solve bookings.csv --capacity rooms=12 --plan plan.csv
  newel solve jobs.xlsx --capacity cpu=8 --capacity memory=64 --column profit=Price --plan plan.xlsx`,
		Args: cobra.ExactArgs(1), RunE: action(c.run),
	}
	flags := command.Flags()
	addChoice(command, &c.method, "method", solve.Methods, "how to solve")
	flags.StringVar(&c.start, "start", "", "start from the solution in this `file`, which may be partial")
	flags.StringVar(&c.solution, "solution", "", "keep the best solution in this `file`; .csv and .tsv list the chosen jobs")
	flags.StringVar(&c.plan, "plan", "", "keep your table, with what is chosen and when, in this .csv, .tsv or .xlsx `file`")
	flags.BoolVar(&c.duals, "duals", false, "print duals and reduced costs; for a MIP, those with the integers fixed")
	flags.StringVar(&c.dualsFile, "duals-file", "", "write them to this CSV `file`")
	flags.BoolVar(&c.explain, "explain", false, "if the model is infeasible, name rows and bounds that conflict")
	flags.StringVar(&c.report, "report", "", "write a report to this HTML `file`")
	flags.BoolVar(&c.json, "json", false, "print the result as JSON")
	c.register(command)
	return command
}

func (c *solveCommand) run(command *cobra.Command, arguments []string) error {
	if err := c.validate(); err != nil {
		return err
	}
	// A solution or a plan may take the place of the start, which it improves.
	if err := cmp.Or(probeOutputs(inputsOf(command, arguments...), c.solution, c.plan, c.dualsFile, c.report), spareInputs([]string{c.start}, c.dualsFile, c.report)); err != nil {
		return err
	}
	began := time.Now()
	ctx, cancel := c.limit(command.Context())
	defer cancel()
	file, err := c.prepare(ctx, arguments[0])
	if status := solve.StatusOf(ctx, err); status != "" {
		return c.print(report.Stopped(newel.Status(status), c.method, time.Since(began)))
	} else if err != nil {
		return err
	}

	fmt.Fprintln(c.log(), report.Describe(file.Model))
	history := &report.History{}
	result, writeErr, err := c.solve(ctx, file, began, history)
	if err != nil {
		return errors.Join(err, writeErr)
	}
	outcome := report.NewOutcome(details(file), result)
	outcome.ShowDuals = c.duals
	err = c.print(outcome)
	if result.Status == newel.Infeasible && result.Conflict == nil {
		fmt.Fprintln(c.log(), "--explain names rows and bounds that conflict")
	}
	if c.report != "" {
		solved := report.Solved{Input: details(file), Solution: result.Solution, Histories: []*report.History{history}}
		solved.Decomposition = c.blocksToShow(command.Context(), file.Model, result, began)
		err = errors.Join(err, formats.WriteFile(c.report, report.SolvePage(solved, outcome).Write))
	}
	return errors.Join(err, writeErr, c.writeDuals(file, result))
}

// solve returns a result even if a file could not be written, and writes what it has found even if it fails.
// All its times count from began, so that reading is part of them.
func (c *solveCommand) solve(ctx context.Context, file *readers.File, began time.Time, history *report.History) (result *newel.Result, writeErr, err error) {
	reading, table := time.Since(began), report.NewProgressTable(c.log(), began)
	if c.report != "" {
		c.reportTime = share(textShare, reading)
	}
	keeper, ctx := newKeeper(ctx, c.memoryLimit, c.reportTime)
	keeper.add(c.solution, guessDuration(c.solution, reading), file.WriteSolution)
	keeper.add(c.plan, guessDuration(c.plan, reading), file.WritePlan)
	fromStart := func(p *newel.Progress) {
		p.Elapsed += reading
		p.Spent.Detection += reading
	}
	options := append(c.solveOptions(), newel.WithMethod(newel.Method(c.method)), newel.WithStart(c.first), newel.OnNote(table.Note), newel.OnWarning(warn),
		newel.OnProgress(func(p newel.Progress) {
			fromStart(&p)
			table.Update(p)
			history.Record(p)
		}),
		newel.OnSolution(func(x newel.Solution, _ float64) { keeper.offer(x) }))
	if c.duals || c.dualsFile != "" {
		options = append(options, newel.WithDuals())
	}
	// Who has written a table cannot look into its rows, and there the search is short.
	if c.explain || details(file).Plan() != nil {
		options = append(options, newel.WithConflict())
	}

	result, err = newel.Solve(ctx, file.Model, options...)
	var last newel.Solution
	if err == nil {
		fromStart(&result.Progress)
		table.Finish(result.Elapsed)
		history.Method = string(result.Method)
		history.Finish(result)
		if len(result.Engines) > 1 {
			_ = report.EngineTable(result.Engines).Write(c.log()) // a failed log line is not worth an error
		}
		last = result.Solution
	}
	table.Close()
	writeErr = keeper.close(last)
	if last != nil {
		if err := file.Check(last); err != nil {
			return nil, writeErr, fmt.Errorf("numerical trouble: the solution fails the model as the file states it:\n%s", firstLines(err))
		}
	}
	return result, writeErr, err
}

func (c *solveCommand) writeDuals(file *readers.File, result *newel.Result) error {
	switch {
	case c.dualsFile == "":
		return nil
	case result.Duals == nil:
		warn("there are no duals, so " + c.dualsFile + " was not written")
		return nil
	}
	return file.WriteDuals(c.dualsFile, readers.Duals{Activities: result.Activities, Duals: result.Duals, Values: result.Solution, ReducedCosts: result.ReducedCosts})
}

// blocksToShow returns the blocks of the solve. A method without blocks shows those that bcp would use, if the limits allow a search for them.
func (c *solveCommand) blocksToShow(ctx context.Context, m *model.Model, result *newel.Result, began time.Time) *decomposition.Decomposition {
	if result.BlockRows != nil {
		used, _ := decomposition.New(m, result.BlockRows)
		return used
	}
	ctx, cancel := c.watchMemory(ctx)
	defer cancel()
	if limit := c.timeLimit.value; limit != nil {
		const grace = 500 * time.Millisecond
		ctx, cancel = context.WithTimeout(ctx, max(*limit-time.Since(began)-c.reportTime, grace))
		defer cancel()
	}
	candidates, err := c.decompose(ctx, m)
	if err != nil {
		return nil
	}
	return candidates[0]
}

// prepare reads every input, and makes sure that the outputs suit the model.
func (c *solveCommand) prepare(ctx context.Context, path string) (*readers.File, error) {
	reading, cancel := c.watchMemory(ctx)
	defer cancel()
	file, err := c.read(reading, path)
	if err == nil && c.solution != "" {
		err = details(file).ProbeSolution(c.solution)
	}
	if err == nil && c.plan != "" {
		err = details(file).ProbePlan(c.plan)
	}
	if err == nil {
		err = c.readBlocks(ctx, file.Model, c.options)
	}
	if err != nil || c.start == "" {
		return file, err
	}
	start, err := file.ReadSolution(ctx, c.start, c.options)
	if err != nil {
		return nil, err
	}
	c.first = start.Start
	return file, nil
}

func (c *solveCommand) print(outcome report.Outcome) error {
	if c.json {
		return printJSON(outcome)
	}
	return outcome.Write(stdout)
}

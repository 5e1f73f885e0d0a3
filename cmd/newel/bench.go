package main

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/newel-solver/newel/internal/bench"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/report"
)

// benchOutput is where the outcome of a benchmark goes.
type benchOutput struct {
	results, csv, report string
	json, list, roots    bool
	groupSize            int
}

func (o *benchOutput) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&o.results, "results", "", "keep the runs in this JSON `file`, and resume from it")
	flags.StringVar(&o.csv, "csv", "", "write the runs to this CSV `file`")
	flags.StringVar(&o.report, "report", "", "write a report to this HTML `file`")
	flags.BoolVar(&o.json, "json", false, "print the runs as JSON in place of the table")
	flags.BoolVar(&o.list, "list", false, "print each run above the table")
	flags.IntVar(&o.groupSize, "group-size", 0, "cut numbered series into groups of so many")
}

func (o *benchOutput) write(results *bench.Results) error {
	var faults []error
	if o.results != "" {
		faults = append(faults, results.Save(o.results))
	}
	if o.csv != "" {
		faults = append(faults, formats.WriteFile(o.csv, results.WriteCSV))
	}
	table, remarks := results.ByGroup(o.groupSize), results.Remarks()
	if o.roots {
		table, remarks = results.RootBounds(), []string{"* the time limit ended this run; a - means that no cut was added"}
	}
	remarks = append(remarks, results.Provenance()...)
	if o.report != "" {
		subtitle := strings.TrimSpace(fmt.Sprintf("%d runs %s", len(results.Runs), strings.Join(results.Settings, " ")))
		shown := remarks
		if err := results.Err(); err != nil {
			shown = append([]string{err.Error()}, remarks...)
		}
		faults = append(faults, formats.WriteFile(o.report, report.BenchPage(subtitle, table, results.ByInstance(), shown, results.SolvedTimes()).Write))
	}
	if o.json {
		faults = append(faults, printJSON(results))
	} else {
		if o.list {
			faults = append(faults, results.ByInstance().Write(stdout))
			fmt.Fprintln(stdout)
		}
		faults = append(faults, table.Write(stdout))
		if len(remarks) > 0 {
			fmt.Fprintf(stdout, "\n%s\n", strings.Join(remarks, "\n"))
		}
	}
	return errors.Join(append(faults, results.Err())...)
}

type benchCommand struct {
	solverFlags
	benchOutput
	passed      []*pflag.Flag // to each solve
	solu, shard string
	jobs        int
	methods     []string
	parts       []int
}

func newBench() *cobra.Command {
	c := &benchCommand{}
	command := c.command(&cobra.Command{
		Use:   "bench PATH...",
		Short: "Run a test set against reference values",
		Long: `Solve each file, and each model in each folder, in a process of its own, and verify the solutions.
Exit 1 if a run fails or contradicts the .solu file.`,
		Example: "  newel bench tkp --solu tkp/tkp.solu --methods auto,bcp --time-limit 120 --results tkp.json",
	})
	command.Flags().StringSliceVar(&c.methods, "methods", []string{"auto"}, "the methods to run")

	r := &benchCommand{benchOutput: benchOutput{roots: true}}
	roots := r.command(&cobra.Command{
		Use:     "roots PATH...",
		Short:   "Compare root bounds without and with cuts, on hypergraph decompositions",
		Example: "  newel bench roots miplib --solu miplib/miplib.solu --parts 2,5,10 --time-limit 30",
	})
	roots.Flags().IntSliceVar(&r.parts, "parts", []int{2, 5, 10}, "the numbers of blocks")
	command.AddCommand(roots, newMerge())
	return command
}

func (c *benchCommand) command(command *cobra.Command) *cobra.Command {
	command.Args, command.RunE = cobra.MinimumNArgs(1), action(c.run)
	flags := command.Flags()
	c.solverFlags.register(command)
	flags.VisitAll(func(flag *pflag.Flag) { c.passed = append(c.passed, flag) })
	flags.StringVar(&c.solu, "solu", "", "check against the reference values in this `file`")
	flags.StringVar(&c.shard, "shard", "1/1", "run only part `I/N` of the instances")
	flags.IntVar(&c.jobs, "jobs", 1, "run so many solves at once")
	c.benchOutput.register(command)
	return command
}

// settings returns the flags that differ from their defaults, of those with the given names or of all.
func (c *benchCommand) settings(names ...string) []string {
	var settings []string
	for _, flag := range c.passed {
		if value := flag.Value.String(); value != flag.DefValue && flag.Name != "quiet" && (names == nil || slices.Contains(names, flag.Name)) {
			settings = append(settings, "--"+flag.Name+"="+value)
		}
	}
	slices.Sort(settings)
	return settings
}

func (c *benchCommand) variants() []bench.Method {
	var methods []bench.Method
	for _, name := range slices.Compact(slices.Sorted(slices.Values(c.methods))) {
		methods = append(methods, bench.Method{Name: name, Flags: []string{"--method", name}})
	}
	for _, parts := range slices.Compact(slices.Sorted(slices.Values(c.parts))) {
		k := strconv.Itoa(parts)
		methods = append(methods, bench.Method{Name: "K=" + k, Flags: []string{"--method=bcp", "--detector=hypergraph", "--node-limit=1", "--blocks=" + k}})
	}
	return methods
}

// resume returns the results to add to.
func (c *benchCommand) resume() (*bench.Results, error) {
	limit := 0.0
	if c.timeLimit.value != nil {
		limit = c.timeLimit.value.Seconds()
	}
	results := bench.NewResults(c.settings(), limit)
	if c.results == "" {
		return results, nil
	}
	earlier, err := bench.Load(c.results)
	if errors.Is(err, fs.ErrNotExist) {
		return results, nil
	} else if err != nil {
		return nil, err
	}
	if err := results.Merge(earlier); err != nil {
		return nil, fmt.Errorf("cannot resume from %s: %w", c.results, err)
	}
	return results, nil
}

func (c *benchCommand) run(command *cobra.Command, paths []string) error {
	var shard, shards int
	if _, err := fmt.Sscanf(c.shard+"\n", "%d/%d\n", &shard, &shards); err != nil || shard < 1 || shard > shards || c.jobs < 1 {
		return usage{errors.New("--shard is I/N with I from 1 to N, and --jobs is 1 or more")}
	}
	err := cmp.Or(checkMethods(c.methods), c.validate())
	if err != nil {
		return err
	}
	runner := &bench.Runner{InputFlags: c.settings(inputFlagNames...), Jobs: c.jobs, Version: version()}
	if runner.Executable, err = os.Executable(); err == nil && c.solu != "" {
		runner.References, err = formats.ReadReferences(command.Context(), c.solu, formats.Options{Text: text.Options{Encoding: c.options.Encoding, Stdin: os.Stdin}})
	}
	instances, collectErr := bench.Collect(paths)
	inputs := inputsOf(command)
	for _, instance := range instances {
		inputs = append(inputs, instance.Path)
	}
	results, resumeErr := c.resume()
	if err = cmp.Or(err, collectErr, probeOutputs(inputs, c.results, c.csv, c.report), resumeErr); err != nil {
		return err
	}

	tasks := results.Plan(instances, c.variants(), shard, shards)
	show := c.progress(len(tasks))
	runner.Finished = func(run bench.Run) error {
		show(run)
		if c.results == "" {
			return nil
		}
		return results.Save(c.results)
	}
	err = runner.Run(command.Context(), results, tasks)
	return errors.Join(err, c.write(results))
}

// progress shows a bar on a terminal, and a line for each run in a log.
func (c *benchCommand) progress(total int) func(bench.Run) {
	log, done := c.log(), 0
	bar := progressbar.NewOptions(max(total, 1), progressbar.OptionSetWriter(log), progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(),
		progressbar.OptionSetRenderBlankState(total > 0), progressbar.OptionSetVisibility(term.IsTerminal(int(os.Stderr.Fd()))))
	return func(run bench.Run) {
		outcome := string(run.Verdict)
		if run.Result != nil {
			outcome = fmt.Sprintf("%s %v, %s", run.Result.Status, run.Result.Objective, outcome)
		}
		done++
		// A bar that cannot be drawn is no reason to stop a benchmark.
		_ = bar.Clear()
		fmt.Fprintf(log, "%d/%d %s %s: %.2f s, %s\n", done, total, run.Instance, run.Method, run.Seconds, outcome)
		_ = bar.Add(1)
	}
}

func newMerge() *cobra.Command {
	var output benchOutput
	command := &cobra.Command{
		Use:     "merge RESULTS...",
		Short:   "Join the results of several shards, or show stored results",
		Example: "  newel bench merge shard-*.json --results all.json --csv all.csv",
		Args:    cobra.MinimumNArgs(1),
		RunE: action(func(command *cobra.Command, paths []string) error {
			// Runs that the file of --results holds already are kept, so that one may be an input too.
			err := cmp.Or(probeOutputs(inputsOf(command), output.results, output.csv, output.report), spareInputs(paths, output.csv, output.report))
			if err != nil {
				return err
			}
			if _, err := os.Stat(output.results); err == nil {
				paths = append([]string{output.results}, paths...)
			}
			var merged *bench.Results
			for _, path := range paths {
				part, err := bench.Load(path)
				if err != nil {
					return err
				} else if merged == nil {
					merged = bench.NewResults(part.Settings, part.TimeLimit)
				}
				if err := merged.Merge(part); err != nil {
					return fmt.Errorf("cannot merge %s: %w", path, err)
				}
			}
			output.roots = slices.ContainsFunc(merged.Methods(), func(name string) bool { return strings.HasPrefix(name, "K=") })
			return output.write(merged)
		}),
	}
	output.register(command)
	return command
}

package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const methodsHelp = `Methods:
  auto       starts with the likeliest method, and lets others join on a hard model
  chain      a direct search, for bounded integers whose rows run through time
  bcp        branch-and-cut-and-price over blocks, with consistency cuts
  bp         the same without cuts
  blockcuts  cuts from the blocks, and then a MIP solver
  highs      HiGHS's MIP solver on the whole model
  bb         plain LP branch-and-bound
  ssdp       successive sublimation, for the temporal knapsack problem alone`

const tableHelp = `Columns of a table, by role (--column ROLE=HEADER names your own):
  start         when the job starts: a number, a date or a time
  end           when it has ended, or empty if it never does; or else duration
  start-time    the time of day, if start has only the date; so too end-time and latest-start-time
  date          the date, if start and end have only the time of day
  profit        what it earns; without this column each job counts 1
  weight        what it uses of --capacity, or else 1; any other column with a capacity is a resource too
  name          how messages call it
  mandatory     yes if it must be chosen
  latest-start  makes it flexible: it may start as late as this
  one-of        a label; of the jobs that share one, at most one is chosen
  cost          what it takes of --budget
  from          in the table of capacities: from when its row holds`

const progressHelp = `Columns of the progress lines:
  nodes    subproblems of the tree so far
  round    rounds of cuts; columns and cuts count those of bcp's master
  bound    a value that no solution can beat
  best     the value of the best solution
  gap      |best - bound| / |best|; at 0 the solution is proven optimal`

// flagGroups orders the help. A command's other flags come first.
var flagGroups = []struct {
	title string
	names []string
}{
	{"Limits", []string{"time-limit", "gap", "absolute-gap", "node-limit", "memory-limit", "threads"}},
	{"Output", []string{"solution", "plan", "duals", "duals-file", "explain", "write", "plot", "results", "csv", "list", "group-size", "report", "json", "quiet"}},
	{"Tables and text", inputFlagNames},
	{"Blocks", []string{"dec", "block-size", "blocks", "detector"}},
	{"Tuning", []string{
		"presolve", "lp", "seed", "pricer", "cost-split", "stabilization", "box-width", "box-penalty", "box-factor", "box-floor", "cut-threshold", "binarize", "fill",
	}},
}

// groupHelp makes the help of a command and of all below it list flags by group.
func groupHelp(root *cobra.Command) {
	cobra.AddTemplateFunc("groupedFlags", groupedFlags)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages | trimTrailingWhitespaces}}", "{{groupedFlags .LocalFlags}}", 1))
}

func groupedFlags(flags *pflag.FlagSet) string {
	const fewFlags, width = 8, 120
	var left []*pflag.Flag
	flags.VisitAll(func(flag *pflag.Flag) { left = append(left, flag) })
	section := func(title string, members []*pflag.Flag) string {
		set := pflag.NewFlagSet(title, pflag.ContinueOnError)
		set.SortFlags = false
		for _, flag := range members {
			set.AddFlag(flag)
		}
		return title + ":\n" + strings.TrimRight(set.FlagUsagesWrapped(width), "\n")
	}
	if len(left) <= fewFlags || flags.Lookup("encoding") == nil {
		return section("Flags", left)
	}
	var sections []string
	for _, group := range flagGroups {
		var members []*pflag.Flag
		for _, name := range group.names {
			if k := slices.IndexFunc(left, func(flag *pflag.Flag) bool { return flag.Name == name }); k >= 0 {
				members = append(members, left[k])
				left = slices.Delete(left, k, k+1)
			}
		}
		if len(members) > 0 {
			sections = append(sections, section(group.title, members))
		}
	}
	return strings.Join(append([]string{section("Flags", left)}, sections...), "\n\n")
}

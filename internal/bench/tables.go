package bench

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/report"
)

// Methods returns the methods that have runs.
func (r *Results) Methods() []string {
	methods := map[string]bool{}
	for _, run := range r.Runs {
		methods[run.Method] = true
	}
	return slices.SortedFunc(maps.Keys(methods), compareNames)
}

// time counts a run that is not solved at the time limit.
func (r *Results) time(run *Run) float64 {
	if run.Solved() || r.TimeLimit == 0 {
		return run.Seconds
	}
	return r.TimeLimit
}

// groups returns each run's group. In a folder of numbered series, such as I1 to
// U100, that is the series, cut into runs of size numbers if size is not 0.
// Otherwise it is the folder.
func (r *Results) groups(size int) []string {
	irregular := map[string]bool{}
	for _, run := range r.Runs {
		_, number := splitName(run.Instance)
		irregular[run.Folder] = irregular[run.Folder] || number < 0
	}
	groups := make([]string, len(r.Runs))
	for k, run := range r.Runs {
		prefix, number := splitName(run.Instance)
		switch {
		case irregular[run.Folder]:
			groups[k] = run.Folder
		case size > 0:
			first := max(number-1, 0)/size*size + 1
			groups[k] = fmt.Sprintf("%s%d-%s%d", prefix, first, prefix, first+size-1)
		default:
			groups[k] = prefix
		}
	}
	return groups
}

// ByGroup summarizes each method on each group of instances, and on all.
func (r *Results) ByGroup(size int) report.Table {
	table := report.Table{Labels: 2, Header: []string{
		"group", "method", "solved", "total s", "mean s", "shifted mean s", "most s", "peak MiB", "most nodes", "most cut rounds",
	}}
	var names []string
	members := map[string][]*Run{}
	for k, group := range r.groups(size) {
		if members[group] == nil {
			names = append(names, group)
		}
		members[group], members[""] = append(members[group], &r.Runs[k]), append(members[""], &r.Runs[k])
	}
	add := func(label string, runs []*Run) {
		for _, method := range r.Methods() {
			if own := slices.DeleteFunc(slices.Clone(runs), func(run *Run) bool { return run.Method != method }); len(own) > 0 {
				table.Rows = append(table.Rows, append([]string{label, method}, r.figures(own)...))
			}
		}
	}
	for _, name := range names {
		add(name, members[name])
	}
	if len(names) > 1 {
		add("all", members[""])
	}
	return table
}

func (r *Results) figures(runs []*Run) []string {
	const shift = 1 // second; it keeps the very fast runs from ruling the geometric mean
	var solved, nodes, rounds int
	var total, logs, most float64
	var peak int64
	for _, run := range runs {
		if run.Solved() {
			solved++
		}
		if run.Result != nil {
			nodes, rounds = max(nodes, run.Result.Stats.Nodes), max(rounds, run.Result.Stats.CutRounds)
		}
		seconds := r.time(run)
		total, logs, most, peak = total+seconds, logs+math.Log(seconds+shift), max(most, seconds), max(peak, run.PeakMemory)
	}
	n := float64(len(runs))
	return []string{
		fmt.Sprintf("%d/%d", solved, len(runs)), fmt.Sprintf("%.1f", total), fmt.Sprintf("%.3f", total/n), fmt.Sprintf("%.3f", math.Exp(logs/n)-shift),
		fmt.Sprintf("%.2f", most), strconv.FormatInt(peak>>20, 10), strconv.Itoa(nodes), strconv.Itoa(rounds),
	}
}

// ByInstance lists each run.
func (r *Results) ByInstance() report.Table {
	table := report.Table{Labels: 5, Header: []string{"folder", "instance", "method", "status", "verdict", "value", "bound", "gap", "reference", "seconds", "peak MiB"}}
	for _, run := range r.Runs {
		result := cmp.Or(run.Result, &report.Summary{Status: "-", Objective: report.None(), Bound: report.None(), Gap: report.None()})
		table.Rows = append(table.Rows, []string{
			run.Folder, run.Instance, run.Method, string(result.Status), string(run.Verdict), result.Objective.String(), result.Bound.String(),
			result.Gap.Percent(), run.Reference.String(), fmt.Sprintf("%.2f", run.Seconds), strconv.FormatInt(run.PeakMemory>>20, 10),
		})
	}
	return table
}

// Provenance says which versions have made the runs, and on which machines.
func (r *Results) Provenance() (lines []string) {
	counts := map[string]int{}
	for _, run := range r.Runs {
		counts[fmt.Sprintf("newel %s on %s", cmp.Or(run.Version, "of unknown version"), cmp.Or(run.Machine, "an unknown machine"))]++
	}
	for _, line := range slices.Sorted(maps.Keys(counts)) {
		lines = append(lines, fmt.Sprintf("%d of %d runs by %s", counts[line], len(r.Runs), line))
	}
	return lines
}

// Remarks compares the methods' times in pairs, and lists the improved best known values.
func (r *Results) Remarks() []string {
	var remarks []string
	runs := map[runKey]*Run{}
	for k := range r.Runs {
		run := &r.Runs[k]
		runs[run.key()] = run
		if run.Verdict == Improves {
			remarks = append(remarks, fmt.Sprintf("%s by %s: %s", run.Instance, run.Method, run.Remark))
		}
	}
	methods := r.Methods()
	for k := 1; k < len(methods); k++ {
		logs, count := 0.0, 0
		for _, run := range r.Runs {
			if other := runs[runKey{run.Folder, run.Instance, methods[k]}]; run.Method == methods[0] && other != nil {
				logs, count = logs+math.Log(r.time(other)/r.time(&run)), count+1
			}
		}
		if count > 0 {
			remarks = append(remarks, fmt.Sprintf("%s takes %.4g times as long as %s (geometric mean over %d)", methods[k], math.Exp(logs/float64(count)), methods[0], count))
		}
	}
	return remarks
}

// SolvedTimes returns the times of each method's solved runs.
func (r *Results) SolvedTimes() map[string][]float64 {
	times := map[string][]float64{}
	for k := range r.Runs {
		if run := &r.Runs[k]; run.Solved() {
			times[run.Method] = append(times[run.Method], run.Seconds)
		}
	}
	return times
}

// RootBounds lists each instance's root bounds without and with cuts, by method.
// A star marks a root that the time limit ended.
func (r *Results) RootBounds() report.Table {
	methods := r.Methods()
	table := report.Table{Labels: 1, Header: []string{"instance", "reference"}}
	for _, method := range methods {
		table.Header = append(table.Header, method, "with cuts")
	}
	short := func(n report.Number) string {
		if !n.Exists() || math.Abs(float64(n)) >= 1e6 {
			return report.Number(math.Round(float64(n))).String()
		}
		return strconv.FormatFloat(float64(n), 'g', 6, 64)
	}
	for _, run := range r.Runs {
		if n := len(table.Rows); n == 0 || table.Rows[n-1][0] != run.Instance {
			table.Rows = append(table.Rows, slices.Repeat([]string{"-"}, len(table.Header)))
			table.Rows[n][0], table.Rows[n][1] = run.Instance, short(run.Reference)
		}
		if run.Result == nil {
			continue
		}
		cells, stats := table.Rows[len(table.Rows)-1][2+2*slices.Index(methods, run.Method):], run.Result.Stats
		last := min(stats.Cuts, 1)
		cells[0], cells[last] = short(stats.RootBoundBeforeCuts), short(stats.RootBound)
		if run.Result.Status == newel.TimeLimit {
			cells[last] += "*"
		}
	}
	return table
}

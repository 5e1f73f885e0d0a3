// Package bench runs test sets, each solve in a process of its own, and checks
// the outcomes against reference values.
package bench

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/base/atomicfile"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/report"
)

// formatVersion is that of the results file. Every later release must read it.
const formatVersion = 1

// Results is the content of a results file.
type Results struct {
	FormatVersion int      `json:"format_version"`
	Settings      []string `json:"settings"`   // the flags of every solve
	TimeLimit     float64  `json:"time_limit"` // seconds, or 0
	Runs          []Run    `json:"runs"`
}

// NewResults returns results without runs.
func NewResults(settings []string, timeLimit float64) *Results {
	return &Results{formatVersion, append([]string{}, settings...), timeLimit, []Run{}}
}

// Verdict is how a run compares with the reference values.
type Verdict string

// The verdicts.
const (
	Agrees       Verdict = "ok"
	Improves     Verdict = "improves" // beats a =best= value
	Unreferenced Verdict = "no_reference"
	Contradicts  Verdict = "contradicts"
	Failed       Verdict = "failed" // crashed, hung, or gave a solution that does not hold
)

// Run is one method on one instance.
type Run struct {
	Instance   string          `json:"instance"`
	Folder     string          `json:"folder"`
	Method     string          `json:"method"`
	Seconds    float64         `json:"seconds"` // of the whole process
	PeakMemory int64           `json:"peak_memory"`
	Reference  report.Number   `json:"reference"`
	Verdict    Verdict         `json:"verdict"`
	Remark     string          `json:"remark,omitempty"`
	Result     *report.Summary `json:"result"`            // nil if the solve failed
	Version    string          `json:"version,omitempty"` // of Newel
	Machine    string          `json:"machine,omitempty"`
}

type runKey struct{ folder, instance, method string }

func (r *Run) key() runKey { return runKey{r.Folder, r.Instance, r.Method} }

// Solved reports whether the run proved its answer, and nothing speaks against it.
func (r *Run) Solved() bool { return r.Result != nil && r.Result.Solved() && !r.Wrong() }

// Wrong reports whether the run fails the benchmark.
func (r *Run) Wrong() bool { return r.Verdict == Contradicts || r.Verdict == Failed }

// judge sets the verdict of a run whose solution has been verified.
func (r *Run) judge(references map[string]sol.Reference) {
	reference, known := references[r.Instance]
	r.Verdict, r.Remark, r.Reference = Unreferenced, "", report.None()
	if !known {
		return
	}
	claim := report.Summary{Maximize: r.Result.Maximize, Objective: report.None(), Bound: report.None()}
	switch reference.Kind {
	case sol.Infeasible:
		claim.Status = newel.Infeasible
	case sol.Unbounded:
		claim.Status = newel.Unbounded
	case sol.Optimum:
		claim.Objective, claim.Bound = report.Number(reference.Value), report.Number(reference.Value)
	case sol.BestKnown:
		claim.Objective = report.Number(reference.Value)
	}
	r.Reference = claim.Objective
	if denial := r.Result.Denies(claim); denial != "" {
		r.Verdict, r.Remark = Contradicts, denial
	} else if denial := claim.Denies(*r.Result); denial != "" {
		r.Verdict, r.Remark = Contradicts, "the reference is refuted: "+denial
	} else if claim.Beats(r.Result.Objective, claim.Objective) {
		r.Verdict, r.Remark = Improves, fmt.Sprintf("%v beats the best known value %v", r.Result.Objective, claim.Objective)
	} else {
		r.Verdict = Agrees
	}
}

// Load reads a results file.
func Load(path string) (*Results, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	var r Results
	switch err := json.Unmarshal(data, &r); {
	case err != nil:
		return nil, fmt.Errorf("%s is not a results file: %w", path, err)
	case r.FormatVersion == 0:
		return nil, fmt.Errorf("%s is not a results file: it has no format_version", path)
	case r.FormatVersion > formatVersion:
		return nil, fmt.Errorf("%s has format version %d, and needs a later release of Newel", path, r.FormatVersion)
	}
	return &r, nil
}

// Save replaces a results file atomically.
func (r *Results) Save(path string) error {
	return atomicfile.Write(path, func(out io.Writer) error {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", " ")
		return encoder.Encode(r)
	})
}

// Merge adds the runs of other results with the same settings. Of two runs of
// one method on one instance it keeps the first, unless only the second is wrong.
func (r *Results) Merge(other *Results) error {
	if !slices.Equal(r.Settings, other.Settings) {
		return fmt.Errorf("its runs have the settings %q, not %q", strings.Join(other.Settings, " "), strings.Join(r.Settings, " "))
	}
	for _, run := range other.Runs {
		if k := slices.IndexFunc(r.Runs, func(old Run) bool { return old.key() == run.key() }); k < 0 {
			r.Runs = append(r.Runs, run)
		} else if run.Wrong() && !r.Runs[k].Wrong() {
			r.Runs[k] = run
		}
	}
	r.sort()
	return nil
}

func (r *Results) sort() {
	slices.SortStableFunc(r.Runs, func(a, b Run) int {
		return cmp.Or(cmp.Compare(a.Folder, b.Folder), compareNames(a.Instance, b.Instance), compareNames(a.Method, b.Method))
	})
}

// Err lists the wrong runs, if there are any.
func (r *Results) Err() error {
	var faults []error
	for _, run := range r.Runs {
		if run.Wrong() {
			faults = append(faults, fmt.Errorf("%s by %s %s: %s", run.Instance, run.Method, run.Verdict, run.Remark))
		}
	}
	return errors.Join(faults...)
}

// WriteCSV writes one line for each run.
func (r *Results) WriteCSV(out io.Writer) error {
	number := func(n report.Number) string {
		if !n.Exists() {
			return ""
		}
		return strconv.FormatFloat(float64(n), 'f', -1, 64)
	}
	records := [][]string{{
		"instance", "folder", "method", "verdict", "seconds", "peak_memory", "reference", "status", "objective", "bound", "gap",
		"nodes", "blocks", "iterations", "columns", "cut_rounds", "cuts", "root_bound_before_cuts", "root_bound",
	}}
	for _, run := range r.Runs {
		record := []string{
			sheet.AsText(run.Instance), sheet.AsText(run.Folder), run.Method, string(run.Verdict),
			number(report.Number(run.Seconds)), strconv.FormatInt(run.PeakMemory, 10), number(run.Reference),
		}
		if s := run.Result; s != nil {
			record = append(record, string(s.Status), number(s.Objective), number(s.Bound), number(s.Gap))
			for _, count := range []int{s.Stats.Nodes, s.Stats.Blocks, s.Stats.Iterations, s.Stats.Columns, s.Stats.CutRounds, s.Stats.Cuts} {
				record = append(record, strconv.Itoa(count))
			}
			record = append(record, number(s.Stats.RootBoundBeforeCuts), number(s.Stats.RootBound))
		}
		records = append(records, append(record, make([]string, len(records[0])-len(record))...))
	}
	return csv.NewWriter(out).WriteAll(records)
}

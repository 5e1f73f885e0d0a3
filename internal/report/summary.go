// Package report turns results into tables, JSON, pictures and pages.
package report

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/model"
)

// Number is a value that may not exist: NaN, which JSON has as null.
type Number float64

// None is the Number that does not exist.
func None() Number { return Number(math.NaN()) }

// Exists reports whether the number is finite.
func (n Number) Exists() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Exists() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = None()
	return json.Unmarshal(data, (*float64)(n)) // null changes nothing
}

// String shows ten digits, or a whole number in full.
func (n Number) String() string {
	switch value := float64(n); {
	case !n.Exists():
		return "-"
	case math.Abs(value) >= 1e9 && math.Abs(value) < 1e18:
		return strconv.FormatFloat(math.Round(value*100)/100, 'f', -1, 64)
	default:
		return strconv.FormatFloat(value, 'g', 10, 64)
	}
}

// Percent shows a fraction as a percentage.
func (n Number) Percent() string {
	switch {
	case !n.Exists():
		return "-"
	case n > 0 && n < 1e-4:
		return fmt.Sprintf("%.1g%%", 100*float64(n))
	}
	return fmt.Sprintf("%.2f%%", 100*float64(n))
}

// Summary is the result of a solve as "solve --json" prints it. Fields may be added, but none changed.
type Summary struct {
	Status    newel.Status `json:"status"`
	Objective Number       `json:"objective"`
	Bound     Number       `json:"bound"`
	Gap       Number       `json:"gap"`
	Seconds   float64      `json:"seconds"`
	Method    string       `json:"method"`
	Backend   *string      `json:"lp_backend"`
	Maximize  bool         `json:"maximize"`
	Stats     Stats        `json:"stats"`

	SolutionEngine *string  `json:"solution_engine"`
	BoundEngine    *string  `json:"bound_engine"`
	Reason         string   `json:"reason,omitempty"` // why the status is unproven
	Engines        []Engine `json:"engines,omitempty"`
}

// Stats count the work of a solve.
type Stats struct {
	Nodes               int    `json:"nodes"`
	Blocks              int    `json:"blocks"`
	Iterations          int    `json:"iterations"`
	Columns             int    `json:"columns"`
	CutRounds           int    `json:"cut_rounds"`
	Cuts                int    `json:"cuts"`
	RootBoundBeforeCuts Number `json:"root_bound_before_cuts"`
	RootBound           Number `json:"root_bound"`
}

// NewSummary summarizes a result.
func NewSummary(r *newel.Result, sense model.Sense) Summary {
	s := Summary{
		Status: r.Status, Reason: r.Reason, Objective: Number(r.Objective), Bound: Number(r.Bound), Gap: Number(r.Gap),
		Seconds: math.Round(r.Elapsed.Seconds()*1e6) / 1e6, Method: string(r.Method), Maximize: sense == model.Maximize,
		Stats: Stats{r.Nodes, r.Blocks, r.Iterations, r.Columns, r.CutRounds, r.Cuts, Number(r.RootBoundBeforeCuts), Number(r.RootBound)},
	}
	s.Engines = newEngines(r.Engines)
	s.Backend, s.SolutionEngine, s.BoundEngine = named(r.Backend), named(r.SolutionEngine), named(r.BoundEngine)
	return s
}

func named(name string) *string {
	if name == "" {
		return nil
	}
	return &name
}

// Facts returns the summary as names and values.
func (s Summary) Facts() [][2]string {
	method, stats := s.Method, s.Stats
	if s.Backend != nil {
		method += " on " + *s.Backend
	}
	work := plural(stats.Nodes, "node")
	if stats.Iterations > 0 {
		work += fmt.Sprintf(", %s, %s, %s, %s in %s", plural(stats.Blocks, "block"), plural(stats.Iterations, "iteration"),
			plural(stats.Columns, "column"), plural(stats.Cuts, "cut"), plural(stats.CutRounds, "round"))
	}
	facts := [][2]string{
		{"status", string(s.Status)}, {"objective", s.Objective.String()}, {"bound", s.Bound.String()}, {"gap", s.Gap.Percent()},
		{"time", fmt.Sprintf("%.2f s", s.Seconds)}, {"method", method},
	}
	if s.Reason != "" {
		facts = slices.Insert(facts, 1, [2]string{"reason", s.Reason})
	}
	var sources []string
	if s.SolutionEngine != nil {
		sources = append(sources, "solution by "+*s.SolutionEngine)
	}
	if s.BoundEngine != nil {
		sources = append(sources, "bound by "+*s.BoundEngine)
	}
	if len(sources) > 0 {
		facts = append(facts, [2]string{"engines", strings.Join(sources, ", ")})
	}
	facts = append(facts, [2]string{"work", work})
	if stats.Cuts > 0 {
		return append(facts, [2]string{"root bound", fmt.Sprintf("%v, before cuts %v", stats.RootBound, stats.RootBoundBeforeCuts)})
	} else if stats.RootBound.Exists() {
		return append(facts, [2]string{"root bound", stats.RootBound.String()})
	}
	return facts
}

// Write prints the summary for people.
func (s Summary) Write(out io.Writer) error {
	var text strings.Builder
	for _, fact := range s.Facts() {
		fmt.Fprintf(&text, "%-11s %s\n", fact[0], fact[1])
	}
	_, err := io.WriteString(out, text.String())
	return err
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(n) + " " + noun + "s"
}

// Describe returns one line about a model's size.
func Describe(m *model.Model) string {
	integers, sense := 0, "minimize"
	for _, v := range m.Variables {
		if v.Integer {
			integers++
		}
	}
	if m.Sense == model.Maximize {
		sense = "maximize"
	}
	return fmt.Sprintf("%s: %s, %s, %s (%d integer), %s", m.Name, sense,
		plural(len(m.Rows), "row"), plural(len(m.Variables), "variable"), integers, plural(m.NonZeros(), "non-zero"))
}

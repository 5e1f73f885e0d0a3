// Package sol writes MIPLIB's solution files, reads those of several solvers, and reads .solu files of reference values.
package sol

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

// Solution is the content of a solution file.
type Solution struct {
	Values    []float64 // NaN for a variable that is not listed
	Objective float64   // as the file claims it, or NaN
	Partial   bool      // the file is a start, which says nothing of the variables that it does not list
}

// Filled returns the values with 0 for a variable that is not listed, or with the only value that it can have.
func (s *Solution) Filled(m *model.Model) []float64 {
	x := slices.Clone(s.Values)
	for j, v := range m.Variables {
		if math.IsNaN(x[j]) && v.Lower == v.Upper {
			x[j] = v.Lower
		} else if math.IsNaN(x[j]) {
			x[j] = 0
		}
	}
	return x
}

type reader struct {
	*text.Lines
	Solution
	model   *model.Model
	index   map[string]int
	escaped map[string]string // the model's names that Xpress has escaped, by their plain form
}

// Read reads a solution or a start, as MIPLIB, SCIP, Gurobi, CBC, HiGHS, CPLEX or Xpress has it.
func Read(lines *text.Lines, m *model.Model) (*Solution, error) {
	r := &reader{Lines: lines, model: m, index: make(map[string]int, len(m.Variables))}
	r.Solution = Solution{Values: slices.Repeat([]float64{math.NaN()}, len(m.Variables)), Objective: math.NaN()}
	for j := range m.Variables {
		r.index[m.VariableName(j)] = j
	}
	head, read := strings.TrimSpace(lines.Head), r.pairs
	first, _, _ := strings.Cut(head, "\n")
	switch {
	case strings.HasPrefix(head, "<?xml"), strings.HasPrefix(head, "<CPLEXSolution"):
		read = r.cplex
	case strings.HasPrefix(head, "{") && strings.Contains(head, `"SolutionInfo"`):
		read = r.gurobiJSON
	case strings.TrimSpace(first) == "Model status", strings.HasPrefix(head, "# Primal solution values"):
		read = r.highs
	case strings.TrimSpace(first) == "Columns":
		return nil, lines.ErrorAt(1, "this is HiGHS's table for people, whose numbers are rounded: write it with write_solution_style 0")
	case xpressStart.MatchString(head):
		read = r.xpress
	case cbcHeader.MatchString(first):
		read = r.cbc
	}
	err := read()
	if err = cmp.Or(lines.Err(), err); err != nil {
		return nil, err
	}
	return &r.Solution, nil
}

// set takes the value of a variable.
func (r *reader) set(line int, name, number string) error {
	value, numeric := text.Number([]byte(number))
	j, known := r.index[name]
	switch {
	case !numeric || math.IsInf(value, 0) || name == "":
		return r.ErrorAt(line, "expected a name and a number, found %q", strings.TrimSpace(name+" "+number))
	case name == "=obj=" || name == "objective value:":
		r.Objective = value
	case !known:
		return r.ErrorAt(line, "the model has no variable %q", name)
	case !math.IsNaN(r.Values[j]):
		return r.ErrorAt(line, "variable %q is listed twice", name)
	default:
		r.Values[j] = value
	}
	return nil
}

func cutLast(line string) (before, last string) {
	split := strings.LastIndexAny(line, " \t") + 1
	return strings.TrimSpace(line[:split]), line[split:]
}

// pairs reads "=obj= VALUE" and lines of "NAME VALUE". It also takes the header lines and
// the "(obj:…)" remarks of SCIP, Gurobi's comments, and MIPLIB 2003's NAME and ENDATA.
func (r *reader) pairs() error {
	empty := true
	for r.NextFilled() {
		line, _, _ := strings.Cut(r.Text(), "(obj:")
		line = strings.TrimSpace(line)
		name, number := cutLast(line)
		_, known := r.index[name]
		switch first, _, _ := strings.Cut(line, " "); {
		case known:
		case line == "" || line[0] == '#' || strings.HasPrefix(line, "solution status:"):
			r.Partial = r.Partial || strings.HasPrefix(line, "# MIP start")
			continue
		case first == "NAME" && empty, line == "ENDATA":
			empty = false
			continue
		case line == "=infeas=":
			return r.Errorf("the file claims that the model is infeasible, and has no solution")
		}
		if err := r.set(r.Number, name, number); err != nil {
			return err
		}
		empty = false
	}
	if empty && r.Err() == nil {
		return r.ErrorAt(0, "the file is empty")
	}
	return nil
}

// Write writes the objective, and the non-zero values among the first so many variables.
func Write(out io.Writer, m *model.Model, x []float64, variables int) error {
	w := bufio.NewWriter(out)
	fmt.Fprintln(w, "=obj=", text.Format(m.Objective(x)))
	for j, value := range x[:variables] {
		if value != 0 {
			fmt.Fprintln(w, m.VariableName(j), text.Format(value))
		}
	}
	return w.Flush()
}

package formats

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/base/atomicfile"
	"github.com/newel-solver/newel/internal/formats/sheet"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/formats/text"
)

// Check is the model's, but holds a solution to the special constraints as the file meant them.
func (in *Input) Check(x []float64) error {
	if in.original == nil || in.read != in.Model {
		return in.Model.Check(x)
	}
	return in.original.Check(x)
}

// RowMeaning says what a row demands in the words of a table, or returns "".
func (in *Input) RowMeaning(i int) string {
	if i >= len(in.rules) {
		return ""
	}
	return in.rules[i].String()
}

// ReadSolution returns a value for each variable, the objective that the file claims or NaN, and what the file offers as a start.
func (in *Input) ReadSolution(ctx context.Context, path string, options Options) (x, start []float64, objective float64, err error) {
	if FormatOf(path).IsTable() {
		x, err = in.readResultTable(ctx, path, options)
		return x, x, math.NaN(), err
	}
	s, err := parse(ctx, path, options, func(lines *text.Lines) (*sol.Solution, error) { return sol.Read(lines, in.Model) })
	if err != nil {
		return nil, nil, 0, err
	}
	x = s.Filled(in.Model)
	if in.rewritten != nil && in.read == in.Model {
		x = in.rewritten.Lift(x)
	}
	// Most files leave out the zeros, but a start leaves out what it does not know.
	partial := s.Partial || strings.EqualFold(filepath.Ext(InstanceName(path)), ".mst")
	feasible := in.Model.Check(x) == nil
	if partial && slices.ContainsFunc(s.Values, math.IsNaN) || !feasible {
		return x, s.Values, s.Objective, nil
	}
	return x, x, s.Objective, nil
}

var errNoJobs = errors.New("only the jobs of a table or a TKP file are written as a table; name the file .sol")

func (in *Input) readResultTable(ctx context.Context, path string, options Options) ([]float64, error) {
	if in.sheet == nil {
		return nil, fmt.Errorf("%s: %w", path, errNoJobs)
	}
	t, err := readTable(ctx, path, sheet.ResultHeader(), options)
	if err != nil {
		return nil, err
	}
	return in.sheet.Solution(t)
}

// ProbeSolution reports whether WriteSolution could write to the path.
func (in *Input) ProbeSolution(path string) error {
	if FormatOf(path).IsTable() && in.sheet == nil {
		return fmt.Errorf("%s: %w", path, errNoJobs)
	}
	return atomicfile.Probe(path)
}

// ProbePlan is ProbeSolution for WritePlan.
func (in *Input) ProbePlan(path string) error {
	switch {
	case in.sheet == nil:
		return fmt.Errorf("%s: only a table or a TKP file has a plan", path)
	case !FormatOf(path).IsTable():
		return fmt.Errorf("%s: the name of a plan must end in .csv, .tsv or .xlsx", path)
	}
	return atomicfile.Probe(path)
}

func (in *Input) checkLength(x []float64) error {
	if len(x) != len(in.Model.Variables) || in.read != nil && len(x) < len(in.read.Variables) {
		return fmt.Errorf("the solution has %d values for %d variables", len(x), len(in.Model.Variables))
	}
	return nil
}

func delimiter(path string) rune {
	if FormatOf(path) == TSV {
		return '\t'
	}
	return ','
}

// WriteSolution writes the chosen jobs if the name ends in .csv or .tsv, the plan if in .xlsx, and otherwise MIPLIB's format.
func (in *Input) WriteSolution(path string, x []float64) error {
	if err := errors.Join(in.checkLength(x), in.ProbeSolution(path)); err != nil {
		return err
	}
	switch FormatOf(path) {
	case XLSX:
		return in.WritePlan(path, x)
	case CSV, TSV:
		return WriteFile(path, func(out io.Writer) error { return in.sheet.WriteChosen(out, x, delimiter(path)) })
	}
	own := len(x)
	if in.rewritten != nil && in.read == in.Model {
		own = in.rewritten.Own()
	}
	return WriteFile(path, func(out io.Writer) error { return sol.Write(out, in.Model, x, own) })
}

// WritePlan writes the whole table of jobs, with what was chosen and when.
func (in *Input) WritePlan(path string, x []float64) error {
	if err := errors.Join(in.checkLength(x), in.ProbePlan(path)); err != nil {
		return err
	}
	return WriteFile(path, func(out io.Writer) error {
		if FormatOf(path) == XLSX {
			return in.sheet.WritePlanBook(out, x)
		}
		return in.sheet.WritePlan(out, x, FormatOf(path) == TSV)
	})
}

// WriteDuals writes a line for each row and each variable: its kind, its name, its value, and its dual or reduced cost.
func (in *Input) WriteDuals(path string, activities, duals, x, reducedCosts []float64) error {
	m := in.Model
	if len(activities) < len(m.Rows) || len(duals) < len(m.Rows) || len(x) != len(m.Variables) || len(reducedCosts) != len(m.Variables) {
		return errors.New("there must be an activity and a dual for each row, and a value and a reduced cost for each variable")
	}
	records := [][]string{{"kind", "name", "value", "dual"}}
	for i := range m.Rows {
		records = append(records, []string{"row", sheet.AsText(m.RowName(i)), text.Format(activities[i]), text.Format(duals[i])})
	}
	for j := range m.Variables {
		records = append(records, []string{"variable", sheet.AsText(m.VariableName(j)), text.Format(x[j]), text.Format(reducedCosts[j])})
	}
	return WriteFile(path, func(out io.Writer) error { return sheet.WriteRecords(out, records, delimiter(path)) })
}

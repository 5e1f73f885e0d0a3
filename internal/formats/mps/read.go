// Package mps reads fixed and free MPS files, and writes free ones.
// docs/formats.md lists the choices made where solvers disagree.
package mps

import (
	"bytes"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

// N rows are not rows of the model.
const (
	objectiveRow = -1
	droppedRow   = -2
)

// unsupported names what the sections that Newel refuses would state.
var unsupported = map[string]string{
	"QUADOBJ": "quadratic terms", "QMATRIX": "quadratic terms", "QSECTION": "quadratic terms", "QCMATRIX": "quadratic terms",
	"CSECTION": "cones",
	"GENCONS":  "general constraints", "PWLOBJ": "piecewise-linear terms", "PWLNAM": "piecewise-linear terms",
	"PWLCON": "piecewise-linear terms", "LAZYCONS": "lazy constraints", "USERCUTS": "user cuts",
	"DELAYEDROWS": "lazy constraints", "MODELCUTS": "user cuts",
}

var sections = []string{"NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS", "SETS", "INDICATORS", "ENDATA"}

type rowData struct {
	kind             byte
	side, width      float64
	hasSide, hasWide bool
}

type columnData struct{ hasCost, hasLower, hasUpper, marked bool }

type entry struct {
	row, column int32
	value       float64
}

type reader struct {
	*text.Lines
	model   *special.Model
	section string
	fields  [][]byte
	spaces  bool // some name has a space, so the file is in fixed format

	objective    string
	hasObjective bool
	hasOffset    bool
	rowIndex     map[string]int
	columnIndex  map[string]int
	rows         []rowData
	columns      []columnData
	entries      []entry
	current      int // the column of the last line
	integer      bool
	sets         map[string]string // the name of the first set of each section
}

// Read reads a model.
func Read(lines *text.Lines) (*special.Model, error) {
	r := &reader{Lines: lines, model: &special.Model{}, sets: map[string]string{}, rowIndex: map[string]int{}, columnIndex: map[string]int{}, current: -1}
	for r.section != "ENDATA" {
		if !r.NextFilled() {
			if r.Err() != nil {
				return nil, r.Err()
			}
			return nil, r.Errorf("the file ends without ENDATA; is it cut short?")
		}
		if err := r.line(r.Bytes()); err != nil {
			return nil, err
		}
	}
	// CPLEX's older files put a quadratic objective after ENDATA.
	for r.NextFilled() {
		r.fields = text.Fields(r.fields, r.Bytes())
		if len(r.fields) > 0 && unsupported[string(r.fields[0])] != "" {
			return nil, r.refuse(unsupported[string(r.fields[0])])
		}
		if len(r.fields) == 1 && slices.Contains(sections, string(r.fields[0])) && string(r.fields[0]) != "ENDATA" {
			return nil, r.Errorf("the model goes on after ENDATA")
		}
	}
	if r.Err() != nil {
		return nil, r.Err()
	}
	return r.model, r.finish()
}

func (r *reader) refuse(what string) error {
	return r.Errorf("the model has %s, which Newel cannot solve", what)
}

func (r *reader) line(line []byte) error {
	r.fields = text.Fields(r.fields, line)
	if len(r.fields) == 0 {
		return nil
	}
	if line[0] == '*' || r.section == "" && r.fields[0][0] == '*' {
		if bytes.IndexByte(line, ':') >= 0 && strings.EqualFold(string(bytes.Join(r.fields, nil)), "*SENSE:Maximize") {
			r.Warn("maximizing, as PuLP's comment *SENSE:Maximize asks; most solvers ignore it")
			r.model.Sense = model.Maximize
		}
		return nil
	}
	line = r.withoutComment(line)
	if len(r.fields) == 0 {
		return nil
	}
	if r.isHeader(line) {
		return r.header(line)
	}
	switch r.section {
	case "COLUMNS":
		return r.columnLine(line)
	case "ROWS":
		return r.rowLine(line)
	case "RHS", "RANGES":
		return r.sideLine(line)
	case "BOUNDS":
		return r.boundLine(line)
	case "SOS", "SETS":
		return r.setLine()
	case "INDICATORS":
		return r.indicatorLine()
	case "OBJSENSE":
		return r.sense(r.fields[0])
	case "OBJNAME":
		r.objective = string(bytes.TrimSpace(line))
		return nil
	case "":
		r.Warn("text before the first section is skipped")
		return nil
	}
	return r.Errorf("expected a section such as ROWS, found %q", r.fields[0])
}

// withoutComment cuts a line at a $ that stands alone, or that starts a word after the second which is no name.
func (r *reader) withoutComment(line []byte) []byte {
	for k, field := range r.fields {
		if field[0] != '$' || r.section == "" {
			continue
		}
		_, isRow := r.rowIndex[string(field)]
		_, isColumn := r.columnIndex[string(field)]
		if !isRow && !isColumn && (k >= 2 || len(field) == 1 && r.section != "ROWS" && r.section != "COLUMNS") {
			r.fields = r.fields[:k]
			return line[:cap(line)-cap(field)]
		}
	}
	return line
}

// noteSet warns of a section with several named sets.
func (r *reader) noteSet(name []byte) {
	first, seen := r.sets[r.section]
	if !seen {
		r.sets[r.section] = string(name)
	} else if first != string(name) {
		r.Warn(r.section+" has the sets %q and %q, which are merged as in HiGHS; CPLEX and SCIP would take only the first", first, name)
	}
}

// isHeader tells a section's name from a column or set of the same name: data lines have more fields.
func (r *reader) isHeader(line []byte) bool {
	if len(r.fields) > 2 && r.section != "" || len(r.fields) > 1 && line[0] <= ' ' && r.section != "" && r.section != "NAME" {
		return false
	}
	word := strings.ToUpper(string(r.fields[0]))
	if len(r.fields) == 2 && (word == "RHS" || word == "RANGES") && r.section == word {
		return false
	}
	return slices.Contains(sections, word) || word == "OBJSENS" || unsupported[word] != ""
}

func (r *reader) header(line []byte) error {
	r.section = strings.ToUpper(string(r.fields[0]))
	rest := bytes.TrimSpace(bytes.TrimSpace(line)[len(r.fields[0]):])
	switch r.section {
	case "NAME":
		r.model.Name = string(rest)
	case "OBJSENSE", "OBJSENS":
		r.section = "OBJSENSE"
		if len(rest) > 0 {
			return r.sense(rest)
		}
	case "OBJNAME":
		r.objective = string(rest)
	default:
		if what := unsupported[r.section]; what != "" {
			return r.refuse(what)
		}
	}
	return nil
}

func (r *reader) sense(word []byte) error {
	switch strings.ToUpper(string(word)) {
	case "MAX", "MAXIMIZE", "MAXIMISE":
		r.model.Sense = model.Maximize
	case "MIN", "MINIMIZE", "MINIMISE":
		r.model.Sense = model.Minimize
	default:
		return r.Errorf("OBJSENSE must be MAX or MIN, not %q", word)
	}
	return nil
}

// fixedFields returns the non-empty fields of the fixed layout, or nil if the line is not in it.
func fixedFields(line []byte) [][]byte {
	const width = 61
	characters := bytes.Runes(line[:min(len(line), width*utf8.UTFMax)])
	var fields [][]byte
	previous := 0
	for _, place := range [][2]int{{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, width}} {
		start, end := min(place[0], len(characters)), min(place[1], len(characters))
		if strings.Trim(string(characters[previous:start]), " ") != "" {
			return nil
		}
		if field := strings.TrimSpace(string(characters[start:end])); field != "" {
			fields = append(fields, []byte(field))
		}
		previous = end
	}
	return fields
}

// choose splits a line at spaces if that makes sense of it, and otherwise by the fixed layout.
func (r *reader) choose(line []byte, valid func(fields [][]byte) bool) [][]byte {
	if r.spaces || !valid(r.fields) {
		if fixed := fixedFields(line); len(fixed) > 0 && valid(fixed) {
			r.spaces = r.spaces || slices.ContainsFunc(fixed, func(field []byte) bool { return bytes.ContainsRune(field, ' ') })
			return fixed
		}
	}
	return r.fields
}

func (r *reader) rowLine(line []byte) error {
	fields := r.choose(line, func(fields [][]byte) bool { return len(fields) == 2 })
	kind := strings.ToUpper(string(fields[0]))
	if len(fields) != 2 || !slices.Contains([]string{"N", "L", "G", "E"}, kind) {
		return r.Errorf("a row is N, L, G or E and then a name; found %q", bytes.TrimSpace(line))
	}
	name := string(fields[1])
	if _, seen := r.rowIndex[name]; seen {
		return r.Errorf("row %q is defined twice", name)
	}
	switch {
	case kind != "N":
		r.rowIndex[name] = len(r.rows)
		r.rows, r.model.Rows = append(r.rows, rowData{kind: kind[0]}), append(r.model.Rows, model.Row{Name: name})
	case !r.hasObjective && (r.objective == "" || r.objective == name):
		r.rowIndex[name], r.hasObjective = objectiveRow, true
	default:
		r.Warn("row %q is a further N row, which constrains nothing and is dropped", name)
		r.rowIndex[name] = droppedRow
	}
	return nil
}

// finish turns the entries into rows, and applies the defaults.
func (r *reader) finish() error {
	m := r.model
	if r.objective != "" && !r.hasObjective {
		return r.ErrorAt(0, "OBJNAME names %q, which is no N row", r.objective)
	}
	count := make([]int, len(m.Rows))
	for _, e := range r.entries {
		count[e.row]++
	}
	variables, values := make([]int, len(r.entries)), make([]float64, len(r.entries))
	for i, n := range count {
		row := &m.Rows[i]
		row.Variables, row.Coefficients, variables, values = variables[:0:n], values[:0:n], variables[n:], values[n:]
		row.Lower, row.Upper = r.rows[i].bounds()
		if row.Lower == math.Inf(1) || row.Upper == math.Inf(-1) || math.IsNaN(row.Upper-row.Lower) {
			return r.ErrorAt(0, "row %q has an infinite right-hand side that nothing can meet", row.Name)
		}
	}
	byColumn := func(a, b entry) int { return int(a.column - b.column) }
	if !slices.IsSortedFunc(r.entries, byColumn) {
		slices.SortStableFunc(r.entries, byColumn)
	}
	for _, e := range r.entries {
		row := &m.Rows[e.row]
		if n := len(row.Variables); n > 0 && row.Variables[n-1] == int(e.column) {
			r.WarnAt(0, "column %q has two coefficients in row %q; the first is used", m.Variables[e.column].Name, row.Name)
			continue
		}
		row.Variables, row.Coefficients = append(row.Variables, int(e.column)), append(row.Coefficients, e.value)
	}
	for j, c := range r.columns {
		v := &m.Variables[j]
		if c.marked && !c.hasLower && !c.hasUpper {
			r.WarnAt(0, "integer columns without bounds, such as %q, are read as binary", v.Name)
			v.Upper = 1
		} else if v.Upper < 0 && !c.hasLower {
			r.WarnAt(0, "column %q has a negative upper bound and keeps its lower bound 0, so the model is infeasible; add an MI bound if -infinity is meant", v.Name)
		}
	}
	return nil
}

func (d rowData) bounds() (lower, upper float64) {
	width := math.Inf(1)
	if d.hasWide || d.kind == 'E' {
		width = math.Abs(d.width)
	}
	switch {
	case d.kind == 'L' && math.IsInf(width, 1), d.kind == 'E' && math.IsInf(d.width, -1):
		return math.Inf(-1), d.side
	case math.IsInf(width, 1):
		return d.side, math.Inf(1)
	case d.kind == 'L', d.kind == 'E' && d.width < 0:
		return d.side - width, d.side
	}
	return d.side, d.side + width
}

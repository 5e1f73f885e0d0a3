package cplexlp

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"regexp"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

type reader struct {
	lexer
	model    *special.Model
	index    map[string]int
	position []int // 1 + each variable's place in the expression being read
	binaries []int

	thresholds []threshold
	setKinds   []token // the S1 or S2 of each set that is written as a row
}

// Read reads a model.
func Read(lines *text.Lines) (*special.Model, error) {
	surveyed, err := newSurvey(lines)
	if err != nil {
		return nil, err
	}
	r := &reader{lexer: lexer{Lines: lines, survey: surveyed}, model: &special.Model{}, index: map[string]int{}}
	r.at, r.outline.seen = surveyed.lines.start(), map[string]bool{}
	r.known = func(name string) bool { _, known := r.index[name]; return known }
	err = r.sections()
	if err = cmp.Or(r.Err(), r.doubt, err); err != nil {
		return nil, err
	}
	if err := cmp.Or(r.checkSetRows(), r.applyThresholds()); err != nil {
		return nil, err
	}
	r.applyConstant()
	for _, j := range r.binaries {
		v := &r.model.Variables[j]
		if v.Lower < 0 || v.Upper > 1 && !math.IsInf(v.Upper, 1) {
			r.WarnAt(0, "%q is listed as binary, which cuts its bounds %v and %v to 0 and 1", v.Name, v.Lower, v.Upper)
		}
		v.Lower, v.Upper = max(v.Lower, 0), min(v.Upper, 1)
	}
	return r.model, nil
}

// afterEnd refuses to drop what may be a part of the model, and warns of other text.
func (r *reader) afterEnd(end int) error {
	for number, line := range r.lines.all() {
		if number < end {
			continue
		}
		line = code(line)
		if number == end {
			line = bytes.TrimSpace(line[min(len("end"), len(line)):])
		}
		section := keywords[strings.ToLower(string(line))]
		switch {
		case section != "" && section != "end" || bytes.Contains(line, []byte("<=")) || bytes.Contains(line, []byte(">=")) || equation.Match(line):
			return r.ErrorAt(number, "the model goes on after the End on line %d; if that is a variable, rename it", end)
		case len(line) > 0:
			r.WarnAt(number, "text after End is skipped")
		}
	}
	return nil
}

var equation = regexp.MustCompile(`:.*= *-?[\d.]+$`)

func (r *reader) unexpected(t token, wanted string) error {
	switch {
	case t.kind == other && slices.Contains([]string{"[", "*", "^"}, t.text):
		return r.ErrorAt(t.line, "the model has quadratic terms (%s), which Newel cannot solve", t.text)
	case t.kind == other && t.text == "<->":
		return r.ErrorAt(t.line, "the model has indicator constraints that work both ways (<->), which Newel cannot solve")
	case t.kind == other && t.text == "(":
		return r.ErrorAt(t.line, "the LP format has no parentheses: multiply them out")
	case t.kind == endOfFile:
		return r.ErrorAt(t.line, "expected %s, but the file ends; is it cut short?", wanted)
	case t.kind == keyword:
		return r.ErrorAt(t.line, "expected %s before the next section", wanted)
	}
	return r.ErrorAt(t.line, "expected %s, found %q", wanted, t.text)
}

func (r *reader) sections() error {
	switch first := r.take(); {
	case first.kind != keyword || first.text != "min" && first.text != "max":
		return r.unexpected(first, "Minimize or Maximize")
	case first.text == "max":
		r.model.Sense = model.Maximize
	}
	if err := r.objective(); err != nil {
		return err
	}
	for {
		section := r.take()
		if section.kind != keyword {
			return r.unexpected(section, "a section or End")
		} else if section.text == "end" {
			return r.afterEnd(section.line)
		}
		for r.peek(0).kind != keyword && r.peek(0).kind != endOfFile {
			if err := r.statement(section); err != nil {
				return err
			}
		}
	}
}

func (r *reader) statement(section token) error {
	switch section.text {
	case "rows":
		return r.row()
	case "bounds":
		return r.bound()
	case "general", "binary":
		t := r.take()
		if t.kind != name {
			return r.unexpected(t, "a variable")
		}
		if !r.known(t.text) {
			r.WarnAt(t.line, "%q is listed as integer but appears nowhere else", t.text)
		}
		j := r.variable(t.text)
		r.model.Variables[j].Integer = true
		if section.text == "binary" {
			r.binaries = append(r.binaries, j)
		}
		return nil
	case semiSection, semiIntSection:
		return r.semi(section.text == semiIntSection)
	case sosSection:
		return r.setLine(r.take())
	case "min", "max":
		return r.ErrorAt(section.line, "the model has a second objective, which Newel cannot solve")
	}
	return r.ErrorAt(section.line, "the model has %s, which Newel cannot solve", section.text)
}

func (r *reader) variable(name string) int {
	j, known := r.index[name]
	if !known {
		j = len(r.position)
		r.index[name], r.position = j, append(r.position, 0)
		r.model.Variables = append(r.model.Variables, model.Variable{Name: name, Upper: math.Inf(1)})
	}
	return j
}

func (r *reader) objective() (err error) {
	if r.peek(0).kind == label {
		r.take()
	}
	var terms model.Row
	if r.model.Offset, err = r.expression(&terms); err != nil {
		return err
	}
	for k, j := range terms.Variables {
		r.model.Variables[j].Cost = terms.Coefficients[k]
	}
	return nil
}

// expression reads a sum of terms into row, and returns the sum of its constants.
func (r *reader) expression(row *model.Row) (constant float64, err error) {
	for first := true; first || r.peek(0).kind == sign; first = false {
		signed := r.peek(0).kind == sign
		factor, t := r.signs(), r.peek(0)
		if t.kind == number {
			factor *= r.take().value
			if math.IsInf(text.Bound(factor), 0) {
				return 0, r.ErrorAt(t.line, "the coefficient %s is infinite", t.text)
			}
			if r.peek(0).text == "*" && r.peek(1).kind == name {
				r.take()
			}
		}
		switch {
		case r.peek(0).kind == name:
			r.add(row, r.take(), factor)
		case t.kind == number:
			constant += factor
		case signed:
			return 0, r.unexpected(t, "a term")
		}
	}
	for _, j := range row.Variables {
		r.position[j] = 0
	}
	return constant, nil
}

func (r *reader) add(row *model.Row, t token, coefficient float64) {
	j := r.variable(t.text)
	if r.position[j] > 0 {
		r.WarnAt(t.line, "%q appears twice in one expression; its coefficients are added", t.text)
		sum := &row.Coefficients[r.position[j]-1]
		*sum = decimalSum(*sum, coefficient)
		return
	}
	row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, coefficient)
	r.position[j] = len(row.Variables)
}

// decimalSum adds two numbers as the decimals that a file has for them. In binary, 0.1 x + 0.2 x - 0.3 x would leave a coefficient.
func decimalSum(a, b float64) float64 {
	if a == math.Trunc(a) && b == math.Trunc(b) {
		return a + b
	}
	var first, second big.Rat
	first.SetString(text.Format(a))
	second.SetString(text.Format(b))
	sum, _ := first.Add(&first, &second).Float64()
	return sum
}

func (r *reader) signs() float64 {
	factor := 1.0
	for r.peek(0).kind == sign {
		factor *= r.take().value
	}
	return factor
}

func isInfinity(t token) bool {
	return t.kind == name && (strings.EqualFold(t.text, "inf") || strings.EqualFold(t.text, "infinity"))
}

// limit reads a signed number or infinity.
func (r *reader) limit() (float64, error) {
	factor, t := r.signs(), r.take()
	if isInfinity(t) {
		return factor * math.Inf(1), nil
	} else if t.kind != number {
		return 0, r.unexpected(t, "a number")
	}
	return text.Bound(factor*t.value) + 0, nil
}

// interval collects the comparisons of one statement.
type interval struct {
	lower, upper       float64
	hasLower, hasUpper bool
}

// leftLimit reads "number <=" if that comes next.
func (r *reader) leftLimit(in *interval) error {
	ahead := 0
	for r.peek(ahead).kind == sign {
		ahead++
	}
	if t := r.peek(ahead); t.kind != number && !isInfinity(t) || r.peek(ahead+1).kind != comparison {
		return nil
	}
	value, err := r.limit()
	if err != nil {
		return err
	}
	t := r.take()
	return r.apply(in, t.line, t.text != ">", t.text != "<", value)
}

// rightLimit reads "<= number", which is optional after a left limit.
func (r *reader) rightLimit(in *interval) error {
	if r.peek(0).kind != comparison && (in.hasLower || in.hasUpper) {
		return nil
	}
	t := r.take()
	if t.kind != comparison {
		return r.unexpected(t, "+, -, <=, >= or =")
	}
	value, err := r.limit()
	if err != nil {
		return err
	}
	return r.apply(in, t.line, t.text != "<", t.text != ">", value)
}

func (r *reader) apply(in *interval, line int, lower, upper bool, value float64) error {
	switch {
	case lower && in.hasLower || upper && in.hasUpper:
		return r.ErrorAt(line, "the two comparisons must point the same way")
	case lower && math.IsInf(value, 1) || upper && math.IsInf(value, -1):
		return r.ErrorAt(line, "nothing can meet this infinite limit")
	}
	if lower {
		in.lower, in.hasLower = value, true
	}
	if upper {
		in.upper, in.hasUpper = value, true
	}
	return nil
}

func (r *reader) row() error {
	var row model.Row
	continues := r.peek(0).kind == rangeMark
	if continues {
		r.take()
	}
	if r.peek(0).kind == label {
		row.Name = r.take().text
	}
	indicators := len(r.model.Indicators)
	if err := r.condition(); err != nil {
		return err
	}
	in := interval{lower: math.Inf(-1), upper: math.Inf(1)}
	if err := r.leftLimit(&in); err != nil {
		return err
	}
	constant, err := r.expression(&row)
	if err != nil {
		return err
	}
	if bare := constant == 0 && !in.hasLower && !in.hasUpper && len(r.model.Indicators) == indicators; bare && r.setFollows() {
		r.setRow(row)
		return r.endOfRow()
	}
	if err := r.rightLimit(&in); err != nil {
		return err
	}
	if err := r.endOfRow(); err != nil {
		return err
	}
	if constant != 0 {
		r.Warn("a constant on the left of a row is moved to the right")
	}
	row.Lower, row.Upper = in.lower-constant, in.upper-constant
	dropZeros(&row)

	rows := r.model.Rows
	if n := len(rows) - 1; continues && n >= 0 && math.IsInf(rows[n].Upper, 1) && !in.hasLower &&
		slices.Equal(rows[n].Variables, row.Variables) && slices.Equal(rows[n].Coefficients, row.Coefficients) {
		rows[n].Upper = row.Upper
		return nil
	}
	r.model.Rows = append(r.model.Rows, row)
	return nil
}

// endOfRow keeps "x <= 2 y" from ending one row at 2 and starting the next at y.
func (r *reader) endOfRow() error {
	if next := r.peek(0); next.line == r.lastLine && next.kind != label && next.kind != endOfFile {
		return r.unexpected(next, "the end of the row, whose right-hand side is one number")
	}
	return nil
}

func dropZeros(row *model.Row) {
	kept := 0
	for k, a := range row.Coefficients {
		if a != 0 {
			row.Variables[kept], row.Coefficients[kept] = row.Variables[k], a
			kept++
		}
	}
	row.Variables, row.Coefficients = row.Variables[:kept], row.Coefficients[:kept]
}

func (r *reader) bound() error {
	var in interval
	if err := r.leftLimit(&in); err != nil {
		return err
	}
	t := r.take()
	if t.kind != name {
		return r.unexpected(t, "a variable")
	}
	if next := r.peek(0); next.kind == name && strings.EqualFold(next.text, "free") && next.line == t.line {
		r.take()
		in = interval{math.Inf(-1), math.Inf(1), true, true}
	} else if err := r.rightLimit(&in); err != nil {
		return err
	}
	j := r.variable(t.text)
	v := &r.model.Variables[j]
	if in.hasLower {
		v.Lower = in.lower
	}
	if in.hasUpper {
		v.Upper = in.upper
		if v.Upper < 0 && v.Lower == 0 && !in.hasLower {
			r.WarnAt(t.line, "%q has a negative upper bound and keeps its lower bound 0 unless another is given", t.text)
		}
	}
	return nil
}

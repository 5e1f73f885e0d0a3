package mps

import (
	"bytes"
	"cmp"
	"math"
	"strings"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/formats/special"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

// pair is a row and a number, of which a data line has one or two.
type pair struct {
	row   int
	value float64
}

// pairs parses what follows the first field of a line.
func (r *reader) pairs(fields [][]byte) (list [2]pair, n int, err error) {
	for ; len(fields) > 0; fields, n = fields[2:], n+1 {
		row, known := r.rowIndex[string(fields[0])]
		switch {
		case !known && n > 0 && fields[0][0] == '$':
			return list, n, nil // a comment
		case len(fields) == 1 || n == len(list):
			return list, n, r.Errorf("expected one or two pairs of a row and a number")
		case !known:
			return list, n, r.Errorf("row %q is not in the ROWS section", fields[0])
		}
		value, ok := text.Number(fields[1])
		if !ok {
			return list, n, r.Errorf("%q is not a number", fields[1])
		}
		list[n] = pair{row, value}
	}
	if n == 0 {
		err = r.Errorf("expected a row and a number, or a known section")
	}
	return list, n, err
}

func (r *reader) column(name []byte) int {
	if r.current >= 0 && r.model.Variables[r.current].Name == string(name) {
		return r.current
	}
	j, known := r.columnIndex[string(name)]
	if !known {
		j = len(r.columns)
		v := model.Variable{Name: string(name), Upper: math.Inf(1), Integer: r.integer && r.section == "COLUMNS"}
		r.columnIndex[v.Name], r.model.Variables = j, append(r.model.Variables, v)
		r.columns = append(r.columns, columnData{marked: v.Integer})
	}
	r.current = j
	return j
}

func (r *reader) columnLine(line []byte) error {
	fields := r.fields
	if n := len(fields); n >= 2 && (string(fields[n-2]) == "'MARKER'" || bytes.EqualFold(fields[n-2], []byte("MARKER")) && fields[n-1][0] > '9') {
		return r.marker(strings.ToUpper(strings.Trim(string(fields[n-1]), "'")))
	}
	list, n, err := r.pairs(fields[1:])
	if err != nil || r.spaces {
		fields = r.choose(line, func(fields [][]byte) bool {
			_, _, err := r.pairs(fields[1:])
			return err == nil
		})
		if list, n, err = r.pairs(fields[1:]); err != nil {
			return err
		}
	}
	j := r.column(fields[0])
	for _, p := range list[:n] {
		switch {
		case math.Abs(p.value) >= tolerance.Infinity:
			return r.Errorf("column %q has an infinite coefficient", fields[0])
		case p.row == objectiveRow && r.columns[j].hasCost:
			r.Warn("column %q has two costs; the first is used", fields[0])
		case p.row == objectiveRow:
			r.model.Variables[j].Cost, r.columns[j].hasCost = p.value, true
		case p.row != droppedRow && p.value != 0:
			r.entries = append(r.entries, entry{int32(p.row), int32(j), p.value})
		}
	}
	return nil
}

func (r *reader) marker(kind string) error {
	switch kind {
	case "INTORG", "INTEND":
		r.integer = kind == "INTORG"
		return nil
	case "SOSORG", "SOSEND":
		return r.refuse("SOS constraints between markers, in place of an SOS section")
	}
	return r.Errorf("a marker must be 'INTORG' or 'INTEND', not %q", kind)
}

// sideLine reads right-hand sides or ranges. The name of their set may be missing.
func (r *reader) sideLine(line []byte) error {
	fields := r.choose(line, func(fields [][]byte) bool {
		_, _, err := r.pairs(fields[len(fields)%2:])
		return err == nil
	})
	list, n, err := r.pairs(fields[len(fields)%2:])
	if err == nil && len(fields)%2 == 1 {
		r.noteSet(fields[0])
	}
	for _, p := range list[:n] {
		switch {
		case p.row == objectiveRow && r.section == "RHS" && math.IsInf(text.Bound(p.value), 0):
			return r.Errorf("the objective's constant is infinite")
		case p.row == objectiveRow && r.section == "RHS":
			if p.value != 0 {
				r.Warn("the objective's right-hand side %v is read as the constant %v; GLPK alone means %[1]v", p.value, -p.value)
			}
			r.setOnce(&r.model.Offset, &r.hasOffset, 0-p.value)
		case p.row < 0:
		case r.section == "RHS":
			r.setOnce(&r.rows[p.row].side, &r.rows[p.row].hasSide, text.Bound(p.value))
		default:
			r.setOnce(&r.rows[p.row].width, &r.rows[p.row].hasWide, text.Bound(p.value))
		}
	}
	return err
}

func (r *reader) setOnce(target *float64, set *bool, value float64) {
	if !*set {
		*target, *set = value, true
	} else if *target != value {
		r.Warn("a value in %s is given twice; the first is used", r.section)
	}
}

// boundParts finds the column and the value in a line of BOUNDS. The name of
// the set may be missing, and a type that needs no value may have one.
func (r *reader) boundParts(fields [][]byte) (name []byte, value float64, ok bool) {
	n := len(fields)
	switch strings.ToUpper(string(fields[0])) {
	case "FR", "MI", "PL", "BV":
		if n < 2 || n > 4 {
			return nil, 0, false
		}
		name = fields[min(n-1, 2)]
		if _, known := r.columnIndex[string(name)]; !known && n == 3 {
			_, known = r.columnIndex[string(fields[1])]
			if known {
				name = fields[1]
			}
		}
		return name, 0, true
	default:
		if n < 3 || n > 4 {
			return nil, 0, false
		}
		value, ok = text.Number(fields[n-1])
		return fields[n-2], text.Bound(value), ok
	}
}

func (r *reader) boundLine(line []byte) error {
	fields := r.choose(line, func(fields [][]byte) bool {
		name, _, ok := r.boundParts(fields)
		_, known := r.columnIndex[string(name)]
		return ok && known
	})
	kind := strings.ToUpper(string(fields[0]))
	name, value, ok := r.boundParts(fields)
	if !ok {
		return r.Errorf("a bound is a type, a set, a column and a number; found %q", bytes.TrimSpace(line))
	}
	if _, known := r.columnIndex[string(name)]; !known {
		r.Warn("column %q is not in the COLUMNS section, and is added without coefficients", name)
	}
	if len(fields) == 4 {
		r.noteSet(fields[1])
	}
	j := r.column(name)
	v, c := &r.model.Variables[j], &r.columns[j]
	lower, upper := math.NaN(), math.NaN()
	switch kind {
	case "LO", "LI":
		lower = value
	case "UP", "UI":
		upper = value
	case "SC", "SI":
		// Several solvers write 0 for no upper bound, which as a bound would leave nothing but 0.
		upper = cmp.Or(value, math.Inf(1))
		r.model.Semis = append(r.model.Semis, special.Semi{Line: r.Number, Variable: j})
	case "FX":
		lower, upper = value, value
	case "FR":
		lower, upper = math.Inf(-1), math.Inf(1)
	case "MI":
		lower = math.Inf(-1)
	case "PL":
		upper = math.Inf(1)
	case "BV":
		lower, upper = 0, 1
	case "PI":
		return r.refuse("partially integer variables")
	default:
		return r.Errorf("the bound type %q is unknown", fields[0])
	}
	if lower == math.Inf(1) || upper == math.Inf(-1) {
		return r.Errorf("column %q has an infinite bound that nothing can meet", name)
	}
	v.Integer = v.Integer || kind == "LI" || kind == "UI" || kind == "BV" || kind == "SI"
	if !math.IsNaN(lower) {
		r.setOnce(&v.Lower, &c.hasLower, lower)
	}
	if !math.IsNaN(upper) {
		r.setOnce(&v.Upper, &c.hasUpper, upper)
	}
	return nil
}

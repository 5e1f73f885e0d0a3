package model

import (
	"math"
	"strconv"
	"strings"
)

// String returns the variable's name.
func (v Var) String() string {
	if v.owner == nil || v.owner == undeclared {
		return "?"
	}
	return v.owner.model.VariableName(v.index)
}

// String returns the expression with the terms of each variable added up, as in "2 x - y + 3".
func (e Expr) String() string {
	return sumText(e.named())
}

// String returns the constraint as its row would be, as in "2 x - y <= 4".
func (c Constraint) String() string {
	terms, constant := c.expression.named()
	return boundedText(sumText(terms, 0), c.lower-constant, c.upper-constant)
}

// String returns the row with its variables by index, as in "crew: 2 x[0] + x[3] <= 4".
// [Model.RowString] knows their names.
func (r Row) String() string {
	return r.text(r.Name, func(j int) string { return "x[" + strconv.Itoa(j) + "]" })
}

// RowString returns row i, as in "crew: 2 roof + paint <= 4".
func (m *Model) RowString(i int) string {
	return m.Rows[i].text(m.RowName(i), func(j int) string {
		if j < 0 || j >= len(m.Variables) {
			return "?"
		}
		return m.VariableName(j)
	})
}

// String returns the objective, each row, and each variable's bounds and kind, a line each.
func (m *Model) String() string {
	var objective []namedTerm
	for j, v := range m.Variables {
		objective = append(objective, namedTerm{m.VariableName(j), v.Cost})
	}
	lines := []string{"minimize " + sumText(objective, m.Offset)}
	if m.Sense == Maximize {
		lines[0] = "maximize " + sumText(objective, m.Offset)
	}
	if len(m.Rows) > 0 {
		lines = append(lines, "subject to")
	}
	for i := range m.Rows {
		lines = append(lines, "  "+m.RowString(i))
	}
	if len(m.Variables) > 0 {
		lines = append(lines, "where")
	}
	for j, v := range m.Variables {
		line := boundedText(m.VariableName(j), v.Lower, v.Upper)
		if v.Integer && v.Lower == 0 && v.Upper == 1 {
			line = m.VariableName(j) + " binary"
		} else if v.Integer {
			line += ", integer"
		}
		lines = append(lines, "  "+line)
	}
	return strings.Join(lines, "\n")
}

type namedTerm struct {
	name        string
	coefficient float64
}

// named returns the terms of an expression, and its constant.
func (e Expr) named() (named []namedTerm, constant float64) {
	terms, constant := e.terms()
	for _, t := range terms {
		named = append(named, namedTerm{t.variable.String(), t.coefficient})
	}
	return named, constant
}

func (r *Row) text(label string, name func(j int) string) string {
	var terms []namedTerm
	for k := range min(len(r.Variables), len(r.Coefficients)) {
		terms = append(terms, namedTerm{name(r.Variables[k]), r.Coefficients[k]})
	}
	if label != "" {
		label += ": "
	}
	return label + boundedText(sumText(terms, 0), r.Lower, r.Upper)
}

func sumText(terms []namedTerm, constant float64) string {
	var text strings.Builder
	for _, t := range append(terms, namedTerm{coefficient: constant}) {
		switch {
		case t.coefficient == 0:
			continue
		case t.coefficient < 0 && text.Len() == 0:
			text.WriteString("-")
		case t.coefficient < 0:
			text.WriteString(" - ")
		case text.Len() > 0:
			text.WriteString(" + ")
		}
		if size := math.Abs(t.coefficient); size != 1 || t.name == "" {
			t.name = strings.TrimSpace(numberText(size) + " " + t.name)
		}
		text.WriteString(t.name)
	}
	if text.Len() == 0 {
		return "0"
	}
	return text.String()
}

func boundedText(middle string, lower, upper float64) string {
	switch {
	case math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return middle + " free"
	case lower == upper:
		return middle + " = " + numberText(upper)
	case math.IsInf(lower, -1):
		return middle + " <= " + numberText(upper)
	case math.IsInf(upper, 1):
		return middle + " >= " + numberText(lower)
	}
	return numberText(lower) + " <= " + middle + " <= " + numberText(upper)
}

// numberText shows 15 digits, which hides the error of a decimal in binary.
func numberText(value float64) string { return strconv.FormatFloat(value+0, 'g', 15, 64) }

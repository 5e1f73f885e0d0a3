package mps

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/model"
)

// legal replaces what would split a name, start a comment or pass for a marker.
func legal(name string) string {
	name = strings.Map(func(c rune) rune {
		if c <= ' ' {
			return '_'
		}
		return c
	}, name)
	if name[0] == '$' || strings.EqualFold(strings.Trim(name, "'"), "MARKER") {
		return "_" + name
	}
	return name
}

// unused returns a name that is not in the list.
func unused(name string, names []string) string {
	for slices.Contains(names, name) {
		name += "_"
	}
	return name
}

// Write writes free MPS, with every bound of an integer spelled out, since
// readers differ on the defaults. It returns how many names it had to change.
func Write(out io.Writer, m *model.Model) (renamed int, err error) {
	variables, renamedVariables := text.Names(len(m.Variables), m.VariableName, legal)
	rows, renamedRows := text.Names(len(m.Rows), m.RowName, legal)
	objective, w := unused("obj", rows), bufio.NewWriter(out)
	line := func(kind, first, second string, value float64) {
		fmt.Fprintf(w, " %-2s %-8s  %-8s  %s\n", kind, first, second, text.Format(value))
	}

	fmt.Fprintln(w, strings.TrimSpace("NAME          "+strings.Join(strings.Fields(m.Name), " ")))
	if m.Sense == model.Maximize {
		fmt.Fprint(w, "OBJSENSE\n    MAX\n")
	}
	fmt.Fprintf(w, "ROWS\n N  %s\n", objective)
	data := make([]rowData, len(rows))
	for i, row := range m.Rows {
		if row.Lower > row.Upper {
			return 0, fmt.Errorf("row %s has crossed bounds, which MPS cannot state", rows[i])
		}
		data[i] = describe(row.Lower, row.Upper)
		fmt.Fprintf(w, " %c  %s\n", data[i].kind, rows[i])
	}

	fmt.Fprintln(w, "COLUMNS")
	integer := false
	mark := func(now bool) {
		if now != integer {
			fmt.Fprintf(w, "    MARKER    'MARKER'                 %s\n", map[bool]string{true: "'INTORG'", false: "'INTEND'"}[now])
		}
		integer = now
	}
	for j, column := range matrix.Columns(m) {
		v := m.Variables[j]
		mark(v.Integer)
		if v.Cost != 0 || len(column.Rows) == 0 {
			line("", variables[j], objective, v.Cost)
		}
		for k, i := range column.Rows {
			line("", variables[j], rows[i], column.Coefficients[k])
		}
	}
	mark(false)

	// Some readers take a set's name for a row or column if one has that name.
	fmt.Fprintln(w, "RHS")
	set := unused("RHS", rows)
	if m.Offset != 0 {
		line("", set, objective, -m.Offset)
	}
	for i, d := range data {
		if d.side != 0 {
			line("", set, rows[i], d.side)
		}
	}
	if slices.ContainsFunc(data, func(d rowData) bool { return d.hasWide }) {
		fmt.Fprintln(w, "RANGES")
	}
	for i, d := range data {
		if d.hasWide {
			line("", set, rows[i], d.width)
		}
	}

	fmt.Fprintln(w, "BOUNDS")
	set = unused("BND", variables)
	for j, v := range m.Variables {
		writeBounds(v, func(kind string, value float64) {
			if math.IsInf(value, 0) {
				fmt.Fprintf(w, " %s %-8s  %s\n", kind, set, variables[j])
			} else {
				line(kind, set, variables[j], value)
			}
		})
	}
	fmt.Fprintln(w, "ENDATA")
	return renamedVariables + renamedRows, w.Flush()
}

// describe states a row's bounds. A range starts from its smaller side, which then reads back exactly.
func describe(lower, upper float64) rowData {
	switch {
	case lower == upper:
		return rowData{kind: 'E', side: lower}
	case math.IsInf(lower, -1):
		return rowData{kind: 'L', side: upper}
	case math.IsInf(upper, 1):
		return rowData{kind: 'G', side: lower}
	case math.Abs(lower) < math.Abs(upper):
		return rowData{kind: 'G', side: lower, width: upper - lower, hasWide: true}
	}
	return rowData{kind: 'L', side: upper, width: upper - lower, hasWide: true}
}

func writeBounds(v model.Variable, write func(kind string, value float64)) {
	switch {
	case v.Lower == v.Upper:
		write("FX", v.Lower)
		return
	case math.IsInf(v.Lower, -1) && math.IsInf(v.Upper, 1):
		write("FR", v.Lower)
		return
	case math.IsInf(v.Lower, -1):
		write("MI", v.Lower)
	case v.Lower != 0 || v.Upper < 0:
		write("LO", v.Lower)
	}
	if !math.IsInf(v.Upper, 1) {
		write("UP", v.Upper)
	} else if v.Integer {
		write("PL", v.Upper)
	}
}

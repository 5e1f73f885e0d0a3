package cplexlp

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

// legal keeps to the characters of CPLEX's manual, and away from names that
// some reader takes for a number or a keyword.
func legal(name string) string {
	name = strings.Map(func(c rune) rune {
		if c < 128 && (isLetter(byte(c)) || isDigit(byte(c)) || strings.ContainsRune(`!"#$%&(),.;?@_'{}|~`, c)) {
			return c
		}
		return '_'
	}, name)
	lower := strings.ToLower(name)
	if isDigit(name[0]) || strings.ContainsRune(".,;(", rune(name[0])) || keywords[lower] != "" || strings.HasPrefix(lower, "inf") || strings.HasPrefix(lower, "nan") ||
		slices.Contains([]string{"free", "subject", "such", "lazy", "user"}, lower) {
		return "_" + name
	}
	return name
}

type writer struct {
	*bufio.Writer
	variables []string
}

// Write writes a model, and returns how many names it had to change.
func Write(out io.Writer, m *model.Model) (renamed int, err error) {
	variables, renamedVariables := text.Names(len(m.Variables), m.VariableName, legal)
	// One more name for the objective, and one for the second half of each range.
	halves := []string{"obj"}
	for i, row := range m.Rows {
		if isRange(row) {
			halves = append(halves, legal(m.RowName(i))+"_upper")
		}
	}
	rows, _ := text.Names(len(m.Rows)+len(halves), func(i int) string {
		if i < len(m.Rows) {
			return m.RowName(i)
		}
		return halves[i-len(m.Rows)]
	}, legal)
	renamed, halves = renamedVariables, rows[len(m.Rows):]

	w := writer{bufio.NewWriter(out), variables}
	fmt.Fprintln(w, map[model.Sense]string{model.Minimize: "Minimize", model.Maximize: "Maximize"}[m.Sense])
	// Listing every variable, with or without a cost, keeps their order.
	w.expression(halves[0], model.Range(len(variables)), matrix.Costs(m))
	if m.Offset != 0 {
		fmt.Fprint(w, " ", signed(m.Offset))
	}
	fmt.Fprintln(w, "\nSubject To")
	for i, row := range m.Rows {
		if rows[i] != m.RowName(i) {
			renamed++
		}
		w.expression(rows[i], row.Variables, row.Coefficients)
		switch {
		case row.Lower == row.Upper:
			fmt.Fprintln(w, " =", text.Format(row.Lower))
		case math.IsInf(row.Lower, -1):
			fmt.Fprintln(w, " <=", text.Format(row.Upper))
		default:
			fmt.Fprintln(w, " >=", text.Format(row.Lower))
		}
		if isRange(row) {
			fmt.Fprintln(w, rangeComment)
			halves = halves[1:]
			w.expression(halves[0], row.Variables, row.Coefficients)
			fmt.Fprintln(w, " <=", text.Format(row.Upper))
		}
	}
	w.declarations(m)
	fmt.Fprintln(w, "End")
	return renamed, w.Flush()
}

func isRange(row model.Row) bool {
	return row.Lower != row.Upper && !math.IsInf(row.Upper-row.Lower, 1)
}

func signed(value float64) string {
	if value < 0 {
		return "- " + text.Format(-value)
	}
	return "+ " + text.Format(value)
}

func (w writer) expression(label string, variables []int, coefficients []float64) {
	const termsPerLine = 8
	fmt.Fprintf(w, " %s:", label)
	if len(variables) == 0 && len(w.variables) > 0 {
		fmt.Fprint(w, " 0 ", w.variables[0])
	}
	for k, j := range variables {
		if k > 0 && k%termsPerLine == 0 {
			fmt.Fprint(w, "\n  ")
		}
		fmt.Fprint(w, " ", signed(coefficients[k]), " ", w.variables[j])
	}
}

func (w writer) declarations(m *model.Model) {
	limit := func(value float64) string {
		if math.IsInf(value, 0) {
			return signed(value)[:1] + "inf"
		}
		return text.Format(value)
	}
	lists := map[string][]string{}
	for j, v := range m.Variables {
		name := w.variables[j]
		if v.Integer && v.Lower == 0 && v.Upper == 1 {
			lists["Binaries"] = append(lists["Binaries"], name)
			continue
		}
		if v.Integer {
			lists["Generals"] = append(lists["Generals"], name)
		}
		if v.Lower != 0 || !math.IsInf(v.Upper, 1) {
			lists["Bounds"] = append(lists["Bounds"], limit(v.Lower)+" <= "+name+" <= "+limit(v.Upper))
		}
	}
	for _, section := range []string{"Bounds", "Generals", "Binaries"} {
		if len(lists[section]) > 0 {
			fmt.Fprintf(w, "%s\n %s\n", section, strings.Join(lists[section], "\n "))
		}
	}
}

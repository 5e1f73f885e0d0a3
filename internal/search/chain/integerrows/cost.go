package integerrows

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// The search has beaten a MIP solver on planning models up to the width widest, and from the length shortest on.
const (
	widest, shortest = 40, 4
	trivialWidth     = 10  // at which any length is easy
	manyValues       = 500 // of one variable
)

// Narrow reports whether the search is likely to be fast on a short stretch of the model.
func (l *Layout) Narrow() bool { return l.Width <= widest && !l.mostlyDense() && !l.mostlyWide() }

// mostlyWide reports whether most decisions have so many values that the states follow the bounds, where an LP hardly notices them.
func (l *Layout) mostlyWide() bool {
	wide := 0
	for _, g := range l.groups {
		if j := g.variables[0]; l.upper[j]-l.lower[j] >= manyValues {
			wide++
		}
	}
	return 2*wide > len(l.groups)
}

// mostlyDense reports whether so much of the model is in dense rows that the rest bounds nothing.
func (l *Layout) mostlyDense() bool {
	const mostPart = 3
	dense := 0
	for _, i := range l.Dense {
		dense += len(l.model.Rows[i].Variables)
	}
	return mostPart*dense > l.model.NonZeros()
}

// Promising reports whether the model is also a chain, on which a MIP solver's tree grows with the length and the search does not.
func (l *Layout) Promising() bool {
	return l.Narrow() && (l.Length >= shortest || l.Width <= trivialWidth && len(l.Dense) == 0)
}

// Irregular reports whether the layout owes much to dense rows or to choices.
func (l *Layout) Irregular() bool { return len(l.Dense) > 0 || 2*l.Choices > len(l.groups) }

// String describes the layout in plain words.
func (l *Layout) String() string {
	text := fmt.Sprintf("a chain of %d decisions, about %.0f bits wide", len(l.groups), l.Width)
	if l.Choices > 0 {
		text += fmt.Sprintf(", with %d choices", l.Choices)
	}
	switch {
	case l.Copies > 0:
		text += fmt.Sprintf(", from a ring that is cut through %d variables", l.Copies)
	case len(l.Dense) == 1:
		text += ", beside the dense row " + l.model.RowName(l.Dense[0])
	case len(l.Dense) > 1:
		text += fmt.Sprintf(", beside %d dense rows such as %s", len(l.Dense), l.model.RowName(l.Dense[0]))
	}
	return text
}

// Obstacle says which rows keep a layout from being promising.
func (l *Layout) Obstacle() string {
	switch {
	case l.mostlyDense():
		return fmt.Sprintf("%d dense rows, such as %s, hold much of the model", len(l.Dense), l.names(l.Dense[:min(len(l.Dense), len(l.longest))]))
	case l.mostlyWide():
		return fmt.Sprintf("most variables have more than %d values", manyValues)
	case l.Width > widest:
		return fmt.Sprintf("the narrowest order is about %.0f bits wide, where %d would do; the rows that stay open longest are %s", l.Width, widest, l.names(l.longest))
	}
	return fmt.Sprintf("most rows stay open through much of the model; the longest are %s", l.names(l.longest))
}

func (l *Layout) names(rows []int) string {
	names := make([]string, len(rows))
	for k, i := range rows {
		names[k] = l.model.RowName(i)
	}
	return strings.Join(names, ", ")
}

// measure bounds the information in a state twice, by the activities of the open
// rows and by the decisions that went into them, and takes the less.
func (l *Layout) measure(stageOf []int, columns []matrix.Column) {
	extents := l.extents(stageOf)
	for _, i := range l.Dense {
		extents[i] = extent{0, -1}
	}
	byRows, byDecisions := make([]float64, len(l.groups)+1), make([]float64, len(l.groups)+1)
	const namedRows = 3
	l.longest = model.Range(len(extents))
	slices.SortStableFunc(l.longest, func(a, b int) int { return extents[b].span() - extents[a].span() })
	l.longest = l.longest[:min(len(extents), namedRows)]
	for i, e := range extents {
		if e.last > e.first {
			bits := l.rowBits(i)
			byRows[e.first] += bits
			byRows[e.last] -= bits
		}
	}
	for k, g := range l.groups {
		last, values := k, 1.0
		for _, j := range g.variables {
			values += l.upper[j] - l.lower[j]
			for _, i := range columns[j].Rows {
				last = max(last, extents[i].last)
			}
		}
		byDecisions[k] += math.Log2(values)
		byDecisions[last] -= math.Log2(values)
	}
	rows, decided, squares := 0.0, 0.0, 0.0
	for k := range l.groups {
		rows, decided = rows+byRows[k], decided+byDecisions[k]
		squares += min(rows, decided) * min(rows, decided)
	}
	l.Width = math.Sqrt(squares / float64(max(len(l.groups), 1)))
	l.Length = float64(len(l.groups)) / float64(typicalSpan(extents))
}

// rowBits is about the logarithm of the number of activities that matter halfway through a row.
func (l *Layout) rowBits(i int) float64 {
	row := &l.model.Rows[i]
	least, most := matrix.Activity(row, l.lower, l.upper)
	matters := (most - least) / 2
	if row.Upper < most {
		matters = min(matters, row.Upper-least)
	}
	if row.Lower > least {
		matters = min(matters, most-row.Lower)
	}
	return math.Log2(1 + max(matters/max(matrix.Step(row.Coefficients), tolerance.Feasibility), 1))
}

package sheet

import (
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/xlsx"
)

// doubt is a formula whose saved value is what programs write that compute none: 0, FALSE or nothing.
type doubt struct {
	line int
	xlsx.Cell
}

func (t *Table) noteFormula(line int, from xlsx.Cell, c *cell) {
	value, isNumber := text.Number([]byte(from.Value))
	doubtful := c.text == "" || isNumber && value == 0 || from.Type == xlsx.Boolean && from.Value == "FALSE"
	t.formulas[from.Column] = t.formulas[from.Column] || !doubtful
	if doubtful {
		t.doubts = append(t.doubts, doubt{line, from})
	}
}

// settleDoubts believes the values that a spreadsheet has evidently computed, and empties the others.
func (t *Table) settleDoubts() {
	file := t.book.file
	t.doubts = slices.DeleteFunc(t.doubts, func(d doubt) bool {
		if d.Value == "" {
			return !file.Stale && d.HasValue && d.Type == xlsx.Text
		}
		return !file.Stale && (file.Calculated() || t.formulas[d.Column])
	})
	for _, d := range t.doubts {
		i, _ := t.rowFrom(d.line)
		t.rows[i][d.Column] = cell{line: d.line}
	}
}

// forgetDoubtsWithout leaves out the rows that have nothing in a column. A total's formula is then no reason to load a large workbook.
func (t *Table) forgetDoubtsWithout(column int) {
	if slices.ContainsFunc(t.doubts, func(d doubt) bool { return d.Column == column }) {
		return
	}
	t.doubts = slices.DeleteFunc(t.doubts, func(d doubt) bool {
		i, _ := t.rowFrom(d.line)
		return t.rows[i][column].text == ""
	})
}

// compute works out the doubtful formulas of some columns. One that fails is a fault only where its value is needed.
func (t *Table) compute(columns []int) error {
	isWanted := func(d doubt) bool {
		return slices.Contains(columns, d.Column) || slices.ContainsFunc(t.layout.Merged, func(merged xlsx.Range) bool {
			return merged.Top == d.line && merged.Left == d.Column && slices.ContainsFunc(columns, func(k int) bool { return merged.Contains(d.line, k) })
		})
	}
	if !slices.ContainsFunc(t.doubts, isWanted) {
		return nil
	}
	calculator, err := t.book.file.Calculator(t.book.ctx)
	if err != nil {
		return t.ErrorAt(0, "the formulas have no saved values, and cannot be computed: %v", err)
	}
	var left []doubt
	for _, d := range t.doubts {
		i, found := t.rowFrom(d.line)
		if !found || !isWanted(d) {
			left = append(left, d)
			continue
		}
		t.rows[i][d.Column] = t.computed(calculator, d)
		if err := t.book.ctx.Err(); err != nil {
			return err
		}
	}
	t.doubts = left
	t.shareMerged()
	return nil
}

func (t *Table) computed(calculator *xlsx.Calculator, d doubt) cell {
	address := xlsx.Address(d.line, d.Column)
	value, err := calculator.Value(t.sheet, d.line, d.Column)
	if err != nil {
		return cell{line: d.line, kind: faulty, text: fmt.Sprintf(
			"cell %s has a formula but no value that can be trusted, and it cannot be computed (%v): have a spreadsheet recalculate the workbook and save it, or paste the values",
			address, err)}
	}
	if value != d.Value {
		t.WarnAt(d.line, "the workbook was saved without the values of its formulas, so they are computed: cell %s is %q", address, value)
	}
	// Text that is no number stays text.
	return t.book.cell(d.line, xlsx.Cell{Column: d.Column, Type: xlsx.Number, Value: value, Format: d.Format})
}

package sheet

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/xlsx"
)

// maxCells limits a sheet's table with its empty cells, which take no room in the file.
const maxCells = 1 << 26

// Workbook is an .xlsx file.
type Workbook struct {
	ctx     context.Context
	name    string
	options text.Options
	file    *xlsx.Book

	labels     []string // that formats show beside numbers; the first is ""
	labelIndex map[string]int32
}

// OpenWorkbook reads a workbook into memory, where it stays packed.
func OpenWorkbook(ctx context.Context, name string, r io.Reader, options text.Options) (*Workbook, error) {
	w := &Workbook{ctx: ctx, name: name, options: options, labels: []string{""}, labelIndex: map[string]int32{"": 0}}
	content, err := io.ReadAll(io.LimitReader(r, xlsx.MaxSize))
	if err != nil {
		return nil, err
	}
	if bytes.HasPrefix(content, []byte("\xd0\xcf\x11\xe0")) {
		return nil, w.fault("the workbook has a password, or is in the old .xls format: save it as a plain .xlsx")
	}
	if w.file, err = xlsx.Open(content); err != nil {
		return nil, w.fault("this is no .xlsx workbook, or a damaged one: %v", err)
	}
	return w, nil
}

func (w *Workbook) fault(format string, arguments ...any) error {
	return &text.Error{File: w.name, Cause: fmt.Sprintf(format, arguments...)}
}

// Sheet returns the workbook's own spelling of a sheet's name, or "".
func (w *Workbook) Sheet(name string) string {
	if k := slices.IndexFunc(w.file.Sheets, func(sheet string) bool { return Key(sheet) == Key(name) }); k >= 0 {
		return w.file.Sheets[k]
	}
	return ""
}

// Sheets returns the names of all sheets.
func (w *Workbook) Sheets() []string { return slices.Clone(w.file.Sheets) }

var errNoHeader = errors.New("no header")

// Find returns the table on a sheet, or with "" that on the only sheet but one to skip which has such a header.
func (w *Workbook) Find(name string, header Header, skip string) (*Table, error) {
	sheets := slices.DeleteFunc(w.Sheets(), func(sheet string) bool { return sheet == skip || name != "" && sheet != w.Sheet(name) })
	if len(sheets) == 0 {
		return nil, w.fault("there is no sheet %q, only %s", name, strings.Join(w.Sheets(), ", "))
	}
	var found *Table
	for _, sheet := range sheets {
		t, err := w.table(sheet, header)
		switch {
		case errors.Is(err, errNoHeader):
		case err != nil:
			return nil, err
		case found != nil:
			return nil, w.fault("the sheets %s and %s both have a table: choose one with --sheet", found.sheet, sheet)
		default:
			found = t
		}
	}
	if found == nil {
		return nil, w.fault("no row of %s is a header with %s", strings.Join(sheets, " or "), header.wanted)
	}
	return found, nil
}

// SheetName returns the sheet that a table is on, or "".
func (t *Table) SheetName() string { return t.sheet }

// isFilled reports whether a cell has a value, or a formula that may give one.
func isFilled(c xlsx.Cell) bool { return c.HasFormula || strings.TrimSpace(c.Value) != "" }

func (w *Workbook) table(sheet string, header Header) (*Table, error) {
	t := &Table{book: w, sheet: sheet, formulas: map[int]bool{}}
	hiddenLine, width, tooLarge := 0, 0, false
	var err error
	t.layout, err = w.file.Scan(w.ctx, sheet, func(row xlsx.Row) {
		own := 0
		for _, c := range row.Cells {
			if isFilled(c) {
				own = max(own, c.Column+1)
			}
		}
		if own == 0 || tooLarge {
			return
		}
		if t.header == nil {
			t.tryHeader(row, own, header)
			width = len(t.header)
			return
		}
		width = max(width, own)
		tooLarge = width*len(t.rows) > maxCells
		t.rows = append(t.rows, t.rowOf(row, width))
		if row.Hidden {
			hiddenLine = cmp.Or(hiddenLine, row.Line)
		}
	})
	switch {
	case w.ctx.Err() != nil:
		return nil, w.ctx.Err()
	case err != nil:
		return nil, w.fault("sheet %s: %v", sheet, err)
	case t.header == nil:
		return nil, errNoHeader
	case tooLarge:
		return nil, w.fault("sheet %s has more than the limit of %d cells, with the empty ones", sheet, maxCells)
	}
	if t.Lines, err = text.New(w.ctx, w.name+"["+sheet+"]", strings.NewReader(""), w.options); err != nil {
		return nil, err
	}
	if hiddenLine > 0 {
		t.WarnAt(hiddenLine, "rows that are hidden or filtered out count too")
	}
	t.header = append(t.header, make([]string, width-len(t.header))...)
	for i, row := range t.rows {
		t.rows[i] = append(row, slices.Repeat([]cell{{line: row[0].line}}, width-len(row))...)
	}
	t.settleDoubts()
	t.shareMerged()
	return t, nil
}

func (t *Table) tryHeader(row xlsx.Row, width int, header Header) {
	names := make([]string, width)
	for _, c := range row.Cells {
		if c.Column < width {
			names[c.Column] = tidy(c.Value)
		}
	}
	if header.accepts(keys(names)) {
		t.header, t.headerLine = names, row.Line
	}
}

func (t *Table) rowOf(row xlsx.Row, width int) []cell {
	cells := slices.Repeat([]cell{{line: row.Line}}, width)
	for _, c := range row.Cells {
		if c.Column >= width {
			continue
		}
		cells[c.Column] = t.book.cell(row.Line, c)
		if c.HasFormula {
			t.noteFormula(row.Line, c, &cells[c.Column])
		}
	}
	return cells
}

func (w *Workbook) cell(line int, from xlsx.Cell) cell {
	c := cell{line: line, raw: from.Value, text: tidy(from.Value)}
	switch from.Type {
	case xlsx.Error:
		c.kind, c.text = faulty, fmt.Sprintf("cell %s has the error %s", xlsx.Address(line, from.Column), from.Value)
	case xlsx.Number:
		if value, isNumber := text.Number([]byte(c.text)); isNumber {
			w.setNumber(&c, value, from.Format)
		}
	}
	return c
}

// shownDigits are those that count in a spreadsheet, where 0.1 + 0.2 is 0.3.
const shownDigits = 15

// setNumber makes of a number what its format says.
func (w *Workbook) setNumber(c *cell, value float64, format xlsx.Format) {
	const (
		lastDay = 2958465 // of the year 9999
		// A time of day may run past midnight, but one of more days than this hides a date.
		mostClockDays = 366
	)
	c.value = value
	whole := secondsIn(value)
	switch {
	case format.Kind == xlsx.Plain || value < 0 || value > lastDay:
		if value != math.Trunc(value) && len(c.text) > shownDigits {
			c.value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', shownDigits, 64), 64)
		}
		c.kind, c.text, c.label = numeric, strconv.FormatFloat(c.value, 'f', -1, 64), w.labelOf(format)
	case format.Kind == xlsx.Elapsed && value <= firstDateSerial:
		c.kind, c.text = shownAsLength, moment{kind: timeOfDay, whole: whole}.String()
	case format.Kind == xlsx.Clock && value <= mostClockDays:
		c.kind, c.text = shownWithClock, moment{kind: timeOfDay, whole: whole}.String()
	case format.Kind == xlsx.Date:
		c.kind, c.text = shownAsDate, moment{kind: localDate, whole: w.epoch() + whole}.String()
	default:
		c.kind, c.text = shownWithClock, moment{kind: localDate, whole: w.epoch() + whole}.String()
	}
	c.raw = c.text
}

func secondsIn(days float64) int64 { return int64(math.Round(days * secondsPerDay)) }

// firstDateSerial is a day of 1927. A smaller number that is shown as a date is rather an amount in the wrong format.
const firstDateSerial = 10000

func (w *Workbook) labelOf(format xlsx.Format) int32 {
	index, known := w.labelIndex[format.Label]
	if !known {
		index = int32(len(w.labels))
		w.labelIndex[format.Label] = index
		w.labels = append(w.labels, format.Label)
	}
	return index
}

// labelOf returns what a workbook shows beside a cell's number, or "".
func (t *Table) labelOf(c cell) string {
	if c.label == 0 {
		return ""
	}
	return t.book.labels[c.label]
}

// epoch returns day 0 in Unix time, also that of a new workbook. Before March 1900 Excel's own count is off by one.
func (w *Workbook) epoch() int64 {
	if w != nil && w.file.Since1904 {
		return time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC).Unix()
	}
	return time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC).Unix()
}

// rowFrom returns the first row that is not above a line.
func (t *Table) rowFrom(line int) (i int, isAt bool) {
	return slices.BinarySearchFunc(t.rows, line, func(row []cell, line int) int { return cmp.Compare(row[0].line, line) })
}

// shareMerged gives merged cells the value of their first, with its format.
func (t *Table) shareMerged() {
	for _, merged := range t.layout.Merged {
		i, found := t.rowFrom(merged.Top)
		if !found || merged.Left >= len(t.header) {
			continue
		}
		shared := t.rows[i][merged.Left]
		for ; i < len(t.rows) && t.rows[i][0].line <= merged.Bottom; i++ {
			shared.line = t.rows[i][0].line
			for k := merged.Left; k <= min(merged.Right, len(t.header)-1); k++ {
				t.rows[i][k] = shared
			}
		}
	}
}

package sheet

import (
	"errors"
	"io"
	"slices"
	"strconv"

	"github.com/xuri/excelize/v2"

	"github.com/newel-solver/newel/internal/formats/text"
)

// bookWriter remembers the first failure.
type bookWriter struct {
	file  *excelize.File
	sheet string
	err   error
}

func (w *bookWriter) note(err error) {
	if w.err == nil {
		w.err = err
	}
}

func (w *bookWriter) text(line, column int, value string) {
	if value == "" {
		w.note(w.file.SetCellDefault(w.sheet, address(line, column), ""))
		return
	}
	w.note(w.file.SetCellStr(w.sheet, address(line, column), value))
}

func (w *bookWriter) number(line, column int, value float64) {
	w.note(w.file.SetCellFloat(w.sheet, address(line, column), value, -1, 64))
}

func (w *bookWriter) style(line, column, style int) {
	w.note(w.file.SetCellStyle(w.sheet, address(line, column), address(line, column), style))
}

// WritePlanBook writes the plan as a workbook: the one that the table came from with three more columns, or else a new one.
func (s *Sheet) WritePlanBook(out io.Writer, x []float64) (err error) {
	const columnWidth = 17 // characters: a date with its time
	t := s.table()
	header, first := t.planColumns()
	w, book, headerLine := &bookWriter{sheet: t.sheet}, t.book, t.headerLine
	lineOf := func(i int) int { return t.rows[i][0].line }
	if book != nil {
		if w.file, err = book.open(); err != nil {
			return err
		}
	} else {
		w.file, w.sheet, book, headerLine = excelize.NewFile(), "Sheet1", &Workbook{}, 1
		lineOf = func(i int) int { return i + 2 }
		s.copyTable(w, t)
	}

	headerStyle, _ := w.file.GetCellStyle(w.sheet, address(headerLine, max(first-1, 0)))
	for k := first; k < first+len(planHeaders); k++ {
		w.text(headerLine, k, header[k])
		w.style(headerLine, k, headerStyle)
		name, _ := excelize.ColumnNumberToName(k + 1)
		w.note(w.file.SetColWidth(w.sheet, name, name, columnWidth))
	}
	for i, outcome := range s.outcomes(x) {
		for k, value := range outcome {
			w.text(lineOf(i), first+k, value)
		}
	}
	if s.source != nil {
		s.typeTimes(w, book, x, first+1, lineOf)
	}
	return errors.Join(w.err, w.file.Write(out), w.file.Close())
}

// copyTable writes as numbers only the cells that were read as such, so that 007 stays 007.
func (s *Sheet) copyTable(w *bookWriter, t *Table) {
	for k, name := range t.header {
		w.text(1, k, name)
	}
	for i, row := range t.rows {
		for k, c := range row {
			value, isNumber := s.numbers[place{i, k}]
			if c.kind == numeric {
				value, _ = text.Number([]byte(c.text))
				isNumber = text.Format(value) == c.text
			}
			if isNumber {
				w.number(i+2, k, value)
			} else if c.raw != "" {
				w.text(i+2, k, c.raw)
			}
		}
	}
}

// typeTimes turns the chosen times into a spreadsheet's own numbers and dates. It has none with a time zone.
func (s *Sheet) typeTimes(w *bookWriter, book *Workbook, x []float64, column int, lineOf func(job int) int) {
	format := "yyyy-mm-dd"
	if s.clock.kind == timeOfDay {
		format = "[hh]:mm"
	} else if slices.ContainsFunc(s.moments, func(m moment) bool { return m.whole%secondsPerDay != 0 }) {
		format += " hh:mm"
	}
	style, err := w.file.NewStyle(&excelize.Style{CustomNumFmt: &format})
	w.note(err)
	for _, choice := range s.Plan.Chosen(x) {
		line := lineOf(choice.Job)
		for k, m := range []moment{s.moments[choice.Start], s.moments[choice.End]} {
			value, _ := strconv.ParseFloat(m.String(), 64)
			switch {
			case m.kind == plainTime && text.Format(value) == m.String():
				w.number(line, column+k, value)
			case m.kind == timeOfDay && m.ticks == 0:
				w.number(line, column+k, float64(m.whole)/secondsPerDay)
				w.style(line, column+k, style)
			case m.kind == localDate && m.ticks == 0 && m.whole > book.epoch():
				w.number(line, column+k, float64(m.whole-book.epoch())/secondsPerDay)
				w.style(line, column+k, style)
			}
		}
	}
}

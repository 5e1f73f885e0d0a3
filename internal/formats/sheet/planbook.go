package sheet

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/xlsx"
)

// WritePlanBook writes the plan as a workbook: the one that the table came from with three more columns, or else a new one.
func (s *Sheet) WritePlanBook(out io.Writer, x []float64) error {
	t := s.table()
	if t.book != nil {
		return t.book.file.WriteWith(out, s.addition(x))
	}
	header, first := t.planColumns()
	chosen := s.chosenPlacements(x)
	rows := func(yield func([]xlsx.Value) bool) {
		values := make([]xlsx.Value, len(header))
		for k, name := range header {
			values[k].Text = name
		}
		if !yield(values) {
			return
		}
		for job, row := range t.allRows {
			clear(values)
			for k, c := range row {
				values[k] = c.inWorkbook()
			}
			if job >= 0 {
				s.fillOutcome(values[first:], job, chosen[job])
			}
			if !yield(values) {
				return
			}
		}
	}
	return xlsx.Sheet{Rows: rows, Wide: xlsx.Range{Left: first, Right: first + len(planHeaders) - 1}, TimeFormat: s.timeFormat()}.Write(out)
}

// inWorkbook makes numbers only of the cells that were read as such, so that 007 stays 007.
func (c cell) inWorkbook() xlsx.Value {
	if c.isAmount {
		return xlsx.Value{Number: c.value, IsNumber: true}
	}
	return xlsx.Value{Text: c.raw}
}

func (s *Sheet) timeFormat() string {
	hasSeconds := slices.ContainsFunc(s.moments, func(m moment) bool { return m.whole%60 != 0 })
	clock := map[bool]string{false: ":mm", true: ":mm:ss"}[hasSeconds]
	switch {
	case s.clock.kind == timeOfDay:
		return "[hh]" + clock
	case slices.ContainsFunc(s.moments, func(m moment) bool { return m.whole%secondsPerDay != 0 }):
		return "yyyy-mm-dd hh" + clock
	}
	return "yyyy-mm-dd"
}

// fillOutcome sets a job's three cells. Times become a spreadsheet's own numbers and dates, but it has none with a time zone.
func (s *Sheet) fillOutcome(values []xlsx.Value, job, placement int) {
	for k, outcome := range s.outcome(job, placement) {
		values[k] = xlsx.Value{Text: outcome}
	}
	if placement < 0 || s.source == nil {
		return
	}
	book := s.source.book
	start, end := s.momentsOf(job, s.Plan.Jobs[job].Placements[placement])
	for k, m := range []moment{start, end} {
		switch value := &values[1+k]; {
		case value.Text == "":
		case m.kind == plainTime:
			if number, _ := strconv.ParseFloat(m.String(), 64); text.Format(number) == m.String() {
				*value = xlsx.Value{Number: number, IsNumber: true}
			}
		case m.ticks != 0 || book != nil && !book.file.HasStyles():
		case m.kind == timeOfDay && m.whole >= 0:
			*value = xlsx.Value{Number: float64(m.whole) / secondsPerDay, IsNumber: true, IsTime: true}
		case m.kind == localDate && m.whole > book.epoch():
			*value = xlsx.Value{Number: float64(m.whole-book.epoch()) / secondsPerDay, IsNumber: true, IsTime: true}
		}
	}
}

func (s *Sheet) addition(x []float64) xlsx.Addition {
	s.arranging.Do(s.arrange)
	a, chosen := s.arranged, s.chosenPlacements(x)
	values, job := make([]xlsx.Value, len(planHeaders)), 0
	a.Cells = func(line int) []xlsx.Value {
		if job == len(s.Plan.Jobs) || s.Plan.Jobs[job].Line != line {
			return nil
		}
		s.fillOutcome(values, job, chosen[job])
		job++
		return values
	}
	return a
}

// arrange finds the place of the plan's columns in the user's sheet. They join the Excel table and the filter
// that the jobs are in, so that sorting keeps them with their rows.
func (s *Sheet) arrange() {
	t := s.source
	header, first := t.planColumns()
	names := header[first:][:len(planHeaders)]
	holdsJobs := func(list xlsx.List) bool {
		if list.Name == "" {
			return list.Top <= t.headerLine+1 && list.Bottom >= t.headerLine
		}
		return list.Top+list.HeaderRows == t.headerLine+1 && list.Contains(list.Top, s.roles.of[startRole])
	}
	lists := slices.DeleteFunc(slices.Clone(t.layout.Lists), func(list xlsx.List) bool { return !holdsJobs(list) })

	// 1. Take the columns next to the list if they are free, as where notes stand further right.
	if len(lists) > 0 && t.planColumn() < 0 {
		next := lists[0].Right + 1
		if next < first && t.isEmpty(next, next+len(planHeaders)-1) {
			first = next
		}
	}
	a := xlsx.Addition{Sheet: t.sheet, First: first, Last: first + len(planHeaders) - 1, HeaderLine: t.headerLine, Headers: map[int]string{}, TimeFormat: s.timeFormat()}
	for k, name := range names {
		a.Headers[first+k] = name
		_, hasFormulas := t.formulas[first+k]
		a.ReplacesFormulas = a.ReplacesFormulas || hasFormulas
	}

	// 2. Let each list grow up to them.
	for _, list := range lists {
		gained := xlsx.Range{Left: list.Right + 1, Top: max(list.Top, t.headerLine), Right: a.Last, Bottom: list.Bottom}
		blocks := func(other xlsx.List) bool { return other.Overlaps(gained) && !holdsJobs(other) }
		switch {
		case list.Right >= a.Last:
		case list.External || slices.ContainsFunc(t.layout.Lists, blocks) || slices.ContainsFunc(t.layout.Merged, gained.Overlaps):
			t.WarnAt(t.headerLine, "the plan's columns cannot join the Excel table or filter %s, so sorting it would part them from their rows", list.Range)
		default:
			a.Lists = append(a.Lists, list)
			t.nameGainedColumns(list, &a)
		}
	}
	s.arranged = a
}

// isEmpty reports whether some columns have nothing from the header down.
func (t *Table) isEmpty(first, last int) bool {
	for column := first; column <= min(last, len(t.header)-1); column++ {
		_, hasFormulas := t.formulas[column]
		if hasFormulas || t.header[column] != "" {
			return false
		}
		for _, row := range t.allRows {
			if row[column].text != "" {
				return false
			}
		}
	}
	return true
}

// nameGainedColumns gives the columns between an Excel table and the plan's the different headers that a table needs.
func (t *Table) nameGainedColumns(table xlsx.List, a *xlsx.Addition) {
	taken := keys(slices.Concat(table.Headers, []string{a.Headers[a.First], a.Headers[a.First+1], a.Headers[a.Last]}))
	for column := table.Right + 1; column < a.First && table.Name != ""; column++ {
		own := ""
		if column < len(t.header) {
			own = t.header[column]
		}
		name := own
		for number := column + 1; name == "" || slices.Contains(taken, Key(name)); number++ {
			name = fmt.Sprint(cmp.Or(own, "Column"), number)
		}
		a.Headers[column], taken = name, append(taken, Key(name))
	}
}

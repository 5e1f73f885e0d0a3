package sheet

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/newel-solver/newel/internal/formats/text"
)

var (
	totalWords = strings.Fields("total totals subtotal subtotals sum sums average mean summe gesamt gesamtsumme gesamtergebnis ergebnis zwischensumme insgesamt " +
		"totaux somme totale totali totales suma soma totaal subtotaal eindtotaal totalt summa razem итого всего 合計 合计 总计")
	totalAttributes = strings.Fields("grand sub sous général general generale geral overall all")
)

// totalLabel reports whether a cell has a word such as "Total", and whether it has no other.
func totalLabel(c cell) (has, only bool) {
	const longestLabel = 60
	if c.kind != written || len(c.text) > longestLabel {
		return false, false
	}
	only = true
	for word := range strings.FieldsFuncSeq(c.text, func(c rune) bool { return !unicode.IsLetter(c) && !unicode.IsDigit(c) }) {
		isSame := func(known string) bool { return strings.EqualFold(known, word) }
		if unicode.IsDigit(rune(word[0])) {
			only = false
		} else if slices.ContainsFunc(totalWords, isSame) {
			has = true
		} else if !slices.ContainsFunc(totalAttributes, isSame) {
			only = false
		}
	}
	return has, has && only
}

// looksLikeValue reports whether a cell is meant as a number or a time, even if it is a faulty one.
func looksLikeValue(c cell) bool {
	if c.kind != written {
		return true
	}
	digits, letters := 0, 0
	for _, character := range c.text {
		if unicode.IsDigit(character) {
			digits++
		} else if unicode.IsLetter(character) {
			letters++
		}
	}
	if digits >= letters {
		return digits > 0
	}
	_, err := calendarMoment(c.text, "dmy")
	amount, _ := cutCurrency(c.text)
	return err == nil || isDigits(amount)
}

// sorter tells the jobs from the other rows of a table.
type sorter struct {
	*reader
	amounts []int // the columns that a total adds up
	values  []int // those, and the columns of times and durations

	jobs      [][]cell
	lastTotal int // so many jobs come before it
	// sums has the sum of each amount over the first 0, 1, 2, … jobs, by decimal mark. It grows when a row may be a total.
	sums map[byte][][]float64
}

// setAside takes the rows that are no jobs out of the table: totals, notes and repeated headers.
// A row that has a job's values but no start stays, so that it is an error.
func (r *reader) setAside() error {
	t, of := r.source, r.roles.of
	isAbsent := func(column int) bool { return column < 0 }
	s := &sorter{reader: r, sums: map[byte][][]float64{}}
	s.amounts = slices.DeleteFunc(r.amountColumns(), isAbsent)
	s.values = slices.DeleteFunc(append([]int{of[startRole], of[endRole], of[durationRole]}, s.amounts...), isAbsent)
	last := len(t.rows) - 1
	for last >= 0 && !looksLikeValue(t.rows[last][of[startRole]]) {
		last--
	}

	var skipped []string
	for i, row := range t.rows {
		switch {
		case s.isBlank(row):
			t.asides = append(t.asides, row)
			continue
		case s.isTotal(row, i > last):
			s.lastTotal = len(s.jobs)
		case !s.isNote(row, i > last):
			s.jobs = append(s.jobs, row)
			continue
		}
		t.asides = append(t.asides, row)
		skipped = append(skipped, describeRow(row))
	}
	t.rows = s.jobs
	const mostListed = 10
	if len(skipped) > mostListed {
		skipped = append(skipped[:mostListed], fmt.Sprintf("and %d more", len(skipped)-mostListed))
	}
	if len(skipped) > 0 {
		t.WarnWhole(0, "these rows are skipped as totals or notes: "+strings.Join(skipped, ", "))
	}
	return nil
}

func describeRow(row []cell) string {
	description := "line " + strconv.Itoa(row[0].line)
	if k := slices.IndexFunc(row, func(c cell) bool { return c.raw != "" }); k >= 0 {
		description += fmt.Sprintf(" (%.30q)", strings.TrimSpace(row[k].raw))
	}
	return description
}

// isBlank reports whether a row has only formulas that wait for a job to be entered.
func (s *sorter) isBlank(row []cell) bool {
	if row[s.roles.of[startRole]].text != "" {
		return false
	}
	return !slices.ContainsFunc(row, func(c cell) bool { return c.text != "" && c.kind != faulty && (c.kind == written || c.value != 0) })
}

func (s *sorter) isTotal(row []cell, isAfterJobs bool) bool {
	of := s.roles.of
	for _, list := range s.source.layout.Lists {
		if list.Contains(row[0].line, of[startRole]) && row[0].line > list.Bottom-list.TotalRows {
			return true
		}
	}
	hasTime := looksLikeValue(row[of[startRole]]) || of[endRole] >= 0 && looksLikeValue(row[of[endRole]])
	labelled, onlyLabel := false, false
	for column, c := range row {
		// Beside times, which a total may add up too, only the job's name or the first cell is a label.
		if !hasTime || column == 0 || column == of[nameRole] {
			has, only := totalLabel(c)
			labelled, onlyLabel = labelled || has, onlyLabel || only
		}
	}
	switch {
	case hasTime && onlyLabel && looksLikeValue(row[of[startRole]]) && !s.addsUp(row):
		s.source.WarnAt(row[0].line, "a row that is called a total counts as a job, since it has a start and is not the sum of those above")
		return false
	case hasTime:
		return onlyLabel
	case onlyLabel, isAfterJobs && (labelled || s.lastTotal > 0 && s.lastTotal == len(s.jobs)):
		return true
	}
	// One job's amounts are also those of a second job that has lost its times.
	return (labelled || len(s.jobs)-s.lastTotal != 1) && s.addsUp(row)
}

// addsUp reports whether the amounts of a row are the sums of all jobs above it, or of those since the last total.
func (s *sorter) addsUp(row []cell) bool {
	const rounding = 0.005 // of each amount, where cents are shown
	for _, mark := range []byte{'.', ','} {
		sums := s.sumsWith(mark)
		for _, first := range []int{0, s.lastTotal} {
			count, fitting, filled := len(s.jobs)-first, 0, 0
			for k, column := range s.amounts {
				if row[column].text == "" {
					continue
				}
				filled++
				sum := sums[len(s.jobs)][k] - sums[first][k]
				if math.Abs(s.amount(row[column], mark)-sum) <= rounding*float64(count) {
					fitting++
				}
			}
			if count > 0 && filled > 0 && fitting == filled {
				return true
			}
		}
	}
	return false
}

func (s *sorter) sumsWith(mark byte) [][]float64 {
	sums := s.sums[mark]
	if sums == nil {
		sums = [][]float64{make([]float64, len(s.amounts))}
	}
	for _, job := range s.jobs[len(sums)-1:] {
		next := slices.Clone(sums[len(sums)-1])
		for k, column := range s.amounts {
			next[k] += s.amount(job[column], mark)
		}
		sums = append(sums, next)
	}
	s.sums[mark] = sums
	return sums
}

// amount returns a cell's number, NaN if it has none, or 0 if it is empty.
func (s *sorter) amount(c cell, mark byte) float64 {
	c.text, _ = cutCurrency(c.text)
	number, _ := numberFormat{s.source, mark}.plain(c) // a fault is no number
	if value, ok := text.Number([]byte(number)); ok || c.text == "" {
		return value
	}
	return math.NaN()
}

// isNote reports whether a row is a title, a footnote, a line of units or the header again.
func (s *sorter) isNote(row []cell, isAfterJobs bool) bool {
	if slices.ContainsFunc(s.values, func(column int) bool { return looksLikeValue(row[column]) }) {
		return false
	}
	// Words in every column may be a job in a spelling that is not known.
	start := s.roles.of[startRole]
	hasGaps := slices.ContainsFunc(s.values, func(column int) bool { return row[column].text == "" })
	isMerged := !slices.ContainsFunc(s.values, func(column int) bool { return row[column].text != row[start].text })
	isUnits := len(s.jobs) == 0 && !isAfterJobs
	return hasGaps || isMerged || isUnits || Key(row[start].text) == Key(s.source.header[start])
}

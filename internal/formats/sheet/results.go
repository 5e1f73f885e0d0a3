package sheet

import (
	"cmp"
	"encoding/csv"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/jobs/plan"
)

// AsText puts an apostrophe before what a spreadsheet would run as a formula.
func AsText(s string) string {
	trimmed := strings.TrimLeft(s, " ")
	if trimmed == "" || !strings.ContainsRune("=+-@\t\r", rune(trimmed[0])) {
		return s
	}
	if number := bare(trimmed); spelledWith['.'].MatchString(number) && len(number) > 1 || spelledWith[','].MatchString(number) && len(number) > 1 {
		return s
	}
	return "'" + s
}

// WriteRecords writes delimited text that a spreadsheet opens rightly.
func WriteRecords(out io.Writer, records [][]string, delimiter rune) error {
	// Without the mark, Excel reads UTF-8 as a legacy code page.
	beyondASCII := func(s string) bool { return !isASCII(s) }
	if slices.ContainsFunc(records, func(record []string) bool { return slices.ContainsFunc(record, beyondASCII) }) {
		if _, err := io.WriteString(out, "\ufeff"); err != nil {
			return err
		}
	}
	w := csv.NewWriter(out)
	w.Comma = delimiter
	return w.WriteAll(records)
}

// momentsOf returns the start and the end of a placement as the table counts them, in the job's time zone.
func (s *Sheet) momentsOf(job int, at plan.Placement) (start, end moment) {
	w := &s.windows[job]
	start, end = s.moments[at.Start], s.moments[at.End]
	if w.inclusive {
		end, _ = end.plus(new(big.Int).Neg(end.period()))
	}
	start.zone, end.zone = w.start.zone, w.start.zone
	return start, end
}

// timesOf returns when a job runs: as its own row has it, if it has not moved. An open end is empty.
func (s *Sheet) timesOf(job int, at plan.Placement) (start, end string) {
	if s.source == nil {
		return s.Plan.Time(at.Start).Label, s.Plan.Time(at.End).Label
	}
	w := &s.windows[job]
	if at == s.Plan.Jobs[job].Placements[0] {
		start, end = w.start.written, w.end.written
	}
	from, until := s.momentsOf(job, at)
	if start == "" {
		start = s.spell(from)
	}
	if w.open {
		return start, ""
	} else if end == "" {
		end = s.spell(until)
	}
	return start, end
}

// spell writes a time that the job's row does not have, with the table's decimal mark.
func (s *Sheet) spell(m moment) string {
	if m.kind == plainTime && s.numberFormat.mark == ',' {
		return strings.Replace(m.String(), ".", ",", 1)
	}
	if s.clock.compact != "" {
		compact := time.Unix(m.whole, 0).UTC().Format(s.clock.compact)
		if back, ok := compactMoment(compact, s.clock.compact); ok && compareMoments(back, m) == 0 {
			return compact
		}
	}
	return m.String()
}

// WriteChosen lists the chosen jobs, each with its number in the input.
func (s *Sheet) WriteChosen(out io.Writer, x []float64, delimiter rune) error {
	header := []string{"item", nameRole, profitRole}
	for _, resource := range s.Plan.Resources {
		if Key(resource.Name) == weightRole {
			resource.Name = weightRole
		}
		header = append(header, AsText(resource.Name))
	}
	records := [][]string{append(header, startRole, endRole)}
	for _, choice := range s.Plan.Chosen(x) {
		job := &s.Plan.Jobs[choice.Job]
		record := []string{strconv.Itoa(choice.Job + 1), AsText(job.Name), text.Format(job.Profit)}
		for _, amount := range job.Amounts {
			record = append(record, text.Format(amount))
		}
		start, end := s.timesOf(choice.Job, choice.Placement)
		records = append(records, append(record, AsText(start), AsText(end)))
	}
	return WriteRecords(out, records, delimiter)
}

// The columns that a plan adds to the table.
var planHeaders = [3]string{"chosen", "chosen start", "chosen end"}

// planColumns returns the table's header with the plan's, and where those are. An earlier plan's columns are taken again.
func (t *Table) planColumns() (header []string, first int) {
	if first := t.planColumn(); first >= 0 {
		return t.header, first
	}
	header = slices.Clone(t.header)
	for _, name := range planHeaders {
		if slices.Contains(keys(t.header), name) {
			name += " by Newel"
		}
		header = append(header, name)
	}
	return header, len(t.header)
}

// planColumn returns the first of the plan's three columns, or −1.
func (t *Table) planColumn() int { return planColumnOf(keys(t.header)) }

func planColumnOf(keys []string) int {
	for first := len(keys) - len(planHeaders); first >= 0; first-- {
		if slices.EqualFunc(keys[first:][:len(planHeaders)], planHeaders[:], func(a, b string) bool { return strings.TrimSuffix(a, " by newel") == b }) {
			return first
		}
	}
	return -1
}

// table returns the source, or makes one of a plan that has none.
func (s *Sheet) table() *Table {
	if s.source != nil {
		return s.source
	}
	t := &Table{header: []string{profitRole, weightRole, startRole, endRole}}
	for _, job := range s.Plan.Jobs {
		var row []cell
		at := job.Placements[0]
		for _, value := range []string{text.Format(job.Profit), text.Format(job.Amounts[0]), s.Plan.Time(at.Start).Label, s.Plan.Time(at.End).Label} {
			number, _ := text.Number([]byte(value))
			row = append(row, cell{text: value, raw: value, value: number, isAmount: text.Format(number) == value})
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// chosenPlacements returns the index of each job's placement in a solution, or −1.
func (s *Sheet) chosenPlacements(x []float64) []int {
	chosen := make([]int, len(s.Plan.Jobs))
	for i := range s.Plan.Jobs {
		count := len(s.Plan.Jobs[i].Placements)
		chosen[i] = slices.IndexFunc(x[:count], func(value float64) bool { return value > 0.5 })
		x = x[count:]
	}
	return chosen
}

// outcome returns the plan's three cells for a job.
func (s *Sheet) outcome(job, placement int) [len(planHeaders)]string {
	if placement < 0 {
		return [...]string{"no", "", ""}
	}
	start, end := s.timesOf(job, s.Plan.Jobs[job].Placements[placement])
	return [...]string{"yes", start, end}
}

// WritePlan writes the whole table with the plan's columns. Unless tabs are asked for, it keeps its own delimiter.
func (s *Sheet) WritePlan(out io.Writer, x []float64, tabs bool) error {
	t := s.table()
	header, first := t.planColumns()
	records, chosen := [][]string{slices.Clone(header)}, s.chosenPlacements(x)
	for job, row := range t.allRows {
		record := make([]string, len(header))
		for k, c := range row {
			record[k] = c.raw
		}
		if job >= 0 {
			outcome := s.outcome(job, chosen[job])
			copy(record[first:], outcome[:])
		}
		records = append(records, record)
	}
	for _, record := range records {
		for k, value := range record {
			record[k] = AsText(value)
		}
	}
	delimiter := cmp.Or(t.delimiter, ',')
	if tabs {
		delimiter = '\t'
	} else if delimiter == '\t' {
		delimiter = ','
	}
	return WriteRecords(out, records, delimiter)
}

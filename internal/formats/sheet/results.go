package sheet

import (
	"cmp"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/plan"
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
	beyondASCII := func(s string) bool { return strings.ContainsFunc(s, func(c rune) bool { return c > 127 }) }
	if slices.ContainsFunc(records, func(record []string) bool { return slices.ContainsFunc(record, beyondASCII) }) {
		if _, err := io.WriteString(out, "\ufeff"); err != nil {
			return err
		}
	}
	w := csv.NewWriter(out)
	w.Comma = delimiter
	return w.WriteAll(records)
}

// timesOf returns when a job runs: as its own row has it, if it has not moved.
func (s *Sheet) timesOf(choice plan.Choice) (start, end string) {
	start, end = s.Plan.Time(choice.Start).Label, s.Plan.Time(choice.End).Label
	if s.source == nil {
		return start, end
	}
	row := s.source.rows[choice.Job]
	if choice.Placement != s.Plan.Jobs[choice.Job].Placements[0] {
		return s.computed(choice.Job, choice.Start), s.computed(choice.Job, choice.End)
	}
	end = s.computed(choice.Job, choice.End)
	if column := s.roles.of[endRole]; column >= 0 {
		end = row[column].text
	}
	return row[s.roles.of[startRole]].text, end
}

// computed writes a time that the job's row does not have, in its time zone and with the table's decimal mark.
func (s *Sheet) computed(job int, rank int64) string {
	m := s.moments[rank]
	m.zone = s.windows[job].start.zone
	if m.kind == plainTime && s.numberFormat.mark == ',' {
		return strings.Replace(m.String(), ".", ",", 1)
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
		start, end := s.timesOf(choice)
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
			row = append(row, cell{text: value, raw: value, kind: numeric})
		}
		t.rows = append(t.rows, row)
	}
	return t
}

// outcomes returns the plan's three cells for each job.
func (s *Sheet) outcomes(x []float64) [][]string {
	outcomes := slices.Repeat([][]string{{"no", "", ""}}, len(s.Plan.Jobs))
	for _, choice := range s.Plan.Chosen(x) {
		start, end := s.timesOf(choice)
		outcomes[choice.Job] = []string{"yes", start, end}
	}
	return outcomes
}

// WritePlan writes the whole table with the plan's columns. Unless tabs are asked for, it keeps its own delimiter.
func (s *Sheet) WritePlan(out io.Writer, x []float64, tabs bool) error {
	t := s.table()
	header, first := t.planColumns()
	records := [][]string{slices.Clone(header)}
	for i, outcome := range s.outcomes(x) {
		record := make([]string, len(header))
		for k, c := range t.rows[i] {
			record[k] = c.raw
		}
		copy(record[first:], outcome)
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

// ResultHeader recognizes the list of the chosen jobs, and a plan.
func ResultHeader() Header {
	return Header{
		accepts: func(keys []string) bool {
			return planColumnOf(keys) >= 0 || slices.Contains(keys, "item") && slices.Contains(keys, profitRole)
		},
		wanted: "the columns item and profit, or " + strings.Join(planHeaders[:], ", "),
	}
}

// Solution returns the solution that a list of the chosen jobs or a plan states.
func (s *Sheet) Solution(t *Table) ([]float64, error) {
	first := make([]int, len(s.Plan.Jobs)+1)
	for i, job := range s.Plan.Jobs {
		first[i+1] = first[i] + len(job.Placements)
	}
	x := make([]float64, first[len(s.Plan.Jobs)])
	read, startColumn := s.listed, slices.Index(keys(t.header), startRole)
	if column := t.planColumn(); column >= 0 {
		read, startColumn = s.planned, column+1
	}
	chosen, err := read(t)
	if err != nil {
		return nil, err
	}
	for row, i := range chosen {
		if i < 0 {
			continue
		}
		k := 0
		if len(s.Plan.Jobs[i].Placements) > 1 {
			if k, err = s.placementAt(t, i, t.rows[row], startColumn); err != nil {
				return nil, err
			}
		}
		x[first[i]+k] = 1
	}
	return x, nil
}

// listed returns the job that each row of a list names.
func (s *Sheet) listed(t *Table) (jobs []int, err error) {
	seen := make([]bool, len(s.Plan.Jobs))
	for _, c := range t.column(slices.Index(keys(t.header), "item")) {
		number, ok := text.Number([]byte(c.text))
		if !ok || number != math.Trunc(number) || number < 1 || number > float64(len(seen)) || seen[int(number)-1] {
			return nil, t.ErrorAt(c.line, "item %q is listed twice, or is not a number from 1 to %d", c.text, len(seen))
		}
		seen[int(number)-1] = true
		jobs = append(jobs, int(number)-1)
	}
	return jobs, nil
}

// planned returns the job of each row of a plan, or −1 where it is not chosen.
func (s *Sheet) planned(t *Table) (jobs []int, err error) {
	if len(t.rows) != len(s.Plan.Jobs) {
		return nil, t.ErrorAt(0, "the plan has %d rows for %d jobs", len(t.rows), len(s.Plan.Jobs))
	}
	names := -1
	if s.source != nil && s.roles.of[nameRole] >= 0 {
		names = slices.Index(keys(t.header), Key(s.source.header[s.roles.of[nameRole]]))
	}
	for i, c := range t.column(t.planColumn()) {
		chosen, known := truth(c.text)
		switch name := s.Plan.Jobs[i].Name; {
		case !known:
			return nil, t.ErrorAt(c.line, "%q is neither yes nor no", c.text)
		case names >= 0 && t.rows[i][names].text != name && t.rows[i][names].text != AsText(name):
			return nil, t.ErrorAt(c.line, "expected the job %q here: a plan must keep the order of the jobs", name)
		case chosen:
			jobs = append(jobs, i)
		default:
			jobs = append(jobs, -1)
		}
	}
	return jobs, nil
}

func (s *Sheet) placementAt(t *Table, job int, row []cell, column int) (int, error) {
	if column < 0 {
		return 0, t.ErrorAt(row[0].line, "a flexible job needs its start")
	}
	clock := s.clock
	start, err := clock.read(numberFormat{t, cmp.Or(s.numberFormat.mark, '.')}, row[column])
	if err != nil {
		return 0, err
	}
	k := slices.IndexFunc(s.Plan.Jobs[job].Placements, func(p plan.Placement) bool { return compareMoments(s.moments[p.Start], start) == 0 })
	if k < 0 {
		return 0, t.ErrorAt(row[column].line, "%s cannot start at %s", s.Plan.JobLabel(job), row[column].text)
	}
	return k, nil
}

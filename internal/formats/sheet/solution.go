package sheet

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/formats/text"
	"github.com/newel-solver/newel/internal/formats/xlsx"
	"github.com/newel-solver/newel/internal/jobs/plan"
)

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
	for c := range t.cells(slices.Index(keys(t.header), "item")) {
		number, ok := text.Number([]byte(c.text))
		if !ok || number != math.Trunc(number) || number < 1 || number > float64(len(seen)) || seen[int(number)-1] {
			return nil, t.ErrorAt(c.line, "item %q is listed twice, or is not a number from 1 to %d", c.text, len(seen))
		}
		seen[int(number)-1] = true
		jobs = append(jobs, int(number)-1)
	}
	return jobs, nil
}

// planned returns the job of each row of a plan, or −1 where it is not chosen. It drops the rows that are no jobs.
func (s *Sheet) planned(t *Table) (jobs []int, err error) {
	column := t.planColumn()
	needed := []int{column, column + 1}
	if s.source != nil {
		for _, own := range s.roles.used() {
			needed = append(needed, s.columnIn(t, own))
		}
	}
	t.forgetDoubtsWithout(column)
	if err := t.compute(needed); err != nil {
		return nil, err
	}
	if len(t.rows) != len(s.Plan.Jobs) {
		t.rows = s.withoutAsides(t.rows, column)
	}
	if len(t.rows) != len(s.Plan.Jobs) {
		return nil, t.ErrorAt(0, "the plan has %d rows for %d jobs", len(t.rows), len(s.Plan.Jobs))
	}
	if jobs, err = s.identify(t); err != nil {
		return nil, err
	}
	for i, row := range t.rows {
		chosen, known := truth(row[column].text)
		if !known {
			return nil, t.ErrorAt(row[column].line, "%q is neither yes nor no", row[column].text)
		} else if !chosen {
			jobs[i] = -1
		}
	}
	return jobs, nil
}

// withoutAsides drops the rows of a plan that say neither yes nor no. If those are too many, it drops them only where the source has no job.
func (s *Sheet) withoutAsides(rows [][]cell, column int) [][]cell {
	decided := slices.DeleteFunc(slices.Clone(rows), func(row []cell) bool { return row[column].text == "" })
	if s.source == nil || len(decided) == len(s.Plan.Jobs) || len(rows) != len(s.Plan.Jobs)+len(s.source.asides) {
		return decided
	}
	var kept [][]cell
	next := 0
	for job := range s.source.allRows {
		if job >= 0 || rows[next][column].text != "" {
			kept = append(kept, rows[next])
		}
		next++
	}
	return kept
}

// identify returns the job of each row of a plan, which may have been sorted: by all cells that are read, or else by its name.
// If cells have been changed and names do not tell, the rows must be in the order of the jobs.
func (s *Sheet) identify(t *Table) ([]int, error) {
	jobs := make([]int, len(t.rows))
	for i := range jobs {
		jobs[i] = i
	}
	if s.source == nil {
		return jobs, nil
	}
	if matched := s.match(t, s.roles.used(), false); matched != nil {
		return matched, nil
	}
	own := s.roles.of[nameRole]
	names := s.columnIn(t, own)
	if names < 0 {
		return jobs, nil
	}
	if matched := s.match(t, []int{own}, true); matched != nil {
		return matched, nil
	}
	for i, row := range t.rows {
		// Earlier plans hold a name such as _x0041_ without its escape.
		if name := s.Plan.Jobs[i].Name; !slices.Contains([]string{name, AsText(name), xlsx.Unescape(name)}, row[names].text) {
			return nil, t.ErrorAt(row[names].line, "expected the job %q here: a plan whose cells are changed must keep the names and the order of the jobs", name)
		}
	}
	return jobs, nil
}

// columnIn returns the column of a plan that has the header of one of the source's, or −1.
func (s *Sheet) columnIn(t *Table, own int) int {
	if own < 0 {
		return -1
	}
	return slices.Index(keys(t.header), Key(s.source.header[own]))
}

// match returns for each row of a plan a job that has the same cells in some of the source's columns, or nil if one has none.
// Jobs that are alike in them keep their order, or must not exist.
func (s *Sheet) match(t *Table, columns []int, unique bool) []int {
	var own, theirs []int
	for _, column := range columns {
		if other := s.columnIn(t, column); other >= 0 {
			own, theirs = append(own, column), append(theirs, other)
		}
	}
	retyped := t.book != nil && s.source.book == nil
	key := func(row []cell, columns []int) string {
		var joined strings.Builder
		for _, column := range columns {
			c := row[column]
			if retyped && (c.isAmount || c.kind == numeric) {
				c.text = strconv.FormatFloat(c.value, 'g', shownDigits, 64)
			}
			joined.WriteString(strings.TrimLeft(c.text, "' "))
			joined.WriteByte(0)
		}
		return joined.String()
	}
	alike := map[string][]int{}
	for job, row := range s.source.rows {
		alike[key(row, own)] = append(alike[key(row, own)], job)
	}
	jobs := make([]int, len(t.rows))
	for i, row := range t.rows {
		k := key(row, theirs)
		if len(alike[k]) == 0 || unique && len(alike[k]) > 1 {
			return nil
		}
		jobs[i], alike[k] = alike[k][0], alike[k][1:]
	}
	return jobs
}

func (s *Sheet) placementAt(t *Table, job int, row []cell, column int) (int, error) {
	if column < 0 {
		return 0, t.ErrorAt(row[0].line, "a flexible job needs its start")
	}
	start, err := s.clock.parse(numberFormat{t, cmp.Or(s.numberFormat.mark, '.')}, row[column])
	if err != nil {
		return 0, err
	}
	// Earlier plans have only the time of day where its date is in another column.
	if s.roles.of[clockRoleOf(startRole)] >= 0 && start.kind == timeOfDay {
		start = s.windows[job].start.atClock(start)
	}
	k := slices.IndexFunc(s.Plan.Jobs[job].Placements, func(p plan.Placement) bool {
		return start.kind == s.clock.kind && compareMoments(s.moments[p.Start], start) == 0
	})
	if k < 0 {
		return 0, t.ErrorAt(row[column].line, "%s cannot start at %s", s.Plan.JobLabel(job), row[column].text)
	}
	return k, nil
}

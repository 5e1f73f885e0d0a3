package sheet

import (
	"maps"
	"slices"

	"github.com/newel-solver/newel/internal/jobs/plan"
	"github.com/newel-solver/newel/internal/jobs/tkp"
)

// change is a capacity that holds from a time on.
type change struct {
	from     moment
	capacity float64
	line     int
}

// matchCapacityColumns finds the times in the table of capacities, and the jobs' column for each of its others.
func (r *reader) matchCapacityColumns() (err error) {
	t := r.capacities
	if t == nil {
		return nil
	}
	r.from, r.varying = -1, map[int]int{}
	for _, header := range r.options.fromHeaders() {
		if r.from >= 0 {
			break
		}
		if r.from, err = t.find(header); err != nil {
			return err
		}
	}
	plain := -1 // the column for a weight that the jobs do not have
	for own, header := range t.header {
		if own == r.from || header == "" {
			continue
		}
		if slices.Contains([]string{"to", "until", endRole}, Key(header)) {
			return t.ErrorAt(t.headerLine, "a capacity holds until the next row, so the column %q cannot be obeyed: give each change a row", header)
		}
		if Key(header) == "capacity" {
			header = weightRole
		}
		column, err := r.resourceColumn(header)
		if err != nil {
			return err
		}
		if _, twice := r.varying[column]; twice {
			return t.ErrorAt(t.headerLine, "two columns give the capacity of %q", r.source.header[column])
		}
		if column >= 0 && (column == r.roles.of[weightRole] || !slices.Contains(r.roles.used(), column)) {
			r.varying[column] = own
		} else if column < 0 && isWeight(header) {
			plain = own
		}
	}
	if _, constant := r.constant[-1]; plain >= 0 && (constant || len(r.varying) == 0) {
		r.varying[-1] = plain
	}
	if len(r.varying) == 0 {
		return t.ErrorAt(t.headerLine, "no column is named as one of the jobs' resources is; the jobs have %s", quoted(r.source.header))
	}
	return nil
}

// capacityColumns returns those of the table of capacities that are read.
func (r *reader) capacityColumns() []int {
	return append([]int{r.from}, slices.Sorted(maps.Values(r.varying))...)
}

// isRemark reports whether a row of the table of capacities is a total, or a note that has no number for a resource.
func isRemark(from, capacity cell) bool {
	_, isTotal := totalLabel(from)
	return isTotal || !looksLikeValue(from) && !looksLikeValue(capacity)
}

// readCapacities collects the changes of each resource, in order of time. An empty cell changes nothing.
func (r *reader) readCapacities() error {
	r.changes = make([][]change, len(r.roles.resources))
	t := r.capacities
	for k, column := range r.roles.resources {
		if err := tkp.CheckCapacity(r.constant[column]); err != nil {
			return r.source.ErrorAt(0, "%v", err)
		}
		own, varies := r.varying[column]
		if !varies {
			continue
		}
		for _, row := range t.rows {
			c := change{line: row[own].line}
			if row[own].text == "" {
				continue
			}
			if isRemark(row[r.from], row[own]) {
				t.WarnAt(c.line, "totals and notes are skipped, such as %s", describeRow(row))
				continue
			}
			var err error
			if c.capacity, err = r.capacityNumbers.parse("capacity", row[own]); err != nil {
				return err
			}
			if err := tkp.CheckCapacity(c.capacity); err != nil {
				return t.ErrorAt(c.line, "%v", err)
			}
			if c.from, err = r.clock.read(r.capacityNumbers, row[r.from]); err != nil {
				return err
			}
			r.changes[k] = append(r.changes[k], c)
		}
		changes := r.changes[k]
		slices.SortStableFunc(changes, func(a, b change) int { return compareMoments(a.from, b.from) })
		for n := 1; n < len(changes); n++ {
			if compareMoments(changes[n].from, changes[n-1].from) == 0 && changes[n].capacity != changes[n-1].capacity {
				return t.ErrorAt(changes[n].line, "line %d gives %s another capacity from the same time", changes[n-1].line, t.header[own])
			}
		}
	}
	return nil
}

// steps returns the capacity of resource k over time. Before its first change the constant one holds.
func (r *reader) steps(k int) ([]plan.Step, error) {
	capacity, constant := r.constant[r.roles.resources[k]]
	changes := r.changes[k]
	if !constant {
		for _, job := range r.Plan.Jobs {
			if start := job.Placements[0].Start; job.Amounts[k] > 0 && (len(changes) == 0 || start < r.rank(changes[0].from)) {
				name := r.Plan.Resources[k].Name
				return nil, r.source.ErrorAt(job.Line, "the job needs %s at %s, before the table of capacities gives any: add an earlier row there, or set --capacity %s=NUMBER",
					name, r.Plan.Time(start).Label, name)
			}
		}
		if len(changes) > 0 {
			capacity = changes[0].capacity
		}
	}
	steps := []plan.Step{{From: plan.Always, Capacity: capacity}}
	for _, c := range changes {
		if c.capacity != steps[len(steps)-1].Capacity {
			steps = append(steps, plan.Step{From: r.rank(c.from), Capacity: c.capacity})
		}
	}
	return steps, nil
}

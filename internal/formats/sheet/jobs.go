package sheet

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/jobs/plan"
	"github.com/newel-solver/newel/internal/jobs/tkp"
)

// reader holds what one step of Read leaves for the next.
type reader struct {
	*Sheet
	options    Options
	capacities *Table // may be nil

	constant map[int]float64 // the capacity of a column of the jobs
	varying  map[int]int     // or its column in the table of capacities
	from     int             // the column of that table's times

	capacityNumbers numberFormat

	spareDuration int  // the column of durations, where one of ends counts instead; or −1
	stated        unit // of durations, by the options or the header
	unit          unit // of plain durations, once one has been read
	// Whole numbers under a header such as "Minutes" may be just that, even if their format counts days.
	mayBeInWrongFormat bool

	changes [][]change // by resource
}

// amountColumns returns those of the jobs that hold profits, costs and the use of resources. Some may be −1.
func (r *reader) amountColumns() []int {
	return append([]int{r.roles.of[profitRole], r.roles.of[costRole]}, r.roles.resources...)
}

// chooseNumberFormats finds out how the tables write numbers.
func (r *reader) chooseNumberFormats() (err error) {
	of := r.roles.of
	columns := append(r.amountColumns(), of[durationRole], of[startRole], of[endRole], of[latestStartRole])
	if r.numberFormat, err = r.source.numberFormat(r.source.cells(columns...), r.options.Decimal); err != nil || r.capacities == nil {
		return err
	}
	r.capacityNumbers, err = r.capacities.numberFormat(r.capacities.cells(r.capacityColumns()...), r.options.Decimal)
	return err
}

// jobTimes yields the starts, then the ends and the latest starts.
func (r *reader) jobTimes(yield func(cell) bool) {
	for _, role := range timeRoles {
		for i := range r.source.rows {
			if c := r.timeCell(i, role); c.text != "" && !yield(c) {
				return
			}
		}
	}
}

// chooseDateFormat finds out how the tables write dates.
func (r *reader) chooseDateFormat() error {
	// Dates such as 20260330 are in order as numbers too, so they matter only where a time is computed.
	if of := r.roles.of; of[durationRole] >= 0 || of[latestStartRole] >= 0 || r.options.InclusiveEnd {
		r.clock.compact = compactLayout(r.jobTimes)
	}
	if r.clock.compact != "" {
		r.source.WarnAt(r.source.headerLine, "the times are read as dates without separators, as 20260330 is 30 March 2026")
	}
	r.clock.dateOrder = r.options.DateOrder
	if r.clock.dateOrder != "" {
		return nil
	}
	order, doubt := r.source.dateOrder(r.jobTimes)
	if order == "" && r.capacities != nil {
		var otherDoubt error
		order, otherDoubt = r.capacities.dateOrder(r.capacities.cells(r.from))
		doubt = cmp.Or(doubt, otherDoubt)
	}
	r.clock.dateOrder = cmp.Or(order, "dmy")
	if order != "" {
		return nil
	}
	return doubt
}

func (r *reader) readJobs() error {
	for _, column := range r.amountColumns() {
		if err := r.source.checkCurrency(column); err != nil {
			return err
		}
	}
	used := r.roles.used()
	r.Plan.Jobs = slices.Grow(r.Plan.Jobs, len(r.source.rows))
	for i, row := range r.source.rows {
		for _, column := range used {
			if c := row[column]; c.kind == faulty {
				return r.source.ErrorAt(c.line, "%s", c.text)
			}
		}
		job, err := r.readJob(i)
		if err != nil {
			return err
		}
		r.Plan.Jobs = append(r.Plan.Jobs, job)
	}
	r.warnOfMandatoryGroups()
	return nil
}

// number reads a cell of the jobs. A column that is absent gives the fallback, and an empty cell 0 if it may.
func (r *reader) number(i, column int, fallback float64, mayBeEmpty bool) (value float64, err error) {
	if column < 0 {
		return fallback, nil
	}
	c := &r.source.rows[i][column]
	if mayBeEmpty && c.text == "" {
		return 0, nil
	}
	c.value, err = r.numberFormat.parse(r.source.header[column], *c)
	c.isAmount = true
	return c.value, err
}

func (r *reader) text(i int, role string) string {
	if column := r.roles.of[role]; column >= 0 {
		return r.source.rows[i][column].text
	}
	return ""
}

func (r *reader) readJob(i int) (job plan.Job, err error) {
	job = plan.Job{Name: r.text(i, nameRole), Group: r.text(i, groupRole), Line: r.source.rows[i][0].line}
	if job.Profit, err = r.number(i, r.roles.of[profitRole], 1, false); err != nil {
		return job, err
	}
	if job.Cost, err = r.number(i, r.roles.of[costRole], 0, true); err != nil {
		return job, err
	}
	if !(math.Abs(job.Cost) < 1<<53) {
		return job, r.source.ErrorAt(job.Line, "the cost %v is not below 2^53 in size", job.Cost)
	}
	for _, column := range r.roles.resources {
		// Among several resources, people leave a cell empty where a job does not use one.
		amount, err := r.number(i, column, 1, len(r.roles.resources) > 1)
		if err != nil {
			return job, err
		}
		if err := (tkp.Item{Profit: job.Profit, Weight: amount}).Check(); err != nil {
			return job, r.source.ErrorAt(job.Line, "%v", err)
		}
		job.Amounts = append(job.Amounts, amount)
	}
	var known bool
	job.Mandatory, known = truth(r.text(i, mandatoryRole))
	if !known {
		return job, r.source.ErrorAt(job.Line, "%q says neither that the job is mandatory nor that it is not: write yes or no", r.text(i, mandatoryRole))
	}
	return job, nil
}

// truth reads yes and no as people and the spreadsheets of several languages write them.
func truth(s string) (value, known bool) {
	yes := []string{"1", "1.0", "1,0", "x", "y", "yes", "true", "✓", "✔", "ja", "wahr", "waar", "oui", "vrai", "si", "sí", "sì", "sim", "vero", "verdadero", "verdadeiro"}
	no := []string{"", "0", "0.0", "0,0", "n", "no", "false", "nein", "nee", "falsch", "onwaar", "non", "faux", "não", "falso"}
	return slices.Contains(yes, Key(s)), slices.Contains(yes, Key(s)) || slices.Contains(no, Key(s))
}

func (r *reader) warnOfMandatoryGroups() {
	seen := map[string]bool{}
	for _, job := range r.Plan.Jobs {
		if job.Mandatory && job.Group != "" {
			if seen[job.Group] {
				r.source.WarnAt(job.Line, "several jobs of the group %q are mandatory, which means that one of them is chosen", job.Group)
			}
			seen[job.Group] = true
		}
	}
}

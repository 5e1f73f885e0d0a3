package sheet

import (
	"math"
	"math/big"
	"slices"

	"github.com/newel-solver/newel/internal/plan"
	"github.com/newel-solver/newel/internal/tkp"
)

// MaxPlacements limits the starts of all flexible jobs together.
const MaxPlacements = 1 << 21

// reader holds what one step of Read leaves for the next.
type reader struct {
	*Sheet
	options    Options
	capacities *Table // may be nil

	constant map[int]float64 // the capacity of a column of the jobs
	varying  map[int]int     // or its column in the table of capacities
	from     int             // the column of that table's times

	capacityNumbers numberFormat

	changes [][]change // by resource
}

// window is when a job may run: from start to end, or later by up to slack.
type window struct {
	start, end moment
	slack      *big.Int // in ticks; nil if it is not flexible
}

// chooseFormats finds out how the tables write numbers and dates.
func (r *reader) chooseFormats() (err error) {
	t, of := r.source, r.roles.of
	times := slices.Concat(t.column(of[startRole]), t.column(of[endRole]), t.column(of[latestStartRole]))
	numbers := slices.Concat(t.column(of[profitRole]), t.column(of[costRole]), t.column(of[durationRole]))
	for _, column := range r.roles.resources {
		numbers = append(numbers, t.column(column)...)
	}
	if r.numberFormat, err = t.numberFormat(slices.Concat(numbers, times), r.options.Decimal); err != nil {
		return err
	}
	dates := map[*Table][]cell{t: times}
	if c := r.capacities; c != nil {
		dates[c] = c.column(r.from)
		numbers = c.column(r.from)
		for _, column := range r.roles.resources {
			if own, varies := r.varying[column]; varies {
				numbers = append(numbers, c.column(own)...)
			}
		}
		if r.capacityNumbers, err = c.numberFormat(numbers, r.options.Decimal); err != nil {
			return err
		}
	}
	r.clock.dateOrder, err = dateOrder([]*Table{t, r.capacities}, dates, r.options.DateOrder)
	return err
}

func (r *reader) readJobs() error {
	for i, row := range r.source.rows {
		for _, column := range r.roles.used() {
			if c := row[column]; c.fault != "" {
				return r.source.ErrorAt(c.line, "%s", c.fault)
			}
		}
		job, err := r.readJob(i)
		if err != nil {
			return err
		}
		r.Plan.Jobs = append(r.Plan.Jobs, job)
	}
	// The unit of a duration depends on all starts.
	r.windows = make([]window, len(r.source.rows))
	for i, row := range r.source.rows {
		var err error
		if r.windows[i].start, err = r.clock.read(r.numberFormat, row[r.roles.of[startRole]]); err != nil {
			return err
		}
	}
	unit := r.durationUnit()
	for i := range r.source.rows {
		if err := r.completeWindow(i, unit); err != nil {
			return err
		}
	}
	r.warnOfMandatoryGroups()
	return nil
}

// number reads a cell of the jobs. A column that is absent gives the fallback, and so does an empty cell if it may.
func (r *reader) number(i, column int, fallback float64, mayBeEmpty bool) (float64, error) {
	if column < 0 || mayBeEmpty && r.source.rows[i][column].text == "" {
		return fallback, nil
	}
	value, err := r.numberFormat.parse(Key(r.source.header[column]), r.source.rows[i][column])
	r.numbers[place{i, column}] = value
	return value, err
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
		amount, err := r.number(i, column, 0, len(r.roles.resources) > 1)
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

// durationUnit returns the seconds that a plain number stands for, or 0 if that is not known.
func (r *reader) durationUnit() int64 {
	hasClock := func(w window) bool {
		return w.start.kind == timeOfDay || (w.start.whole+w.start.zone)%secondsPerDay != 0
	}
	switch {
	case r.clock.kind == plainTime:
		return 1
	case r.options.DurationUnit != "":
		return unitSeconds(r.options.DurationUnit)
	case r.roles.of[durationRole] >= 0 && unitInHeader(r.source.header[r.roles.of[durationRole]]) > 0:
		return unitInHeader(r.source.header[r.roles.of[durationRole]])
	case !slices.ContainsFunc(r.windows, hasClock):
		return secondsPerDay
	}
	return 0
}

func (r *reader) completeWindow(i int, unit int64) (err error) {
	row, w := r.source.rows[i], &r.windows[i]
	line := row[0].line
	if column := r.roles.of[endRole]; column >= 0 {
		w.end, err = r.clock.read(r.numberFormat, row[column])
	} else {
		var length *big.Int
		if length, err = r.clock.duration(r.numberFormat, row[r.roles.of[durationRole]], unit); err != nil {
			return err
		}
		var fits bool
		w.end, fits = w.start.plus(length)
		if !fits {
			return r.source.ErrorAt(line, "the job ends too far in the future")
		}
	}
	if err != nil {
		return err
	}
	if compareMoments(w.end, w.start) < 0 {
		return r.source.ErrorAt(line, "the item ends before it starts")
	}
	if r.text(i, latestStartRole) == "" {
		return nil
	}
	latest, err := r.clock.read(r.numberFormat, row[r.roles.of[latestStartRole]])
	if err != nil {
		return err
	}
	switch slack := latest.minus(w.start); slack.Sign() {
	case -1:
		return r.source.ErrorAt(line, "the latest start is before the start")
	case 1:
		w.slack = slack
	}
	return nil
}

// step returns the distance between the starts of a flexible job. By default it is the greatest that divides the distance of any two
// times in the tables. No plan is lost by that: moving each job as early as it goes puts its start on that grid.
func (r *reader) step() (*big.Int, error) {
	if r.options.Step != "" {
		step, err := r.clock.duration(numberFormat{r.source, '.'}, cell{text: r.options.Step}, r.durationUnit())
		if err != nil || step.Sign() <= 0 {
			return nil, r.source.ErrorAt(0, "the step %q is no length of these times, such as 2 among numbers, or 15m, 1h or 1d among dates", r.options.Step)
		}
		return step, nil
	}
	step, origin := new(big.Int), r.windows[0].start
	for _, w := range r.windows {
		step.GCD(nil, nil, step, w.start.minus(origin))
		step.GCD(nil, nil, step, w.end.minus(origin))
		if w.slack != nil {
			step.GCD(nil, nil, step, w.slack)
		}
	}
	for _, c := range slices.Concat(r.changes...) {
		step.GCD(nil, nil, step, c.from.minus(origin))
	}
	return step, nil
}

// placements returns the start and the end of each placement of each job.
func (r *reader) placements() ([][]moment, error) {
	var step *big.Int
	var err error
	if slices.ContainsFunc(r.windows, func(w window) bool { return w.slack != nil }) {
		if step, err = r.step(); err != nil {
			return nil, err
		}
	}
	times, left := make([][]moment, len(r.windows)), big.NewInt(MaxPlacements)
	for i, w := range r.windows {
		if w.slack != nil && left.Sub(left, new(big.Int).Quo(w.slack, step)).Sign() < 0 {
			return nil, r.source.ErrorAt(r.Plan.Jobs[i].Line, "the flexible jobs have more than %d starts: allow fewer, as with --step 15m", MaxPlacements)
		}
	}
	for i, w := range r.windows {
		times[i] = []moment{w.start, w.end}
		if w.slack == nil {
			continue
		}
		for delay := new(big.Int).Set(step); delay.Cmp(w.slack) <= 0; delay.Add(delay, step) {
			start, _ := w.start.plus(delay)
			end, fits := w.end.plus(delay)
			if !fits {
				return nil, r.source.ErrorAt(r.Plan.Jobs[i].Line, "the job ends too far in the future")
			}
			times[i] = append(times[i], start, end)
		}
	}
	return times, nil
}

// place puts all times in order, and states jobs and capacities by their ranks.
func (r *reader) place() error {
	times, err := r.placements()
	if err != nil {
		return err
	}
	r.moments = slices.Concat(times...)
	for _, c := range slices.Concat(r.changes...) {
		r.moments = append(r.moments, c.from)
	}
	// Of equal times, one that the table has written out gives the label.
	slices.SortStableFunc(r.moments, func(a, b moment) int {
		if order := compareMoments(a, b); order != 0 {
			return order
		}
		return min(len(b.written), 1) - min(len(a.written), 1)
	})
	r.moments = slices.Clone(slices.CompactFunc(r.moments, func(a, b moment) bool { return compareMoments(a, b) == 0 }))
	r.Plan.Timeline = make([]plan.Time, len(r.moments))
	for rank, m := range r.moments {
		position, _ := new(big.Rat).SetFrac(m.minus(r.moments[0]), big.NewInt(ticksPerUnit)).Float64()
		r.Plan.Timeline[rank] = plan.Time{Label: m.label(), Position: position}
	}
	for i, own := range times {
		for pair := range slices.Chunk(own, 2) {
			r.Plan.Jobs[i].Placements = append(r.Plan.Jobs[i].Placements, plan.Placement{Start: r.rank(pair[0]), End: r.rank(pair[1])})
		}
	}
	for k := range r.Plan.Resources {
		if r.Plan.Resources[k].Steps, err = r.steps(k); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sheet) rank(m moment) int64 {
	rank, _ := slices.BinarySearchFunc(s.moments, m, compareMoments)
	return int64(rank)
}

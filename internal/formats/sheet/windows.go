package sheet

import (
	"math/big"
	"slices"

	"github.com/newel-solver/newel/internal/jobs/plan"
)

// MaxPlacements limits the starts of all flexible jobs together.
const MaxPlacements = 1 << 21

// window is when a job may run: from start to end, or later by up to slack.
type window struct {
	start, end moment
	slack      *big.Int // in ticks; nil if it is not flexible
	calendar   *length  // the job's length if it has months, and so depends on the start
	open       bool     // it runs to the horizon
	inclusive  bool     // its end is a day after the one that is written
}

// isOpen reports whether a cell says that there is no end, or no time.
func isOpen(c cell) bool {
	const longest = len("open-ended")
	return c.text == "" || c.kind == written && len(c.text) <= longest && !isISODate(c.text) &&
		slices.Contains([]string{"", "–", "—", "open", "open end", "open ended", "ongoing", "offen", "nat", "null", "none"}, Key(c.text))
}

func (r *reader) readWindows() (err error) {
	// The unit of a duration depends on all starts.
	r.windows = make([]window, len(r.source.rows))
	for i := range r.windows {
		start := r.timeCell(i, startRole)
		if start.text == "" {
			return r.source.ErrorAt(start.line, "the job has no start")
		}
		if r.windows[i].start, err = r.clock.read(r.numberFormat, start); err != nil {
			return err
		}
	}
	for i := range r.windows {
		if err := r.readEnd(i); err != nil {
			return err
		}
		if err := r.readSlack(i); err != nil {
			return err
		}
	}
	if r.options.InclusiveEnd {
		if err := r.includeEnds(); err != nil {
			return err
		}
	}
	r.warnOfLengths()
	return nil
}

// later reads a job's end or latest start. After a start with a date and a time of day, a time of day alone is the next such.
func (r *reader) later(i int, at cell) (moment, error) {
	start := r.windows[i].start
	m, err := r.clock.parse(r.numberFormat, at)
	if err != nil || m.kind == start.kind {
		return m, err
	}
	if m.kind != timeOfDay || start.kind == plainTime || !hasClock(r.timeCell(i, startRole)) {
		return r.clock.read(r.numberFormat, at)
	}
	m = start.atClock(m)
	if compareMoments(m, start) < 0 {
		m.whole += secondsPerDay
		r.source.WarnAt(at.line, "a time of day that is before its job's start, as %s is, is taken to be on the next day", at.text)
	}
	return m, nil
}

func hasClock(c cell) bool {
	_, clock := splitClock(c.text)
	return clock.hour != "" || c.kind == shownWithClock
}

func (r *reader) readEnd(i int) (err error) {
	w, end := &r.windows[i], r.timeCell(i, endRole)
	if !isOpen(end) {
		if w.end, err = r.later(i, end); err == nil && compareMoments(w.end, w.start) < 0 {
			return r.source.ErrorAt(end.line, "the item ends before it starts")
		}
		return err
	}
	column := r.roles.of[durationRole]
	if column < 0 || isOpen(r.source.rows[i][column]) {
		w.end, w.open = w.start, true
		return nil
	}
	l, err := r.duration(r.numberFormat, r.source.rows[i][column])
	if err != nil {
		return err
	}
	if l.months > 0 {
		w.calendar = &l
	}
	var fits bool
	w.end, fits = w.start.plusLength(l)
	if !fits {
		return r.endsTooLate(i)
	}
	return nil
}

func (r *reader) endsTooLate(i int) error {
	return r.source.ErrorAt(r.Plan.Jobs[i].Line, "the job ends too far in the future")
}

func (r *reader) readSlack(i int) error {
	at := r.timeCell(i, latestStartRole)
	if at.text == "" {
		return nil
	}
	latest, err := r.later(i, at)
	if err != nil {
		return err
	}
	switch slack := latest.minus(r.windows[i].start); slack.Sign() {
	case -1:
		return r.source.ErrorAt(at.line, "the latest start is before the start")
	case 1:
		r.windows[i].slack = slack
	}
	return nil
}

// includeEnds makes jobs use the whole of the day, or of the numbered period, that is written as their end.
func (r *reader) includeEnds() error {
	// Some programs write 00:00 after every date.
	onlyDates := !slices.ContainsFunc(r.windows, func(w window) bool { return !w.start.isMidnight() || !w.end.isMidnight() })
	for i := range r.windows {
		w, at := &r.windows[i], r.timeCell(i, endRole)
		switch {
		case isOpen(at):
			continue
		case w.end.kind == plainTime && w.end.ticks != 0:
			return r.source.ErrorAt(at.line, "--inclusive-end needs ends that are dates or whole numbers, not %s", at.text)
		case w.end.kind != plainTime && (!w.end.isMidnight() || !onlyDates && hasClock(at)):
			continue
		}
		var fits bool
		w.end, fits = w.end.plus(w.end.period())
		w.inclusive = true
		if !fits {
			return r.endsTooLate(i)
		}
	}
	if len(r.windows) > 0 && !slices.ContainsFunc(r.windows, func(w window) bool { return w.inclusive }) {
		r.source.WarnAt(0, "--inclusive-end changes nothing, since no job has an end that is a plain date or a number")
	}
	return nil
}

func (r *reader) warnOfLengths() {
	var open, empty []int
	for i, w := range r.windows {
		if w.open {
			open = append(open, i)
		} else if compareMoments(w.start, w.end) == 0 && slices.Max(r.Plan.Jobs[i].Amounts) > 0 {
			empty = append(empty, i)
		}
	}
	if len(open) > 0 {
		r.source.WarnAt(r.Plan.Jobs[open[0]].Line, "a job without an end runs to the horizon, past the start of every other (%d of %d jobs)", len(open), len(r.windows))
	}
	if len(empty) == 0 {
		return
	}
	advice := ""
	if r.roles.of[endRole] >= 0 && !r.options.InclusiveEnd {
		advice = "; --inclusive-end counts the end date as used"
	}
	r.source.WarnAt(r.Plan.Jobs[empty[0]].Line, "a job that ends when it starts has no length, and uses no capacity (%d of %d jobs)%s", len(empty), len(r.windows), advice)
}

// step returns the distance between the starts of a flexible job. By default it is the greatest that divides the distance of any two
// times in the tables. No plan is lost by that: moving each job as early as it goes puts its start on that grid.
func (r *reader) step() (*big.Int, error) {
	if r.options.Step != "" {
		step, err := r.duration(numberFormat{r.source, '.'}, cell{text: r.options.Step})
		if err != nil || step.ticks.Sign() <= 0 || step.months > 0 {
			return nil, r.source.ErrorAt(0, "the step %q is no length of these times, such as 2 among numbers, or 15m, 1h or 1d among dates", r.options.Step)
		}
		return step.ticks, nil
	}
	step, origin := new(big.Int), r.windows[0].start
	for _, w := range r.windows {
		step.GCD(nil, nil, step, w.start.minus(origin))
		step.GCD(nil, nil, step, w.end.minus(origin))
		if w.slack != nil {
			step.GCD(nil, nil, step, w.slack)
		}
		// Months differ by whole days, and change at midnight.
		if w.slack != nil && w.calendar != nil {
			step.GCD(nil, nil, step, w.start.period())
			step.GCD(nil, nil, step, w.start.minus(w.start.atClock(moment{})))
		}
	}
	for _, c := range slices.Concat(r.changes...) {
		step.GCD(nil, nil, step, c.from.minus(origin))
	}
	return step, nil
}

// placements returns the start and the end of each placement of each job. An open end is still at its start.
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
			if w.calendar != nil {
				end, fits = start.plusLength(*w.calendar)
			}
			if !fits {
				return nil, r.endsTooLate(i)
			}
			times[i] = append(times[i], start, end)
		}
	}
	return times, nil
}

// orderMoments lists the different times of the tables in order.
func (r *reader) orderMoments(times [][]moment) {
	// Of equal times, one that the table has written out gives the label.
	index := map[[2]int64]int{}
	add := func(m moment) {
		k, known := index[[2]int64{m.whole, m.ticks}]
		if !known {
			index[[2]int64{m.whole, m.ticks}] = len(r.moments)
			r.moments = append(r.moments, m)
		} else if r.moments[k].written == "" && m.written != "" {
			r.moments[k] = m
		}
	}
	for _, own := range times {
		for _, m := range own {
			add(m)
		}
	}
	for _, c := range slices.Concat(r.changes...) {
		add(c.from)
	}
	slices.SortFunc(r.moments, compareMoments)
}

// closeOpenEnds ends open jobs at the horizon: the last time of the tables, or a period later if one of them starts then.
func (r *reader) closeOpenEnds(times [][]moment) error {
	for i, w := range r.windows {
		last := r.moments[len(r.moments)-1]
		if w.open && compareMoments(times[i][len(times[i])-1], last) == 0 {
			horizon, fits := last.plus(last.period())
			if !fits {
				return r.endsTooLate(i)
			}
			r.moments = append(r.moments, horizon)
		}
	}
	for i, w := range r.windows {
		for k := 1; w.open && k < len(times[i]); k += 2 {
			times[i][k] = r.moments[len(r.moments)-1]
		}
	}
	return nil
}

// place puts all times in order, and states jobs and capacities by their ranks.
func (r *reader) place() error {
	times, err := r.placements()
	if err != nil {
		return err
	}
	r.orderMoments(times)
	if err := r.closeOpenEnds(times); err != nil {
		return err
	}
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

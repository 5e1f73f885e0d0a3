package banded

import (
	"math"

	"github.com/newel-solver/newel/internal/base/work"
)

// dolls is what is known of the dolls, by row. Only those of every dollRows-th row are searched.
type dolls struct {
	rowOptimum   []value // of the row alone
	before       []value // the sum of those of the earlier rows
	bound        []value // on the doll's optimum
	firstSegment []int   // of the entries that start in the row or later

	next         int // the row of the last doll that is neither solved nor passed over; negative once all are
	allowance    work.Allowance
	fall         float64    // by which a doll's optimum typically lies below its first bound
	stepsPerFall float64    // of the cutoff, at first
	history      []lowering // of the last search of a like objective; may be nil
}

func newDolls(rowOptima []value, segments []segment) dolls {
	rows := len(rowOptima)
	d := dolls{
		rowOptimum: rowOptima, before: make([]value, rows+1), bound: make([]value, rows+1), firstSegment: make([]int, rows+1),
		next: (rows - 1) / dollRows * dollRows, stepsPerFall: 2,
	}
	index := len(segments) - 1
	d.firstSegment[rows] = index
	for t := rows - 1; t >= 0; t-- {
		for index > 0 && segments[index-1].first >= t {
			index--
		}
		d.firstSegment[t] = index
		d.bound[t] = rowOptima[t] + d.bound[t+1]
	}
	for t, optimum := range rowOptima {
		d.before[t+1] = d.before[t] + optimum
	}
	return d
}

// left returns the number of dolls that are not solved.
func (d *dolls) left() int { return (d.next + dollRows) / dollRows }

// mostlyQuick reports whether many dolls are settled, and the usual one has taken little work.
func (d *dolls) mostlyQuick() bool {
	const manyDolls, quickDoll = 16, 60 * work.Millisecond
	return d.allowance.Tasks() >= manyDolls && d.allowance.Usual() < quickDoll
}

const (
	manyLeft = 24 // dolls, from which a proof is far off unless they are quick
	longRun  = 3  // of dolls that are passed over, which is no longer bad luck
)

// canSkipWide reports whether the next doll may be passed over if it is too wide for the memory.
// Each such doll takes long, so a run of them would keep a long chain from its solutions.
func (d *dolls) canSkipWide() bool {
	return d.next > 0 && (d.left() < manyLeft || d.allowance.Overruns() < longRun)
}

// budget returns what a doll may take in a round. It is held back while many are left and each takes
// long. A proof is then far off, so rough bounds and solutions are worth more, and they need little memory.
func (d *dolls) budget(round work.Units) work.Units {
	const longDoll, divisor, factor = 500 * work.Millisecond, 8, 3
	switch {
	case d.mostlyQuick():
		return factor * round
	case d.left() < manyLeft:
		return round
	}
	return min(round, max(round/divisor, longDoll))
}

// prove solves the dolls from the last to the first.
//
// A doll that exceeds its budget may take very long, so before it gets a larger
// one, the rest of the chain gets rough bounds and a wider beam. A limit then
// finds a good answer ready, at a fraction of the total effort.
func (s *search) prove() {
	for budget := s.options.budget; !s.solveDolls(budget); budget *= 2 {
		s.sketchDolls(budget / 2)
		if widest := s.beamFor(budget / 4); widest && s.result.OutOfMemory {
			return
		}
	}
}

// solveDolls goes on until a doll exceeds the budget, and reports whether the search is over instead.
func (s *search) solveDolls(budget work.Units) (over bool) {
	for s.dolls.next >= 0 && !s.done() {
		if s.result.OutOfMemory || !s.settleDoll(budget) {
			return s.done()
		}
	}
	return true
}

// settleDoll solves the next doll or passes over it, unless it exceeds the budget before either.
//
// A doll that takes far longer than the others has mostly just an unlucky opening. Its bound so far serves the next ones nearly as well.
func (s *search) settleDoll(budget work.Units) (settled bool) {
	const tail = 6 // times the usual work
	d, allowed := &s.dolls, work.Unlimited
	if d.next > 0 {
		allowed = d.allowance.Next(tail)
	}
	before := s.spent
	end := s.solveDoll(d.next, min(budget, allowed))
	switch {
	case end == dollTooWide && !d.canSkipWide():
		s.result.OutOfMemory = true
		return false
	case end == dollTooLong && budget < allowed:
		return false
	}
	d.allowance.Record(s.spent-before, end == dollSolved)
	d.next -= dollRows
	return true
}

// outlook says whether the bound still tells how near a proof is. A search that passes over
// one doll after another may have the best bound of all engines, and yet never close the gap.
func (s *search) outlook() work.Outlook {
	switch {
	case s.result.OutOfMemory:
		return work.Stuck
	case s.dolls.allowance.Overruns() >= longRun:
		return work.Doubtful
	}
	return work.Fair
}

// sketchDolls shares some work among the dolls before the one that is next.
func (s *search) sketchDolls(total work.Units) {
	for u := s.dolls.next - dollRows; u >= 0 && !s.done(); u -= dollRows {
		s.solveDoll(u, total/work.Units(s.dolls.left()))
	}
}

// beamFor runs a beam of about so much work, and reports whether memory allows no wider one.
func (s *search) beamFor(units work.Units) (widest bool) {
	const workPerState = 2 // with that of storing it, in evaluations
	width := min(s.statesFor(units/workPerState)/max(s.relaxation.decided, 1)+1, s.widest)
	if !s.done() {
		s.beam(width)
	}
	return width == s.widest
}

// dollEnd is why the work on a doll has ended.
type dollEnd int

const (
	dollSolved  dollEnd = iota
	dollTooLong         // for its budget
	dollTooWide         // for the memory
)

// solveDoll lowers the bound on doll u until it is the optimum, or until it lacks the budget or the memory.
//
// The states grow exponentially with the distance from the cutoff to the bound,
// so the cutoff comes down in steps. Starting from a heuristic solution instead measures ten times slower.
func (s *search) solveDoll(u int, budget work.Units) (end dollEnd) {
	const (
		firstFall  = 0.05 // of the row's optimum, for the first doll
		fallMemory = 8    // dolls
	)
	// 1. Its first bound is that of the next doll, and the rows in between.
	d, start := &s.dolls, s.spent
	join := min(u+dollRows, len(d.rowOptimum))
	for t := join - 1; t >= u; t-- {
		s.tighten(t, d.rowOptimum[t]+d.bound[t+1])
	}
	first, known := s.firstPass(u, join, budget)
	if u > 0 && len(first.opening) == 0 {
		s.tighten(u, d.bound[join])
		return dollSolved
	}

	// 2. Passes with ever lower cutoffs, until one finds a solution.
	firstBound := d.bound[u]
	if d.fall == 0 {
		d.fall = firstFall*math.Abs(float64(d.rowOptimum[u])) + 1
	}
	descent := newDescent(d.fall / d.stepsPerFall)
	if u > 0 && d.history != nil {
		descent.expect(d.history[u].fallFrom(s.lowering(u, firstBound).depth) * s.relaxation.meanValue())
	}
	for end = dollSolved; end == dollSolved && d.bound[u] > known; {
		p, before := first, s.result.States
		p.cutoff = max(known, d.bound[u]-value(descent.step)-1)
		// A pricer's cutoff is mostly the optimum, or nearly, so the last steps towards it are taken at once.
		if u == 0 && s.options.Effort == Improve && descent.nears(d.bound[u]-known) {
			p.cutoff = known
		}
		s.run(&p)
		s.conclude(&p)
		if len(p.found) > 0 && !p.dropped {
			break
		}
		switch {
		case d.bound[u] <= known:
		case p.dropped && p.width == s.widest && !s.stopped():
			end = dollTooWide
		case p.dropped || s.spent-start > budget:
			end = dollTooLong
		}
		descent.learn(s.result.States - before)
	}
	if d.history != nil {
		d.history[u] = s.lowering(u, firstBound)
	}
	d.fall += (float64(firstBound-d.bound[u]) - d.fall) / fallMemory
	s.report()
	return end
}

func (s *search) lowering(u int, firstBound value) lowering {
	d, unit := &s.dolls, s.relaxation.meanValue()
	rowOptima := d.before[len(d.rowOptimum)] - d.before[u]
	return lowering{fall: float64(firstBound-d.bound[u]) / unit, depth: float64(rowOptima-d.bound[u]) / unit}
}

// firstPass returns a doll's pass but for its cutoff, and a value that the doll is known to reach or need not exceed.
func (s *search) firstPass(u, join int, budget work.Units) (p pass, known value) {
	const leastStatesPerPlace = 10 // that a pass evaluates, for each place of its widest frontier
	p = pass{row: u, wanted: 1, width: min(s.statesFor(budget)/leastStatesPerPlace+1, s.widest), deadline: s.spent + 2*budget}
	if u == 0 {
		if s.options.Effort == Improve {
			p.wanted = s.options.Solutions
		}
		return p, s.cutoff(1)
	}
	s.reference.rebase(s.dolls.firstSegment[u])
	p.opening = s.tables.opening(u)
	p.join = s.dolls.firstSegment[join]
	return p, s.reference.total()
}

// conclude keeps the results of a doll's pass.
func (s *search) conclude(p *pass) {
	s.memory.forget()
	if p.row == 0 {
		s.keepResults(p)
		return
	}
	if len(p.found) > 0 {
		s.trace(p, p.found[0], s.reference.taken)
		_, joined := s.segmentAt(p, p.found[0].depth)
		s.reference.adopt(s.dolls.firstSegment[p.row], joined)
	}
	s.tighten(p.row, p.bound)
}

// tighten records a bound on doll u, and with it one on the whole problem.
func (s *search) tighten(u int, bound value) {
	d := &s.dolls
	d.bound[u] = min(d.bound[u], bound)
	s.result.Bound = min(s.result.Bound, s.relaxation.units.profit(d.before[u]+d.bound[u]))
}

package layered

import (
	"cmp"
	"slices"

	"github.com/newel-solver/newel/internal/work"
)

const (
	firstBudget = 50 * work.Millisecond
	// What is not the likeliest way to a proof gets this part of a budget.
	minorPart = 8

	firstWidth   = 16
	mostWidening = 8 // of the beam, from one budget to the next

	mostSweeps = 1000
)

// strategy spends ever larger budgets on the dolls, on better shares, on passes over the whole problem and on a beam.
type strategy struct {
	search *search
	budget work.Units

	// These start anew with the shares.
	nesting *nesting
	whole   *ascent
	direct  bool // passes over the whole problem look to win without the dolls

	sweeps      int // of the last averaging
	calibration calibration
	width       int
	beamWork    work.Units
}

func (s *search) prove() {
	st := &strategy{search: s, budget: cmp.Or(s.options.limits.budget, firstBudget), width: firstWidth, beamWork: work.Units(firstWidth * stateWork * s.network.end())}
	if sweeps := s.options.limits.sweeps; sweeps > 0 {
		s.improveShares(sweeps)
	}
	if s.options.Effort == Optimize {
		st.beamWork = s.beam(st.width)
	}
	for st.begin(); !s.done(); {
		if st.round() {
			st.begin()
			continue
		}
		if s.exhausted && st.width == s.widest {
			s.result.OutOfMemory = !s.done()
			return
		}
		st.budget *= 2
	}
}

func (st *strategy) begin() {
	st.nesting, st.direct = st.search.newNesting(), false
	st.whole = &ascent{dense: st.search.hasDenseRows(), step: st.nesting.rate}
}

func (st *strategy) share(likeliest bool) work.Units {
	if likeliest {
		return st.budget
	}
	return st.budget / minorPart
}

// round spends one budget, unless it changes the shares.
func (st *strategy) round() (restarted bool) {
	s := st.search
	// 1. The dolls.
	s.nest(st.nesting, st.share(!st.direct))
	remaining, nested := s.remaining(st.nesting), st.nesting.current == nil
	if !nested && remaining < 2*float64(st.budget) && !s.exhausted {
		return false
	}

	// 2. Better shares, if the end is far, and else rough dolls.
	if sweeps := st.sweepsDue(remaining); sweeps > 0 {
		st.sweeps = sweeps
		if s.improveShares(sweeps) {
			return true
		}
		st.sweeps = mostSweeps
	}
	s.sketch(st.nesting, st.budget/minorPart)

	// 3. The whole problem. Where a free start has far more states than the real one, as with stocks, this wins without the dolls.
	byDolls := s.dolls.at(0).bound
	if nested {
		st.whole.bound = max(st.whole.bound, byDolls)
	}
	s.climb(st.whole, st.share(st.direct || nested))
	st.direct = st.whole.bound > byDolls && remaining > st.patience(byDolls)*float64(st.budget)

	// 4. A solution. On a long chain even the first beam costs more than the early budgets.
	if st.beamWork <= 2*st.budget/minorPart || s.exhausted {
		st.width = min(st.width*int(min(max(st.budget/minorPart/(st.beamWork+1), 1), mostWidening)), s.widest)
		st.beamWork = s.beam(st.width)
	}

	// 5. Better prices for the dense rows, once those have cost more than solving the dolls again would.
	if nested && s.hasDenseRows() && !s.done() && st.whole.spent > st.nesting.spent && s.recalibrate(&st.calibration) {
		st.sweeps = 0
		return true
	}
	return false
}

// patience returns within how many budgets the dolls must look to end, to stay the likeliest way. Passes
// over the whole problem always gain a little on them, so that alone does not make those the favourite.
// Neither does one hard doll after many easy ones.
func (st *strategy) patience(byDolls loss) float64 {
	const short, long, gapDivisor, manyDolls = 6, 50, 8, 16
	if st.nesting.exact < manyDolls && st.whole.bound-byDolls >= (st.search.cutoff()-byDolls)/gapDivisor {
		return short
	}
	return long
}

// sweepsDue returns how many sweeps of averaging are worth their work now, or 0.
func (st *strategy) sweepsDue(remaining float64) int {
	const leastSweeps, growth, budgets, partOfRemaining = 25, 3, 4, 6
	affordable := min(budgets*float64(st.budget), remaining/partOfRemaining)
	if sweeps := int(min(affordable/float64(st.search.network.sweepWork()), mostSweeps)); sweeps >= max(leastSweeps, growth*st.sweeps) {
		return sweeps
	}
	return 0
}

// improveShares averages the shares, and keeps them if they close a good part of the gap. On knapsack rows they seldom do.
func (s *search) improveShares(sweeps int) (kept bool) {
	const hot, cold, leastPart = 0.1, 0.002, 0.05 // the first two in typical costs
	n, old := s.network, s.scale
	var saved [][]float64
	for _, c := range n.chains {
		for _, l := range c.links {
			saved = append(saved, slices.Clone(l.shares))
		}
	}
	n.average(s.ctx, s.threads, sweeps, hot*n.typicalCost(), cold*n.typicalCost())
	gap := loss(0)
	if cutoff := s.cutoff(); cutoff < infinite {
		gap = cutoff
	}
	scale, feasible := n.computeLosses(old.fraction)
	if !feasible || scale.sound() && float64(scale.base-old.base) > leastPart*float64(gap) {
		s.restart(old.fraction)
		return true
	}
	for _, c := range n.chains {
		for _, l := range c.links {
			l.shares, saved = saved[0], saved[1:]
		}
	}
	n.computeLosses(old.fraction)
	return false
}

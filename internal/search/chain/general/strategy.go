package general

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

const (
	firstBudget = 50 * work.Millisecond
	// What is not the likeliest way to a proof gets this part of a budget.
	minorPart = 8

	firstWidth   = 16
	mostWidening = 8 // of the beam, from one budget to the next

	// So many solved dolls show that the dolls suit the problem.
	manyDolls = 16

	mostSweeps = 1000
	// Averaging gets at most this part of the work that looks to remain.
	partOfRemaining = 6
)

// strategy spends ever larger budgets on the dolls, on better shares, on passes over the whole problem and on a beam.
type strategy struct {
	search *search
	budget work.Units

	// These start anew with the shares.
	nesting *nesting
	whole   *ascent
	direct  bool // passes over the whole problem look to win without the dolls

	sweeps      int // the fewest that the next averaging must have; 0 before the first
	calibration calibration
	width       int
	beamWork    work.Units
}

func (s *search) newStrategy() *strategy {
	st := &strategy{search: s, width: firstWidth, beamWork: work.Units(firstWidth * stateWork * s.network.end())}
	st.begin()
	return st
}

func (s *search) prove() {
	if sweeps := s.options.limits.sweeps; sweeps > 0 {
		s.improveShares(sweeps)
	}
	st := s.newStrategy()
	if s.options.Effort == Optimize {
		st.beamWork = s.beam(st.width)
	}
	budget := cmp.Or(s.options.limits.budget, firstBudget)
	st.spend(budget)
	var second *braid
	if len(s.network.problem.Strands) > 0 && !s.done() {
		second = s.newBraid()
	}
	for !s.done() {
		if st.stuck() && (second == nil || second.strategy.stuck()) {
			s.result.OutOfMemory = true
			return
		}
		budget *= 2
		if second == nil {
			st.spend(budget)
			continue
		}
		second.round(partOf(budget, second.strategy.sweeps == 0 || second.nearsEnd(budget) || !st.nearsEnd(budget)))
		st.spend(partOf(budget, !second.nearsEnd(budget) || !st.trails(second)))
	}
}

// spend makes rounds until one has spent its budget.
func (st *strategy) spend(budget work.Units) {
	st.budget = budget
	for !st.search.done() && !st.stuck() && st.round() {
		st.begin()
	}
}

// nearsEnd reports whether many dolls are solved, and the others look to need only some budgets.
func (st *strategy) nearsEnd(budget work.Units) bool {
	const budgets = 16
	return st.nesting.settled >= manyDolls && st.search.remaining(st.nesting) < budgets*float64(budget)
}

// trails reports whether the search leaves a much larger gap than the braid.
func (st *strategy) trails(b *braid) bool {
	const ratio = 2
	s := st.search
	own := s.scale.cost(max(s.dolls.at(0).bound, st.whole.bound))
	return s.best()-own > ratio*(s.best()-b.strategy.search.result.Bound)
}

// stuck reports whether memory allows neither a proof nor a wider beam.
func (st *strategy) stuck() bool { return st.search.exhausted && st.width == st.search.widest }

func (st *strategy) begin() {
	st.nesting, st.direct = st.search.newNesting(), false
	st.whole = &ascent{dense: st.search.hasDenseRows(), step: st.nesting.rate}
}

func partOf(budget work.Units, likeliest bool) work.Units {
	if likeliest {
		return budget
	}
	return budget / minorPart
}

// round spends one budget, unless it changes the shares.
func (st *strategy) round() (restarted bool) {
	s := st.search
	// 1. The dolls.
	s.nest(st.nesting, partOf(st.budget, !st.direct))
	remaining, nested := s.remaining(st.nesting), st.nesting.current == nil
	if !nested && !s.exhausted && (remaining < 2*float64(st.budget) || st.nesting.settled >= manyDolls && s.forecast(st.nesting)) {
		return false
	}

	// 2. Better shares, if the end is far, and else rough dolls.
	if st.average(remaining) {
		return true
	}
	s.sketch(st.nesting, st.budget/minorPart)

	// 3. The whole problem. Where a free start has far more states than the real one, as with stocks, this wins without the dolls.
	byDolls := s.dolls.at(0).bound
	if nested {
		st.whole.bound = max(st.whole.bound, byDolls)
	}
	s.climb(st.whole, partOf(st.budget, st.direct || nested))
	st.direct = st.whole.bound > byDolls && remaining > st.patience(byDolls)*float64(st.budget)

	// 4. A solution.
	st.widenBeam(st.budget / minorPart)

	// 5. Better prices for the dense rows, once those have cost more than solving the dolls again would.
	if nested && s.hasDenseRows() && !s.done() && st.whole.spent > st.nesting.spent && s.recalibrate(&st.calibration) {
		st.sweeps = 0
		return true
	}
	return false
}

// widenBeam runs a beam of about so much work. On a long chain even the first costs more than the early budgets.
func (st *strategy) widenBeam(units work.Units) {
	s := st.search
	if st.beamWork <= 2*units || s.exhausted {
		st.width = min(st.width*int(min(max(units/(st.beamWork+1), 1), mostWidening)), s.widest)
		st.beamWork = s.beam(st.width)
	}
}

// patience returns within how many budgets the dolls must look to end, to stay the likeliest way. Passes
// over the whole problem always gain a little on them, so that alone does not make those the favourite.
// Neither does one hard doll after many easy ones.
func (st *strategy) patience(byDolls loss) float64 {
	const short, long, gapDivisor = 6, 50, 8
	if st.nesting.settled < manyDolls && st.whole.bound-byDolls >= (st.search.cutoff()-byDolls)/gapDivisor {
		return short
	}
	return long
}

// average improves the shares if enough sweeps are worth their work now, and reports whether it has changed them.
// That voids the dolls, so after a modest gain it takes far more sweeps to try again.
func (st *strategy) average(remaining float64) (restarted bool) {
	const (
		leastSweeps, budgets     = 25, 4
		goodPart                 = 1.0 / 3 // of the gap
		afterGood, afterModerate = 3, 20   // times the sweeps
	)
	affordable := min(budgets*float64(st.budget), remaining/partOfRemaining)
	sweeps := int(min(affordable/float64(st.search.network.sweepWork()), mostSweeps))
	if sweeps < max(leastSweeps, st.sweeps) || st.search.done() {
		return false
	}
	closed, kept := st.search.improveShares(sweeps)
	switch {
	case !kept:
		st.sweeps = math.MaxInt
	case closed >= goodPart:
		st.sweeps = afterGood * sweeps
	default:
		st.sweeps = afterModerate * sweeps
	}
	return kept
}

// improveShares averages the shares, and keeps them if they close a part of the gap, which it returns. On knapsack rows they seldom do.
func (s *search) improveShares(sweeps int) (closed float64, kept bool) {
	const hot, cold, leastPart = 0.1, 0.002, 0.05 // the first two in typical costs
	n, old := s.network, s.scale
	var saved [][]float64
	for _, c := range n.chains {
		for _, l := range c.links {
			saved = append(saved, slices.Clone(l.shares))
		}
	}
	n.average(s.ctx, s.threads, sweeps, hot*n.typicalCost(), cold*n.typicalCost())
	gap := loss(1) // without a solution any gain counts
	if cutoff := s.cutoff(); cutoff < infinite {
		gap = max(cutoff, 1)
	}
	scale, feasible := n.computeLosses(old.fraction)
	closed = float64(scale.base-old.base) / float64(gap)
	if !feasible || scale.sound() && closed > leastPart {
		s.restart(old.fraction)
		return closed, true
	}
	for _, c := range n.chains {
		for _, l := range c.links {
			l.shares, saved = saved[0], saved[1:]
		}
	}
	n.computeLosses(old.fraction)
	return closed, false
}

package setups

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

type status uint8

const (
	undecided status = iota
	taken
	excluded
)

// stepWork is that of looking at an item, or at one of its needs.
const stepWork = 6

// search is a depth-first search over the items.
type search struct {
	*block
	bounder bounder

	// These hold for one request.
	ctx    context.Context
	profit []float64
	isItem []bool // the others are setups, and have no profit above 0
	barred []bool // by the request; only a list needs it

	// The current point.
	status []status
	room   []float64 // by row
	earned float64
	trail  []int     // the variables that are taken, in order
	rooms  []float64 // as they were before each use of those; adding the weights back would let rounding errors pile up

	floor   float64     // only more profit than this counts
	visitor func() bool // hears of each point above the floor, may raise that, and says whether to go on
	left    work.Units  // negative once the search is to end
	steps   int         // that are not yet charged
	stack   []int       // the candidates of each depth
	load    []float64   // by row; zero between uses
}

func newSearch(b *block) *search {
	variables := len(b.needs)
	s := &search{
		block: b, profit: make([]float64, variables), isItem: make([]bool, variables), status: make([]status, variables),
		room: make([]float64, len(b.capacity)), load: make([]float64, len(b.capacity)),
	}
	s.bounder = newBounder(s)
	return s
}

func (s *search) reset(ctx context.Context, costs []float64) {
	s.ctx = ctx
	for j, cost := range costs {
		s.profit[j] = -cost
	}
	clear(s.status)
	copy(s.room, s.capacity)
	s.earned = 0
	s.trail = s.trail[:0]
	s.rooms = s.rooms[:0]
}

// fits reports whether an undecided variable can be taken with all that it needs.
func (s *search) fits(j int) bool {
	for _, u := range s.uses[j] {
		if u.weight > s.room[u.row] {
			return false
		}
	}
	weighs := false
	for _, k := range s.needs[j] {
		if s.status[k] == excluded {
			return false
		}
		weighs = weighs || s.status[k] == undecided && len(s.uses[k]) > 0
	}
	s.steps += 1 + len(s.needs[j])
	return !weighs || s.fitsWithNeeds(j)
}

func (s *search) fitsWithNeeds(j int) bool {
	fits := true
	eachUse := func(do func(u use)) {
		for _, u := range s.uses[j] {
			do(u)
		}
		for _, k := range s.needs[j] {
			if s.status[k] == undecided {
				for _, u := range s.uses[k] {
					do(u)
				}
			}
		}
	}
	eachUse(func(u use) {
		s.load[u.row] += u.weight
		fits = fits && s.load[u.row] <= s.room[u.row]
	})
	eachUse(func(u use) { s.load[u.row] = 0 })
	return fits
}

// take sets a variable that fits to 1, and all that it needs.
func (s *search) take(j int) {
	s.raise(j)
	for _, k := range s.needs[j] {
		if s.status[k] == undecided {
			s.raise(k)
		}
	}
}

func (s *search) raise(j int) {
	s.status[j] = taken
	s.earned += s.profit[j]
	s.trail = append(s.trail, j)
	for _, u := range s.uses[j] {
		s.rooms = append(s.rooms, s.room[u.row])
		s.room[u.row] -= u.weight
	}
}

// undo goes back to a point with so many variables taken, and so much profit.
func (s *search) undo(count int, earned float64) {
	for _, j := range slices.Backward(s.trail[count:]) {
		s.status[j] = undecided
		for _, u := range slices.Backward(s.uses[j]) {
			last := len(s.rooms) - 1
			s.room[u.row] = s.rooms[last]
			s.rooms = s.rooms[:last]
		}
	}
	s.trail = s.trail[:count]
	s.earned = earned
}

func (s *search) point() []float64 {
	x := make([]float64, len(s.status))
	for _, j := range s.trail {
		x[j] = 1
	}
	return x
}

// canRiseAlone reports whether a variable could be added to the current point, whatever the search has excluded on the way to it.
func (s *search) canRiseAlone(j int) bool {
	if s.status[j] == taken || s.barred[j] {
		return false
	}
	return !slices.ContainsFunc(s.needs[j], func(k int) bool { return s.status[k] != taken }) && s.fits(j)
}

// excludeItemsOf rules out the items that a point has chosen, and reports whether there were any.
func (s *search) excludeItemsOf(x []float64) (some bool) {
	for j, value := range x {
		if value > 0 && s.isItem[j] && s.status[j] == undecided {
			s.status[j] = excluded
			some = true
		}
	}
	return some
}

// best returns a point with more profit than floor, or nil: the best one if the budget suffices. It also returns a bound on all profits.
func (s *search) best(floor float64, budget work.Units) (x []float64, profit, bound float64) {
	// Ties and rounding errors must not keep the search going.
	const relativeNoise = 1e-13
	s.visitor = func() bool {
		x, profit = s.point(), s.earned
		s.floor = profit + relativeNoise*(1+math.Abs(profit))
		return true
	}
	bound, complete := s.run(floor, budget)
	if complete {
		bound = min(bound, s.floor)
	}
	return x, profit, bound
}

// all calls the visitor at each point above the floor in which every setup is needed. It reports whether it got through.
func (s *search) all(floor float64, budget work.Units, visitor func() bool) bool {
	s.barred = s.barred[:0]
	for _, own := range s.status {
		s.barred = append(s.barred, own == excluded)
	}
	s.visitor = visitor
	_, complete := s.run(floor, budget)
	return complete
}

// run returns the bound of the root.
func (s *search) run(floor float64, budget work.Units) (bound float64, complete bool) {
	s.floor, s.left = floor, budget
	s.stack = s.stack[:0]
	for j, isItem := range s.isItem {
		if isItem && s.status[j] == undecided && s.fits(j) {
			s.stack = append(s.stack, j)
		}
	}
	gain, _ := s.bounder.gain(s.stack, math.Inf(-1))
	s.visit(0)
	complete = s.left >= 0
	s.charge()
	return s.earned + gain, complete
}

func (s *search) charge() {
	units := work.Units(stepWork * s.steps)
	s.steps = 0
	s.left -= units
	work.Spend(s.ctx, units)
	if s.ctx.Err() != nil {
		s.left = -1
	}
}

// visit goes through the points that add candidates to the current one. Those are on the stack from the place first on.
func (s *search) visit(first int) {
	const stepsPerCharge = 1 << 13
	if s.earned > s.floor && !s.visitor() {
		s.left = -1
	}
	end, count, earned := len(s.stack), len(s.trail), s.earned
	next := first
	for ; next < end && s.left >= 0; next++ {
		if s.steps > stepsPerCharge {
			s.charge()
		}
		// 1. The bound, which also finds the most promising candidate.
		gain, best := s.bounder.gain(s.stack[next:end], s.floor-earned)
		if earned+gain <= s.floor {
			break
		}
		s.stack[next], s.stack[next+best] = s.stack[next+best], s.stack[next]
		item := s.stack[next]

		// 2. With it, unless it needs one that has been excluded since.
		if s.fits(item) {
			s.take(item)
			for place := next + 1; place < end; place++ {
				if j := s.stack[place]; s.status[j] == undecided && s.fits(j) {
					s.stack = append(s.stack, j)
				}
			}
			s.visit(end)
			s.stack = s.stack[:end]
			s.undo(count, earned)
		}

		// 3. Without it.
		s.status[item] = excluded
	}
	for _, j := range s.stack[first:next] {
		s.status[j] = undecided
	}
}

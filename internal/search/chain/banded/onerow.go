package banded

import (
	"cmp"
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/work"
)

// oneRow solves a single row, which has no dolls, by a dynamic program over a core that expands (Pisinger, 1997).
//
// The greedy solution takes the items in order of their density, up to the first that does not fit. A good solution
// differs from it in a few items near that one. So the program starts from it, and takes up the flips of
// ever less likely items. It keeps the states that no other dominates and that the LP of the other flips does not rule out.
type oneRow struct {
	ctx      context.Context
	options  Options
	items    []goods // the densest first
	capacity int64
	greedy   int // the items that the greedy solution takes
	result   Result
	best     Profit // of its own solution, a rival's or the cutoff
	all      int    // items of the problem

	start rowState // the greedy solution
	plain rowRelaxation
	flips []flip // all additions, and then all removals

	// These hold for one pass.
	target              Profit
	branch              countBound // the pass seeks the solutions that this bounds
	forced              []flip     // that all of those have
	additions, removals []flip     // that are still to come, the likeliest first
	made                []flip
	states, spare       []rowState // by rising weight, and so by rising profit
	history             []flipSet

	leader leader // until its solution is in the result
}

// leader is the best state, with one more flip that may be empty. Its profit is NoCutoff if there is none.
type leader struct {
	flips  flipSet
	last   flip
	profit Profit
}

// goods is an item of one row.
type goods struct {
	index  int
	weight int64
	profit Profit
}

// flip adds some equal items to the greedy solution, or takes them out. Its weight and profit are then negative.
type flip struct {
	first, count int
	weight       int64
	profit       Profit
}

func (f flip) signedCount() int32 { return int32(f.count * cmp.Compare(f.profit, 0)) }

type rowState struct {
	weight int64
	profit Profit
	// The flips that it has of those since the last page was turned, and the place in the history of the earlier ones, or −1.
	flips   uint64
	earlier int32
	count   int32 // of its items, less those of the greedy solution
}

// flipSet is a state's flips of one page, which is flipsPerSet flips that were made in a row.
type flipSet struct {
	bits     uint64
	page     int32 // its first flip is flipsPerSet times this
	previous int32 // or −1
}

const (
	flipsPerSet                 = 64
	rowStateBytes, flipSetBytes = 32, 16
)

func (r *oneRow) solve() Result {
	const countWaits = 16
	// Most rows end in less time than the bounds by count would take.
	if r.goesOn() && r.pass(r.plain, NoCutoff, countWaits*r.wait()) {
		r.result.Bound = r.best
	}
	return r.solveByCount()
}

// solveByCount relies on bounds that are mostly all but reached. A target just below them rules out most flips, and comes down until it is met.
func (r *oneRow) solveByCount() Result {
	const firstStepPart, stepGrowth = 1024, 4 // the former divides the gap
	if !r.goesOn() {
		return r.report()
	}
	fewer, more := r.boundByCount(false), r.boundByCount(true)
	r.result.Bound = min(r.result.Bound, max(fewer.bound/fewer.fineness, more.bound/more.fineness, r.best))
	for step := (r.result.Bound-r.best)/firstStepPart + 1; r.goesOn(); step *= stepGrowth {
		target := r.result.Bound - step
		if r.pass(fewer, target, math.MaxInt64) && r.pass(more, target, math.MaxInt64) {
			r.result.Bound = r.floor()
		}
	}
	return r.report()
}

func (r *oneRow) goesOn() bool {
	return r.best < r.result.Bound && !r.result.OutOfMemory && r.ctx.Err() == nil
}

// wait is the number of states that take about as long as a look at all items.
func (r *oneRow) wait() int64 {
	const least = 1024
	return int64(max(len(r.items), least))
}

// floor is the profit that a state must be able to beat.
func (r *oneRow) floor() Profit { return max(r.best, r.target) }

// pass searches the solutions of a relaxation for those above a target, and reports whether it got through within so many states.
func (r *oneRow) pass(branch rowRelaxation, target Profit, mostStates int64) (through bool) {
	// Two lists may each double, in slices that may be half empty.
	const lists, waitDivisor = 8, 2
	r.begin(branch, target)
	for states, nextPairing := int64(0), r.wait(); len(r.states) > 0 && len(r.additions)+len(r.removals) > 0; {
		r.result.OutOfMemory = int64(lists*rowStateBytes*len(r.states)+2*flipSetBytes*len(r.history)) > r.options.Memory
		if !r.goesOn() || states > mostStates {
			return false
		}
		states += int64(2 * len(r.states))
		r.expand()
		if states >= nextPairing {
			r.pair()
			r.report()
			nextPairing = states + max(r.wait(), states/waitDivisor)
		}
	}
	return true
}

// begin makes the flips that a pass cannot do without, and lists those that it may use.
func (r *oneRow) begin(branch rowRelaxation, target Profit) {
	r.report() // the leader is in terms of the last pass
	r.branch, r.target = countBound{rowRelaxation: branch}, target
	r.states, r.made, r.forced, r.history = r.states[:0], r.made[:0], r.forced[:0], r.history[:0]
	r.additions, r.removals = nil, nil
	if branch.bound < branch.fineness*(r.floor()+1) {
		return
	}
	work.Spend(r.ctx, rowSelectWork*work.Units(len(r.flips)))
	first := r.start
	for _, f := range r.flips {
		switch undone := (flip{f.first, f.count, -f.weight, -f.profit}); {
		case r.hopeless(f):
		case branch.rulesOut(undone, r.floor()):
			first.weight, first.profit, first.count = first.weight+f.weight, first.profit+f.profit, first.count+f.signedCount()
			r.forced = append(r.forced, f)
			r.branch.pass(f)
		case f.profit > 0:
			r.additions = append(r.additions, f)
		default:
			r.removals = append(r.removals, f)
		}
	}
	r.offer(first, flip{})
	r.states = append(r.states, first)
}

func (r *oneRow) hopeless(f flip) bool {
	return r.plain.rulesOut(f, r.floor()) || r.branch.rulesOut(f, r.floor())
}

func newOneRow(ctx context.Context, p *Problem, profits []Profit, options Options) *oneRow {
	r := &oneRow{ctx: ctx, options: options, best: options.Cutoff, all: len(p.Items), items: make([]goods, 0, len(p.Items))}
	r.leader.profit = NoCutoff
	divisor := int64(0)
	for i, item := range p.Items {
		if profits[i] > 0 {
			r.items = append(r.items, goods{i, item.Weights[0], profits[i]})
			divisor = matrix.GCD(item.Weights[0], divisor)
		}
	}
	r.capacity = p.Capacity[0] - p.Capacity[0]%max(divisor, 1)
	r.sortItems()
	work.Spend(ctx, rowItemWork*work.Units(len(r.items)))

	start := rowState{earlier: -1}
	for ; r.greedy < len(r.items) && start.weight+r.items[r.greedy].weight <= r.capacity; r.greedy++ {
		start.weight += r.items[r.greedy].weight
		start.profit += r.items[r.greedy].profit
	}
	r.offer(start, flip{})
	r.result.Bound = start.profit
	if r.greedy < len(r.items) {
		r.plain = newRowRelaxation(start.profit, r.capacity-start.weight, r.items[r.greedy], 0, 1)
		r.start, r.result.Bound = start, r.plain.bound
		r.flips = slices.Concat(r.flipsFrom(r.greedy, 1), r.flipsFrom(r.greedy-1, -1))
	}
	return r
}

// sortItems puts the densest items first. Of those that tie with the critical one, it packs the heaviest
// first and goes on with all that fit. The gap is then small, and the lightest flips on both sides come first to fill it.
func (r *oneRow) sortItems() {
	slices.SortFunc(r.items, func(a, b goods) int {
		if order := compareDensities(b, a); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(b.weight, a.weight), cmp.Compare(a.profit, b.profit), a.index-b.index)
	})
	room, packed := r.capacity, 0
	var left []goods
	for _, g := range r.items {
		if len(left) > 0 && compareDensities(g, left[0]) != 0 {
			break
		}
		if g.weight > room {
			left = append(left, g)
			continue
		}
		r.items[packed], room = g, room-g.weight
		packed++
	}
	slices.Reverse(left)
	copy(r.items[packed:], left)
}

// flipsFrom lists the flips of the items from one on, in a direction. Equal items go in groups of 1, 2, 4, …
func (r *oneRow) flipsFrom(next, direction int) (flips []flip) {
	same := func(k int, g goods) bool {
		return k >= 0 && k < len(r.items) && r.items[k].weight == g.weight && r.items[k].profit == g.profit
	}
	for next >= 0 && next < len(r.items) {
		g := r.items[next]
		for size := 1; same(next, g); size *= 2 {
			first, count := next, 0
			for ; count < size && same(next, g) && int64(count)*g.weight <= r.capacity; next += direction {
				first = min(first, next)
				count++
			}
			flips = append(flips, flip{first, count, int64(direction*count) * g.weight, Profit(direction*count) * g.profit})
		}
	}
	return flips
}

// expand makes the next flip, additions and removals in turn, in all states.
func (r *oneRow) expand() {
	side := &r.additions
	if len(r.additions) == 0 || len(r.removals) > 0 && len(r.made)%2 == 1 {
		side = &r.removals
	}
	f := (*side)[0]
	*side = (*side)[1:]
	for len(*side) > 0 && r.hopeless((*side)[0]) {
		*side = (*side)[1:]
	}
	if len(r.made) > 0 && len(r.made)%flipsPerSet == 0 {
		r.turnPage()
	}
	bit := uint64(1) << (len(r.made) % flipsPerSet)
	r.made = append(r.made, f)
	r.branch.pass(f)
	count := f.signedCount()

	old, merged := r.states, buffer.Resize(r.spare, 2*len(r.states))[:0]
	richest := Profit(NoCutoff)
	for plain, flipped := 0, 0; plain < len(old) || flipped < len(old); {
		var s rowState
		if flipped == len(old) || plain < len(old) && old[plain].weight <= old[flipped].weight+f.weight {
			s = old[plain]
			plain++
		} else {
			s = old[flipped]
			s = rowState{s.weight + f.weight, s.profit + f.profit, s.flips | bit, s.earlier, s.count + count}
			flipped++
		}
		if s.profit <= richest {
			continue
		}
		richest = s.profit
		if len(merged) > 0 && merged[len(merged)-1].weight == s.weight {
			merged = merged[:len(merged)-1]
		}
		r.offer(s, flip{})
		if r.promises(s) && (r.branch.toll == 0 || r.branch.admits(&s, &r.start, r.floor())) {
			merged = append(merged, s)
		}
	}
	r.states, r.spare = merged, old
	r.result.States += int64(2 * len(old))
	work.Spend(r.ctx, rowStateWork*work.Units(2*len(old)))
}

// promises reports whether a state would beat the best, if it could fill or free its room at the best rate that is left.
func (r *oneRow) promises(s rowState) bool {
	room, missing := r.capacity-s.weight, int64(r.floor()+1-s.profit)
	if room >= 0 {
		return len(r.additions) > 0 && compareProducts(room, int64(r.additions[0].profit), missing, r.additions[0].weight) >= 0
	}
	// All removals together free the capacity at most.
	return len(r.removals) > 0 && -room <= r.capacity && compareProducts(room, -int64(r.removals[0].profit), missing, -r.removals[0].weight) >= 0
}

// turnPage moves the states' bits to the history.
func (r *oneRow) turnPage() {
	for k := range r.states {
		if s := &r.states[k]; s.flips != 0 {
			r.history = append(r.history, flipSet{s.flips, int32(r.page()), s.earlier})
			s.flips, s.earlier = 0, int32(len(r.history)-1)
		}
	}
}

// page returns that of the last flip.
func (r *oneRow) page() int { return max(len(r.made)-1, 0) / flipsPerSet }

// pair tries each flip that is still to come on the state that suits it best (Martello, Pisinger and Toth, 1999).
// Where densities say little, that fills the row long before the core would.
func (r *oneRow) pair() {
	for _, flips := range [][]flip{r.additions, r.removals} {
		for _, f := range flips {
			over, _ := slices.BinarySearchFunc(r.states, r.capacity-f.weight+1, func(s rowState, weight int64) int { return cmp.Compare(s.weight, weight) })
			if over > 0 {
				r.offer(r.states[over-1], f)
			}
		}
		work.Spend(r.ctx, rowPairWork*work.Units(len(flips)))
	}
}

// offer takes a state with one more flip, which may be empty, if that is the best solution.
func (r *oneRow) offer(s rowState, f flip) {
	if s.profit+f.profit > r.best && s.weight+f.weight <= r.capacity {
		r.best = s.profit + f.profit
		r.leader = leader{flipSet{s.flips, int32(r.page()), s.earlier}, f, r.best}
	}
}

// report brings the result up to date, tells the caller, and asks for the rival's solution.
func (r *oneRow) report() Result {
	if r.leader.profit > NoCutoff {
		r.result.Solutions = []Solution{r.leaderSolution()}
		r.leader.profit = NoCutoff
	}
	if r.options.Progress != nil {
		r.options.Progress(r.result)
	}
	if r.options.Rival != nil {
		r.best = max(r.best, r.options.Rival())
	}
	return r.result
}

func (r *oneRow) leaderSolution() Solution {
	taken := make([]bool, r.all)
	for _, g := range r.items[:r.greedy] {
		taken[g.index] = true
	}
	apply := func(f flip) {
		for _, g := range r.items[f.first : f.first+f.count] {
			taken[g.index] = !taken[g.index]
		}
	}
	apply(r.leader.last)
	for _, f := range r.forced {
		apply(f)
	}
	for set := r.leader.flips; ; set = r.history[set.previous] {
		for left := set.bits; left != 0; left &= left - 1 {
			apply(r.made[int(set.page)*flipsPerSet+bits.TrailingZeros64(left)])
		}
		if set.previous < 0 {
			return Solution{taken, r.leader.profit}
		}
	}
}

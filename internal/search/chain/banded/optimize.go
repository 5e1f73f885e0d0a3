package banded

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// optimizer proves the optimum of a problem without patterns.
//
// Most problems end in the first round of the first search. From then on each
// round has twice the budget, and also works on a better solution. That in turn
// shows which items a new search can leave out or split.
type optimizer struct {
	ctx     context.Context
	problem *Problem
	filter  *priceFilter
	options Options
	result  Result
	best    Profit // of its own solution, a rival's or the cutoff

	weights int // of all items with a profit

	stage   *stage
	stalled int // rounds in which its search has not got past a doll

	poorGaps       float64 // the next search splits the items that lose so many local gaps
	neighbourhoods *neighbourhoods
}

func optimize(ctx context.Context, p *Problem, profit []Profit, options Options) Result {
	const firstPoorGaps = 4
	prices := forProof.duals(ctx, p, asFloats(profit), float64(options.Cutoff))
	o := &optimizer{
		ctx: ctx, problem: p, filter: newPriceFilter(p, profit, prices),
		options: options, best: options.Cutoff, poorGaps: firstPoorGaps,
	}
	o.result.Bound = o.filter.wholeBound()
	_, o.weights, _ = o.filter.core(NoCutoff)
	o.stage = o.newStage(recipe{smoothness: forProof, prices: prices})
	defer func() { o.stage.search.release() }()
	if !o.solveIfEasy() {
		o.stage.search.beam(firstWidth)
		o.sharpenFilter()
	}
	if o.canNarrow() {
		o.restart(nil, false)
	}
	for budget := options.budget; !o.done(); budget *= 2 {
		o.round(budget)
	}
	o.result.OutOfMemory = o.result.OutOfMemory && o.result.Bound > o.best
	return o.result
}

// solveIfEasy spares a short chain of easy dolls the first beam, which would be a tenth of its time.
func (o *optimizer) solveIfEasy() bool {
	const easyPart = 2 // of the first budget
	s, total := o.stage.search, o.options.budget/easyPart
	for s.dolls.next >= 0 && s.spent < total && !s.done() && s.settleDoll(total) {
	}
	return o.done()
}

// sharpenFilter changes to the LP's own duals, which rule out more items than smooth ones.
func (o *optimizer) sharpenFilter() {
	profit := o.filter.profit
	o.filter = newPriceFilter(o.problem, profit, Duals(o.ctx, o.problem, asFloats(profit)))
	o.result.Bound = min(o.result.Bound, o.filter.wholeBound())
	o.offer()
}

func (o *optimizer) done() bool {
	return o.result.Bound <= o.best || o.result.OutOfMemory || o.ctx.Err() != nil
}

// stage is a search of the items that the best solution had left in doubt when it began.
type stage struct {
	search  *search
	weights int // of those items
	// Unless they are all, the search's problem is a restriction to them.
	fixed       *packing
	restriction *restriction
}

// recipe says how a stage is to search.
type recipe struct {
	split      []bool // by item; may be nil
	fine       bool   // its tables may be large
	smoothness smoothness
	prices     []float64 // if not nil, they serve where no item can be left out
}

func (o *optimizer) newStage(how recipe) *stage {
	free, weights, fixed := o.filter.core(o.best)
	st := &stage{weights: weights}
	t := task{o.problem, &Objective{Profit: o.filter.profit}, how.prices, how.split, how.fine}
	if weights < o.weights {
		st.fixed = fixed
		st.restriction = fixed.restrict(o.ctx, free)
		t = st.restriction.task(o.ctx, how, o.best-st.constant())
	}
	if t.prices == nil {
		t.prices = how.smoothness.duals(o.ctx, o.problem, asFloats(o.filter.profit), float64(o.best))
	}
	options, counted := o.options, int64(0)
	options.Cutoff = o.best - st.constant()
	options.Progress = func(r Result) {
		o.result.States += r.States - counted
		counted = r.States
		o.result.Outlook = st.search.outlook()
		o.result.Bound = min(o.result.Bound, max(r.Bound+st.constant(), o.best))
		if len(r.Solutions) > 0 && r.Solutions[0].Value+st.constant() > o.best {
			o.offer(Solution{st.whole(r.Solutions[0].Taken), r.Solutions[0].Value + st.constant()})
		} else {
			o.offer()
		}
		st.search.options.Cutoff = o.best - st.constant()
	}
	st.search = newSearch(o.ctx, t, options)
	if st.search.relaxation.decided == 0 {
		st.search.beam(1)
	}
	st.search.report()
	return st
}

// constant is the profit of the items that all the stage's solutions take.
func (st *stage) constant() Profit {
	if st.restriction == nil {
		return 0
	}
	return st.fixed.value + st.restriction.sureProfit
}

// whole returns a solution of the search in the items of the whole problem.
func (st *stage) whole(taken []bool) []bool {
	if st.restriction == nil {
		return taken
	}
	whole := slices.Clone(st.fixed.taken)
	for _, i := range st.restriction.chosen(taken) {
		whole[i] = true
	}
	return whole
}

func (o *optimizer) restart(split []bool, fine bool) {
	// Where hardly a doll gets settled, rough bounds are all that will come.
	const fewDolls = 4
	how := recipe{split: split, fine: fine, smoothness: forProof}
	if d := &o.stage.search.dolls; split != nil && d.left() >= manyLeft && d.allowance.Tasks() < fewDolls {
		how.smoothness = forSketch
	}
	o.stage.search.release()
	o.stage = o.newStage(how)
	o.stalled = 0
}

// offer takes better solutions, asks for the rival's, and tells the caller.
func (o *optimizer) offer(solutions ...Solution) {
	for _, s := range solutions {
		if s.Value > o.best {
			o.result.Solutions = []Solution{s}
			o.best = s.Value
		}
	}
	if o.options.Rival != nil {
		o.best = max(o.best, o.options.Rival())
	}
	if o.options.Progress != nil {
		o.options.Progress(o.result)
	}
}

// canNarrow reports whether the best solution rules out a third of what is being searched.
func (o *optimizer) canNarrow() bool {
	_, left, _ := o.filter.core(o.best)
	return 3*left < 2*o.stage.weights && !o.done()
}

// round spends a few times the budget, and more on each doll that needs less.
func (o *optimizer) round(budget work.Units) {
	// 1. The dolls.
	left := o.stage.search.dolls.left()
	over := o.stage.search.solveDolls(o.stage.search.dolls.budget(budget))
	if o.done() {
		return
	}
	o.stalled++
	if o.stage.search.dolls.left() < left {
		o.stalled = 1
	}

	// 2. A better solution. This and the rough dolls get more, the further off a proof looks.
	const dollsPerHalfBudget, mostHalfBudgets = 8, 6
	side := budget / 2 * work.Units(min(2*o.stalled, 1+o.stage.search.dolls.left()/dollsPerHalfBudget, mostHalfBudgets))
	if o.stage.search.dolls.mostlyQuick() && o.stalled == 1 {
		side = budget / 2
	}
	if o.neighbourhoods == nil {
		o.neighbourhoods = newNeighbourhoods(o.filter, o.options)
		o.searchUnlikeItems(budget)
	}
	if over {
		o.complete(o.stage)
	}
	o.offer(o.neighbourhoods.improve(o.ctx, o.ownSolution(), side))
	if o.done() {
		return
	}

	// 3. A new search, if it would be much smaller, or if the core has ended without a proof.
	switch isCore := o.stage.search.relaxation.splits != nil; {
	case over:
		o.poorGaps *= 2
		o.restart(o.poorItems(), true)
	case isCore:
	case o.poorItems() != nil || o.canNarrow():
		o.restart(o.poorItems(), true)
	}

	// 4. Rough bounds for the other dolls, and a beam along them. Once memory allows no wider one, nothing is left to try.
	o.stage.search.sketchDolls(side)
	if o.stage.search.result.OutOfMemory {
		o.result.OutOfMemory = o.stage.search.beamFor(budget)
	}
}

// ownSolution returns the best that the optimizer has found, or else the empty one.
func (o *optimizer) ownSolution() Solution {
	if len(o.result.Solutions) == 0 {
		return Solution{}
	}
	return o.result.Solutions[0]
}

// poorItems returns the items that are worth splitting, or nil if they are too few.
func (o *optimizer) poorItems() []bool {
	const leastPart = 0.6 // of the weights
	profit := o.filter.above(o.best)
	poor := o.filter.poorItems(o.poorGaps * o.filter.localGap(o.neighbourhoods.packing.solution()))
	if part := o.filter.partOf(poor, profit); part < leastPart || part == 1 {
		return nil
	}
	return poor
}

// complete adds split items to the best solution of a stage's relaxation.
func (o *optimizer) complete(st *stage) {
	const width = 100
	s := st.search
	if s.core == nil || o.done() {
		return
	}
	var split []int
	for _, e := range s.relaxation.entries[s.relaxation.decided:] {
		if st.restriction != nil {
			split = append(split, st.restriction.items[e.index])
		} else {
			split = append(split, e.index)
		}
	}
	completed := newPacking(o.problem, o.filter.profit, st.whole(s.core))
	completed.repack(o.ctx, split, width, o.options)
	o.offer(completed.solution())
}

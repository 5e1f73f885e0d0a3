package chain

import (
	"context"

	"github.com/newel-solver/newel/internal/work"
)

// optimizer proves the optimum of a problem without patterns.
//
// Most problems end in the first round of the first search. From then on each
// round has twice the budget, and also works on a better solution. That in turn
// shows which items a new search can leave out or split.
type optimizer struct {
	ctx     context.Context
	problem *Problem
	prices  []float64
	filter  *priceFilter
	options Options
	result  Result
	best    Profit // of its own solution, a rival's or the cutoff

	search  *search
	weights int // of the items that were not ruled out when the search began
	stalled int // rounds in which it has not got past a doll

	poorGaps       float64 // the next search splits the items that lose so many local gaps
	neighbourhoods *neighbourhoods
}

func optimize(ctx context.Context, p *Problem, profit []Profit, prices []float64, options Options) Result {
	const firstPoorGaps = 4
	o := &optimizer{
		ctx: ctx, problem: p, prices: prices, filter: newPriceFilter(p, profit, prices),
		options: options, best: options.Cutoff, poorGaps: firstPoorGaps,
	}
	o.result.Bound = Profit(min(o.filter.bound, MaxMagnitude))
	o.restart(nil, false)
	defer func() { o.search.release() }()
	if !o.solveIfEasy() {
		o.search.beam(firstWidth)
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
	const easyPart = 8 // of the first budget
	s, total := o.search, o.options.budget/easyPart
	for s.dolls.next >= 0 && s.spent < total && !s.done() && s.solveDoll(s.dolls.next, total) {
		s.dolls.next -= dollRows
	}
	return o.done()
}

func (o *optimizer) done() bool {
	return o.result.Bound <= o.best || o.result.OutOfMemory || o.ctx.Err() != nil
}

// newSearch leaves out the items that are in no solution above the best, and returns the weights of the others.
func (o *optimizer) newSearch(split []bool, fine bool) (s *search, weights int) {
	profit, weights := o.filter.above(o.best)
	options, counted := o.options, int64(0)
	options.Cutoff = o.best
	options.Progress = func(r Result) {
		o.result.States += r.States - counted
		counted = r.States
		o.result.Bound = min(o.result.Bound, max(r.Bound, o.best))
		o.offer(r.Solutions...)
		s.options.Cutoff = o.best
	}
	s = newSearch(o.ctx, task{o.problem, &Objective{Profit: profit}, o.prices, split, fine}, options)
	if s.relaxation.decided == 0 {
		s.beam(1)
	}
	s.report()
	return s, weights
}

func (o *optimizer) restart(split []bool, fine bool) {
	if o.search != nil {
		o.search.release()
	}
	o.search, o.weights = o.newSearch(split, fine)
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
	_, left := o.filter.above(o.best)
	return 3*left < 2*o.weights && !o.done()
}

// round spends a few times the budget, and more on each doll that needs less.
func (o *optimizer) round(budget work.Units) {
	// 1. The dolls.
	left := o.search.dolls.left()
	over := o.search.solveDolls(budget)
	if o.done() {
		return
	}
	o.stalled++
	if o.search.dolls.left() < left {
		o.stalled = 1
	}

	// 2. A better solution. This and the rough dolls get more, the further off a proof looks.
	const dollsPerHalfBudget, mostHalfBudgets = 8, 6
	side := budget / 2 * work.Units(min(2*o.stalled, 1+o.search.dolls.left()/dollsPerHalfBudget, mostHalfBudgets))
	if o.neighbourhoods == nil {
		o.neighbourhoods = newNeighbourhoods(o.filter, o.options)
		o.searchUnlikeItems(budget)
	}
	if over {
		o.complete(o.search)
	}
	o.offer(o.neighbourhoods.improve(o.ctx, o.ownSolution(), side))
	if o.done() {
		return
	}

	// 3. A new search, if it would be much smaller, or if the core has ended without a proof.
	switch isCore := o.search.relaxation.splits != nil; {
	case over:
		o.poorGaps *= 2
		o.restart(o.poorItems(), true)
	case isCore:
	case o.poorItems() != nil || o.canNarrow():
		o.restart(o.poorItems(), true)
	}

	// 4. Rough bounds for the other dolls, and a beam along them. Once memory allows no wider one, nothing is left to try.
	o.search.sketchDolls(side)
	if o.search.result.OutOfMemory {
		o.result.OutOfMemory = o.search.beamFor(budget)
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
	profit, _ := o.filter.above(o.best)
	poor := o.filter.poorItems(o.poorGaps * o.filter.localGap(o.neighbourhoods.packing.solution()))
	if part := o.filter.partOf(poor, profit); part < leastPart || part == 1 {
		return nil
	}
	return poor
}

// searchUnlikeItems gives one budget to the core of the few items that are not alike, if most are.
func (o *optimizer) searchUnlikeItems(budget work.Units) {
	const leastPart = 0.8 // of the weights
	profit, _ := o.filter.above(o.best)
	alike := o.filter.alikeItems()
	if part := o.filter.partOf(alike, profit); part < leastPart || part == 1 {
		return
	}
	s, _ := o.newSearch(alike, true)
	defer s.release()
	const hardestDoll = 8 // times the mean
	if each := budget / work.Units(s.dolls.left()); !s.solveDolls(hardestDoll * each) {
		s.sketchDolls(budget)
	}
	o.complete(s)
}

// complete adds split items to the best solution of a search's core.
func (o *optimizer) complete(s *search) {
	const width = 100
	if s.core == nil || o.done() {
		return
	}
	var split []int
	for _, e := range s.relaxation.entries[s.relaxation.decided:] {
		split = append(split, e.index)
	}
	completed := newPacking(o.problem, o.filter.profit, s.core)
	completed.repack(o.ctx, split, width, o.options)
	o.offer(completed.solution())
}

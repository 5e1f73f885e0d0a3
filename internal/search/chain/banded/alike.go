package banded

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// searchUnlikeItems searches the core of the few items that are not alike, if most are, for a few budgets.
//
// The alike items are split, so the bound depends on the prices by which their profits are shared. The LP's prices are poor,
// since the LP also fills room that is smaller than the items' unit. So each step notes the room that the core's solution
// leaves in each row, in whole units, and averages that over the steps. The next prices are the duals of the LP on the alike items
// within that mean room. This is the method of Frank and Wolfe (1956).
func (o *optimizer) searchUnlikeItems(budget work.Units) {
	const (
		leastPart             = 0.8 // of the weights
		hardestDoll           = 8   // times the mean
		mostSteps, allBudgets = 16, 3
	)
	alike, unit := o.filter.alikeItems()
	if part := o.filter.partOf(alike, o.filter.above(o.best)); part < leastPart || part == 1 {
		return
	}
	prices, meanRoom := o.filter.prices, make([]float64, len(o.problem.Capacity))
	for step, spent := 0, work.Units(0); ; step++ {
		// 1. The core at these prices.
		st := o.newStage(recipe{split: alike, fine: true, smoothness: sharp, prices: prices})
		s := st.search
		solved := s.solveDolls(hardestDoll * budget / work.Units(s.dolls.left()))
		if !solved {
			s.sketchDolls(budget)
		}
		spent += s.spent
		s.release()
		if !solved || s.core == nil || st.restriction != nil || step == mostSteps || spent > allBudgets*budget || o.done() {
			o.complete(st)
			return
		}

		// 2. The next prices.
		weight := 2 / float64(step+2)
		for t, room := range newPacking(o.problem, o.filter.profit, s.core).room {
			meanRoom[t] += weight * (float64(room-room%unit) - meanRoom[t])
		}
		prices = o.pricesWithin(meanRoom, alike)
	}
}

// pricesWithin returns the duals of the LP on some items in less room.
func (o *optimizer) pricesWithin(room []float64, items []bool) []float64 {
	rest, profit := &Problem{Items: o.problem.Items}, asFloats(o.filter.profit)
	for _, r := range room {
		rest.Capacity = append(rest.Capacity, int64(math.Round(r)))
	}
	for i := range profit {
		if !items[i] {
			profit[i] = 0
		}
	}
	return Duals(o.ctx, rest, profit)
}

// alikeItems marks the items whose weights are multiples of a unit, the commonest weight, if that is above 1.
// They stand in for each other in very many ways, and which room they must leave unused depends only on the others.
func (f *priceFilter) alikeItems() (alike []bool, unit int64) {
	items := f.problem.Items
	count, commonest := map[int64]int{}, int64(0)
	for _, item := range items {
		w := item.Weights[0]
		count[w]++
		if count[w] > count[commonest] {
			commonest = w
		}
	}
	// A smaller weight may be as much of a unit, though a little rarer.
	unit = commonest
	for w, n := range count {
		if w > 0 && w < unit && commonest%w == 0 && 2*n >= count[commonest] {
			unit = w
		}
	}
	alike = make([]bool, len(items))
	if unit <= 1 {
		return alike, unit
	}
	for i, item := range items {
		alike[i] = !slices.ContainsFunc(item.Weights, func(w int64) bool { return w%unit != 0 })
	}
	return alike, unit
}

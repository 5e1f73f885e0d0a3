package subproblem

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
)

// WithoutPenalties returns a request on integers that has the same points below its cutoff, and no costs far
// larger than those that decide them. Its bounds hold for the request itself once shift is added.
//
// If a step away from a variable's cheaper bound costs more than all the others can make up, no point that is
// wanted takes it. A smaller cost says the same, and does not drown the rest in its rounding errors.
func (r *Request) WithoutPenalties() (tame *Request, shift float64) {
	// Costs up to harmless leave errors far below the master's tolerance. A cost is cut to so many times what can be made up.
	const harmless, margin = 1e4, 16
	if !slices.ContainsFunc(r.Costs, func(cost float64) bool { return math.Abs(cost) > harmless }) {
		return r, 0
	}
	least, size := 0.0, math.Abs(r.Cutoff)
	for j, cost := range r.Costs {
		term := matrix.Least(cost, r.Lower[j], r.Upper[j])
		least, size = least+term, size+math.Abs(term)
	}
	for _, patterns := range r.Patterns {
		best := 0.0
		for _, pattern := range patterns {
			best = min(best, pattern.Cost)
		}
		least, size = least+best, size-best
	}
	// A power of two keeps costs that are decimals so.
	const roundingError = 1e-12
	most := math.Exp2(math.Ceil(math.Log2(margin * max(r.Cutoff-least+roundingError*size, 1))))
	if !slices.ContainsFunc(r.Costs, func(cost float64) bool { return math.Abs(cost) > most }) {
		return r, 0
	}

	tame = new(*r)
	tame.Costs = slices.Clone(r.Costs)
	var cut knapsackrows.Ruler
	for j, cost := range r.Costs {
		if math.Abs(cost) <= most {
			continue
		}
		cheaper := r.Lower[j]
		if cost < 0 {
			cheaper = r.Upper[j]
		}
		tame.Costs[j] = math.Copysign(most, cost)
		cut.Add(cost, cheaper)
		cut.Add(-tame.Costs[j], cheaper)
	}
	shift = cut.Cost(0)
	tame.Cutoff -= shift
	return tame, shift
}

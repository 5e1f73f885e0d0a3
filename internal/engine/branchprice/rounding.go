package branchprice

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

// The Lagrangian bound holds for any duals, but its reduced costs are rounded. Each is off by at most a known
// error, and that error times the size of its variable is taken off the bound, as in package witness.

// reducedCost returns cost − entries·duals, the sum of the sizes of its terms, and a bound on its rounding error.
func reducedCost(cost float64, entries *linear.Vector, duals []float64) (reduced, size, roundingError float64) {
	// A sum of n products is off by n·2⁻⁵³ of its size. One more covers the cost, and one the pricer's own sums.
	const unit, further = 0x1p-53, 2
	price := 0.0
	for k, i := range entries.Index {
		term := entries.Value[k] * duals[i]
		price, size = price+term, size+math.Abs(term)
	}
	size += math.Abs(cost)
	return cost - price, size, unit * float64(len(entries.Index)+further) * size
}

// loss returns how much an error in the reduced cost of variable j may be worth, at most. It may be +∞.
func (r *round) loss(j int, roundingError, size float64) float64 {
	m := r.master
	if roundingError == 0 {
		return 0
	} else if reach := max(-m.at.lower[j], m.at.upper[j]); !math.IsInf(reach, 1) {
		return roundingError * reach
	} else if witness.Negligible(roundingError, size) {
		return 0
	}
	implied := r.implied()
	return roundingError * max(-max(m.at.lower[j], implied.Lower[j]), min(m.at.upper[j], implied.Upper[j]))
}

// implied returns bounds that stand in for infinite ones. They hold up to a cost, to which the round's bound is then held.
func (r *round) implied() *witness.Box {
	m := r.master
	if m.checker == nil {
		m.checker = witness.NewChecker(m.in.model)
	}
	if m.farkas {
		return m.checker.ImpliedByRows()
	}
	box, ceiling := m.checker.ImpliedAround(m.solution.Objective)
	r.ceiling = ceiling + m.in.model.Offset
	return box
}

// directTerm returns the least that a variable in no block adds to the Lagrangian.
func (r *round) directTerm(c *column) float64 {
	reduced, size, roundingError := reducedCost(c.terms.cost, &c.entries, r.duals)
	cheapest := c.terms.lower
	if reduced < 0 {
		cheapest = c.terms.upper
	}
	switch {
	case !math.IsInf(cheapest, 0) && math.Abs(reduced) > roundingError:
		return reduced*cheapest - roundingError*math.Abs(cheapest)
	case math.Abs(reduced) > tolerance.ReducedCost+roundingError:
		return math.Inf(-1)
	}
	return -r.loss(c.index, math.Abs(reduced)+roundingError, size)
}

// splitErrors returns, for each variable, by how much its shares in the blocks miss its cost.
func (m *master) splitErrors() []float64 {
	rest := make([]witness.Sum, len(m.in.model.Variables))
	for _, b := range m.blocks {
		for k, j := range b.copies[0] {
			rest[j] = rest[j].Plus(b.cost[k])
		}
	}
	errors := make([]float64, len(rest))
	for j, v := range m.in.model.Variables {
		if len(m.in.blocks.BlocksOf[j]) > 1 {
			errors[j] = rest[j].Plus(-v.Cost).Size()
		}
	}
	return errors
}

// Package witness checks the proofs of linear programs. It trusts no solver: whatever
// multipliers it is given, its arithmetic is exact or rounds outward, so what it returns holds.
//
// For any multipliers y of the rows, with the reduced costs d = c − Aᵀy, every solution x has
//
//	c·x = y·Ax + d·x ≥ Σᵢ min {yᵢ·s : s within row i's sides} + Σⱼ min {dⱼ·xⱼ : xⱼ within its bounds}.
//
// That is the safe bound of Neumaier and Shcherbina (2004). If it is above 0 for the costs c = 0, then y is
// a Farkas ray, and there is no solution. Every model here is a minimization, and its constant is left out.
package witness

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Rigour says what may be done about a sum that should be 0, and misses it by the rounding of a witness's own entries.
// Such a reduced cost proves nothing if its variable has no bound on that side, and such a ray leaves its row.
type Rigour int

const (
	// Strict forgives nothing.
	Strict Rigour = iota
	// Lenient takes a sum for 0 if it is [Negligible]. The proof then holds for
	// a model whose numbers differ from the given ones in the fourteenth digit.
	Lenient
)

// leeway says whether an amount counts as 0, given the sizes of the terms that it is left of.
type leeway func(amount, size float64) bool

func (r Rigour) allowing(lenient leeway) leeway {
	if r == Strict {
		return func(amount, _ float64) bool { return amount == 0 }
	}
	return lenient
}

// Negligible reports whether an amount is tiny both in itself and against the sizes of the terms that it is left of.
func Negligible(amount, size float64) bool { return math.Abs(amount) <= Leeway(size) }

// Leeway returns the greatest amount that is [Negligible] beside terms of a size.
func Leeway(size float64) float64 { return min(tolerance.Negligible, cancellation*size) }

// cancellation is the part of a sum's terms that may be left of a true 0.
const cancellation = 0x1p-44

// cancels is Negligible for a ray, whose length means nothing.
func cancels(amount, size float64) bool { return math.Abs(amount) <= cancellation*size }

// Duals are multipliers of the rows. Corrections may be nil, and otherwise add the digits that Values have no room for.
type Duals struct{ Values, Corrections []float64 }

// Box is a lower and an upper bound for each variable.
type Box struct{ Lower, Upper []float64 }

// Checker checks witnesses for one model, within boxes that lie inside the model's own bounds.
// One goroutine at a time may use it.
type Checker struct {
	model *model.Model

	reduced []Sum     // by variable
	size    []float64 // of the terms of each reduced cost

	// These stand in for infinite bounds, and are worked out when they are first needed.
	ofRows       *Box // holds for every solution
	belowCeiling *Box // holds for those that cost at most ceiling
	ceiling      float64
}

// NewChecker returns the checker of a model, which must not change while that is in use.
func NewChecker(m *model.Model) *Checker {
	return &Checker{model: m, reduced: make([]Sum, len(m.Variables)), size: make([]float64, len(m.Variables))}
}

// Bound returns a number that the cost of no solution within the box is below, or −∞.
// The claim is what the duals are said to prove. It need not be right.
func (c *Checker) Bound(box Box, duals Duals, claim float64, rigour Rigour) float64 {
	ofRows, _ := c.price(duals, 1)
	forgives := rigour.allowing(Negligible)
	if bound, _, finite := c.minimize(ofRows, box, nil, forgives); finite {
		return bound.Lower()
	}
	// A solution either costs more than the ceiling, or lies within the bounds that the ceiling implies.
	implied, ceiling := c.ImpliedAround(claim)
	if bound, _, finite := c.minimize(ofRows, box, implied, forgives); finite {
		return min(bound.Lower(), ceiling)
	}
	return math.Inf(-1)
}

// Infeasible reports whether multipliers of the rows are a Farkas ray, which proves that the box holds no solution.
func (c *Checker) Infeasible(box Box, ray []float64, rigour Rigour) bool {
	ofRows, rowSize := c.price(Duals{Values: normalized(ray)}, 0)
	forgives := rigour.allowing(cancels)
	excess, size, finite := c.minimize(ofRows, box, nil, forgives)
	if !finite {
		excess, size, finite = c.minimize(ofRows, box, c.ImpliedByRows(), forgives)
	}
	return finite && excess.Lower() > tolerance.Ulps*(rowSize+size)
}

// ReducedCosts returns c − Aᵀy, accurate even where nearly all of it cancels.
// A dual whose sign points to an infinite side counts as 0.
func (c *Checker) ReducedCosts(duals Duals) []float64 {
	c.price(duals, 1)
	costs := make([]float64, len(c.reduced))
	for j, reduced := range c.reduced {
		costs[j] = reduced.Value()
	}
	return costs
}

// price sets the reduced costs for a multiple of the costs. It returns the rows' part of the bound, and the size of its terms.
func (c *Checker) price(duals Duals, costFactor float64) (ofRows Sum, size float64) {
	for j := range c.reduced {
		cost := costFactor * c.model.Variables[j].Cost
		c.reduced[j], c.size[j] = Sum{high: cost}, math.Abs(cost)
	}
	for i, value := range duals.Values {
		row, correction := &c.model.Rows[i], 0.0
		if duals.Corrections != nil {
			value, correction = twoSum(value, duals.Corrections[i])
		}
		side := row.Lower
		if value < 0 {
			side = row.Upper
		}
		if value == 0 || math.IsInf(side, 0) {
			continue
		}
		ofRows, size = ofRows.PlusProduct(value, side), size+math.Abs(value*side)
		c.subtract(row, value)
		if correction != 0 {
			ofRows = ofRows.PlusProduct(correction, side)
			c.subtract(row, correction)
		}
	}
	return ofRows, size
}

func (c *Checker) subtract(row *model.Row, multiple float64) {
	for k, j := range row.Variables {
		c.reduced[j] = c.reduced[j].PlusProduct(-multiple, row.Coefficients[k])
		c.size[j] += math.Abs(multiple * row.Coefficients[k])
	}
}

// minimize adds the variables' part of the bound, and returns the size of its terms too. Implied may be nil.
func (c *Checker) minimize(bound Sum, box Box, implied *Box, forgives leeway) (sum Sum, size float64, finite bool) {
	for j, reduced := range c.reduced {
		if c.size[j] == 0 && reduced == (Sum{}) {
			continue
		}
		lower, upper := box.Lower[j], box.Upper[j]
		bound, finite = bound.PlusLeast(reduced, lower, upper)
		if !finite && forgives(reduced.Size(), c.size[j]) {
			continue
		}
		if !finite && implied != nil {
			lower, upper = max(lower, implied.Lower[j]), min(upper, implied.Upper[j])
			bound, finite = bound.PlusLeast(reduced, lower, upper)
		}
		if !finite {
			return bound, size, false
		}
		size += c.size[j] * math.Abs(cheapest(reduced.Value(), lower, upper))
	}
	return bound, size, true
}

// cheapest returns a value between two bounds at which factor·x is least.
func cheapest(factor, lower, upper float64) float64 {
	switch {
	case factor > 0:
		return lower
	case factor < 0:
		return upper
	}
	return 0
}

// Improves reports whether a direction is an improving ray: no bound and no row stops a move along it, and the cost falls.
// With any one solution, it proves that the model is unbounded. That holds with integer variables too, since the data are rational.
func (c *Checker) Improves(box Box, ray []float64, rigour Rigour) bool {
	ray = normalized(ray)
	forgives := rigour.allowing(cancels)
	var slope Sum
	size := 0.0
	for j, step := range ray {
		if step < 0 && !math.IsInf(box.Lower[j], -1) || step > 0 && !math.IsInf(box.Upper[j], 1) {
			return false
		}
		cost := c.model.Variables[j].Cost
		slope, size = slope.PlusProduct(cost, step), size+math.Abs(cost*step)
	}
	for i := range c.model.Rows {
		row := &c.model.Rows[i]
		move, size := Activity(row, ray)
		leaves := move.Lower() < 0 && !math.IsInf(row.Lower, -1) || move.Upper() > 0 && !math.IsInf(row.Upper, 1)
		if leaves && !forgives(move.Size(), size) {
			return false
		}
	}
	return slope.Upper() < -tolerance.Ulps*size && !forgives(slope.Size(), size)
}

// Activity returns the value of a row at x, and the sum of the sizes of its terms.
func Activity(row *model.Row, x []float64) (activity Sum, size float64) {
	for k, j := range row.Variables {
		activity, size = activity.PlusProduct(row.Coefficients[k], x[j]), size+math.Abs(row.Coefficients[k]*x[j])
	}
	return activity, size
}

// normalized returns a ray times the power of two that brings its largest entry near 1.
func normalized(ray []float64) []float64 {
	largest := 0.0
	for _, value := range ray {
		largest = max(largest, math.Abs(value))
	}
	_, exponent := math.Frexp(largest)
	scaled := make([]float64, len(ray))
	for k, value := range ray {
		scaled[k] = math.Ldexp(value, -exponent)
	}
	return scaled
}

package presolve

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/witness"
)

const (
	// mostMoves stops bounds that creep, as under x ≥ y + 1 and y ≥ x + 1.
	mostMoves = 20
	// largestUsefulBound is the size above which an implied bound only troubles an LP solver.
	largestUsefulBound = 1e8
	// narrowestRange keeps a continuous variable's bounds apart: HiGHS takes closer ones for equal.
	narrowestRange = 1e-4
	// leastShrinkage is the part of a continuous variable's range that a new bound must cut off.
	leastShrinkage = 0.25
)

// examine drops the sides of row i that cannot bind, and draws the conclusions of the others.
func (p *presolver) examine(i int) error {
	row := &p.rows[i]
	if dropped(row) {
		return nil
	}
	p.activities[i] = p.activity(i)
	a := &p.activities[i]
	for _, sign := range signs {
		limit := limitOf(row, sign)
		if math.IsInf(limit, 1) {
			continue
		}
		least, most := a.oriented(sign)
		allowance := a.allowance(&least, limit)
		switch {
		case least.infinite == 0 && least.excess(limit) > allowance:
			return ErrInfeasible
		case most.infinite == 0 && most.excess(limit) <= a.harmless(limit):
			setLimit(row, sign, math.Inf(1))
		case least.infinite == 1 || least.infinite == 0 && a.widest > -least.excess(limit):
			p.propagate(i, sign, &least, allowance)
		}
		if p.queued[i] {
			return nil // a bound has moved, so the activity is out of date
		}
	}
	if row.Lower-row.Upper > a.allowance(&a.least, row.Upper) {
		return ErrInfeasible
	}
	p.shrinkBigMs(i)
	return nil
}

// propagate bounds each variable of a side by the room that the others leave:
//
//	|a|·(direction·x) ≤ limit − the least activity of the others.
func (p *presolver) propagate(i int, sign float64, least *extreme, allowance float64) {
	row := &p.rows[i]
	limit, alone := limitOf(row, sign), p.activities[i].free == 1
	for k, j := range row.Variables {
		if p.fixed(j) {
			continue
		}
		size, direction := math.Abs(row.Coefficients[k]), math.Copysign(1, sign*row.Coefficients[k])
		low, high := p.oriented(j, direction)
		room, finite := least.room(limit, size, low)
		if !finite {
			continue
		}
		bound := boundUp(room, size, math.Abs(limit)+least.size)
		if p.model.Variables[j].Integer {
			bound = math.Floor(room.Plus(allowance).Upper() / size)
		} else if bound < low && size*(low-bound) > allowance {
			continue // only beside a huge term, which hides that the row cannot hold
		}
		if p.worthSetting(j, low, high, bound, alone) {
			p.setBound(j, direction, bound)
		}
	}
}

// worthSetting judges a new high bound. That of a variable alone in its row lets the row go.
func (p *presolver) worthSetting(j int, low, high, bound float64, alone bool) bool {
	integer := p.model.Variables[j].Integer
	switch {
	case !(bound < high) || math.Abs(bound) >= hugeTerm:
		return false
	case bound <= low:
		return true
	case !integer && bound-low < narrowestRange:
		return false
	case alone:
		return true
	case p.moves[j] == mostMoves || math.Abs(bound) > largestUsefulBound:
		return false
	case integer || math.IsInf(high, 1):
		return true
	}
	return high-bound >= leastShrinkage*min(high-low, 1+math.Abs(high))
}

// shrinkBigMs tightens a row with one side. Let the greatest activity exceed the
// limit by e. If an integer variable has a coefficient of size above e, one step
// back from its bound lets the row hold whatever the others do, and size e says
// the same. The limit moves so that the row is unchanged at the bound.
func (p *presolver) shrinkBigMs(i int) {
	const (
		leastGain     = 2    // smaller gains are left to the engines, which keeps equal weights equal
		leastNewSize  = 1e-3 // far above the feasibility tolerance
		knapsackRatio = 1000 // a weight counts as a big M once it is so many times another
	)
	row, a := &p.rows[i], &p.activities[i]
	if math.IsInf(row.Lower, -1) == math.IsInf(row.Upper, 1) {
		return
	}
	sign := 1.0
	if math.IsInf(row.Upper, 1) {
		sign = -1
	}
	_, most := a.oriented(sign)
	newSize := max(most.finite.Plus(-limitOf(row, sign)).Upper(), leastNewSize)
	threshold := leastGain * newSize
	if most.infinite > 0 || a.largest < threshold {
		return
	}
	if smallest, knapsack := p.smallestWeight(i); knapsack {
		threshold = max(threshold, knapsackRatio*smallest)
	}
	limit, coefficients := witness.Sum{}.Plus(limitOf(row, sign)), slices.Clone(row.Coefficients)
	for k, j := range row.Variables {
		size := math.Abs(coefficients[k])
		if size < threshold || p.fixed(j) || !p.model.Variables[j].Integer {
			continue
		}
		_, high := p.oriented(j, sign*coefficients[k])
		limit = limit.PlusProduct(-size, high).PlusProduct(newSize, high)
		coefficients[k] = math.Copysign(newSize, coefficients[k])
	}
	if !slices.Equal(coefficients, row.Coefficients) {
		row.Coefficients = coefficients
		setLimit(row, sign, limit.Upper())
		p.enqueue(i)
	}
}

// smallestWeight reports whether the free variables of row i are integers with coefficients of one sign.
func (p *presolver) smallestWeight(i int) (smallest float64, knapsack bool) {
	row := &p.rows[i]
	least, greatest := math.Inf(1), math.Inf(-1)
	for k, j := range row.Variables {
		if !p.fixed(j) {
			least, greatest = min(least, row.Coefficients[k]), max(greatest, row.Coefficients[k])
		}
	}
	return min(math.Abs(least), math.Abs(greatest)), !p.activities[i].continuous && least*greatest > 0
}

package presolve

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/witness"
)

// mergeDuplicates gives one of two proportional rows the sides of both, and drops the other.
func (p *presolver) mergeDuplicates() {
	type fingerprint struct {
		hash        uint64
		free, block int
	}
	first := make(map[fingerprint]int, len(p.rows))
	scratch := make([]float64, len(p.lower))
	for i := range p.rows {
		if dropped(&p.rows[i]) || p.activities[i].free == 0 {
			continue
		}
		p.budget -= len(p.rows[i].Variables)
		key := fingerprint{p.hash(i), p.activities[i].free, p.rows[i].Block}
		kept, seen := first[key]
		if !seen {
			first[key] = i
			continue
		}
		// The row with the larger coefficients stays, since its tolerance is the stricter.
		other := i
		if p.activities[i].largest > p.activities[kept].largest {
			kept, other = i, kept
		}
		if p.merge(kept, other, scratch) {
			first[key] = kept
		}
	}
}

// hash is the same for rows whose free variables have proportional coefficients, in any order.
func (p *presolver) hash(i int) (hash uint64) {
	const mixer = 0x9e3779b97f4a7c15
	row, largest := &p.rows[i], p.activities[i].largest
	for k, j := range row.Variables {
		if !p.fixed(j) {
			term := (math.Float64bits(math.Abs(row.Coefficients[k])/largest) + uint64(j)) * mixer
			hash += (term ^ term>>29) * mixer
		}
	}
	return hash
}

// merge moves the sides of row other to row kept, if the two are proportional. Scratch is and stays zero.
func (p *presolver) merge(kept, other int, scratch []float64) bool {
	into, from := &p.rows[kept], &p.rows[other]
	for k, j := range into.Variables {
		scratch[j] = into.Coefficients[k]
	}
	// into = from·numerator/denominator
	numerator, denominator, proportional := 0.0, 0.0, true
	for k, j := range from.Variables {
		if p.fixed(j) {
			continue
		}
		if denominator == 0 {
			numerator, denominator = scratch[j], from.Coefficients[k]
		}
		difference := witness.Sum{}.PlusProduct(scratch[j], denominator).PlusProduct(-from.Coefficients[k], numerator)
		proportional = proportional && scratch[j] != 0 && difference.Value() == 0
	}
	for _, j := range into.Variables {
		scratch[j] = 0
	}
	// Scaled up, a row of integers would lose the points that it accepts only by the tolerance.
	a := &p.activities[other]
	scalable := a.continuous || !a.inexact && isWhole(from.Lower) && isWhole(from.Upper)
	if !proportional || math.Abs(numerator) != math.Abs(denominator) && !scalable {
		return false
	}

	sides := [2]float64{from.Lower, from.Upper}
	if numerator/denominator < 0 {
		sides[0], sides[1] = sides[1], sides[0]
	}
	restate := func(side, direction float64) float64 {
		if math.IsInf(side, 0) {
			return math.Inf(int(direction))
		}
		room, doubt := p.withoutConstant(from, side)
		free := room.Value()
		moved := free * numerator / denominator
		doubt = (doubt + room.Upper() - room.Lower()) * math.Abs(numerator/denominator)
		if residual := (witness.Sum{}).PlusProduct(moved, denominator).PlusProduct(-free, numerator); residual.Value() != 0 {
			doubt += tolerance.Ulps * math.Abs(moved)
		}
		constant, more := p.constant(into)
		return outward(constant.Plus(moved), doubt+more, direction)
	}
	lower, upper := restate(sides[0], -1), restate(sides[1], 1)
	lower, upper = max(into.Lower, lower), min(into.Upper, upper)
	if lower > upper && lower-upper <= a.allowance(&p.activities[kept].least, upper) {
		return false // whether both can hold is a matter of tolerances
	}
	into.Lower, into.Upper = lower, upper
	from.Lower, from.Upper = math.Inf(-1), math.Inf(1)
	p.enqueue(kept)
	return true
}

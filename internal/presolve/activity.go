package presolve

import (
	"math"

	"github.com/newel-solver/newel/internal/tolerance"
)

// hugeTerm is the size from which a term counts as infinite in an activity.
// Beside it a float64 has no room for the row's other terms.
const hugeTerm = 1e15

// sum adds with twice the precision of a float64, so that taking a big M out
// of an activity leaves the small terms intact.
type sum struct{ high, low float64 }

// plus is Knuth's error-free addition.
func (s sum) plus(value float64) sum {
	high := s.high + value
	absorbed := high - s.high
	return sum{high, s.low + ((s.high - (high - absorbed)) + (value - absorbed))}
}

func (s sum) plusProduct(a, b float64) sum {
	product := float64(a * b) // the conversion keeps the compiler from fusing
	s = s.plus(product)
	s.low += math.FMA(a, b, -product)
	return s
}

func (s sum) negated() sum   { return sum{-s.high, -s.low} }
func (s sum) value() float64 { return s.high + s.low }

// extreme is the least or the greatest value of a row within the bounds.
type extreme struct {
	finite   sum
	infinite int     // terms that are left out of finite
	size     float64 // the sum of the sizes of the others
}

func (e *extreme) add(a, bound float64) {
	if bound == 0 {
		return
	}
	if size := math.Abs(a * bound); size < hugeTerm {
		e.finite = e.finite.plusProduct(a, bound)
		e.size += size
	} else {
		e.infinite++
	}
}

// room returns limit less the extreme without its term a·bound, and false if that is infinite.
func (e *extreme) room(limit, a, bound float64) (float64, bool) {
	room := e.finite.negated().plus(limit)
	if !(math.Abs(a*bound) < hugeTerm) {
		return room.value(), e.infinite == 1
	}
	return room.plusProduct(a, bound).value(), e.infinite == 0
}

// excess returns by how much the finite terms exceed a limit.
func (e *extreme) excess(limit float64) float64 { return e.finite.plus(-limit).value() }

// activity is what the bounds say of one row.
type activity struct {
	least, most extreme
	free        int     // variables that are not fixed
	widest      float64 // the most that one of them can move the row
	largest     float64 // the size of their largest coefficient
	continuous  bool    // one of them is continuous
	inexact     bool    // some term need not be a whole number
}

func (p *presolver) activity(i int) (a activity) {
	row := &p.rows[i]
	for k, j := range row.Variables {
		coefficient, low, high := row.Coefficients[k], p.lower[j], p.upper[j]
		if low == high {
			a.inexact = a.inexact || !isWhole(coefficient*low)
		} else {
			size := math.Abs(coefficient)
			if width := size * (high - low); width > a.widest {
				a.widest = width
			}
			if size > a.largest {
				a.largest = size
			}
			a.free++
			a.continuous = a.continuous || !p.model.Variables[j].Integer
			a.inexact = a.inexact || a.continuous || !isWhole(coefficient)
		}
		if coefficient < 0 {
			low, high = high, low
		}
		a.least.add(coefficient, low)
		a.most.add(coefficient, high)
	}
	return a
}

// oriented returns the extremes of sign·row.
func (a *activity) oriented(sign float64) (least, most extreme) {
	if sign > 0 {
		return a.least, a.most
	}
	least, most = a.most, a.least
	least.finite, most.finite = least.finite.negated(), most.finite.negated()
	return least, most
}

// allowance is at least what the check allows a side, at the points where all
// variables but one are at the least activity.
func (a *activity) allowance(least *extreme, limit float64) float64 {
	if !a.inexact {
		return tolerance.Feasibility
	}
	return tolerance.Feasibility + tolerance.Rounding*(math.Abs(limit)+2*least.size)
}

// harmless is an excess that the check is sure to accept, and that no optimum gains from.
func (a *activity) harmless(limit float64) float64 {
	if a.continuous {
		const ulps = 0x1p-50 // a bound that came from this row was rounded once
		return min(ulps*(math.Abs(limit)+a.most.size+a.least.size), tolerance.Feasibility)
	}
	return tolerance.Feasibility
}

package presolve

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/witness"
)

// hugeTerm is the size from which a term counts as infinite in an activity.
// Beside it a float64 has no room for the row's other terms.
const hugeTerm = 1e15

// extreme is the least or the greatest value of a row within the bounds.
type extreme struct {
	finite   witness.Sum
	infinite int     // terms that are left out of finite
	size     float64 // the sum of the sizes of the others
}

func (e *extreme) add(a, bound float64) {
	if bound == 0 {
		return
	}
	if size := math.Abs(a * bound); size < hugeTerm {
		e.finite = e.finite.PlusProduct(a, bound)
		e.size += size
	} else {
		e.infinite++
	}
}

// room returns limit less the extreme without its term a·bound, and false if that is infinite.
func (e *extreme) room(limit, a, bound float64) (witness.Sum, bool) {
	room := e.finite.Negated().Plus(limit)
	if !(math.Abs(a*bound) < hugeTerm) {
		return room, e.infinite == 1
	}
	return room.PlusProduct(a, bound), e.infinite == 0
}

// excess returns by how much the finite terms exceed a limit.
func (e *extreme) excess(limit float64) float64 { return e.finite.Plus(-limit).Value() }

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
			a.inexact = a.inexact || !p.isExactTerm(coefficient, j)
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

// isExactTerm reports whether the term of a fixed variable is a whole number, and not merely rounds to one.
func (p *presolver) isExactTerm(coefficient float64, j int) bool {
	term := float64(coefficient * p.lower[j])
	return isWhole(term) && math.FMA(coefficient, p.lower[j], -term) == 0
}

// oriented returns the extremes of sign·row.
func (a *activity) oriented(sign float64) (least, most extreme) {
	if sign > 0 {
		return a.least, a.most
	}
	least, most = a.most, a.least
	least.finite, most.finite = least.finite.Negated(), most.finite.Negated()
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
		// A bound that came from this row was rounded outward.
		return min(tolerance.Ulps*(math.Abs(limit)+a.most.size+a.least.size), tolerance.Feasibility)
	}
	return tolerance.Feasibility
}

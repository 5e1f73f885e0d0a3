package witness

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// ImpliedByRows returns bounds that hold for every solution, and are finite where a row shows that.
func (c *Checker) ImpliedByRows() *Box {
	if c.ofRows == nil {
		c.ofRows = impliedBox(c.model, math.Inf(1))
	}
	return c.ofRows
}

// ImpliedAround returns such bounds for the solutions that cost at most a ceiling, which is above a given cost.
func (c *Checker) ImpliedAround(cost float64) (box *Box, ceiling float64) {
	if c.belowCeiling == nil || cost >= c.ceiling {
		c.ceiling = cost + math.Abs(cost) + 1
		c.belowCeiling = impliedBox(c.model, c.ceiling)
	}
	return c.belowCeiling, c.ceiling
}

// impliedBox returns bounds on the solutions that cost at most ceiling, which may be +∞. They are
// the model's own, and in place of an infinite one any that a row implies. They need not be tight,
// since they only multiply reduced costs that are nearly 0.
func impliedBox(m *model.Model, ceiling float64) *Box {
	// Passes go forth and back, so that a bound travels along a chain of rows in either direction.
	const mostPasses = 8
	box := &Box{make([]float64, len(m.Variables)), make([]float64, len(m.Variables))}
	objective := model.Row{Lower: math.Inf(-1), Upper: ceiling}
	for j, v := range m.Variables {
		box.Lower[j], box.Upper[j] = v.Lower, v.Upper
		if v.Cost != 0 {
			objective.Variables, objective.Coefficients = append(objective.Variables, j), append(objective.Coefficients, v.Cost)
		}
	}
	open := []*model.Row{&objective}
	for i := range m.Rows {
		open = append(open, &m.Rows[i])
	}
	for range mostPasses {
		open = slices.DeleteFunc(open, box.encloses)
		slices.Reverse(open)
		found := 0
		for _, row := range open {
			found += box.imply(row, 1, row.Upper) + box.imply(row, -1, -row.Lower)
		}
		if found == 0 {
			break
		}
	}
	return box
}

// encloses reports whether all variables of a row have finite bounds.
func (b *Box) encloses(row *model.Row) bool {
	return !slices.ContainsFunc(row.Variables, func(j int) bool { return math.IsInf(b.Upper[j]-b.Lower[j], 1) })
}

// imply draws finite bounds from the side sign·row ≤ limit, and returns how many. A term with the coefficient a has
//
//	a·x ≤ limit − the least value of the other terms.
func (b *Box) imply(row *model.Row, sign, limit float64) (found int) {
	if math.IsInf(limit, 1) {
		return 0
	}
	room, unlimited := Sum{high: limit}, -1
	for k, j := range row.Variables {
		a := sign * row.Coefficients[k]
		if x := cheapest(a, b.Lower[j], b.Upper[j]); !math.IsInf(x, 0) {
			room = room.PlusProduct(-a, x)
		} else if unlimited >= 0 {
			return 0
		} else {
			unlimited = k
		}
	}
	for k, j := range row.Variables {
		a := sign * row.Coefficients[k]
		if a == 0 || unlimited >= 0 && k != unlimited || !math.IsInf(cheapest(-a, b.Lower[j], b.Upper[j]), 0) {
			continue
		}
		own := room
		if unlimited < 0 {
			own = room.PlusProduct(a, cheapest(a, b.Lower[j], b.Upper[j]))
		}
		if a > 0 {
			b.Upper[j] = QuotientUp(own.Upper(), a)
		} else {
			b.Lower[j] = -QuotientUp(own.Upper(), -a)
		}
		found++
	}
	return found
}

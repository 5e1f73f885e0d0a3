package presolve

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/model"
)

// constant returns the terms of a row's fixed variables, and by how much they may be off because decimals such as 0.1 are rounded.
func (p *presolver) constant(row *model.Row) (constant witness.Sum, doubt float64) {
	for k, j := range row.Variables {
		if !p.fixed(j) || p.lower[j] == 0 {
			continue
		}
		constant = constant.PlusProduct(row.Coefficients[k], p.lower[j])
		if !isWhole(row.Coefficients[k]) || !isWhole(p.lower[j]) {
			doubt += tolerance.Ulps * math.Abs(row.Coefficients[k]*p.lower[j])
		}
	}
	return constant, doubt
}

// withoutConstant returns a side less the terms of a row's fixed variables, and the doubt of that.
func (p *presolver) withoutConstant(row *model.Row, side float64) (room witness.Sum, doubt float64) {
	constant, doubt := p.constant(row)
	if constant.Value() != 0 && !isWhole(side) {
		doubt += tolerance.Ulps * math.Abs(side)
	}
	return constant.Negated().Plus(side), doubt
}

// outward rounds a new side, which may be off by a doubt, away from the solutions: up for the direction +1.
// An error that is far below the feasibility tolerance cuts none off, and then equations stay equations.
func outward(side witness.Sum, doubt, direction float64) float64 {
	switch {
	case doubt+(side.Upper()-side.Lower()) <= tolerance.Zero:
		return side.Value()
	case direction > 0:
		return side.Plus(doubt).Upper()
	}
	return side.Plus(-doubt).Lower()
}

// boundUp returns room/size, rounded up, for a variable whose row has terms of a total size. Where decimals among
// these nearly cancel and its coefficient is small, their rounding would move the bound visibly, so it makes way for that.
func boundUp(room witness.Sum, size, terms float64) float64 {
	doubt, left := tolerance.Ulps*terms, room.Value()
	if doubt > tolerance.Zero*size && terms > 2*math.Abs(left) && !isWhole(left) {
		room = room.Plus(doubt)
	}
	return witness.QuotientUp(room.Upper(), size)
}

package knapsackrows

import (
	"math"
	"math/big"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/search/chain/banded"
	"github.com/newel-solver/newel/model"
)

// mostNarrowItems is the number of items up to which a variable is narrow. It then has 128 values at most.
const mostNarrowItems = 7

// Wide reports whether a variable has so many values that the work of a search would follow their number: each is a state.
// Only [Form.Prove] escapes that, and only on a single row.
func (f *Form) Wide() bool {
	for j := range f.base {
		if f.firstItem[j+1]-f.firstItem[j] > mostNarrowItems {
			return true
		}
	}
	return false
}

// mover is a variable of a single row that gains by using capacity.
type mover struct {
	variable                int
	direction               float64
	weight, profit, density *big.Rat // of a unit
}

// nearLP returns bounds for the model of a single row that keep an optimum, and whose width does not depend on that of its own.
//
// The LP takes the variables in order of density, and the critical one in part. Rounding that one down loses less than
// the profit of its unit, so no other variable strays by more than that over its reduced profit. The critical one only makes
// up for the others. And if the weights are whole, some optimum lies within twice the largest of them, counted in
// units: among more units that come and go, some weigh the same on both sides, and need not be exchanged.
func (f *Form) nearLP(m *model.Model) (lower, upper []float64) {
	// 1. The row in rational numbers, since wide bounds cancel.
	s, base := f.rows[0], f.Objective(matrix.Costs(m), [banded.Sides][]Pattern{}).base
	row := &m.Rows[s.row]
	scale, proximity := matrix.DecimalScale(row.Coefficients), math.Inf(1)
	meant := exact
	if scale > 0 {
		meant = func(a float64) *big.Rat { return quotient(exact(math.Round(a*scale)), exact(scale)) }
		proximity = 2*math.Ceil(max(slices.Max(row.Coefficients), -slices.Min(row.Coefficients))/matrix.Step(row.Coefficients)) + 1
	}
	lower, upper = slices.Clone(base), slices.Clone(base)
	room := new(big.Rat).Add(exact(s.limit), exact(tolerance.Feasibility))
	var movers []mover
	for k, j := range row.Variables {
		a := s.sign * row.Coefficients[k]
		room.Sub(room, product(meant(a), exact(base[j])))
		direction := math.Copysign(1, a)
		if profit := -direction * m.Variables[j].Cost; profit > 0 && a != 0 && f.lower[j] < f.upper[j] {
			weight := meant(math.Abs(a))
			movers = append(movers, mover{j, direction, weight, exact(profit), quotient(exact(profit), weight)})
		}
	}
	if room.Sign() < 0 {
		return f.lower, f.upper
	}

	// 2. The LP's solution, rounded down.
	slices.SortStableFunc(movers, func(a, b mover) int { return b.density.Cmp(a.density) })
	critical := slices.IndexFunc(movers, func(v mover) bool {
		j, fitting := v.variable, quotient(room, v.weight)
		far := f.upper[j]
		if v.direction < 0 {
			far = f.lower[j]
		}
		if !math.IsInf(far, 0) {
			units := new(big.Rat).Sub(exact(v.direction*far), exact(v.direction*base[j]))
			if units.Cmp(fitting) <= 0 {
				room.Sub(room, product(units, v.weight))
				lower[j], upper[j] = far, far
				return false
			}
		}
		lower[j] = v.direction * floor(fitting.Add(fitting, exact(v.direction*base[j])))
		upper[j] = lower[j]
		return true
	})
	if critical < 0 {
		return lower, upper
	}

	// 3. How far each variable may stray from it.
	stray := func(v mover, units float64) {
		j := v.variable
		lower[j], upper[j] = max(lower[j]-units, f.lower[j]), min(upper[j]+units, f.upper[j])
	}
	c, shifted := movers[critical], 0.0
	for k, v := range movers {
		if k == critical {
			continue
		}
		units := min(proximity, f.upper[v.variable]-f.lower[v.variable])
		if reduced := new(big.Rat).Sub(v.profit, product(c.density, v.weight)); reduced.Sign() != 0 {
			units = min(units, floor(quotient(c.profit, reduced.Abs(reduced))))
		}
		stray(v, units)
		ratio, _ := quotient(v.weight, c.weight).Float64()
		shifted += units * ratio
	}
	stray(c, min(proximity, math.Ceil(shifted*(1+tolerance.Rounding))+1))
	return lower, upper
}

func exact(x float64) *big.Rat        { return new(big.Rat).SetFloat64(x) }
func product(a, b *big.Rat) *big.Rat  { return new(big.Rat).Mul(a, b) }
func quotient(a, b *big.Rat) *big.Rat { return new(big.Rat).Quo(a, b) }

func floor(x *big.Rat) float64 {
	whole, _ := new(big.Int).Div(x.Num(), x.Denom()).Float64()
	return whole
}

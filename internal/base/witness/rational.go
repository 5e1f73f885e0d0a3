package witness

import (
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Rational returns the number that a finite float64 of a model stands for. That is the decimal which
// it was read from, if that has at most 15 digits, so that three times 0.1 is 0.3. Otherwise it is the float64's own value.
func Rational(value float64) *big.Rat {
	const mostDigits = 15 // no two such decimals share a float64
	if value != math.Trunc(value) {
		text := strconv.FormatFloat(math.Abs(value), 'e', -1, 64)
		if digits := strings.IndexByte(text, 'e') - len("."); digits <= mostDigits {
			decimal, _ := new(big.Rat).SetString(text)
			if value < 0 {
				decimal.Neg(decimal)
			}
			return decimal
		}
	}
	return new(big.Rat).SetFloat64(value)
}

// RationalBound is [Checker.Bound] for rational duals, without any rounding but that of the result.
func (c *Checker) RationalBound(box Box, duals []*big.Rat) float64 {
	bound := c.rationalBound(box, duals, true)
	if bound == nil {
		return math.Inf(-1)
	}
	nearest, _ := bound.Float64()
	if math.IsInf(nearest, 0) || new(big.Rat).SetFloat64(nearest).Cmp(bound) > 0 {
		return math.Nextafter(nearest, math.Inf(-1))
	}
	return nearest
}

// RationalInfeasible is [Checker.Infeasible] for a rational ray.
func (c *Checker) RationalInfeasible(box Box, ray []*big.Rat) bool {
	excess := c.rationalBound(box, ray, false)
	return excess != nil && excess.Sign() > 0
}

// rationalBound returns nil for −∞.
func (c *Checker) rationalBound(box Box, duals []*big.Rat, withCosts bool) *big.Rat {
	bound, reduced := new(big.Rat), make([]big.Rat, len(c.model.Variables))
	addLeast := func(factor *big.Rat, lower, upper float64) (finite bool) {
		x := cheapest(float64(factor.Sign()), lower, upper)
		if math.IsInf(x, 0) {
			return false
		}
		bound.Add(bound, times(factor, x))
		return true
	}
	for i, dual := range duals {
		row := &c.model.Rows[i]
		if dual.Sign() == 0 {
			continue
		}
		if !addLeast(dual, row.Lower, row.Upper) {
			return nil
		}
		for k, j := range row.Variables {
			reduced[j].Sub(&reduced[j], times(dual, row.Coefficients[k]))
		}
	}
	for j, v := range c.model.Variables {
		if withCosts {
			reduced[j].Add(&reduced[j], Rational(v.Cost))
		}
		if !addLeast(&reduced[j], box.Lower[j], box.Upper[j]) {
			return nil
		}
	}
	return bound
}

// RationalImproves is [Checker.Improves] for a rational ray.
func (c *Checker) RationalImproves(box Box, ray []*big.Rat) bool {
	stopped := func(move *big.Rat, lower, upper float64) bool {
		return move.Sign() < 0 && !math.IsInf(lower, -1) || move.Sign() > 0 && !math.IsInf(upper, 1)
	}
	slope, size := new(big.Rat), new(big.Rat)
	for j, step := range ray {
		if stopped(step, box.Lower[j], box.Upper[j]) {
			return false
		}
		term := times(step, c.model.Variables[j].Cost)
		slope.Add(slope, term)
		size.Add(size, term.Abs(term))
	}
	for i := range c.model.Rows {
		if row := &c.model.Rows[i]; stopped(rationalActivity(row, ray), row.Lower, row.Upper) {
			return false
		}
	}
	return slope.Add(slope, times(size, tolerance.Ulps)).Sign() < 0
}

func rationalActivity(row *model.Row, x []*big.Rat) *big.Rat {
	activity := new(big.Rat)
	for k, j := range row.Variables {
		activity.Add(activity, times(x[j], row.Coefficients[k]))
	}
	return activity
}

func times(factor *big.Rat, value float64) *big.Rat {
	product := Rational(value)
	return product.Mul(product, factor)
}

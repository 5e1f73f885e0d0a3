package testkit

import (
	"math"
	"math/big"
	"slices"
	"strconv"

	"github.com/newel-solver/newel/model"
)

// Verdict is what exact arithmetic says of a model.
type Verdict struct {
	Infeasible, Unbounded bool
	Optimum               float64 // in the model's own sense, with its constant
}

// Reading turns a number of a model into a fraction.
type Reading func(float64) *big.Rat

// AsDecimal reads a number as the shortest decimal that gives it, which is what a file would say.
func AsDecimal(value float64) *big.Rat {
	if value == math.Trunc(value) {
		return rational(value)
	}
	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(value, 'e', -1, 64))
	return decimal
}

// AsBinary reads a number as the float64 that it is.
func AsBinary(value float64) *big.Rat { return rational(value) }

// RationalVerdict solves a small model by branch-and-bound in rational numbers, with no tolerance at all.
// It reports false if that takes too many nodes. It shares no code with the solver.
func RationalVerdict(m *model.Model, read Reading) (verdict Verdict, decided bool) {
	const mostNodes = 300
	sign := 1 - 2*float64(m.Sense)
	s := &rationalSearch{model: m, nodes: mostNodes}
	var lower, upper []*big.Rat
	finite := func(value float64) *big.Rat {
		if math.IsInf(value, 0) {
			return nil
		}
		return read(value)
	}
	for _, v := range m.Variables {
		lower, upper, s.costs = append(lower, finite(v.Lower)), append(upper, finite(v.Upper)), append(s.costs, read(sign*v.Cost))
	}
	for _, row := range m.Rows {
		for _, side := range [][2]float64{{1, row.Upper}, {-1, -row.Lower}} {
			if q := (inequality{a: zeros(len(m.Variables)), b: finite(side[1])}); q.b != nil {
				for k, j := range row.Variables {
					q.a[j] = read(side[0] * row.Coefficients[k])
				}
				s.rows = append(s.rows, q)
			}
		}
	}

	// With rational data, a model whose relaxation is unbounded is so itself, if it has any solution.
	_, unbounded := minimize(s.costs, s.rows, lower, upper)
	if unbounded {
		s.costs = zeros(len(s.costs))
	}
	s.branch(lower, upper)
	switch {
	case s.nodes < 0:
		return Verdict{}, false
	case s.best == nil:
		return Verdict{Infeasible: true}, true
	case unbounded:
		return Verdict{Unbounded: true}, true
	}
	optimum, _ := s.best.Float64()
	return Verdict{Optimum: sign*optimum + m.Offset}, true
}

type rationalSearch struct {
	model *model.Model
	costs []*big.Rat
	rows  []inequality
	best  *big.Rat
	nodes int // that are left
}

func (s *rationalSearch) branch(lower, upper []*big.Rat) {
	s.nodes--
	if s.nodes < 0 {
		return
	}
	x, _ := minimize(s.costs, s.rows, lower, upper)
	if x == nil || s.best != nil && dot(s.costs, x).Cmp(s.best) >= 0 {
		return
	}
	for j, v := range s.model.Variables {
		if v.Integer && !x[j].IsInt() {
			floor := new(big.Rat).SetInt(new(big.Int).Div(x[j].Num(), x[j].Denom()))
			down, up := slices.Clone(upper), slices.Clone(lower)
			down[j], up[j] = floor, new(big.Rat).Add(floor, big.NewRat(1, 1))
			s.branch(lower, down)
			s.branch(up, upper)
			return
		}
	}
	s.best = dot(s.costs, x)
}

func zeros(count int) []*big.Rat { return slices.Repeat([]*big.Rat{new(big.Rat)}, count) }

func dot(a, x []*big.Rat) *big.Rat {
	sum := new(big.Rat)
	for j := range a {
		sum.Add(sum, new(big.Rat).Mul(a[j], x[j]))
	}
	return sum
}

// minimize returns an optimum of a linear program, or nil. A nil bound is infinite.
// Each variable is an origin plus or minus non-negative ones, which gives the standard form.
func minimize(costs []*big.Rat, rows []inequality, lower, upper []*big.Rat) (x []*big.Rat, unbounded bool) {
	type part struct {
		variable int
		sign     *big.Rat
	}
	var parts []part
	plus, minus, origin := big.NewRat(1, 1), big.NewRat(-1, 1), zeros(len(costs))
	rows = slices.Clip(rows)
	for j := range costs {
		switch {
		case lower[j] != nil:
			origin[j], parts = lower[j], append(parts, part{j, plus})
		case upper[j] != nil:
			origin[j], parts = upper[j], append(parts, part{j, minus})
		default:
			parts = append(parts, part{j, plus}, part{j, minus})
		}
		if lower[j] != nil && upper[j] != nil {
			bound := inequality{zeros(len(costs)), upper[j]}
			bound.a[j] = plus
			rows = append(rows, bound)
		}
	}
	inParts := func(a []*big.Rat) (own []*big.Rat) {
		for _, p := range parts {
			own = append(own, new(big.Rat).Mul(a[p.variable], p.sign))
		}
		return own
	}
	standard := make([]inequality, len(rows))
	for i, q := range rows {
		standard[i] = inequality{inParts(q.a), new(big.Rat).Sub(q.b, dot(q.a, origin))}
	}
	values, unbounded := crissCross(inParts(costs), standard)
	if values == nil {
		return nil, unbounded
	}
	for k, p := range parts {
		origin[p.variable] = new(big.Rat).Add(origin[p.variable], new(big.Rat).Mul(p.sign, values[k]))
	}
	return origin, false
}

// crissCross minimizes over y ≥ 0 by Terlaky's least-index rule. Without an optimum it returns nil, and
// reports whether it has met an improving ray. Line i says  basic[i] + Σ a[k]·outside[k] = b.
func crissCross(costs []*big.Rat, lines []inequality) (y []*big.Rat, ray bool) {
	n, m := len(costs), len(lines)
	outside, basic := model.Range(n), model.Range(n + m)[n:]
	lines = append(lines, inequality{costs, new(big.Rat)})
	first := func(variables []int, test func(k int) bool) int {
		best := -1
		for k, j := range variables {
			if test(k) && (best < 0 || j < variables[best]) {
				best = k
			}
		}
		return best
	}
	for {
		i := first(basic, func(i int) bool { return lines[i].b.Sign() < 0 })
		k := first(outside, func(k int) bool { return lines[m].a[k].Sign() < 0 })
		if i < 0 && k < 0 {
			break
		}
		if k < 0 || i >= 0 && basic[i] < outside[k] {
			k = first(outside, func(k int) bool { return lines[i].a[k].Sign() < 0 })
		} else {
			i = first(basic, func(i int) bool { return lines[i].a[k].Sign() > 0 })
		}
		if i < 0 || k < 0 {
			return nil, i < 0
		}
		exchange(lines, i, k)
		basic[i], outside[k] = outside[k], basic[i]
	}
	y = zeros(n + m)
	for i, j := range basic {
		y[j] = lines[i].b
	}
	return y[:n], false
}

// exchange makes the variable at place k the basic one of line i.
func exchange(lines []inequality, i, k int) {
	inverse := new(big.Rat).Inv(lines[i].a[k])
	for other, line := range lines {
		if other != i && line.a[k].Sign() != 0 {
			lines[other] = cancel(line, lines[i], k)
			lines[other].a[k] = new(big.Rat).Neg(new(big.Rat).Mul(line.a[k], inverse))
		}
	}
	own := inequality{b: new(big.Rat).Mul(lines[i].b, inverse)}
	for _, a := range lines[i].a {
		own.a = append(own.a, new(big.Rat).Mul(a, inverse))
	}
	own.a[k], lines[i] = inverse, own
}

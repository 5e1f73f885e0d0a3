// Package lattice proves that rows have no solution in integers, by divisibility.
//
// The proof is a sum of multiples of rows in which the integer variables have whole
// coefficients, and whose sides leave no whole number between them. A system of
// equations without bounds has either a solution or such a sum (Kronecker's theorem).
// Branching cannot find it: where the integers are unbounded, it never ends.
//
//	constraint.go  what a row says of the integers, with all tolerances in its sides
//	pairs.go       inequalities that make a range together
//	lattice.go     single rows, and the choice of the equations to combine
//	hermite.go     the elimination that combines them, in the numbers of number.go
//	witness.go     the exact check of a proof, which trusts none of that search
package lattice

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/model"
)

// Result is what divisibility says of a model.
type Result struct {
	// Witness is nil, or has passed its check.
	Witness Witness
	// Solvable says that the model is nothing but equations in unbounded variables, and has a solution.
	Solvable bool
	// Unfinished says that a greater budget may tell more.
	Unfinished bool
}

// Decide examines a normalized model. Single rows take a few passes over the matrix, and their combinations the budget at most.
func Decide(ctx context.Context, m *model.Model, budget work.Units) Result {
	if !matrix.HasInteger(m) || matrix.HasCrossedBounds(m) {
		return Result{}
	}

	// 1. Each range on its own.
	var equations []constraint
	exact := true
	for _, source := range ranges(m) {
		c, readable := read(m, source)
		if !readable {
			continue
		}
		if divisor := c.missedDivisor(m); divisor > 0 {
			if witness := (Witness{{source, big.NewRat(1, divisor)}}); witness.Proves(m) {
				return Result{Witness: witness}
			}
		}
		if c.isEquation() {
			equations = append(equations, c)
			exact = exact && m.Rows[source.Row].Lower == m.Rows[source.Row].Upper
		}
	}
	exact = exact && len(equations) == len(m.Rows) && !slices.ContainsFunc(m.Variables, isBounded)

	// 2. The equations that depend on each other, the smallest system first.
	allowance := &allowance{ctx: ctx, left: budget}
	for _, system := range systems(m, withoutIndependent(m, equations)) {
		if !slices.ContainsFunc(system, func(c constraint) bool { return c.step > 0 }) {
			exact = false // it has no integer, and is a matter for an LP
			continue
		}
		result := eliminate(m, system, allowance)
		if result.Witness != nil || result.Unfinished {
			return result
		}
		exact = exact && result.Solvable
	}
	return Result{Solvable: exact}
}

func isBounded(v model.Variable) bool {
	return v.Lower != v.Upper && (!math.IsInf(v.Lower, -1) || !math.IsInf(v.Upper, 1))
}

// missedDivisor returns a number that divides the widest terms, and of which the sides and the
// other terms leave no multiple, as 6 in 6x + 12y + z = 100 with a binary z. It returns 0 if it finds none.
func (c *constraint) missedDivisor(m *model.Model) int64 {
	if c.lower > c.upper {
		return 1
	}
	for divisor := int64(0); divisor != 1; {
		lower, upper := c.lower, c.upper
		widest, widestSpan := -1, 0.0
		for k, j := range c.variables {
			v, a := &m.Variables[j], c.coefficients[k]
			if v.Integer && divisor > 0 && a%divisor == 0 {
				continue
			}
			least, most := termRange(float64(a), v)
			lower, upper = lower-most, upper-least
			if most-least > widestSpan {
				widest, widestSpan = k, most-least
			}
		}
		if divisor > 0 && math.Ceil(lower/float64(divisor)) > math.Floor(upper/float64(divisor)) {
			return divisor
		}
		if widest < 0 || !m.Variables[c.variables[widest]].Integer {
			break
		}
		divisor = matrix.GCD(magnitude(c.coefficients[widest]), divisor)
	}
	return 0
}

// withoutIndependent drops each equation that a variable of its own can satisfy whatever the
// others are, and then those for which this makes that true. Of most models nothing is left.
func withoutIndependent(m *model.Model, equations []constraint) []constraint {
	if len(equations) == 0 {
		return nil
	}
	// Where a variable is left in one equation, the sum of its equations' numbers names that one.
	count, sum := make([]int, len(m.Variables)), make([]int, len(m.Variables))
	absorbing := make([]int, len(m.Variables)) // the equations that the variable could satisfy
	tally := func(e, sign int) {
		c := &equations[e]
		for k, j := range c.variables {
			count[j] += sign
			sum[j] += sign * e
			if !m.Variables[j].Integer || !c.mixed && magnitude(c.coefficients[k]) == 1 {
				absorbing[j] += sign
			}
		}
	}
	for e := range equations {
		tally(e, 1)
	}
	dropped := make([]bool, len(equations))
	var pending []int
	for first := range m.Variables {
		for pending = append(pending, first); len(pending) > 0; {
			j := pending[len(pending)-1]
			pending = pending[:len(pending)-1]
			if count[j] == 1 && absorbing[j] == 1 {
				e := sum[j]
				dropped[e] = true
				tally(e, -1)
				pending = append(pending, equations[e].variables...)
			}
		}
	}
	kept := equations[:0]
	for e, c := range equations {
		if !dropped[e] {
			kept = append(kept, c)
		}
	}
	return kept
}

// systems groups the equations that share variables, and sorts the groups by size.
func systems(m *model.Model, equations []constraint) [][]constraint {
	if len(equations) == 0 {
		return nil
	}
	sets := matrix.NewPartition(len(m.Variables))
	for _, c := range equations {
		sets.JoinAll(c.variables)
	}
	var groups [][]constraint
	groupOf := map[int]int{}
	for _, c := range equations {
		root := sets.Find(c.variables[0])
		if _, known := groupOf[root]; !known {
			groupOf[root] = len(groups)
			groups = append(groups, nil)
		}
		groups[groupOf[root]] = append(groups[groupOf[root]], c)
	}
	slices.SortStableFunc(groups, func(a, b []constraint) int { return cmp.Compare(len(a), len(b)) })
	return groups
}

// allowance is the work that is left for combining rows.
type allowance struct {
	ctx  context.Context
	left work.Units
}

func (a *allowance) exhausted() bool { return a.left < 0 || a.ctx.Err() != nil }

func magnitude(a int64) int64 { return max(a, -a) }

package testkit

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"github.com/newel-solver/newel/model"
)

// inequality is Σ a[k]·y[k] ≤ b, in rational numbers.
type inequality struct {
	a []*big.Rat
	b *big.Rat
}

func rational(value float64) *big.Rat { return new(big.Rat).SetFloat64(value) }

// ExactOptimum enumerates the integer variables of a bounded model, and for each
// choice eliminates the few continuous ones in rational numbers (Fourier and
// Motzkin). A row of integers holds if the model's check says so; any other must
// hold exactly. The result leaves out the objective's constant, and is NaN if there is no solution.
func ExactOptimum(m *model.Model) float64 {
	var continuous []int
	integers := &model.Model{Variables: slices.Clone(m.Variables)}
	for j, v := range m.Variables {
		if !v.Integer {
			continuous, integers.Variables[j] = append(continuous, j), model.Variable{}
		}
	}
	checked := &model.Model{Variables: integers.Variables}
	// The objective is a last continuous variable z, with sign·cost·x − z ≤ 0.
	sign := 1 - 2*float64(m.Sense)
	objective := model.Row{Lower: math.Inf(-1), Variables: model.Range(len(m.Variables) + 1)}
	for _, v := range m.Variables {
		objective.Coefficients = append(objective.Coefficients, sign*v.Cost)
	}
	objective.Coefficients = append(objective.Coefficients, -1)
	mixed := []model.Row{objective}
	for _, j := range continuous {
		mixed = append(mixed, model.Row{Lower: m.Variables[j].Lower, Upper: m.Variables[j].Upper, Variables: []int{j}, Coefficients: []float64{1}})
	}
	for _, row := range m.Rows {
		if slices.ContainsFunc(row.Variables, func(j int) bool { return !m.Variables[j].Integer }) {
			mixed = append(mixed, row)
		} else {
			checked.Rows = append(checked.Rows, row)
		}
	}

	best := math.Inf(1)
	for x := range Points(integers) {
		if checked.Check(x) == nil {
			best = min(best, leastLast(inequalities(mixed, append(slices.Clip(continuous), len(x)), x), len(continuous)))
		}
	}
	if math.IsInf(best, 1) {
		return math.NaN()
	}
	return sign * best
}

// inequalities states rows in the given variables, with all others at their values in x.
func inequalities(rows []model.Row, variables []int, x []float64) (system []inequality) {
	for _, row := range rows {
		for sign, limit := range map[float64]float64{1: row.Upper, -1: -row.Lower} {
			if math.IsInf(limit, 1) {
				continue
			}
			q := inequality{a: slices.Repeat([]*big.Rat{new(big.Rat)}, len(variables)), b: rational(limit)}
			for k, j := range row.Variables {
				a := rational(sign * row.Coefficients[k])
				if position := slices.Index(variables, j); position >= 0 {
					q.a[position] = a
				} else if x[j] != 0 {
					q.b.Sub(q.b, a.Mul(a, rational(x[j])))
				}
			}
			system = append(system, q)
		}
	}
	return system
}

// leastLast returns the least value of variable last, which has only lower bounds, or +∞ if there is no solution.
func leastLast(system []inequality, last int) float64 {
	for k := range last {
		var next []inequality
		for _, p := range system {
			if p.a[k].Sign() == 0 {
				next = append(next, p)
			}
			for _, q := range system {
				if p.a[k].Sign() > 0 && q.a[k].Sign() < 0 {
					next = append(next, cancel(p, q, k))
				}
			}
		}
		system = next
	}
	least := math.Inf(-1)
	for _, q := range system {
		if q.a[last].Sign() != 0 {
			bound, _ := new(big.Rat).Quo(q.b, q.a[last]).Float64()
			least = max(least, bound)
		} else if q.b.Sign() < 0 {
			return math.Inf(1)
		}
	}
	return least
}

// cancel adds the multiple of q to p that takes variable k out.
func cancel(p, q inequality, k int) inequality {
	factor := new(big.Rat).Quo(p.a[k], q.a[k])
	combine := func(a, b *big.Rat) *big.Rat { return new(big.Rat).Sub(a, new(big.Rat).Mul(factor, b)) }
	sum := inequality{b: combine(p.b, q.b)}
	for l := range p.a {
		sum.a = append(sum.a, combine(p.a[l], q.a[l]))
	}
	return sum
}

// DualValue returns the bound that duals prove for a linear program, or says why they are not feasible.
func DualValue(m *model.Model, duals, reducedCosts []float64) (float64, error) {
	const noise = 1e-6
	if len(duals) != len(m.Rows) || len(reducedCosts) != len(m.Variables) {
		return 0, fmt.Errorf("%d duals and %d reduced costs", len(duals), len(reducedCosts))
	}
	value, priced := m.Offset, make([]float64, len(m.Variables))
	add := func(name string, multiplier, lower, upper float64) error {
		side := upper
		if multiplier > 0 == (m.Sense == model.Minimize) {
			side = lower
		}
		if !math.IsInf(side, 0) {
			value += multiplier * side
		} else if math.Abs(multiplier) > noise {
			return fmt.Errorf("%s has the multiplier %v on an infinite bound", name, multiplier)
		}
		return nil
	}
	var faults []error
	for i, row := range m.Rows {
		faults = append(faults, add(m.RowName(i), duals[i], row.Lower, row.Upper))
		for k, j := range row.Variables {
			priced[j] += duals[i] * row.Coefficients[k]
		}
	}
	for j, v := range m.Variables {
		if math.Abs(v.Cost-priced[j]-reducedCosts[j]) > noise {
			faults = append(faults, fmt.Errorf("the reduced cost of %s is %v, not %v", m.VariableName(j), v.Cost-priced[j], reducedCosts[j]))
		}
		faults = append(faults, add(m.VariableName(j), reducedCosts[j], v.Lower, v.Upper))
	}
	return value, errors.Join(faults...)
}

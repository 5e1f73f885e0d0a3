package certified

import (
	"math"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// Outcome is a confirmed verdict. [linear.Unbounded] says that there is an improving ray, whether or not there is a solution.
// Objective and Bound leave out the model's constant.
type Outcome struct {
	Status linear.Status
	// Bound holds for every solution: +∞ if there is none, and −∞ if no duals prove any.
	Bound float64

	// The rest belongs to an optimum.
	linear.Solution
	// Rounding is by how much the objective may be off because the values are rounded to float64.
	Rounding float64

	basis linear.Basis // nil while the program's own LP has it
	exact bool
}

func infeasible() Outcome { return Outcome{Status: linear.Infeasible, Bound: math.Inf(1)} }
func unbounded() Outcome  { return Outcome{Status: linear.Unbounded, Bound: math.Inf(-1)} }

// optimum returns an outcome that still lacks its bound.
func (p *Program) optimum(values, duals []float64) Outcome {
	var objective witness.Sum
	size := 0.0
	for j, value := range values {
		if cost := p.model.Variables[j].Cost; cost != 0 && value != 0 {
			objective, size = objective.PlusProduct(cost, value), size+math.Abs(cost*value)
		}
	}
	return Outcome{Solution: linear.Solution{Objective: objective.Value(), Values: values, Duals: duals}, Rounding: tolerance.Ulps * size}
}

// isClose reports whether the bound is good enough to branch on.
func (o Outcome) isClose() bool {
	const part = 1e-4
	return o.Status != linear.Optimal || o.exact || o.Objective-o.Bound <= part*(1+math.Abs(o.Objective))
}

// IsTight reports whether the bound is within half of the gap that "optimal" allows.
func (o Outcome) IsTight() bool {
	return o.Objective-o.Bound <= (tolerance.Optimality+tolerance.RelativeOptimality*math.Abs(o.Objective))/2+o.Rounding
}

func (p *Program) isSharp(o Outcome) bool {
	return o.Status != linear.Optimal || o.exact || o.IsTight() && p.holds(o.Values)
}

// holds reports whether x is a solution. Where rational arithmetic is at hand, x may not use the
// feasibility tolerance: beside a large cost, that would give an objective far below the true one.
func (p *Program) holds(x []float64) bool {
	return (p.rigour() == witness.Lenient || holdsClosely(p.model, p.Box, x)) && p.boxed().Check(x) == nil
}

// HoldsClosely reports whether x misses no row and no bound of a model by more than rounding.
func HoldsClosely(m *model.Model, x []float64) bool {
	lower, upper := matrix.Bounds(m)
	return holdsClosely(m, witness.Box{Lower: lower, Upper: upper}, x)
}

func holdsClosely(m *model.Model, box witness.Box, x []float64) bool {
	const absolute, relative = 1e-14, 16 * tolerance.Ulps
	within := func(value, lower, upper, size float64) bool {
		return max(lower-value, value-upper) <= absolute+relative*size
	}
	for j, value := range x {
		if !within(value, box.Lower[j], box.Upper[j], 0) {
			return false
		}
	}
	for i := range m.Rows {
		row := &m.Rows[i]
		if activity, size := witness.Activity(row, x); !within(activity.Value(), row.Lower, row.Upper, size) {
			return false
		}
	}
	return true
}

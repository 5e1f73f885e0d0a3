package integerrows

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/search/chain/general"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
)

// Patterns are costs for certain values of some binaries.
type Patterns struct {
	Variables []int
	Patterns  []knapsackrows.Pattern
}

// Objective is a cost restated in whole numbers:
//
//	cost ≥ constant + unit·(the search's cost),
//
// with equality if the costs are decimals of a common size.
type Objective struct {
	Whole general.Objective
	form  *Form
	base  []float64
	ruler knapsackrows.Ruler
}

// Objective restates costs by variable, and sets of patterns on shared binaries.
func (f *Form) Objective(costs []float64, sets []Patterns) *Objective {
	o := &Objective{form: f, base: slices.Clone(f.lower)}
	var decided []float64
	size := 0.0
	for j, cost := range costs {
		switch {
		case len(f.decisionsOf[j]) > 0:
			decided, size = append(decided, cost), size+math.Abs(cost)*(f.upper[j]-f.lower[j])
		case cost < 0:
			o.base[j] = f.upper[j]
		case cost == 0:
			o.base[j] = min(max(0, f.lower[j]), f.upper[j])
		}
		o.ruler.Add(cost, o.base[j])
	}
	for _, set := range sets {
		for _, pattern := range set.Patterns {
			decided, size = append(decided, pattern.Cost), size+math.Abs(pattern.Cost)
		}
	}
	// Inexact costs are rounded down, so bounds stay valid.
	round := math.Round
	unit := matrix.Step(decided)
	if unit == 0 || size/unit > float64(general.MaxRange) {
		unit, round = math.Ldexp(2, math.Ilogb(max(size, 1e-100)))/float64(general.MaxRange/2), math.Floor
	}
	o.ruler.Unit = unit
	o.ruler.Allow(size)
	whole := func(cost float64) general.Cost { return general.Cost(round(cost / unit)) }
	for _, options := range f.options {
		values := make([]general.Cost, len(options))
		for v, option := range options {
			values[v] = whole(costs[option.variable] * option.amount)
		}
		o.Whole.Costs = append(o.Whole.Costs, values)
	}
	for _, set := range sets {
		o.addPatterns(set, whole)
	}
	return o
}

// addPatterns labels each value by the set's variable that it raises, counted from 1, or else by 0.
func (o *Objective) addPatterns(set Patterns, whole func(float64) general.Cost) {
	f, restated := o.form, general.Patterns{}
	for _, j := range set.Variables {
		restated.Decisions = append(restated.Decisions, f.decisionsOf[j]...)
	}
	slices.Sort(restated.Decisions)
	restated.Decisions = slices.Compact(restated.Decisions)
	for _, k := range restated.Decisions {
		labels := make([]int, len(f.options[k]))
		for v, option := range f.options[k] {
			if option.amount != 0 {
				labels[v] = 1 + slices.Index(set.Variables, option.variable)
			}
		}
		restated.Labels = append(restated.Labels, labels)
	}
	for _, pattern := range set.Patterns {
		labels, possible := make([]int, len(restated.Decisions)), true
		for position, j := range set.Variables {
			if len(f.decisionsOf[j]) == 0 {
				possible = possible && pattern.Values[position] == (o.base[j] == 1)
			} else if pattern.Values[position] {
				at, _ := slices.BinarySearch(restated.Decisions, f.decisionsOf[j][0])
				possible, labels[at] = possible && labels[at] == 0, 1+position
			}
		}
		if possible && len(labels) == 0 {
			o.ruler.Add(pattern.Cost, 1)
		} else if possible {
			restated.Patterns = append(restated.Patterns, general.Pattern{Labels: labels, Cost: whole(pattern.Cost)})
		}
	}
	if len(restated.Patterns) > 0 {
		o.Whole.Patterns = append(o.Whole.Patterns, restated)
	}
}

// Cost returns a lower bound on the cost of the solutions that the search values at whole or more.
func (o *Objective) Cost(whole general.Cost) float64 {
	if whole >= general.NoSolution || whole <= -general.NoSolution {
		return math.Inf(int(whole / general.NoSolution))
	}
	return o.ruler.Cost(float64(whole))
}

// Cutoff returns the least whole cost whose Cost is at least cost.
func (o *Objective) Cutoff(cost float64) general.Cost {
	limit := float64(2 * general.MaxRange)
	if whole := o.ruler.Whole(cost); whole < limit {
		return general.Cost(max(whole, -limit))
	}
	return general.NoSolution
}

// Values returns the model's variables for a value of each decision.
func (o *Objective) Values(values []int) []float64 {
	x := slices.Clone(o.base)
	for k, v := range values {
		option := o.form.options[k][v]
		x[option.variable] += option.amount
	}
	return x[:len(x)-o.form.layout.Copies]
}

package knapsackrows

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/search/chain/banded"
)

// Pattern costs Cost when a side's shared variables have exactly these values.
type Pattern struct {
	Values []bool
	Cost   float64
}

// Objective is a cost to minimize, restated as whole profits to maximize:
//
//	cost = constant − unit·profit.
type Objective struct {
	banded.Objective
	form  *Form
	base  []float64
	ruler Ruler
}

// Objective restates costs, which are exact if they are decimals of a common size.
func (f *Form) Objective(costs []float64, patterns [banded.Sides][]Pattern) *Objective {
	o := &Objective{form: f, base: slices.Clone(f.base)}
	for _, j := range f.loose {
		if costs[j] < 0 {
			o.base[j] = f.upper[j]
		}
	}
	for _, s := range f.surpluses {
		// All the variable's items then lose profit, so none is taken.
		if costs[s.variable]*(s.bound-o.base[s.variable]) < 0 {
			o.base[s.variable] = s.bound
		}
	}
	for j, value := range o.base {
		o.ruler.Add(costs[j], value)
	}
	profits := make([]float64, len(f.parts))
	for i, p := range f.parts {
		profits[i] = -costs[p.variable] * p.multiple
	}
	for side := range patterns {
		for _, pattern := range patterns[side] {
			if taken, possible := f.project(side, pattern.Values); possible {
				o.Patterns[side] = append(o.Patterns[side], banded.Pattern{Taken: taken})
				profits = append(profits, -pattern.Cost)
			}
		}
	}

	if len(profits) == len(f.parts) {
		// Without patterns an item that loses is never taken, and must not set the unit.
		for i := range profits {
			profits[i] = max(profits[i], 0)
		}
	}
	whole := o.scale(profits)
	o.Profit, whole = whole[:len(f.parts)], whole[len(f.parts):]
	for side := range o.Patterns {
		for k := range o.Patterns[side] {
			o.Patterns[side][k].Bonus, whole = whole[0], whole[1:]
		}
	}
	return o
}

// project restates a pattern on the items, unless it contradicts a variable that cannot move.
func (f *Form) project(side int, values []bool) (taken []bool, possible bool) {
	for k, j := range f.shared[side] {
		moved := values[k] != (f.base[j] == 1)
		if f.firstItem[j] < f.firstItem[j+1] {
			taken = append(taken, moved)
		} else if moved {
			return nil, false
		}
	}
	return taken, true
}

// scale chooses the unit. Inexact profits are rounded up, so bounds stay valid.
func (o *Objective) scale(profits []float64) []banded.Profit {
	total := 0.0
	for _, profit := range profits {
		total += math.Abs(profit)
	}
	round := math.Round
	unit := matrix.Step(profits)
	if unit == 0 || total/unit > banded.MaxMagnitude/2 {
		unit, round = math.Ldexp(1, math.Ilogb(max(total, 1e-100))-51), math.Ceil
	}
	o.ruler.Unit = unit
	o.ruler.Allow(total)
	whole := make([]banded.Profit, len(profits))
	for i, profit := range profits {
		whole[i] = banded.Profit(round(profit / unit))
	}
	return whole
}

// Cost returns a lower bound on the cost of the solutions with at most this profit.
func (o *Objective) Cost(profit banded.Profit) float64 { return o.ruler.Cost(-float64(profit)) }

// Cutoff returns the greatest profit whose Cost is at least cost.
func (o *Objective) Cutoff(cost float64) banded.Profit {
	return banded.Profit(min(max(-o.ruler.Whole(cost), banded.NoCutoff), banded.MaxMagnitude))
}

// Values returns the model's variables for a choice of items.
func (o *Objective) Values(taken []bool) []float64 {
	x := slices.Clone(o.base)
	for i, p := range o.form.parts {
		if taken[i] && o.base[p.variable] == o.form.base[p.variable] {
			x[p.variable] += p.multiple
		}
	}
	return x
}

// Start returns duals that are near those of the LP relaxation, by row of the model, and a good solution.
func (o *Objective) Start(ctx context.Context, rows int) (duals, x []float64) {
	solution, prices := banded.Start(ctx, &o.form.Problem, &o.Objective)
	duals = make([]float64, rows)
	for t, s := range o.form.rows {
		duals[s.row] = -s.sign * s.scale * o.ruler.Unit * prices[t]
	}
	return duals, o.Values(solution.Taken)
}

// Doubts returns [banded.Doubts] by variable, for costs to minimize.
func (f *Form) Doubts(ctx context.Context, costs []float64) []float64 {
	doubts := make([]float64, len(costs))
	for i, doubt := range banded.Doubts(ctx, &f.Problem, f.Objective(costs, [banded.Sides][]Pattern{}).Profit) {
		doubts[f.parts[i].variable] += doubt
	}
	return doubts
}

package banded

import (
	"context"
	"math"
	"slices"
)

// doubt is what is left of a problem once the items that the LP is clear about are decided as it says.
// It keeps all rows, so that their prices still serve.
type doubt struct {
	problem   Problem
	objective Objective
	items     []int // of the whole problem, by its own
	decided   *packing
	prices    []float64 // that have decided them
}

// newDoubt leaves open the items whose reduced profit is within a margin of 0,
// and those that a pattern with a bonus wants otherwise than the LP.
func newDoubt(f *priceFilter, objective *Objective, margin float64) *doubt {
	p := f.problem
	d := &doubt{decided: newPacking(p, objective.Profit, nil), prices: f.prices}

	// 1. Which items are open.
	open := make([]bool, len(p.Items))
	for i, reduced := range f.reduced {
		open[i] = math.Abs(reduced) <= margin
	}
	for side, patterns := range objective.Patterns {
		for _, pattern := range patterns {
			for k, i := range p.Shared[side] {
				open[i] = open[i] || pattern.Bonus > 0 && pattern.Taken[k] != (f.reduced[i] > 0)
			}
		}
	}

	// 2. Take the clear winners. One that does not fit beside the others is left out.
	for i, reduced := range f.reduced {
		if !open[i] && reduced > 0 && d.decided.fits(i) {
			d.decided.flip(i)
		}
	}

	// 3. The open items that still fit.
	d.problem.Capacity = d.decided.room
	place := slices.Repeat([]int{-1}, len(p.Items))
	for i, item := range p.Items {
		if open[i] && d.decided.fits(i) {
			place[i] = len(d.items)
			d.items = append(d.items, i)
			d.problem.Items = append(d.problem.Items, item)
			d.objective.Profit = append(d.objective.Profit, objective.Profit[i])
		}
	}

	// 4. The patterns that they can still match.
	for side, patterns := range objective.Patterns {
		for _, i := range p.Shared[side] {
			if place[i] >= 0 {
				d.problem.Shared[side] = append(d.problem.Shared[side], place[i])
			}
		}
		for _, pattern := range patterns {
			own, possible := Pattern{Bonus: pattern.Bonus}, true
			for k, i := range p.Shared[side] {
				if place[i] >= 0 {
					own.Taken = append(own.Taken, pattern.Taken[k])
				} else if pattern.Taken[k] != d.decided.taken[i] {
					possible = false
				}
			}
			if possible {
				d.objective.Patterns[side] = append(d.objective.Patterns[side], own)
			}
		}
	}
	return d
}

func (d *doubt) beam(ctx context.Context, options Options, width int) Result {
	return d.whole(beamSearch(ctx, d.task(d.prices), d.options(options), width))
}

func (d *doubt) task(prices []float64) task {
	return task{problem: &d.problem, objective: &d.objective, prices: prices}
}

// options restates the cutoff. Progress would see the wrong items.
func (d *doubt) options(options Options) Options {
	options.Cutoff -= d.decided.value
	options.Progress = nil
	return options
}

// whole restates a result in the items of the whole problem. Its bound holds for the solutions that agree with the decisions.
func (d *doubt) whole(result Result) Result {
	result.Bound += d.decided.value
	for k, own := range result.Solutions {
		whole := d.decided.solution()
		whole.Value += own.Value
		for place, i := range d.items {
			whole.Taken[i] = own.Taken[place]
		}
		result.Solutions[k] = whole
	}
	return result
}

// Package ssdp solves the temporal knapsack problem by successive sublimation
// dynamic programming, after Clautiaux, Detienne and Guillot. It is a baseline.
//
// Each item is two events, its entry and its exit. A path in the event graph
// decides each event and keeps the load within the capacity, but may let an item
// leave that never entered. Multipliers price that, arcs that cannot be in a
// better solution are filtered out, and the graph is then refined to track
// some of the offending items, until its longest path is a solution.
package ssdp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/search/chain/banded"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/model"
)

// eventsPerArc is the depth of the partial enumeration, as the paper chose it.
const eventsPerArc = 4

type item struct {
	weight      int64
	profit      float64
	enter, exit int // its events
	slot        int // its bit while it is active
}

type event struct {
	item   int
	enters bool
}

type solver struct {
	ctx      context.Context
	capacity int64
	items    []item
	events   []event
	tracked  []bool
	best     float64 // the profit to beat, a whole number
	offer    func(taken []bool)
	raise    func(profit float64)
}

// Applies says why a form is no temporal knapsack problem, or returns nil.
func Applies(form *knapsackrows.Form) error {
	_, err := newSolver(&form.Problem)
	return err
}

func newSolver(p *banded.Problem) (*solver, error) {
	s := &solver{capacity: slices.Max(p.Capacity), items: make([]item, len(p.Items)), tracked: make([]bool, len(p.Items))}
	if slices.Min(p.Capacity) != s.capacity {
		return nil, errors.New("the rows have different capacities")
	}
	byRow := make([][2][]event, len(p.Capacity))
	for i, it := range p.Items {
		s.items[i].weight = it.Weights[0]
		if slices.Min(it.Weights) != slices.Max(it.Weights) {
			return nil, errors.New("a variable has different weights in different rows")
		}
		last := it.First + len(it.Weights) - 1
		byRow[it.First][0], byRow[last][1] = append(byRow[it.First][0], event{i, true}), append(byRow[last][1], event{i, false})
	}
	var used set
	for _, row := range byRow {
		for _, e := range append(row[0], row[1]...) {
			it := &s.items[e.item]
			if !e.enters {
				it.exit, used = len(s.events), used.without(it.slot)
			} else {
				it.enter, it.slot = len(s.events), used.firstAbsent()
				if it.slot == setSize {
					return nil, fmt.Errorf("more than %d items are active at once", setSize)
				}
				used = used.with(it.slot)
			}
			s.events = append(s.events, e)
		}
	}
	return s, nil
}

// Solve minimizes the model of the form.
func Solve(ctx context.Context, form *knapsackrows.Form, m *model.Model, t *tracker.Tracker) error {
	if err := Applies(form); err != nil {
		return err
	}
	return form.Prove(ctx, m, t, func(form *knapsackrows.Form) error { return search(ctx, form, m, t) })
}

func search(ctx context.Context, form *knapsackrows.Form, m *model.Model, t *tracker.Tracker) error {
	const beamWidth = 100
	s, err := newSolver(&form.Problem)
	if err != nil {
		return knapsackrows.ErrTooCoarse // narrower bounds have made the capacities differ
	}
	objective := form.Objective(matrix.Costs(m), [banded.Sides][]knapsackrows.Pattern{})
	profits := make([]float64, len(s.items))
	for i, profit := range objective.Profit {
		profits[i], s.items[i].profit = float64(profit), float64(profit)
	}
	s.ctx = ctx
	s.offer = func(taken []bool) {
		t.Offer(objective.Values(taken))
		own := 0.0
		for i, it := range s.items {
			if taken[i] {
				own += it.profit
			}
		}
		s.best = max(s.best, own, float64(objective.Cutoff(t.Level()-m.Offset)))
	}
	s.raise = func(profit float64) {
		t.Raise(objective.Cost(banded.Profit(math.Floor(min(profit+s.noise(), banded.MaxMagnitude)))) + m.Offset)
	}
	t.Count(func(stats *tracker.Stats) { stats.Nodes = 1 })
	s.offer(make([]bool, len(s.items)))
	prices := banded.Duals(ctx, &form.Problem, profits)
	for _, solution := range banded.BeamSearch(ctx, &form.Problem, &objective.Objective, prices, beamWidth) {
		s.offer(solution.Taken)
	}

	multipliers := s.warmStart(&form.Problem, prices)
	for g, first := s.build(nil), true; ; g, first = s.build(g), false {
		t.Count(func(stats *tracker.Stats) { stats.Iterations++ })
		var violations []float64
		if ctx.Err() == nil && !g.empty() {
			multipliers, violations = s.volume(g, multipliers)
		}
		if first {
			bound := t.State().Bound
			t.Count(func(stats *tracker.Stats) { stats.RootBoundBeforeCuts, stats.RootBound = bound, bound })
		}
		if ctx.Err() != nil {
			return ctx.Err()
		} else if g.empty() || violations == nil {
			// Each event may have added a rounding error to the length of the best path.
			const roundoff = 0x1p-52
			t.Raise(objective.Cost(banded.Profit(s.best*(1+roundoff*float64(len(s.events))))) + m.Offset)
			return nil
		}
		s.sublimate(g, violations)
	}
}

// noise is the error allowed for the length of a path.
func (s *solver) noise() float64 { return 1e-6 + 1e-11*s.best }

// needed is the length that a path must reach to be worth keeping.
func (s *solver) needed() float64 { return s.best + 1 - s.noise() }

// warmStart returns the multipliers of the LP's duals: an entry is charged for
// all rows from its first on, and an exit refunded for those after its last.
func (s *solver) warmStart(p *banded.Problem, prices []float64) []float64 {
	after := make([]float64, len(prices)+1)
	for t := len(prices) - 1; t >= 0; t-- {
		after[t] = after[t+1] + prices[t]
	}
	multipliers := make([]float64, len(s.items))
	for i, it := range p.Items {
		multipliers[i] = float64(s.items[i].weight) * (after[it.First] + after[it.First+len(it.Weights)]) / 2
	}
	return multipliers
}

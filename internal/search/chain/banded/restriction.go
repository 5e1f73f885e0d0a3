package banded

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/work"
)

// packing is a solution, with the room that it leaves in each row.
type packing struct {
	problem *Problem
	profit  []Profit
	taken   []bool
	room    []int64
	value   Profit
}

func newPacking(p *Problem, profit []Profit, taken []bool) *packing {
	pk := &packing{problem: p, profit: profit, taken: make([]bool, len(p.Items)), room: slices.Clone(p.Capacity)}
	for i := range taken {
		if taken[i] {
			pk.flip(i)
		}
	}
	return pk
}

func (pk *packing) solution() Solution { return Solution{slices.Clone(pk.taken), pk.value} }

// flip takes an item, or gives it up.
func (pk *packing) flip(i int) {
	sign := int64(1)
	if pk.taken[i] {
		sign = -1
	}
	pk.taken[i] = !pk.taken[i]
	pk.value += Profit(sign) * pk.profit[i]
	item := pk.problem.Items[i]
	for k, w := range item.Weights {
		pk.room[item.First+k] -= sign * w
	}
}

func (pk *packing) fits(i int) bool { return pk.problem.Items[i].fits(pk.room) }

// repack chooses anew among some items by a beam, unless that finds nothing as good as it had.
// An equal choice is taken, which leads across the plateaus of items that are alike.
func (pk *packing) repack(ctx context.Context, items []int, width int, options Options) {
	before := pk.value
	var chosen []int
	for _, i := range items {
		if pk.taken[i] {
			chosen = append(chosen, i)
			pk.flip(i)
		}
	}
	r := pk.restrict(ctx, items)
	options = Options{Cutoff: before - pk.value - r.sureProfit - 1, Threads: options.Threads, Memory: options.Memory}
	if len(r.items) == 0 {
		chosen = r.sure
	} else if found := r.beam(ctx, width, options); len(found) > 0 {
		chosen = r.chosen(found[0].Taken)
	}
	for _, i := range chosen {
		pk.flip(i)
	}
}

// restriction is the problem of adding some items to a packing.
type restriction struct {
	problem    Problem
	profit     []Profit
	items      []int // of the whole problem, by its own
	sure       []int // the items that fit whatever else is added
	sureProfit Profit
}

// task takes a recipe in the items of the whole problem.
func (r *restriction) task(ctx context.Context, how recipe, cutoff Profit) task {
	t := task{problem: &r.problem, objective: &Objective{Profit: r.profit}, fine: how.fine}
	t.prices = how.smoothness.duals(ctx, &r.problem, asFloats(r.profit), float64(cutoff))
	if how.split != nil {
		for _, i := range r.items {
			t.split = append(t.split, how.split[i])
		}
	}
	return t
}

func (r *restriction) beam(ctx context.Context, width int, options Options) []Solution {
	// Central duals also price the rows that are nearly full, and so make a beam leave room in them.
	// With optimal duals a beam of ten times the width measures worse.
	const smoothGap = 0.015
	path := newCentralPath(&r.problem, asFloats(r.profit))
	path.follow(ctx, smoothGap)
	prices := path.prices()
	profit := newPriceFilter(&r.problem, r.profit, prices).above(options.Cutoff)
	t := task{problem: &r.problem, objective: &Objective{Profit: profit}, prices: prices, fine: true}
	return beamSearch(ctx, t, options, width).Solutions
}

func (r *restriction) chosen(taken []bool) []int {
	chosen := slices.Clone(r.sure)
	for k, i := range r.items {
		if taken[k] {
			chosen = append(chosen, i)
		}
	}
	return chosen
}

// restrict takes items that are not in the packing.
func (pk *packing) restrict(ctx context.Context, candidates []int) *restriction {
	// 1. The items that fit, and their rows.
	items := pk.problem.Items
	candidates = slices.DeleteFunc(slices.Clone(candidates), func(i int) bool { return pk.profit[i] <= 0 || !pk.fits(i) })
	first, end := len(pk.room), 0
	for _, i := range candidates {
		first = min(first, items[i].First)
		end = max(end, items[i].end())
	}

	// 2. What they weigh in each row together, and what their weights have in common.
	type rowSum struct {
		total, divisor int64
		differs        bool // from the row before
		kept           int  // rows before it
	}
	rows, weights := make([]rowSum, max(end-first, 0)+1), 0
	for _, i := range candidates {
		own, previous := rows[items[i].First-first:], int64(0)
		for k, w := range items[i].Weights {
			own[k].total = min(own[k].total+w, 2*MaxMagnitude)
			own[k].differs = own[k].differs || w != previous
			previous = w
			if own[k].divisor != 1 {
				own[k].divisor = matrix.GCD(own[k].divisor, w)
			}
		}
		own[len(items[i].Weights)].differs = true
		weights += len(items[i].Weights)
	}
	work.Spend(ctx, work.Units(2*scanWork*weights))

	// 3. Keep the rows that can bind, and of equal neighbours the tightest.
	r := &restriction{}
	var kept []int
	differs := true
	for t := first; t < end; t++ {
		row := &rows[t-first]
		row.kept = len(kept)
		differs = differs || row.differs
		if row.total <= pk.room[t] {
			continue
		}
		capacity := pk.room[t] - pk.room[t]%row.divisor
		if differs {
			kept = append(kept, t)
			r.problem.Capacity = append(r.problem.Capacity, capacity)
			differs = false
		}
		last := &r.problem.Capacity[len(kept)-1]
		*last = min(*last, capacity)
	}
	rows[len(rows)-1].kept = len(kept)
	if len(kept) == 0 {
		r.problem.Capacity = []int64{0} // a search needs a row
	}

	// 4. The items, on those rows.
	store := make([]int64, weights)
	for _, i := range candidates {
		from, to := rows[items[i].First-first].kept, rows[items[i].end()-first].kept
		if from == to {
			r.sure = append(r.sure, i)
			r.sureProfit += pk.profit[i]
			continue
		}
		item := Item{First: from, Weights: buffer.Carve(&store, to-from)}
		for k := range item.Weights {
			item.Weights[k] = items[i].Weights[kept[from+k]-items[i].First]
		}
		r.problem.Items = append(r.problem.Items, item)
		r.profit = append(r.profit, pk.profit[i])
		r.items = append(r.items, i)
	}
	return r
}

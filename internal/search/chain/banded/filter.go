package banded

import "math"

// priceFilter sorts the items out by their reduced profits: a solution that takes an
// item with a negative one, or leaves out one with a positive one, falls short of the LP's bound by at least that much.
type priceFilter struct {
	problem *Problem
	profit  []Profit
	prices  []float64
	bound   float64 // rounded up by more than its floating-point error
	reduced []float64
}

func newPriceFilter(p *Problem, profit []Profit, prices []float64) *priceFilter {
	const relativeError = 1e-9
	f := &priceFilter{problem: p, profit: profit, prices: prices, reduced: make([]float64, len(profit))}
	for t, capacity := range p.Capacity {
		f.bound += prices[t] * float64(capacity)
	}
	size := f.bound
	for i, item := range p.Items {
		reduced := float64(profit[i])
		for k, weight := range item.Weights {
			reduced -= prices[item.First+k] * float64(weight)
		}
		f.reduced[i] = reduced
		f.bound += max(reduced, 0)
		size += math.Abs(float64(profit[i]))
	}
	f.bound += relativeError * size
	return f
}

// wholeBound returns the bound as a profit.
func (f *priceFilter) wholeBound() Profit { return Profit(min(f.bound, MaxMagnitude)) }

// above returns the profits with 0 for each item that is in no solution above the cutoff.
func (f *priceFilter) above(cutoff Profit) []Profit {
	profit := make([]Profit, len(f.profit))
	for i := range profit {
		if f.profit[i] > 0 && f.bound+f.reduced[i] > float64(cutoff) {
			profit[i] = f.profit[i]
		}
	}
	return profit
}

// core returns the items that may or may not be in a solution above the cutoff, and a packing of those that must.
// If those do not fit together there is no such solution, and the packing has the ones that do.
func (f *priceFilter) core(cutoff Profit) (free []int, weights int, fixed *packing) {
	fixed = newPacking(f.problem, f.profit, nil)
	for i, item := range f.problem.Items {
		switch {
		case f.profit[i] <= 0:
		case f.bound-math.Abs(f.reduced[i]) > float64(cutoff):
			free = append(free, i)
			weights += len(item.Weights)
		case f.reduced[i] > 0 && fixed.fits(i):
			fixed.flip(i)
		}
	}
	return free, weights, fixed
}

// meanSpan returns the mean number of rows of a solution's items, or 1.
func (f *priceFilter) meanSpan(s Solution) float64 {
	rows, items := 1, 1
	for i, taken := range s.Taken {
		if taken {
			rows += len(f.problem.Items[i].Weights)
			items++
		}
	}
	return float64(rows) / float64(items)
}

// localGap returns what a solution falls short of the LP's bound along one of its items.
func (f *priceFilter) localGap(s Solution) float64 {
	return max(f.bound-float64(s.Value), 1) * f.meanSpan(s) / float64(len(f.problem.Capacity))
}

// poorItems marks the items that lose more than so much. On a long chain the
// whole gap rules out few items, though no good solution takes one that loses several local gaps.
func (f *priceFilter) poorItems(loss float64) []bool {
	poor := make([]bool, len(f.reduced))
	for i, reduced := range f.reduced {
		poor[i] = reduced < -loss
	}
	return poor
}

// partOf returns which part of the weights of the items with a profit is those of the marked ones.
func (f *priceFilter) partOf(marked []bool, profit []Profit) float64 {
	part, total := 0, 0
	for i, item := range f.problem.Items {
		if profit[i] > 0 {
			total += len(item.Weights)
		}
		if profit[i] > 0 && marked[i] {
			part += len(item.Weights)
		}
	}
	return float64(part) / float64(max(total, 1))
}

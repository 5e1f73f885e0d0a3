package chain

import (
	"context"
	"math"
)

// priceFilter rules out items by their reduced profits: a solution that takes an
// item with a negative one falls short of the LP's bound by at least that much.
type priceFilter struct {
	problem *Problem
	profit  []int64
	bound   float64 // rounded up by more than its floating-point error
	reduced []float64
}

func newPriceFilter(p *Problem, profit []int64, prices []float64) *priceFilter {
	f := &priceFilter{problem: p, profit: profit, reduced: make([]float64, len(profit))}
	for t, capacity := range p.Capacity {
		f.bound += prices[t] * float64(capacity)
	}
	size := f.bound
	for i, item := range p.Items {
		f.reduced[i] = float64(profit[i])
		for k, weight := range item.Weights {
			f.reduced[i] -= prices[item.First+k] * float64(weight)
		}
		f.bound += max(f.reduced[i], 0)
		size += math.Abs(float64(profit[i]))
	}
	f.bound += 1e-9 * size
	return f
}

// above returns the profits with 0 for each item that is in no solution above
// the cutoff, and the number of weights of the items that are left.
func (f *priceFilter) above(cutoff int64) (profit []int64, weights int) {
	profit = make([]int64, len(f.profit))
	for i, item := range f.problem.Items {
		if f.profit[i] > 0 && f.bound+f.reduced[i] > float64(cutoff) {
			profit[i], weights = f.profit[i], weights+len(item.Weights)
		}
	}
	return profit, weights
}

// optimize solves a problem without patterns. Whenever the best solution rules
// out much of what is being searched, the search starts again on the rest.
func optimize(ctx context.Context, p *Problem, profit []int64, prices []float64, options Options) Result {
	filter, report := newPriceFilter(p, profit, prices), options.Progress
	total := Result{Bound: int64(min(filter.bound, MaxMagnitude))}
	for {
		kept, weights := filter.above(options.Cutoff)
		round, restart := context.WithCancel(ctx)
		states, best := total.States, options.Cutoff
		var search *search
		options.Progress = func(r Result) {
			before := best
			if len(r.Solutions) > 0 && r.Solutions[0].Value > best {
				total.Solutions, best = []Solution{r.Solutions[0]}, r.Solutions[0].Value
			}
			if options.Rival != nil {
				best = max(best, options.Rival())
				search.options.Cutoff = best
			}
			if best > before {
				if _, left := filter.above(best); 3*left < 2*weights {
					restart()
				}
			}
			total.Bound, total.States, total.OutOfMemory = min(total.Bound, max(r.Bound, best)), states+r.States, r.OutOfMemory
			if report != nil {
				report(total)
			}
		}
		search = newSearch(round, p, &Objective{Profit: kept}, prices, options)
		options.Progress(search.solve())
		search.release()
		finished := round.Err() == nil || ctx.Err() != nil || total.Bound <= best
		if restart(); finished {
			return total
		}
		options.Cutoff = best
	}
}

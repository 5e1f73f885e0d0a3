package banded

import (
	"context"
	"slices"
	"sync"

	"github.com/newel-solver/newel/internal/base/work"
)

// half is the rows on one side of a cut, ordered towards it. The items that cross the cut are its right side's.
type half struct {
	problem Problem
	profits []Profit
	items   []int // of the whole problem, by its own

	run   *subsetRun // nil if the subsets are too many
	atCut []patternCell
}

// solveSubsetsByHalves runs the subset program from both ends at once, and joins the two at a cut. It gives one solution.
func solveSubsetsByHalves(ctx context.Context, p *Problem, profits []Profit, cut int, options Options) (result Result, solved bool) {
	// 1. Each half's best value for each subset of the crossing items.
	halves := newHalves(p, profits, cut)
	var group sync.WaitGroup
	if work.Threads(ctx, len(halves)) > 1 {
		group.Go(func() { halves[1].solve(ctx) })
	} else {
		halves[1].solve(ctx)
	}
	halves[0].solve(ctx)
	group.Wait()
	left, right := halves[0], halves[1]
	if left.run == nil || right.run == nil {
		return Result{}, false
	}

	// 2. The best subset that both allow. The empty one always is.
	rightCell := make(map[uint64]cell, len(right.atCut))
	for _, s := range right.atCut {
		rightCell[s.members] = s.cell
	}
	result = Result{Bound: NoCutoff, States: left.run.moves + right.run.moves}
	var best [2]patternCell
	for _, s := range left.atCut {
		if other, allowed := rightCell[s.members]; allowed && left.run.profit[s.cell]+right.run.profit[other] > result.Bound {
			result.Bound = left.run.profit[s.cell] + right.run.profit[other]
			best = [2]patternCell{s, {s.members, other}}
		}
	}
	work.Spend(ctx, work.Units(subsetMoveWork*result.States))

	// 3. Its items.
	if result.Bound > options.Cutoff {
		taken := make([]bool, len(p.Items))
		for side, h := range halves {
			for k, isTaken := range h.run.taken(&h.problem, best[side]) {
				taken[h.items[k]] = isTaken
			}
		}
		result.Solutions = []Solution{{taken, result.Bound}}
	}
	return result, true
}

// middleCut returns a row near the middle before which few items cross, or 0 if the chain is too short or too many do.
func middleCut(p *Problem) (cut int) {
	const fewestRows, reachDivisor = 16, 32
	rows := len(p.Capacity)
	if rows < fewestRows {
		return 0
	}
	change := make([]int, rows+1)
	for _, item := range p.Items {
		change[item.First+1]++
		change[item.end()]--
	}
	fewest, crossing := mostSharedItems+1, 0
	for t := range rows/2 + rows/reachDivisor + 1 {
		crossing += change[t]
		if t >= rows/2-rows/reachDivisor && crossing < fewest {
			cut, fewest = t, crossing
		}
	}
	return cut
}

// newHalves pays the crossing items in the left half. Each item must have one weight for all its rows.
func newHalves(p *Problem, profits []Profit, cut int) [2]*half {
	rows := len(p.Capacity)
	left, right := &half{}, &half{}
	left.problem.Capacity = p.Capacity[:cut]
	right.problem.Capacity = slices.Clone(p.Capacity[cut:])
	slices.Reverse(right.problem.Capacity)
	for i, item := range p.Items {
		crosses, profit := item.First < cut && item.end() > cut, profits[i]
		if item.First < cut {
			left.add(i, Item{item.First, item.Weights[:min(item.end(), cut)-item.First]}, profit, crosses)
			profit = 0
		}
		if item.end() > cut {
			right.add(i, Item{rows - item.end(), item.Weights[:item.end()-max(item.First, cut)]}, profit, crosses)
		}
	}
	return [2]*half{left, right}
}

func (h *half) add(index int, item Item, profit Profit, crosses bool) {
	if crosses {
		h.problem.Shared[1] = append(h.problem.Shared[1], len(h.items))
	}
	h.problem.Items = append(h.problem.Items, item)
	h.profits = append(h.profits, profit)
	h.items = append(h.items, index)
}

func (h *half) solve(ctx context.Context) { h.run, h.atCut = runSubsets(ctx, &h.problem, h.profits) }

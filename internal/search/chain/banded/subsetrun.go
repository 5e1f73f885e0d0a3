package banded

import (
	"cmp"
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/work"
)

// subsetRun holds, by cell, the best way to each live subset.
type subsetRun struct {
	profit []Profit
	left   []linkIndex // the taken items that have left, as a list through links
	links  []subsetLink
	moves  int64
}

type linkIndex = int32

const noLink linkIndex = -1

type subsetLink struct {
	item     int32
	previous linkIndex
}

func newSubsetRun(cells int) *subsetRun {
	r := &subsetRun{profit: make([]Profit, cells), left: make([]linkIndex, cells)}
	r.reset()
	return r
}

// reset leaves the empty set, in cell 0.
func (r *subsetRun) reset() {
	r.profit[0] = 0
	r.left[0] = noLink
	r.links = r.links[:0]
	r.moves = 0
}

func (r *subsetRun) apply(event subsetEvent, profits []Profit) {
	if missing := event.cells - len(r.profit); missing > 0 {
		buffer.Grow(&r.profit, missing)
		buffer.Grow(&r.left, missing)
	}
	profit, left := r.profit, r.left
	r.moves += int64(len(event.moves))
	if !event.leaves {
		gain := profits[event.item]
		for _, m := range event.moves {
			profit[m.with] = profit[m.without] + gain
			left[m.with] = left[m.without]
		}
		return
	}
	// Winning subsets often share their list, and can then share the new link.
	shared, link := noLink-1, noLink
	for _, m := range event.moves {
		if profit[m.with] <= profit[m.without] {
			continue
		}
		if left[m.with] != shared {
			shared = left[m.with]
			link = linkIndex(len(r.links))
			buffer.Grow(&r.links, 1)[0] = subsetLink{event.item, shared}
		}
		profit[m.without] = profit[m.with]
		left[m.without] = link
	}
}

// result returns the best of the subsets that are left at the end.
func (r *subsetRun) result(ctx context.Context, p *Problem, final []patternCell, options Options) Result {
	work.Spend(ctx, work.Units(subsetMoveWork*r.moves))
	result := Result{Bound: NoCutoff, States: r.moves}
	var wanted []patternCell
	for _, s := range final {
		result.Bound = max(result.Bound, r.profit[s.cell])
		if r.profit[s.cell] > options.Cutoff {
			wanted = append(wanted, s)
		}
	}
	slices.SortStableFunc(wanted, func(a, b patternCell) int { return cmp.Compare(r.profit[b.cell], r.profit[a.cell]) })
	for _, s := range wanted[:min(len(wanted), options.Solutions)] {
		result.Solutions = append(result.Solutions, Solution{r.taken(p, s), r.profit[s.cell]})
	}
	return result
}

// taken returns the items on the best way to a subset that is left at the end.
func (r *subsetRun) taken(p *Problem, s patternCell) []bool {
	taken := make([]bool, len(p.Items))
	for k, i := range p.Shared[1] {
		taken[i] = s.members&(1<<k) != 0
	}
	for link := r.left[s.cell]; link != noLink; link = r.links[link].previous {
		taken[r.links[link].item] = true
	}
	return taken
}

// solveSubsetsOnce takes no patterns.
func solveSubsetsOnce(ctx context.Context, p *Problem, profits []Profit, options Options) (result Result, solved bool) {
	if !suitsSubsets(p) {
		return Result{}, false
	}
	if cut := middleCut(p); cut > 0 && options.Threads > 1 && options.Solutions == 1 {
		return solveSubsetsByHalves(ctx, p, profits, cut, options)
	}
	run, final := runSubsets(ctx, p, profits)
	if run == nil {
		return Result{}, false
	}
	return run.result(ctx, p, final, options), true
}

// runSubsets runs each event as it is made, and returns the subsets at the end. The run is nil if they grow too many.
func runSubsets(ctx context.Context, p *Problem, profits []Profit) (run *subsetRun, final []patternCell) {
	const linksPerItem = 32 // a guess that spares most of the copying
	run = newSubsetRun(1)
	run.links = buffer.Make[subsetLink](0, linksPerItem*len(p.Items))
	patterns, cells := listSubsets(ctx, p, func(event subsetEvent) { run.apply(event, profits) })
	if cells == 0 {
		return nil, nil
	}
	return run, patterns[1]
}

func (p *subsetProgram) solve(ctx context.Context, objective *Objective, options Options) Result {
	p.run.reset()
	opening := len(p.problem.Shared[0])
	for side, events := range [Sides][]subsetEvent{p.events[:opening], p.events[opening:]} {
		for _, event := range events {
			p.run.apply(event, objective.Profit)
		}
		p.pay(side, objective.Patterns[side])
	}
	return p.run.result(ctx, p.problem, p.patterns[1], options)
}

// pay adds the bonuses of one side to the cells that are its patterns.
func (p *subsetProgram) pay(side int, patterns []Pattern) {
	for _, pattern := range patterns {
		members := uint64(0)
		for k, taken := range pattern.Taken {
			if taken {
				members |= 1 << k
			}
		}
		if at, feasible := p.cellOf[side][members]; feasible {
			p.run.profit[at] += pattern.Bonus
		}
	}
}

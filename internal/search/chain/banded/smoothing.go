package banded

import (
	"cmp"
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// smoothness names a point on the central path: its μ is this part of what a rounded solution loses in each row.
//
// The LP's own duals lie on the few rows that it fills exactly, while whole items are also held back by those that
// it nearly fills. A point further back prices those too. Its first bound is worse, but each state lowers that more.
type smoothness float64

const (
	sharp     smoothness = 0
	forSketch smoothness = 0.015 // where the dolls get only a little work each
	forProof  smoothness = 0.06  // on a dense problem its dolls take a fraction of the work of sharp ones

	forPricing smoothness = 0.015 // for the dolls of a block, which is only a few spans long
	forBeam    smoothness = 0.03
	forSplit   smoothness = 0.06 // of the profits among blocks
)

// A rounded solution usually loses so many times what a good one does. Where the LP is nearly whole it is far more.
const roundingLoss = 4

// suitsSmoothing is false where weights vary along an item, as in a tree. There smooth duals measure slower.
func suitsSmoothing(p *Problem) bool { return !p.varies() }

// duals returns a price for one unit of each row. Only solutions above the cutoff are of interest.
func (s smoothness) duals(ctx context.Context, p *Problem, profit []float64, cutoff float64) []float64 {
	const widestGap = 0.3 // as a part of the LP's value
	if s == sharp || !suitsSmoothing(p) {
		return Duals(ctx, p, profit)
	}
	path := newCentralPath(p, profit)
	perRow := float64(s) / float64(len(p.Capacity))
	path.followTo(ctx, func() float64 { return perRow * widestGap * path.value() })
	// A point further on rounds better, and that may call for one further still.
	for rounded := 0.0; ; {
		rounded = max(rounded, path.round(ctx, p))
		bound := path.bound(p)
		gap := min(bound-rounded, roundingLoss*(bound-cutoff/path.unit))
		if steps := path.followTo(ctx, func() float64 { return perRow * gap }); steps == 0 {
			return path.prices()
		}
	}
}

// bound returns the Lagrangian bound of the current duals: b·y + Σ max(p − Aᵀy, 0).
func (p *centralPath) bound(problem *Problem) float64 {
	sum := 0.0
	for t, y := range p.y {
		sum += y * float64(problem.Capacity[t]) / p.divisor[t]
	}
	p.matrix.transposedProduct(p.dx, p.y)
	for j, price := range p.dx {
		sum += max(p.profit[j]-price, 0)
	}
	return sum
}

// round returns the value of taking each item that fits, those with the largest x first.
func (p *centralPath) round(ctx context.Context, problem *Problem) float64 {
	type column struct {
		index int
		x     float64
	}
	order := make([]column, len(p.x))
	for j, x := range p.x {
		order[j] = column{j, x}
	}
	slices.SortFunc(order, func(a, b column) int { return cmp.Compare(b.x, a.x) })
	room, sum := slices.Clone(problem.Capacity), 0.0
	for _, c := range order {
		if item := problem.Items[p.items[c.index]]; item.fits(room) {
			for k, w := range item.Weights {
				room[item.First+k] -= w
			}
			sum += p.profit[c.index]
		}
	}
	work.Spend(ctx, work.Units(roundingWork*len(order)))
	return sum
}

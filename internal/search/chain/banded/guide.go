package banded

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/skyline"
)

// guide gives prices to a search that knows a nearly optimal value, as a pricer does. The gap from that value to the
// LP's says how smooth they should be, but is itself known only further down the path. So the guide remembers the way.
type guide struct {
	problem *Problem
	path    *centralPath
	passed  []pathPoint // by falling μ; never empty
	ended   bool
}

// pathPoint is in the caller's unit.
type pathPoint struct {
	mu           float64
	lower, upper float64 // on the LP's optimum; the prices prove the latter
	prices       []float64
}

func newGuide(p *Problem, profit []Profit) *guide {
	g := &guide{problem: p, path: newCentralPath(p, asFloats(profit))}
	g.passed = []pathPoint{g.point()}
	return g
}

func (g *guide) point() pathPoint {
	unit := g.path.unit
	return pathPoint{mu: unit * g.path.mu(), lower: unit * g.path.value(), upper: unit * g.path.bound(g.problem), prices: g.path.prices()}
}

func (g *guide) last() pathPoint { return g.passed[len(g.passed)-1] }

// advanceUntil takes steps until a point is good enough, or the path ends.
func (g *guide) advanceUntil(ctx context.Context, enough func(pathPoint) bool) pathPoint {
	// Where the LP is nearly whole, the gap to a solution is far below the usual end of the path.
	const leastGap = 1e-9
	for !enough(g.last()) && !g.ended && !g.path.ended(ctx, leastGap) {
		g.path.step(ctx, reduction*g.path.mu())
		if point := g.point(); point.mu < g.last().mu {
			g.passed = append(g.passed, point)
		} else {
			g.ended = true // so far down, the normal equations can break
		}
	}
	return g.last()
}

// advanceTo goes on until the bounds on the LP differ by a part of its value.
func (g *guide) advanceTo(ctx context.Context, part float64) pathPoint {
	return g.advanceUntil(ctx, func(p pathPoint) bool { return p.upper-p.lower <= part*p.lower })
}

// These are parts of a gap, to within which it is to be known.
const roughly, closely = 0.5, 0.1

// gapAbove returns how far the LP's optimum lies above a value. The last point's bound is then as accurate.
func (g *guide) gapAbove(ctx context.Context, known, accuracy float64) float64 {
	const negligible = 0.1 // since profits are whole
	known = max(known, 0)  // what the empty solution earns
	p := g.advanceUntil(ctx, func(p pathPoint) bool {
		return p.upper <= known+negligible || p.upper-p.lower <= accuracy*(p.upper-known)
	})
	return max((p.lower+p.upper)/2-known, negligible)
}

// guessGap stands in for gapAbove while there is no solution.
func (g *guide) guessGap(ctx context.Context) float64 {
	const roundable = 0.05 // from here on, a point rounds about as well as the last
	g.advanceTo(ctx, roundable)
	return g.gapAbove(ctx, g.path.unit*g.path.round(ctx, g.problem), roughly) / roundingLoss
}

// prices returns those of a smoothness, for a problem whose good solutions are so far below the LP.
func (g *guide) prices(ctx context.Context, s smoothness, gap float64) []float64 {
	if !suitsSmoothing(g.problem) {
		return g.advanceTo(ctx, finalGap).prices
	}
	mu := float64(s) * roundingLoss * gap / float64(len(g.problem.Capacity))
	reached := func(p pathPoint) bool { return p.mu <= mu }
	g.advanceUntil(ctx, reached)
	switch k := slices.IndexFunc(g.passed, reached); {
	case k < 0:
		return g.last().prices
	case k == 0:
		return g.passed[0].prices
	default:
		return pricesBetween(g.passed[k-1], g.passed[k], mu)
	}
}

func pricesBetween(before, after pathPoint, mu float64) []float64 {
	part := (mu - after.mu) / (before.mu - after.mu)
	prices := scaled(before.prices, part)
	skyline.AddScaled(prices, after.prices, 1-part)
	return prices
}

func scaled(values []float64, factor float64) []float64 {
	product := make([]float64, len(values))
	skyline.AddScaled(product, values, factor)
	return product
}

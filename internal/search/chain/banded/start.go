package banded

import "context"

// Start returns a good solution of a problem without patterns, and prices by which its profits should be split among blocks.
func Start(ctx context.Context, p *Problem, objective *Objective) (best Solution, prices []float64) {
	const (
		narrow, wide = 4, 100
		localGaps    = 3 // within which an item's reduced profit leaves it in doubt
		misjudged    = 4 // times the true gap, from which a guess calls for another beam
	)
	width := wide
	if suitsSubsets(p) {
		// Pricing is then exact and cheap, and soon mends a poor start.
		width = narrow
	}
	g := newGuide(p, objective.Profit)
	best = Solution{Taken: make([]bool, len(p.Items))}
	for guess := g.guessGap(ctx); ; {
		filter := newPriceFilter(p, objective.Profit, g.prices(ctx, forBeam, guess))
		open := newDoubt(filter, objective, localGaps*guess*p.spanPart())
		if found := open.beam(ctx, Options{Cutoff: best.Value}, width).Solutions; len(found) > 0 {
			best = found[0]
		}
		gap := g.gapAbove(ctx, float64(best.Value), roughly)
		if guess <= misjudged*gap {
			return best, g.prices(ctx, forSplit, gap)
		}
		guess = gap
	}
}

// Doubts returns for each item how far the LP is from deciding it: 0 if it is taken or left for sure, and 1 at one half.
func Doubts(ctx context.Context, p *Problem, profit []Profit) []float64 {
	// So early on the path, an item is also in doubt if the LP has only a slight preference.
	const early = 0.12
	g := newGuide(p, profit)
	g.advanceTo(ctx, early)
	doubts := make([]float64, len(p.Items))
	for j, x := range g.path.x {
		doubts[g.path.items[j]] = 4 * x * (1 - x)
	}
	return doubts
}

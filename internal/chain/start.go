package chain

import "context"

// Start returns a good solution of a problem without patterns, and prices by which its profits should be split among blocks.
func Start(ctx context.Context, p *Problem, objective *Objective) (best Solution, prices []float64) {
	const (
		narrow, wide = 8, 100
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

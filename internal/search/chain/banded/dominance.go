package banded

// An item dominates another if it earns at least as much, and weighs no more in any row.
// Exchanging the two never harms a solution, so some optimum takes no item without
// those that dominate it. Of two equal items the earlier dominates. Where hundreds are alike,
// this leaves a segment a few of its combinations to evaluate in place of most.

// markDominance relates the layers of a segment.
func (r *relaxation) markDominance(g *segment) {
	for later := range g.layers {
		l := &g.layers[later]
		for earlier := range later {
			switch k := &g.layers[earlier]; {
			case r.dominates(g, k, l):
				l.needs |= 1 << earlier
			case r.dominates(g, l, k):
				l.neededBy |= 1 << earlier
			}
		}
	}
}

func (r *relaxation) dominates(g *segment, better, worse *layer) bool {
	a, b := &r.entries[better.entry], &r.entries[worse.entry]
	if better.profit < worse.profit || better.lane < worse.lane || a.end > b.end || a.sides|b.sides != 0 {
		return false
	}
	for t := g.first + better.lane; t < a.end; t++ {
		if a.weights[t-a.first] > b.weights[t-b.first] {
			return false
		}
	}
	return true
}

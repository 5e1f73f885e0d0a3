package ssdp

import (
	"slices"
	"sort"
)

// sublimate tracks more items: a stable set, so that the graph at most doubles.
// It favours items that are often inconsistent and span few nodes, but takes at
// least a share of as many as any stable set has.
func (s *solver) sublimate(g *graph, violations []float64) {
	const leastShare, bisections = 0.7, 20
	nodesBefore := make([]float64, len(g.nodes)+1)
	for layer, nodes := range g.nodes {
		nodesBefore[layer+1] = nodesBefore[layer] + float64(nodes)
	}
	var candidates []int
	growth, largest := make([]float64, len(s.items)), 1.0
	for _, e := range s.events {
		it := &s.items[e.item]
		if !e.enters && violations[e.item] > 0 {
			growth[e.item] = nodesBefore[it.exit/eventsPerArc+1] - nodesBefore[it.enter/eventsPerArc+1]
			candidates, largest = append(candidates, e.item), max(largest, growth[e.item])
		}
	}
	// The cardinality constraint is priced: every item gets the least bonus that meets it.
	withBonus := func(bonus float64) []int {
		return s.heaviestStableSet(candidates, func(i int) float64 { return violations[i] - growth[i]/largest/2 + bonus })
	}
	low, high := 0.0, 2*float64(len(candidates)+1)
	wanted := leastShare * float64(len(withBonus(high)))
	for range bisections {
		if middle := (low + high) / 2; float64(len(withBonus(middle))) >= wanted {
			high = middle
		} else {
			low = middle
		}
	}
	for _, i := range withBonus(high) {
		s.tracked[i] = true
	}
}

// heaviestStableSet takes items in order of exit, and returns some that are never active together.
func (s *solver) heaviestStableSet(items []int, weight func(item int) float64) (chosen []int) {
	best, before := make([]float64, len(items)+1), make([]int, len(items))
	for k, i := range items {
		before[k] = sort.Search(k, func(l int) bool { return s.items[items[l]].exit > s.items[i].enter })
		best[k+1] = max(best[k], best[before[k]]+weight(i))
	}
	for k := len(items); k > 0; {
		k--
		if best[k+1] > best[k] {
			chosen, k = append(chosen, items[k]), before[k]
		}
	}
	slices.Reverse(chosen)
	return chosen
}

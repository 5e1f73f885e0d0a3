package packing

import "slices"

// bitset is a set of items.
type bitset []uint64

func (b bitset) has(k int) bool { return b[k>>6]>>(k&63)&1 != 0 }

func (b bitset) add(k int) { b[k>>6] |= 1 << (k & 63) }

// graph has the conflicts between the items of one search, and for each depth of it those that are ruled out.
type graph struct {
	edges, words int
	neighbours   []uint64 // a set for each item
	banned       []uint64 // a set for each depth
	position     []int    // of each variable among the items, plus one

	covers   [][]float64 // by depth
	joinable []uint64    // for each clique of a cover, the items in conflict with all its members
	weights  []float64   // of those cliques
}

func (g *graph) set(sets []uint64, k int) bitset { return sets[k*g.words : (k+1)*g.words] }

func cleared[T uint64 | int](s []T, size int) []T {
	s = slices.Grow(s[:0], size)[:size]
	clear(s)
	return s
}

// build takes the conflicts by variable, or nil.
func (g *graph) build(items []item, conflicts [][]int) {
	g.edges, g.words = 0, (len(items)+63)/64
	if conflicts == nil {
		return
	}
	g.position = cleared(g.position, len(conflicts))
	for k, it := range items {
		g.position[it.variable] = k + 1
	}
	g.neighbours, g.banned = cleared(g.neighbours, len(items)*g.words), cleared(g.banned, (len(items)+1)*g.words)
	g.joinable = cleared(g.joinable, len(items)*g.words)
	for k, it := range items {
		for _, j := range conflicts[it.variable] {
			if other := g.position[j] - 1; other >= 0 {
				g.set(g.neighbours, k).add(other)
				g.edges++
			}
		}
	}
	g.edges /= 2
}

func (g *graph) allows(depth, k int) bool { return g.edges == 0 || !g.set(g.banned, depth).has(k) }

// take rules the neighbours of item k out of the next depth.
func (g *graph) take(depth, k int) {
	if g.edges == 0 {
		return
	}
	before, after := g.set(g.banned, depth), g.set(g.banned, depth+1)
	for w, word := range g.set(g.neighbours, k) {
		after[w] = before[w] | word
	}
}

// cover returns, for each item from the given one on, a bound on the profit of it and the later ones.
// An item's profit is spread over cliques that it can join, and what is left over opens a new
// one. A solution has at most one item of each clique (Held, Cook and Sewell, 2012).
func (g *graph) cover(items []item, from, depth int, steps *int) []float64 {
	for len(g.covers) <= depth {
		g.covers = append(g.covers, nil)
	}
	bounds := slices.Grow(g.covers[depth][:0], len(items))[:len(items)]
	g.covers[depth], g.weights = bounds, g.weights[:0]
	banned, total := g.set(g.banned, depth), 0.0
	for k := len(items) - 1; k >= from; k-- {
		if left := items[k].profit * float64(items[k].units); left > 0 && !banned.has(k) {
			total += g.spread(k, left)
			*steps += 2 + len(g.weights)/2
		}
		bounds[k] = total
	}
	return bounds
}

// spread returns the weight of the clique that item k had to open, or 0.
func (g *graph) spread(k int, left float64) float64 {
	neighbours := g.set(g.neighbours, k)
	for c, weight := range g.weights {
		joinable := g.set(g.joinable, c)
		if !joinable.has(k) {
			continue
		}
		for w, word := range neighbours {
			joinable[w] &= word
		}
		left -= weight
		if left <= 0 {
			return 0
		}
	}
	copy(g.set(g.joinable, len(g.weights)), neighbours)
	g.weights = append(g.weights, left)
	return left
}

package packing

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/search/knapsack"
)

// item is a variable that may move from its base by some units.
type item struct {
	variable, direction int
	weight, units       int
	profit              float64
	wanted              bool // a list has no point to which a unit of it could be added
}

// pick is an item with the units that are taken of it.
type pick = item

// sortByPromise puts the items with a profit first, the heavy ones before the light: those make the bounds fall soonest.
func sortByPromise(items []item) {
	slices.SortFunc(items, func(a, b item) int {
		if a.profit > 0 && b.profit > 0 && a.weight != b.weight {
			return b.weight - a.weight
		}
		return cmp.Or(cmp.Compare(b.profit, a.profit), a.variable-b.variable)
	})
}

const (
	// A table is at first this wide at most. Larger weights are rounded down to fit, which leaves a bound.
	firstWidth = 2048
	mostCells  = 1 << 23
	// The work of an item in preparing a search, of a step of the search, and of so many cells of a table.
	itemWork, stepWork, cellsPerWork = 120, 4, 3
)

// search is a depth-first search over the items in their order.
type search struct {
	items []item
	room  int

	table knapsack.Table
	parts []knapsack.Item // an item has parts of 1, 2, 4, … units
	first []int           // part of each item, and one more
	shift int             // a cell of the table is 2^shift of weight
	finer int             // doublings of the table's width that earlier searches have shown to pay

	graph   graph
	covered bool // bounds come from cliques too

	ctx       context.Context
	floor     float64 // only more profit than this counts
	taken     []int   // units, by item
	path      []int   // the items with any
	nodesLeft int
	steps     int
	// visitor hears of each point above the floor, and may raise that.
	visitor func(profit float64, room, depth int)
}

func (s *search) prepare(items []item, room int, conflicts [][]int) {
	weight := 0
	for _, it := range items {
		weight = min(weight+it.weight*it.units, room)
	}
	s.items, s.room = items, weight
	s.taken = append(s.taken[:0], make([]int, len(items))...)
	s.graph.build(items, conflicts)
	// A few conflicts hardly spoil the table, and their cliques would bound nothing.
	s.covered = s.graph.edges > 0 && (s.room == 0 || s.graph.edges > 2*len(items))

	width := min(firstWidth<<s.finer, mostCells/(len(items)+1))
	s.shift = 0
	for s.room>>s.shift > width {
		s.shift++
	}
	s.parts, s.first = s.parts[:0], s.first[:0]
	for _, it := range items {
		s.first = append(s.first, len(s.parts))
		for size, left := 1, it.units; left > 0 && it.profit > 0; size *= 2 {
			units := min(size, left)
			s.parts = append(s.parts, knapsack.Item{Weight: units * it.weight >> s.shift, Profit: float64(units) * it.profit})
			left -= units
		}
	}
	s.first = append(s.first, len(s.parts))
	s.table.Fill(s.parts, s.room>>s.shift)
	s.steps = (itemWork*len(items) + s.table.Size()/cellsPerWork) / stepWork
}

// bound is the table's, for the items from k on.
func (s *search) bound(k, room int) float64 { return s.table.Best(s.first[k], room>>s.shift) }

// best returns a point with more profit than floor, the best one if the nodes suffice, and a bound on all
// profits. If it finds none, the profit is −∞.
func (s *search) best(ctx context.Context, floor float64, nodes int) (picks []pick, profit, bound float64) {
	// Ties and rounding errors must not keep the search going.
	const relativeNoise = 1e-13
	bound = s.bound(0, s.room)
	noise := relativeNoise * (1 + bound)
	s.ctx, profit = ctx, math.Inf(-1)
	s.visitor = func(found float64, _, _ int) {
		picks, profit, s.floor = s.picks(picks[:0]), found, found+noise
	}
	// An exact table leads straight to a point that reaches its bound. Any other is tried near its bound first.
	const nearPart = 8
	floor = max(floor, -1)
	floors := []float64{bound - 100*noise, floor}
	if s.covered {
		floors = floors[1:]
	} else if s.shift > 0 || s.graph.edges > 0 {
		floors[0] = bound - (bound-floor)/nearPart
	}
	for _, lowered := range floors {
		s.floor, s.nodesLeft = max(lowered, floor), nodes
		if s.floor >= bound || profit > floor {
			break
		}
		s.visit(0, s.room, 0, 0)
		if s.nodesLeft >= 0 {
			bound = s.floor
		}
	}
	if s.shift > 0 && stepWork*s.steps > 4*s.table.Size() && firstWidth<<s.finer < mostCells {
		s.finer++
	}
	work.Spend(ctx, work.Units(stepWork*s.steps))
	return picks, profit, bound
}

// all yields each point above the floor to which no wanted item could be added. It reports whether it got through.
func (s *search) all(ctx context.Context, floor float64, nodes int, yield func([]pick) bool) bool {
	s.ctx, s.nodesLeft, s.floor = ctx, nodes, floor
	s.visitor = func(_ float64, room, depth int) {
		s.steps += len(s.items)
		for k, it := range s.items {
			if it.wanted && s.taken[k] < it.units && it.weight <= room && s.graph.allows(depth, k) {
				return
			}
		}
		if !yield(s.picks(nil)) {
			s.nodesLeft = -1
		}
	}
	s.visit(0, s.room, 0, 0)
	work.Spend(ctx, work.Units(stepWork*s.steps))
	return s.nodesLeft >= 0
}

func (s *search) picks(picks []pick) []pick {
	for _, k := range s.path {
		p := s.items[k]
		p.units = s.taken[k]
		picks = append(picks, p)
	}
	return picks
}

// visit goes through the points that add items from the given one on to those taken.
func (s *search) visit(from, room, depth int, profit float64) {
	const nodesPerCheck = 1 << 12
	s.nodesLeft--
	if s.nodesLeft%nodesPerCheck == 0 {
		work.Spend(s.ctx, work.Units(stepWork*s.steps))
		if s.ctx.Err() != nil {
			s.nodesLeft = -1
		}
		s.steps = 0
	}
	if profit > s.floor {
		s.visitor(profit, room, depth)
	}
	var cover []float64
	if s.covered {
		cover = s.graph.cover(s.items, from, depth, &s.steps)
	}
	for k := from; k < len(s.items) && s.nodesLeft >= 0; k++ {
		s.steps++
		if profit+s.bound(k, room) <= s.floor || s.covered && profit+cover[k] <= s.floor {
			return
		}
		it := &s.items[k]
		if it.weight > room || !s.graph.allows(depth, k) {
			continue
		}
		most := it.units
		if most > 1 && it.weight > 0 {
			most = min(most, room/it.weight)
		}
		for units := most; units > 0 && s.nodesLeft >= 0; units-- {
			left, sum := room-units*it.weight, profit+float64(units)*it.profit
			if sum+s.bound(k+1, left) <= s.floor {
				continue
			}
			s.graph.take(depth, k)
			s.taken[k], s.path = units, append(s.path, k)
			s.visit(k+1, left, depth+1, sum)
			s.taken[k], s.path = 0, s.path[:len(s.path)-1]
		}
	}
}

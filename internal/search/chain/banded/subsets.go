package banded

import (
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/work"
)

// The subset program is used while it stays below these sizes. Beyond them the
// layered search, which prunes, measures faster.
const (
	mostLiveSubsets  = 1 << 15
	mostMovesPerItem = 1500
	mostSharedItems  = 64 // the bits of a pattern
)

// cell is where the value of a live subset is kept. An entering item at most doubles their number.
type cell = uint16

const mostCells = 2 * mostLiveSubsets

// subsetProgram is the dynamic program over the feasible subsets of the active
// items (Caprara, Furini and Malaguti 2013, section 3.3). Which subsets exist
// does not depend on the profits, so it is compiled into moves between cells.
// A run touches only the subsets that hold the item which enters or leaves.
type subsetProgram struct {
	problem *Problem
	events  []subsetEvent
	// The left side's items enter first and the right side's never leave, so at
	// those two moments each subset is a pattern.
	patterns [Sides][]patternCell
	cellOf   [Sides]map[uint64]cell
	run      *subsetRun
}

// patternCell has bit k of members set if its subset holds a side's k-th item.
type patternCell struct {
	members uint64
	cell    cell
}

// subsetEvent is an item entering or leaving.
type subsetEvent struct {
	item   int32
	leaves bool
	moves  []subsetMove
	cells  int // that are in use so far
}

// subsetMove joins the cells of a subset with and without the event's item.
type subsetMove struct{ with, without cell }

// subset has its weight in the high half, and in the low the move by which it
// ends, when the first of its items leaves. In one word it is copied and compared at once.
type subset uint64

const weightShift, withoutShift = 32, 16

func newSubset(weight int64, with, without cell) subset {
	return subset(weight)<<weightShift | subset(without)<<withoutShift | subset(with)
}

func (s subset) weight() int64 { return int64(s >> weightShift) }
func (s subset) with() cell    { return cell(s) }
func (s subset) without() cell { return cell(s >> withoutShift) }

// subsetGroup is the live subsets whose first item to leave is the same.
type subsetGroup struct {
	item    int // −1 for the group of the empty set
	subsets []subset
}

// subsetCompiler lists the live subsets, which are closed under removal.
type subsetCompiler struct {
	problem *Problem
	emit    func(subsetEvent) // the moves are valid until it returns
	rank    []int             // of each item, in the order of leaving
	groups  []subsetGroup     // the last to end comes first
	live    int
	cells   int
	free    []cell
	made    int // moves of entering items
	budget  int // for those

	// Space for one event.
	larger  []cell // by cell: that of the same subset with the entering item
	fitting []subset
	moves   []subsetMove
	unused  [][]subset
}

// compileSubsets returns nil if the program does not apply or grows too large.
func compileSubsets(ctx context.Context, p *Problem) *subsetProgram {
	const chunkEvents = 16 // moves are stored in chunks, which are never copied
	if !suitsSubsets(p) {
		return nil
	}
	program := &subsetProgram{problem: p}
	var store []subsetMove
	patterns, cells := listSubsets(ctx, p, func(event subsetEvent) {
		if len(store) < len(event.moves) {
			store = make([]subsetMove, chunkEvents*len(event.moves))
		}
		moves := buffer.Carve(&store, len(event.moves))
		copy(moves, event.moves)
		program.events = append(program.events, subsetEvent{event.item, event.leaves, moves, event.cells})
	})
	if cells == 0 {
		return nil
	}
	program.patterns = patterns
	for side := range patterns {
		program.cellOf[side] = make(map[uint64]cell, len(patterns[side]))
		for _, pattern := range patterns[side] {
			program.cellOf[side][pattern.members] = pattern.cell
		}
	}
	program.run = newSubsetRun(cells)
	return program
}

// listSubsets emits all events. It returns the subsets at both ends and the number of cells, or 0 if it gives up.
func listSubsets(ctx context.Context, p *Problem, emit func(subsetEvent)) (patterns [Sides][]patternCell, cells int) {
	const firstBudget = 4 * mostLiveSubsets
	c := &subsetCompiler{
		problem: p, emit: emit, groups: []subsetGroup{{-1, []subset{0}}}, live: 1, cells: 1, budget: firstBudget,
	}
	defer func() { work.Spend(ctx, work.Units(subsetMakeWork*c.made)) }()
	entering, leaving := c.schedule()
	for _, i := range p.Shared[0] {
		if !c.enter(i, p.Capacity[0]) {
			return patterns, 0
		}
	}
	patterns[0] = c.patterns(p.Shared[0])
	for t, capacity := range p.Capacity {
		if t > 0 && capacity < p.Capacity[t-1] {
			c.dropAbove(capacity)
		}
		for _, i := range entering[t] {
			if !c.enter(i, capacity) {
				return patterns, 0
			}
		}
		for range leaving[t] {
			c.leave()
		}
	}
	patterns[1] = c.patterns(p.Shared[1])
	return patterns, c.cells
}

// suitsSubsets requires one weight for all rows, and each side's items at its end of the chain.
func suitsSubsets(p *Problem) bool {
	const largestCapacity = 1<<31 - 2 // so that a difference of subsets has its sign in the top bit
	startsLate := func(i int) bool { return p.Items[i].First > 0 }
	endsEarly := func(i int) bool { return p.Items[i].end() < len(p.Capacity) }
	return len(p.Capacity) > 0 && slices.Max(p.Capacity) <= largestCapacity && !slices.ContainsFunc(p.Items, Item.varies) &&
		max(len(p.Shared[0]), len(p.Shared[1])) <= mostSharedItems &&
		!slices.ContainsFunc(p.Shared[0], startsLate) && !slices.ContainsFunc(p.Shared[1], endsEarly) &&
		fewestSubsets(p) <= mostCells
}

// fewestSubsets counts the sets that fit the row with the most items, by weights that are rounded up.
func fewestSubsets(p *Problem) float64 {
	const steps = 128 // of the capacity
	change := make([]int, len(p.Capacity)+1)
	for _, item := range p.Items {
		change[item.First]++
		change[item.end()]--
	}
	fullest, most, active := 0, 0, 0
	for t := range p.Capacity {
		active += change[t]
		if active > most {
			fullest, most = t, active
		}
	}
	unit := p.Capacity[fullest]/steps + 1
	// count[c] is the number of sets that weigh at most c units.
	count := slices.Repeat([]float64{1}, int(p.Capacity[fullest]/unit)+1)
	for _, item := range p.Items {
		if item.First > fullest || item.end() <= fullest {
			continue
		}
		weight := int((item.Weights[0] + unit - 1) / unit)
		for c := len(count) - 1; c >= weight; c-- {
			count[c] += count[c-weight]
		}
	}
	return count[len(count)-1]
}

// schedule lists the items that enter before, and leave after, each row, but for those of the sides. It also ranks them.
func (c *subsetCompiler) schedule() (entering, leaving [][]int) {
	p := c.problem
	entering, leaving = make([][]int, len(p.Capacity)), make([][]int, len(p.Capacity))
	for i, item := range p.Items {
		if !slices.Contains(p.Shared[0], i) {
			entering[item.First] = append(entering[item.First], i)
		}
		if !slices.Contains(p.Shared[1], i) {
			leaving[item.end()-1] = append(leaving[item.end()-1], i)
		}
	}
	c.rank = make([]int, len(p.Items))
	for rank, i := range append(slices.Concat(leaving...), p.Shared[1]...) {
		c.rank[i] = rank
	}
	return entering, leaving
}

// patterns names the live subsets, at a moment when the live items are the shared ones.
func (c *subsetCompiler) patterns(shared []int) []patternCell {
	patterns, members := []patternCell{{}}, make([]uint64, c.cells)
	for _, group := range c.groups[1:] {
		bit := uint64(1) << slices.Index(shared, group.item)
		for _, s := range group.subsets {
			members[s.with()] = members[s.without()] | bit
			patterns = append(patterns, patternCell{members[s.with()], s.with()})
		}
	}
	return patterns
}

func (c *subsetCompiler) dropAbove(capacity int64) {
	for k := range c.groups {
		kept := c.groups[k].subsets[:0]
		for _, s := range c.groups[k].subsets {
			if s.weight() <= capacity {
				kept = append(kept, s)
			} else {
				c.free = append(c.free, s.with())
				c.live--
			}
		}
		c.groups[k].subsets = kept
	}
}

// enter adds item i to each live subset that has room for it. It reports false if they get too many.
func (c *subsetCompiler) enter(i int, capacity int64) bool {
	if c.live > mostLiveSubsets {
		return false
	}
	weight := c.problem.Items[i].Weights[0]
	own := subsetGroup{item: i}
	if n := len(c.unused); n > 0 {
		own.subsets = c.unused[n-1]
		c.unused = c.unused[:n-1]
	}
	c.moves = c.moves[:0]
	c.larger = buffer.Resize(c.larger, c.cells)

	// 1. A subset that ends later now ends with i, and falls back to what it was.
	place, larger := 0, c.larger
	for ; place == 0 || place < len(c.groups) && c.rank[c.groups[place].item] > c.rank[i]; place++ {
		fitting, fresh, moves := c.fit(c.groups[place].subsets, capacity-weight)
		added := buffer.Grow(&own.subsets, len(fitting))
		for k, s := range fitting {
			larger[s.with()] = fresh[k]
			moves[k] = subsetMove{fresh[k], s.with()}
			added[k] = newSubset(s.weight()+weight, fresh[k], s.with())
		}
	}

	// 2. One that ends earlier does so still. It falls back to a subset with i, which an earlier group has made.
	for g := place; g < len(c.groups); g++ {
		fitting, fresh, moves := c.fit(c.groups[g].subsets, capacity-weight)
		added := buffer.Grow(&c.groups[g].subsets, len(fitting))
		for k, s := range fitting {
			larger[s.with()] = fresh[k]
			moves[k] = subsetMove{fresh[k], s.with()}
			added[k] = newSubset(s.weight()+weight, fresh[k], larger[s.without()])
		}
	}
	c.groups = slices.Insert(c.groups, place, own)
	c.emit(subsetEvent{int32(i), false, c.moves, c.cells})
	c.live += len(c.moves)
	c.made += len(c.moves)
	c.budget += mostMovesPerItem
	return c.made <= c.budget
}

// fit returns the subsets that weigh at most room, and for each a free cell and the place of a move.
func (c *subsetCompiler) fit(subsets []subset, room int64) (fitting []subset, fresh []cell, moves []subsetMove) {
	c.fitting = buffer.Resize(c.fitting, len(subsets))
	count := keepBelow(c.fitting, subsets, newSubset(room+1, 0, 0))
	for ; len(c.free) < count; c.cells++ {
		c.free = append(c.free, cell(c.cells))
	}
	fresh = c.free[len(c.free)-count:]
	c.free = c.free[:len(c.free)-count]
	return c.fitting[:count], fresh, buffer.Grow(&c.moves, count)
}

// keepBelow copies first and counts after, since a branch on the weight would be mispredicted.
func keepBelow(kept, subsets []subset, limit subset) (count int) {
	const signShift = 63
	for _, s := range subsets {
		kept[count] = s
		count += int((s - limit) >> signShift)
	}
	return count
}

// leave ends the last group, which is that of the next item to leave.
func (c *subsetCompiler) leave() {
	group := c.groups[len(c.groups)-1]
	c.groups = c.groups[:len(c.groups)-1]
	c.moves = buffer.Resize(c.moves, len(group.subsets))
	moves, freed := c.moves, buffer.Grow(&c.free, len(group.subsets))
	for k, s := range group.subsets {
		moves[k] = subsetMove{s.with(), s.without()}
		freed[k] = s.with()
	}
	c.live -= len(moves)
	c.unused = append(c.unused, group.subsets[:0])
	c.emit(subsetEvent{int32(group.item), true, moves, c.cells})
}

package chain

import (
	"cmp"
	"slices"
)

// The subset program is used while it stays below these sizes. Beyond them the
// layered search, which prunes, measures faster.
const (
	mostLiveSubsets  = 1 << 15
	mostMovesPerItem = 1500
)

// subsetProgram is the dynamic program over the feasible subsets of the active
// items (Caprara, Furini and Malaguti 2013, section 3.3). Which subsets exist
// does not depend on the profits, so it is compiled once into moves between
// cells, one cell per live subset. A run touches only the subsets that hold the
// item which enters or leaves.
type subsetProgram struct {
	problem *Problem
	events  []subsetEvent
	cells   int

	// The left side's items enter first and the right side's never leave, so at
	// those two moments a cell is a pattern.
	bit    []uint64
	cellOf [Sides]map[uint64]int32
	final  []subset

	value []int64
	trail []int32 // the items that have left, as a list through links
	links []subsetLink
}

// subsetEvent is an item entering or leaving.
type subsetEvent struct {
	item   int32
	leaves bool
	moves  []subsetMove
}

// subsetMove joins the cells of a subset with and without the event's item.
type subsetMove struct{ with, without uint16 }

type subsetLink struct{ item, previous int32 }

type subset struct {
	members uint64
	load    uint32
	cell    uint16
}

type subsetCompiler struct {
	*subsetProgram
	live     []subset // closed under removal; a subset comes after its own subsets
	free     []uint16
	usedBits uint64
	moves    []subsetMove
	budget   int
}

// compileSubsets returns nil if the program does not apply or grows too large.
func compileSubsets(p *Problem) *subsetProgram {
	if !suitsSubsets(p) {
		return nil
	}
	entering, leaving := subsetSchedule(p)
	c := &subsetCompiler{
		subsetProgram: &subsetProgram{problem: p, cells: 1, bit: make([]uint64, len(p.Items))},
		live:          []subset{{}},
		budget:        4 * mostLiveSubsets,
	}
	c.cellOf[0] = c.index()
	for t, capacity := range p.Capacity {
		if t > 0 && capacity < p.Capacity[t-1] {
			c.dropAbove(capacity)
		}
		for _, i := range entering[t] {
			if !c.enter(i, capacity) {
				return nil
			}
			if len(c.events) == len(p.Shared[0]) {
				c.cellOf[0] = c.index()
			}
		}
		for _, i := range leaving[t] {
			c.leave(i)
		}
	}
	c.cellOf[1], c.final = c.index(), c.live
	c.value, c.trail = make([]int64, c.cells), make([]int32, c.cells)
	return c.subsetProgram
}

// suitsSubsets requires one load for all rows, and each side's items at its end of the chain.
func suitsSubsets(p *Problem) bool {
	if len(p.Capacity) > 0 && slices.Max(p.Capacity) >= 1<<31 {
		return false
	}
	for _, item := range p.Items {
		if slices.Min(item.Weights) != slices.Max(item.Weights) {
			return false
		}
	}
	return !slices.ContainsFunc(p.Shared[0], func(i int) bool { return p.Items[i].First > 0 }) &&
		!slices.ContainsFunc(p.Shared[1], func(i int) bool { return p.Items[i].end() < len(p.Capacity) })
}

// subsetSchedule lists the items that enter before, and leave after, each row.
func subsetSchedule(p *Problem) (entering, leaving [][]int) {
	entering, leaving = make([][]int, len(p.Capacity)), make([][]int, len(p.Capacity))
	left, right := marks(len(p.Items), p.Shared[0]), marks(len(p.Items), p.Shared[1])
	if len(p.Shared[0]) > 0 {
		entering[0] = slices.Clone(p.Shared[0])
	}
	for i, item := range p.Items {
		if !left[i] {
			entering[item.First] = append(entering[item.First], i)
		}
		if !right[i] {
			leaving[item.end()-1] = append(leaving[item.end()-1], i)
		}
	}
	return entering, leaving
}

func marks(size int, members []int) []bool {
	marked := make([]bool, size)
	for _, i := range members {
		marked[i] = true
	}
	return marked
}

func (c *subsetCompiler) index() map[uint64]int32 {
	cells := make(map[uint64]int32, len(c.live))
	for _, s := range c.live {
		cells[s.members] = int32(s.cell)
	}
	return cells
}

func (c *subsetCompiler) dropAbove(capacity int64) {
	c.live = slices.DeleteFunc(c.live, func(s subset) bool {
		if int64(s.load) > capacity {
			c.free = append(c.free, s.cell)
			return true
		}
		return false
	})
}

// reserve makes room for the moves of one event, in chunks that are never copied.
func (c *subsetCompiler) reserve() []subsetMove {
	if cap(c.moves) < len(c.live) {
		c.moves = make([]subsetMove, 0, 16*len(c.live))
	}
	return c.moves[:len(c.live)]
}

func (c *subsetCompiler) record(item int, leaves bool, moves []subsetMove) {
	c.events = append(c.events, subsetEvent{int32(item), leaves, moves})
	c.moves = moves[len(moves):]
}

func (c *subsetCompiler) enter(i int, capacity int64) bool {
	bit := ^c.usedBits & (c.usedBits + 1)
	if bit == 0 || len(c.live) > mostLiveSubsets {
		return false
	}
	c.usedBits |= bit
	c.bit[i] = bit
	weight := c.problem.Items[i].Weights[0]
	room, moves, count := uint32(capacity-weight), c.reserve(), 0
	// Copy first and count after: a branch on the load would be mispredicted.
	c.live = slices.Grow(c.live, len(c.live))
	added := c.live[len(c.live) : 2*len(c.live)]
	for _, s := range c.live {
		added[count] = s
		count += int(1 - (room-s.load)>>31)
	}
	for k := range added[:count] {
		s := &added[k]
		cell := uint16(c.cells)
		if n := len(c.free); n > 0 {
			cell, c.free = c.free[n-1], c.free[:n-1]
		} else {
			c.cells++
		}
		moves[k] = subsetMove{with: cell, without: s.cell}
		*s = subset{s.members | bit, s.load + uint32(weight), cell}
	}
	c.live = c.live[:len(c.live)+count]
	c.record(i, false, moves[:count])
	c.budget += mostMovesPerItem - count
	return c.budget >= 0
}

func (c *subsetCompiler) leave(i int) {
	bit, moves, live := c.bit[i], c.reserve()[:0], c.live
	// Taking the item out keeps the order of the subsets, so one scan finds all partners.
	kept, partner := 0, 0
	for _, s := range live {
		if s.members&bit == 0 {
			live[kept] = s
			kept++
			continue
		}
		for live[partner].members != s.members&^bit {
			partner++
		}
		moves = append(moves, subsetMove{with: s.cell, without: live[partner].cell})
		c.free = append(c.free, s.cell)
	}
	c.live = live[:kept]
	c.usedBits &^= bit
	c.record(i, true, moves)
}

func (p *subsetProgram) solve(objective *Objective, options Options) Result {
	value, trail := p.value, p.trail
	value[0], trail[0] = 0, -1
	p.links = p.links[:0]
	left := len(p.problem.Shared[0])
	states := p.run(p.events[:left], objective.Profit)
	p.pay(0, objective)
	states += p.run(p.events[left:], objective.Profit)
	p.pay(1, objective)

	result := Result{Bound: NoCutoff, States: states}
	var wanted []subset
	for _, s := range p.final {
		result.Bound = max(result.Bound, value[s.cell])
		if value[s.cell] > options.Cutoff {
			wanted = append(wanted, s)
		}
	}
	slices.SortStableFunc(wanted, func(a, b subset) int { return cmp.Compare(value[b.cell], value[a.cell]) })
	for _, s := range wanted[:min(len(wanted), options.Solutions)] {
		taken := make([]bool, len(p.problem.Items))
		for _, i := range p.problem.Shared[1] {
			taken[i] = s.members&p.bit[i] != 0
		}
		for link := trail[s.cell]; link >= 0; link = p.links[link].previous {
			taken[p.links[link].item] = true
		}
		result.Solutions = append(result.Solutions, Solution{taken, value[s.cell]})
	}
	return result
}

func (p *subsetProgram) run(events []subsetEvent, profits []int64) (states int64) {
	value, trail, links := p.value, p.trail, p.links
	for _, event := range events {
		if !event.leaves {
			profit := profits[event.item]
			for _, m := range event.moves {
				value[m.with], trail[m.with] = value[m.without]+profit, trail[m.without]
			}
			states += int64(len(event.moves))
			continue
		}
		// Winning subsets often share their trail, and can then share the new link.
		last := int32(-2)
		for _, m := range event.moves {
			if value[m.with] > value[m.without] {
				if trail[m.with] != last {
					last = trail[m.with]
					links = append(links, subsetLink{event.item, last})
				}
				value[m.without], trail[m.without] = value[m.with], int32(len(links)-1)
			}
		}
	}
	p.links = links
	return states
}

// pay adds the bonuses of one side to the cells that are its patterns.
func (p *subsetProgram) pay(side int, objective *Objective) {
	for _, pattern := range objective.Patterns[side] {
		members := uint64(0)
		for k, i := range p.problem.Shared[side] {
			if pattern.Taken[k] {
				members |= p.bit[i]
			}
		}
		if cell, feasible := p.cellOf[side][members]; feasible {
			p.value[cell] += pattern.Bonus
		}
	}
}

package banded

import "github.com/newel-solver/newel/internal/base/buffer"

// reference is a feasible choice for the segments from some index on: the best
// solution of the latest doll. A state that leaves room for the rest of it is a
// solution at once, so a pass need not run to the end of the chain to find one.
type reference struct {
	tables   *tables
	segments []segment

	from  int     // segment
	taken []bool  // by entry; valid from that segment on
	value []value // of the taken entries in each segment and all later ones
	// lossFrom[t] is what those entries take from the split items in row t and all later ones: at most 0.
	// It is nil without split items.
	lossFrom []value

	// What the entries from segment loadsOf on put into its window, or −1.
	loadsOf  int
	loads    []load
	room     []int64 // by true weights, if loads are rounded
	tightest int     // the lane in which the last state failed, and the next likely will
}

func newReference(tb *tables, segments []segment) *reference {
	r := &reference{
		tables: tb, segments: segments, from: len(segments) - 1,
		taken: make([]bool, tb.relaxation.decided), value: make([]value, len(segments)), loadsOf: -1,
	}
	if tb.relaxation.splits != nil {
		r.lossFrom = make([]value, len(tb.relaxation.rows)+1)
	}
	return r
}

// rebase makes the reference start at a segment. Entries that it gains are not taken.
func (r *reference) rebase(index int) {
	for ; r.from > index; r.from-- {
		r.value[r.from-1] = r.value[r.from]
		for _, l := range r.segments[r.from-1].layers {
			r.taken[l.entry] = false
		}
	}
	r.from = index
	r.changed()
}

// adopt takes up new choices in taken, for the segments from first up to end.
func (r *reference) adopt(first, end int) {
	for index := end - 1; index >= first; index-- {
		r.value[index] = r.value[index+1]
		for j := range r.segments[index].layers {
			if l := &r.segments[index].layers[j]; r.taken[l.entry] {
				r.value[index] += l.profit
			}
		}
	}
	r.from = first
	r.changed()
}

func (r *reference) changed() {
	r.loadsOf = -1
	if r.lossFrom == nil {
		return
	}
	relaxation := r.tables.relaxation
	loads := make([]load, len(relaxation.rows))
	for k := r.firstEntry(r.from); k < relaxation.decided; k++ {
		e := &relaxation.entries[k]
		if r.taken[k] {
			for j, l := range e.loads {
				loads[e.first+j] += l
			}
		}
	}
	for t := len(loads) - 1; t >= 0; t-- {
		r.lossFrom[t] = r.lossFrom[t+1] + relaxation.units.fromShare(r.tables.last(t)[loads[t]])
	}
}

// total returns the value of the reference alone.
func (r *reference) total() value {
	if r.lossFrom == nil {
		return r.value[r.from]
	}
	return r.value[r.from] + r.lossFrom[0]
}

func (r *reference) firstEntry(index int) int {
	if layers := r.segments[index].layers; len(layers) > 0 {
		return layers[0].entry
	}
	return len(r.taken)
}

// sumLoads adds up the entries from a segment on, in its window.
func (r *reference) sumLoads(index int) {
	relaxation, g := r.tables.relaxation, &r.segments[index]
	r.loadsOf = index
	r.loads = buffer.Resize(r.loads, g.reach-g.first)
	clear(r.loads)
	r.room = append(r.room[:0], relaxation.problem.Capacity[g.first:g.reach]...)
	for k := r.firstEntry(index); k < relaxation.decided && relaxation.entries[k].first < g.reach; k++ {
		if !r.taken[k] {
			continue
		}
		e := &relaxation.entries[k]
		for t := e.first; t < min(e.end, g.reach); t++ {
			r.loads[t-g.first] += e.loads[t-e.first]
			r.room[t-g.first] -= e.weights[t-e.first]
		}
	}
}

// fits reports whether a state at the start of a segment leaves room for the reference's entries from there on.
func (r *reference) fits(key []byte, index int) bool {
	if r.loadsOf != index {
		r.sumLoads(index)
	}
	g, rounded := &r.segments[index], r.tables.relaxation.rounded
	exceeds := func(lane int) bool {
		if rounded {
			return weightAt(key, g.width(), lane) > r.room[lane]
		}
		return loadAt(key, lane)+r.loads[lane] > g.capacity[lane]
	}
	if r.tightest < len(r.loads) && exceeds(r.tightest) {
		return false
	}
	for lane := range r.loads {
		if exceeds(lane) {
			r.tightest = lane
			return false
		}
	}
	return true
}

// splitLoss returns what a state that fits and the reference take from the split items in the rows that are not finished.
func (r *reference) splitLoss(key []byte, index int) value {
	if r.lossFrom == nil {
		return 0
	}
	g := &r.segments[index]
	loss := r.lossFrom[g.reach]
	for lane, l := range r.loads {
		loss += r.tables.relaxation.units.fromShare(r.tables.last(g.first + lane)[loadAt(key, lane)+l])
	}
	return loss
}

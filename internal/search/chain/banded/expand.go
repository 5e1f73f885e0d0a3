package banded

import (
	"encoding/binary"
	"hash/maphash"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/threads"
)

// bounder turns the kernel's sum over a window into a bound on a state's solutions.
type bounder struct {
	units  units
	beyond value // a bound on the rows after the window
	tries  *[Sides]trie
}

// bound returns value + (what the window can earn − its shares so far) + beyond + the best bonuses.
func (b *bounder) bound(s *state, window share) value {
	bound := s.value + b.units.fromShare(window-s.shares) + b.beyond
	if s.node != [Sides]trieIndex{} {
		bound += b.tries[0].nodes[s.node[0]].bestBonus + b.tries[1].nodes[s.node[1]].bestBonus
	}
	return bound
}

// expander takes states through one segment. Each thread has its own.
type expander struct {
	tables *tables
	layout keyLayout

	// These hold for one segment.
	from, to *segment
	bounder  bounder
	out      *stateList
	limit    int   // of the states in out
	cutoff   value // rises above the pass's when there are more than that

	// The descent: by depth, the state that took the layer's entry, and its window.
	path    [segmentItems]state
	windows [segmentItems]window
	shares  []share
	loads   []byte
	weights []int64 // the true ones of the deepest state, if loads are rounded

	bounds  []value
	visited int64
	_       threads.CacheLine
}

func (e *expander) begin(from, to *segment, out *stateList) {
	e.from = from
	e.to = to
	e.out = out
	out.reset(to.width(), e.layout.size(to.width()))
	width := from.width()
	if width == len(e.weights) {
		return
	}
	e.shares = buffer.Resize(e.shares, segmentItems*width)
	e.loads = buffer.Resize(e.loads, segmentItems*loadBytes*width)
	e.weights = buffer.Resize(e.weights, width)
	shares, loads := e.shares, e.loads
	for depth := range e.windows {
		e.windows[depth] = window{buffer.Carve(&shares, width), buffer.Carve(&loads, loadBytes*width)}
	}
}

// expandState adds to out what becomes of the state at one place of the frontier.
func (e *expander) expandState(f *frontier, place int) {
	list, index := f.locate(f.ids[place])
	parent := list.states[index]
	if parent.bound <= e.cutoff {
		return
	}
	parent.mark = mark{origin: int32(place)}
	if e.layout.rounded {
		for lane := range e.weights {
			e.weights[lane] = weightAt(list.key(index), list.width, lane)
		}
	}
	w := list.window(index)
	e.descend(0, &w, &parent)
}

// descend decides the layers from depth on. It recurses to take an entry and
// loops to skip it, so a state's window is copied only when it changes.
func (e *expander) descend(depth int, w *window, s *state) {
	layers := e.from.layers
	for ; depth < len(layers); depth++ {
		// 1. The bound can wait for a later layer if there is no choice in this one.
		l := &layers[depth]
		inPattern := l.sides != 0 && s.node != [Sides]trieIndex{}
		mustTake := s.mark.taken&l.neededBy != 0
		mustSkip := l.barred || s.mark.taken&l.needs != l.needs || loadAt(w.loads, l.lane)+l.step.load[l.lane] > l.step.capacity[l.lane]
		if mustSkip && mustTake {
			return
		}
		if mustSkip && !inPattern && depth < len(layers)-1 {
			continue
		}
		skip, take := expand(&l.step, w, &e.windows[depth])
		e.visited++

		// 2. With the entry.
		if take != noFit && !mustSkip {
			child := &e.path[depth]
			*child = *s
			child.value += l.profit
			child.shares += l.shares
			child.mark.taken |= 1 << depth
			if inPattern {
				e.follow(child, l.sides, taking)
			}
			child.bound = e.bounder.bound(child, take)
			switch {
			case child.bound <= e.cutoff:
			case e.layout.rounded:
				e.descendIfFits(depth, child)
			default:
				e.descend(depth+1, &e.windows[depth], child)
			}
		}

		// 3. Without it.
		if inPattern {
			e.follow(s, l.sides, skipping)
		}
		s.bound = min(s.bound, e.bounder.bound(s, skip))
		if s.bound <= e.cutoff || mustTake {
			return
		}
	}
	e.store(w, s)
}

// follow takes one branch in the tries of some sides.
func (e *expander) follow(s *state, sides uint8, branch int) {
	for side := range Sides {
		if sides&(1<<side) != 0 {
			node := &e.bounder.tries[side].nodes[s.node[side]]
			s.value += node.paid[branch]
			s.node[side] = node.next[branch]
		}
	}
}

// descendIfFits goes on with the entry of a layer, if it also fits by its true weights.
func (e *expander) descendIfFits(depth int, child *state) {
	r, l := e.tables.relaxation, &e.from.layers[depth]
	first := e.from.first + l.lane
	added := r.entries[l.entry].weights[first-r.entries[l.entry].first:]
	weights, capacity := e.weights[l.lane:], r.problem.Capacity[first:]
	fits := true
	for k, w := range added {
		weights[k] += w
		fits = fits && weights[k] <= capacity[k]
	}
	if fits {
		e.descend(depth+1, &e.windows[depth], child)
	}
	for k, w := range added {
		weights[k] -= w
	}
}

var keySeed = maphash.MakeSeed()

// store moves a state to the window of the next segment, and adds it to out.
func (e *expander) store(w *window, s *state) {
	out, width := e.out, len(w.shares)
	finished := min(e.to.first-e.from.first, width)
	stored := &buffer.Grow(&out.states, 1)[0]
	*stored = *s

	// 1. The rows that leave the window.
	stored.shares -= sum(w.shares[:finished])
	if r := e.tables.relaxation; r.splits != nil {
		for lane := range min(finished, e.from.reach-e.from.first) {
			stored.value += r.units.fromShare(e.tables.last(e.from.first + lane)[loadAt(w.loads, lane)])
		}
	}

	// 2. Those that stay, and the new ones.
	staying := min(width-finished, out.width)
	shares := out.shares.Add()
	copy(shares, w.shares[finished:])
	clear(shares[staying:])
	key := out.keys.Add()
	copy(key, w.loads[loadBytes*finished:][:loadBytes*staying])
	clear(key[loadBytes*staying:])

	// 3. The rest of the key.
	if e.layout.rounded {
		for lane, weight := range e.weights[finished:][:staying] {
			binary.LittleEndian.PutUint64(key[loadBytes*out.width+weightBytes*lane:], uint64(weight))
		}
	}
	if e.layout.patterns {
		for side, node := range s.node {
			binary.LittleEndian.PutUint32(key[len(key)-nodeBytes*(Sides-side):], uint32(node))
		}
	}
	stored.hash = uint32(maphash.Bytes(keySeed, key))

	if len(out.states) >= 2*e.limit {
		e.cutoff = max(e.cutoff, out.keepBest(e.limit, &e.bounds))
	}
}

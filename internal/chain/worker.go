package chain

import (
	"encoding/binary"
	"hash/maphash"
	"slices"
)

// state is a partial solution. Its words and its key lie beside it in a pool.
type state struct {
	value  int64
	bound  int64 // NoCutoff once the state is merged or pruned
	shares int32 // the sum of the shares in its words
	node   [Sides]int32
	origin int32  // its parent's position in the previous frontier
	taken  uint32 // the layers of the last segment in which it took the item
	hash   uint32
}

// pool holds the states that one worker made for one checkpoint.
type pool struct {
	states []state
	words  []int32
	// A key is all that a state's future depends on: its loads and its trie nodes.
	keys []byte
	_    [64]byte // keeps pools out of each other's cache lines
}

// stateID is a pool's number in the low bits and an index into it above them.
type stateID uint32

const (
	poolBits   = 6
	maxWorkers = 1 << poolBits
)

func (id stateID) split() (pool, index int) { return int(id & (maxWorkers - 1)), int(id >> poolBits) }

// worker expands states through one segment.
type worker struct {
	*search
	from, to *segment
	out      *pool
	keySize  int
	cutoff   int64 // rises above the pass's when there are more states than limit
	limit    int
	path     [segmentItems + 1]state // the states of the descent; stack has their words
	stack    []int32
	loads    []int64 // the true loads, kept only if the tables' are rounded
	bounds   []int64
	visited  int64
	_        [64]byte // keeps workers out of each other's cache lines
}

var keySeed = maphash.MakeSeed()

func (s *search) keySize(g *segment) int {
	size := 2 * g.width()
	if s.rounded {
		size *= 4
	}
	if s.patterns {
		size += 4 * Sides
	}
	return size
}

func (w *worker) begin(from, to *segment, out *pool, cutoff int64, limit int) {
	w.from, w.to, w.out, w.cutoff, w.limit = from, to, out, cutoff, limit
	w.keySize = w.search.keySize(to)
	out.states, out.words, out.keys = out.states[:0], out.words[:0], out.keys[:0]
	w.stack = resize(w.stack, (len(from.layers)+1)*from.width())
	w.loads = resize(w.loads, from.width())
}

func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (w *worker) expandState(in *pool, index, origin int) {
	parent := &w.path[0]
	if *parent = in.states[index]; parent.bound <= w.cutoff {
		return
	}
	parent.origin, parent.taken = int32(origin), 0
	if w.rounded {
		key := in.keys[index*w.search.keySize(w.from):]
		for t := range w.loads {
			w.loads[t] = int64(binary.LittleEndian.Uint64(key[8*t:]))
		}
	}
	width := w.from.width()
	w.descend(0, in.words[index*width:][:width], parent)
}

// descend decides the layers from depth on. It recurses to take an item and
// loops to skip it, so a state's words are copied only when they change.
func (w *worker) descend(depth int, words []int32, s *state) {
	layers, mask := w.from.layers, int32(1)<<w.loadBits-1
	for ; depth < len(layers); depth++ {
		l := &layers[depth]
		plain := l.sides == 0 || s.node == [Sides]int32{}
		// The bound can wait for a later layer if there is no choice in this one.
		if plain && depth < len(layers)-1 && (l.barred || (words[l.lane]+l.item[l.lane])&mask > l.capacity[l.lane]) {
			continue
		}
		child := w.stack[depth*len(words):][:len(words)]
		skip, take := expand(&l.step, words, child)
		w.visited++
		if take != noFit {
			taker := &w.path[depth+1]
			*taker = *s
			taker.value += l.profit
			taker.shares += l.shares
			taker.taken |= 1 << depth
			if !plain {
				w.follow(taker, l.sides, 1)
			}
			if taker.bound = w.boundOf(taker, take); taker.bound > w.cutoff {
				w.take(depth, child, taker)
			}
		}
		if !plain {
			w.follow(s, l.sides, 0)
		}
		if s.bound = min(s.bound, w.boundOf(s, skip)); s.bound <= w.cutoff {
			return
		}
	}
	w.emit(words, s)
}

// boundOf turns the kernel's sum over the rows into a bound on a state's solutions.
func (s *search) boundOf(st *state, rows int32) int64 {
	bound := st.value + s.base + int64(rows-st.shares)<<(s.shift&63)
	if s.patterns {
		bound += s.tries[0].nodes[st.node[0]].hope + s.tries[1].nodes[st.node[1]].hope
	}
	return bound
}

func (w *worker) follow(s *state, sides uint8, branch int) {
	for side := range Sides {
		if sides&(1<<side) != 0 {
			node := &w.tries[side].nodes[s.node[side]]
			s.value += node.paid[branch]
			s.node[side] = node.next[branch]
		}
	}
}

// take descends with the item of a layer, if it also fits by its true weights.
func (w *worker) take(depth int, words []int32, s *state) {
	if !w.rounded {
		w.descend(depth+1, words, s)
		return
	}
	l := &w.from.layers[depth]
	e := &w.entries[l.entry]
	first := w.from.first + l.lane
	weights, loads, capacity := e.Weights[first-e.First:], w.loads[l.lane:], w.problem.Capacity[first:]
	fits := true
	for k, weight := range weights {
		loads[k] += weight
		fits = fits && loads[k] <= capacity[k]
	}
	if fits {
		w.descend(depth+1, words, s)
	}
	for k, weight := range weights {
		loads[k] -= weight
	}
}

// emit moves a state to the window of the next segment and stores it.
func (w *worker) emit(words []int32, s *state) {
	out, finished := w.out, min(w.to.first-w.from.first, len(words))
	stored := *s
	for _, word := range words[:finished] {
		stored.shares -= word >> (w.loadBits & 31)
	}
	moved := grow(&out.words, w.to.width())
	clear(moved[copy(moved, words[finished:]):])

	key := grow(&out.keys, w.keySize)
	if w.rounded {
		clear(key)
		for t, load := range w.loads[finished:min(len(w.loads), finished+len(moved))] {
			binary.LittleEndian.PutUint64(key[8*t:], uint64(load))
		}
	} else {
		pack(key, moved, int32(1)<<w.loadBits-1)
	}
	if w.patterns {
		binary.LittleEndian.PutUint64(key[len(key)-4*Sides:], uint64(s.node[0])<<32|uint64(s.node[1]))
	}
	stored.hash = uint32(maphash.Bytes(keySeed, key))
	grow(&out.states, 1)[0] = stored
	if len(out.states) >= 2*w.limit {
		w.thin()
	}
}

// grow lengthens a slice by n elements and returns them. It doubles the
// capacity, where append would copy a large slice five times as often.
func grow[T any](s *[]T, n int) []T {
	size := len(*s)
	if size+n > cap(*s) {
		*s = append(make([]T, 0, 2*(size+n)), *s...)
	}
	*s = (*s)[:size+n]
	return (*s)[size:]
}

// thin keeps the limit best states and raises the cutoff to the best it drops.
func (w *worker) thin() {
	out, width := w.out, w.to.width()
	w.bounds = w.bounds[:0]
	for i := range out.states {
		w.bounds = append(w.bounds, out.states[i].bound)
	}
	threshold, ties := selectBest(w.bounds, w.limit)
	w.cutoff = max(w.cutoff, threshold)
	kept := 0
	for i, s := range out.states {
		if s.bound == threshold {
			ties--
		}
		if s.bound > threshold || s.bound == threshold && ties >= 0 {
			out.states[kept] = s
			copy(out.words[kept*width:][:width], out.words[i*width:])
			copy(out.keys[kept*w.keySize:][:w.keySize], out.keys[i*w.keySize:])
			kept++
		}
	}
	out.states, out.words, out.keys = out.states[:kept], out.words[:kept*width], out.keys[:kept*w.keySize]
}

// selectBest reorders values, of which there are more than n. The n greatest
// are those above threshold and the given number of those equal to it.
func selectBest(values []int64, n int) (threshold int64, ties int) {
	for low, high := 0, len(values)-1; low < high; {
		pivot, i, j := values[(low+high)/2], low, high
		for i <= j {
			for values[i] > pivot {
				i++
			}
			for values[j] < pivot {
				j--
			}
			if i <= j {
				values[i], values[j] = values[j], values[i]
				i, j = i+1, j-1
			}
		}
		if n <= j {
			high = j
		} else if low = i; n < i {
			break
		}
	}
	for _, value := range values[:n] {
		if value == values[n] {
			ties++
		}
	}
	return values[n], ties
}

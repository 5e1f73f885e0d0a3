package banded

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/threads"
)

// state is a partial solution. Its shares and its key lie beside it in a list.
type state struct {
	value  value
	bound  value // on the value of its solutions; noValue once it is merged into another
	shares share // the sum of those in its window
	node   [Sides]trieIndex
	mark   mark
	hash   uint32 // of its key
}

// mark leads back from a state to its parent at the last checkpoint.
type mark struct {
	origin int32  // the parent's place in its frontier
	taken  uint32 // bit j is set if layer j of the segment took its entry
}

// keyLayout says what a key holds: its loads by lane, then its true weights if the loads are rounded, then its nodes if there are patterns.
type keyLayout struct {
	rounded, patterns bool
}

const nodeBytes = 4

func (k keyLayout) size(width int) int {
	size := loadBytes * width
	if k.rounded {
		size += weightBytes * width
	}
	if k.patterns {
		size += nodeBytes * Sides
	}
	return size
}

// weightAt returns the true weight in one lane of a key with rounded loads.
func weightAt(key []byte, width, lane int) int64 {
	return int64(binary.LittleEndian.Uint64(key[loadBytes*width+weightBytes*lane:]))
}

// stateList holds the states that one thread made for one checkpoint.
type stateList struct {
	width  int
	states []state
	shares buffer.Records[share]
	keys   buffer.Records[byte]
	_      threads.CacheLine
}

func (l *stateList) reset(width, keySize int) {
	l.width = width
	l.states = l.states[:0]
	l.shares.Reset(width)
	l.keys.Reset(keySize)
}

func (l *stateList) truncate(states int) {
	l.states = l.states[:states]
	l.shares.Truncate(states)
	l.keys.Truncate(states)
}

func (l *stateList) key(i int) []byte { return l.keys.At(i) }

func (l *stateList) window(i int) window { return window{l.shares.At(i), l.key(i)} }

// keepBest keeps the n states with the best bounds, and returns the best bound of the others.
func (l *stateList) keepBest(n int, scratch *[]value) value {
	bounds := buffer.Resize(*scratch, len(l.states))
	*scratch = bounds
	for i := range l.states {
		bounds[i] = l.states[i].bound
	}
	threshold, ties := selectBest(bounds, n)
	kept := 0
	for i, s := range l.states {
		if s.bound == threshold {
			ties--
		}
		if s.bound > threshold || s.bound == threshold && ties >= 0 {
			l.states[kept] = s
			copy(l.window(kept).shares, l.window(i).shares)
			copy(l.key(kept), l.key(i))
			kept++
		}
	}
	l.truncate(kept)
	return threshold
}

// selectBest reorders values, of which there are more than n (Hoare's selection).
// The n greatest are those above threshold and the given number of those equal to it.
func selectBest(values []value, n int) (threshold value, ties int) {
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
				i++
				j--
			}
		}
		switch {
		case n <= j:
			high = j
		case n >= i:
			low = i
		default:
			low = high
		}
	}
	for _, v := range values[:n] {
		if v == values[n] {
			ties++
		}
	}
	return values[n], ties
}

// stateID is a list's number in the low bits and an index into it above them.
type stateID uint32

const (
	listBits    = 6
	mostThreads = 1 << listBits
	mostStates  = 1 << (32 - listBits) // of one list
)

func newStateID(list, index int) stateID { return stateID(index<<listBits | list) }

// frontier is the states at one checkpoint that are still to be expanded.
type frontier struct {
	ids   []stateID
	lists []stateList // by thread; they hold these states, and those that were merged or pruned
	spare []stateList // for the next checkpoint
	ranks []rank
}

type rank struct {
	bound value
	id    stateID
}

func (f *frontier) locate(id stateID) (list *stateList, index int) {
	return &f.lists[id%mostThreads], int(id >> listBits)
}

func (f *frontier) state(id stateID) *state {
	list, index := f.locate(id)
	return &list.states[index]
}

// stored returns the number of states in the lists.
func (f *frontier) stored() (total int) {
	for k := range f.lists {
		total += len(f.lists[k].states)
	}
	return total
}

// seed makes a state with an empty window the only one.
func (f *frontier) seed(root state, width, keySize int) {
	list := &f.lists[0]
	list.reset(width, keySize)
	buffer.Grow(&list.states, 1)[0] = root
	clear(list.shares.Add())
	clear(list.keys.Add())
	f.ids = append(f.ids[:0], newStateID(0, 0))
}

// narrow keeps so many states, and returns the best bound of the others.
// The best come first, which lets the threads raise their cutoffs early.
func (f *frontier) narrow(width int) value {
	f.ranks = f.ranks[:0]
	for _, id := range f.ids {
		f.ranks = append(f.ranks, rank{f.state(id).bound, id})
	}
	slices.SortFunc(f.ranks, func(a, b rank) int { return cmp.Compare(b.bound, a.bound) })
	f.ids = f.ids[:width]
	for place := range f.ids {
		f.ids[place] = f.ranks[place].id
	}
	return f.ranks[width].bound
}

// trail keeps the marks of each frontier of a pass.
type trail struct {
	marks  []mark
	starts []int // by depth, from 1
}

func (t *trail) reset() {
	t.marks = t.marks[:0]
	t.starts = t.starts[:0]
}

func (t *trail) add(f *frontier) {
	t.starts = append(t.starts, len(t.marks))
	marks := buffer.Grow(&t.marks, len(f.ids))
	for place, id := range f.ids {
		marks[place] = f.state(id).mark
	}
}

// parent returns the mark of a state's parent, which is at the given depth.
func (t *trail) parent(child mark, depth int) mark {
	return t.marks[t.starts[depth-1]+int(child.origin)]
}

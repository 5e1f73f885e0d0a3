package general

import (
	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/threads"
)

// lanes is the number of dolls ahead that bound a state.
const lanes = 6

// state is a partial solution. Its key lies beside it in a pool.
type state struct {
	loss  loss // so far
	bound loss // on the loss of its solutions
	// byDoll[j] is the loss so far in the rows outside the j-th doll ahead, plus that doll's bound.
	byDoll [lanes]loss
	origin int32  // its parent's place in the previous frontier
	choice uint32 // its values in the last segment, as the digits of one number
}

// pool is a list of states and their keys.
type pool struct {
	states []state
	keys   []uint64
}

func (p *pool) reset() { p.states, p.keys = p.states[:0], p.keys[:0] }

func (p *pool) add(s *state, key []uint64) {
	buffer.Grow(&p.states, 1)[0] = *s
	copy(buffer.Grow(&p.keys, len(key)), key)
}

// move is a stage as one pass sees it: only the rows of its doll.
type move struct {
	values       int
	weight       uint32 // of its digit in a choice
	steps        []step
	earlierSteps int // in the segment
	// The first outside[j] steps are of rows outside the j-th doll ahead.
	outside [lanes]int
	counts  []count
}

// step is a link: where its arcs start in the arena, and where its node is in a key.
type step struct {
	field field
	first uint64
}

// expander takes states through the moves of one segment, depth first.
type expander struct {
	arena       []arc
	moves       []move
	words       int
	cutoff      loss // states whose bound reaches it are pruned
	leastPruned loss
	steps       int // that were taken

	path  []state
	keys  []uint64 // of the path
	tails []uint64 // for each step of the path, where its node's arcs start
	out   pool
	_     threads.CacheLine
}

func (e *expander) begin(arena []arc, moves []move, words int, cutoff loss) {
	e.arena, e.moves, e.words, e.cutoff, e.leastPruned, e.steps = arena, moves, words, cutoff, infinite, 0
	last := &moves[len(moves)-1]
	e.path, e.keys, e.tails = buffer.Resize(e.path, len(moves)), buffer.Resize(e.keys, len(moves)*words), buffer.Resize(e.tails, last.earlierSteps+len(last.steps))
	e.out.reset()
}

// descend tries each value of one move, and goes on with those that stay below the cutoff.
func (e *expander) descend(depth int, parent *state, key []uint64) {
	m, arena, cutoff := &e.moves[depth], e.arena, e.cutoff
	child, childKey := &e.path[depth], e.keys[depth*e.words:][:len(key)]
	values, steps := uint64(m.values), m.steps
	tails := e.tails[m.earlierSteps:][:len(steps)]
	for k := range steps {
		tails[k] = steps[k].first + steps[k].field.read(key)*values
	}
	e.steps += len(steps) + m.values
nextValue:
	for v := range values {
		// 1. The row that closes first often leaves a single value.
		if arena[tails[0]+v].loss() == infinite {
			continue
		}
		e.steps += len(steps) + valueSteps

		// 2. A counter's loss is outside all dolls: only a dense row has any.
		sum := loss(0)
		if len(m.counts) > 0 {
			copy(childKey, key)
			for k := range m.counts {
				sum += m.counts[k].advance(childKey, int(v))
			}
		}

		// 3. The bound by each doll, which takes in ever more of the rows.
		bound, k := parent.bound, 0
		for j, end := range &m.outside {
			for ; k < end; k++ {
				sum += arena[tails[k]+v].loss()
			}
			byDoll := parent.byDoll[j] + sum
			bound = max(bound, byDoll)
			if bound >= cutoff {
				e.leastPruned = min(e.leastPruned, bound)
				continue nextValue
			}
			child.byDoll[j] = byDoll
		}
		for _, tail := range tails[k:] {
			sum += arena[tail+v].loss()
		}
		bound = max(bound, parent.loss+sum)
		if bound >= cutoff {
			e.leastPruned = min(e.leastPruned, bound)
			continue
		}

		// 4. The key, for a child that lives.
		if len(m.counts) == 0 {
			for w, word := range key { //nolint:staticcheck // a key has a word or two, and copy would be a call
				childKey[w] = word
			}
		}
		word, change := steps[0].field.word, uint64(0)
		for k := range steps {
			f := &steps[k].field
			if f.word != word {
				childKey[word] ^= change
				word, change = f.word, 0
			}
			change ^= arena[tails[k]+v].change() << (f.shift & 63)
		}
		childKey[word] ^= change
		child.loss, child.bound = parent.loss+sum, bound
		child.origin, child.choice = parent.origin, parent.choice+uint32(v)*m.weight
		if depth+1 < len(e.moves) {
			e.descend(depth+1, child, childKey)
		} else {
			e.out.add(child, childKey)
		}
	}
}

// valueSteps is the work of trying a value apart from its steps, in steps.
const valueSteps = 6

// advance adds a value to the counter's activity in a key, and returns the loss.
func (c *count) advance(key []uint64, v int) loss {
	row := c.counter
	before := int64(row.field.read(key))
	after := before + c.coefficients[v]
	if after > row.upper || after+c.remaining < row.lower {
		return infinite
	}
	// The slack that is certain by now is paid for at once.
	var paid loss
	switch {
	case row.price > 0:
		paid = row.price * loss(max(row.upper-after-c.remaining, 0)-max(row.upper-before-c.before, 0))
	case row.price < 0:
		paid = -row.price * loss(max(after-row.lower, 0)-max(before-row.lower, 0))
	case after >= row.lower && after+c.remaining <= row.upper:
		after = row.lower // the row holds whatever follows
	}
	if c.closes {
		after = 0 // its bits are free
	}
	key[row.field.word] ^= uint64(before^after) << (row.field.shift & 63)
	return paid
}

package main

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/pricing/dd"
)

// Single-row facility layout: put departments on a line, from the left, so that the sum of flow × distance is least.
// Each department costs its length times the flow that passes over it.

const mostDepartments = 48

// layout numbers the departments in the order of their lengths.
type layout struct {
	lengths  []float64
	flow     [][]int32
	pairs    []pair  // those with a flow, the least first
	constant float64 // each flow crosses half of both its ends
}

type pair struct {
	ends uint64
	flow float64
}

// prefix is the start of a row. It is exact if it has nothing in maybe.
type prefix struct {
	must, maybe uint64                 // departments still to place
	cuts        [mostDepartments]int32 // the flow to each of them from those that are placed
}

func readLayout(n *numbers) (solver, error) {
	size, err := n.size("departments", mostDepartments)
	if err != nil {
		return nil, err
	}
	lengths, flows := n.take(size), n.take(size*size)
	if slices.ContainsFunc(flows, func(flow float64) bool { return flow != math.Trunc(flow) || flow > 1e7 }) {
		return nil, errors.New("flows must be whole numbers up to 1e7")
	}
	l := newLayout(lengths, flows)
	return func(ctx context.Context, options dd.Options) (dd.Result, func(float64) float64) {
		options.Width = cmp.Or(options.Width, 4096)
		return dd.Solve[prefix](ctx, l, options), func(value float64) float64 { return l.constant - value }
	}, nil
}

// newLayout adds up the two directions of a flow, unless the matrix has each flow in both.
func newLayout(lengths, flows []float64) *layout {
	size, symmetric := len(lengths), true
	for k, flow := range flows {
		symmetric = symmetric && flow == flows[k%size*size+k/size]
	}
	l, order := &layout{flow: make([][]int32, size)}, sortedBy(0, size, func(i int) float64 { return lengths[i] })
	for a, i := range order {
		l.lengths, l.flow[a] = append(l.lengths, lengths[i]), make([]int32, size)
		for b, j := range order[:a] {
			flow := flows[i*size+j]
			if !symmetric {
				flow += flows[j*size+i]
			}
			l.flow[a][b], l.flow[b][a] = int32(flow), int32(flow)
			l.constant += flow * (lengths[i] + lengths[j]) / 2
			if flow > 0 {
				l.pairs = append(l.pairs, pair{1<<a | 1<<b, flow})
			}
		}
	}
	slices.SortStableFunc(l.pairs, func(a, b pair) int { return cmp.Compare(a.flow, b.flow) })
	return l
}

func members(set uint64) iter.Seq[int] {
	return func(yield func(int) bool) {
		for ; set != 0 && yield(bits.TrailingZeros64(set)); set &= set - 1 {
			continue
		}
	}
}

func (l *layout) Stages() int  { return len(l.lengths) }
func (l *layout) Root() prefix { return prefix{must: 1<<len(l.lengths) - 1} }

// optional returns how many of the departments in maybe are still to be placed.
func (l *layout) optional(stage int, s *prefix) int {
	return len(l.lengths) - stage - bits.OnesCount64(s.must)
}

func (l *layout) Decisions(stage int, s prefix) iter.Seq[int] {
	if l.optional(stage, &s) > 0 {
		return members(s.must | s.maybe)
	}
	return members(s.must)
}

// leastCuts appends the smallest cuts of so many departments in maybe, the smallest first.
func leastCuts(cuts []int32, s *prefix, count int) []int32 {
	if count == 0 {
		return cuts
	}
	for i := range members(s.maybe) {
		cuts = append(cuts, s.cuts[i])
	}
	slices.Sort(cuts)
	return cuts[:count]
}

func (l *layout) Transition(stage int, s prefix, placed int) (prefix, float64) {
	s.must &^= 1 << placed
	s.maybe &^= 1 << placed
	s.cuts[placed] = 0
	var buffer [mostDepartments]int32
	passing := 0
	for _, cut := range leastCuts(buffer[:0], &s, l.optional(stage+1, &s)) {
		passing += int(cut)
	}
	for i := range members(s.must) {
		passing += int(s.cuts[i])
	}
	for i := range members(s.must | s.maybe) {
		s.cuts[i] += l.flow[placed][i]
	}
	return s, -l.lengths[placed] * float64(passing)
}

// Merge must place what both must, and may place what either may, each with the least cut that it has.
func (l *layout) Merge(_ int, a, b prefix) prefix {
	openInA, openInB := a.must|a.maybe, b.must|b.maybe
	for i := range members(openInB) {
		if openInA>>i&1 == 0 || b.cuts[i] < a.cuts[i] {
			a.cuts[i] = b.cuts[i]
		}
	}
	a.must &= b.must
	a.maybe = (openInA | openInB) &^ a.must
	return a
}

// RoughBound bounds the flows from the placed departments, and those among the others.
// The optional ones count as the shortest in maybe, with the least cuts there.
func (l *layout) RoughBound(stage int, s prefix) float64 {
	shortest, rest := uint64(0), s.maybe
	for range l.optional(stage, &s) {
		shortest |= rest & -rest
		rest &= rest - 1
	}
	return -l.cutBound(&s, shortest) - l.edgeBound(s.must, s.must|shortest)
}

// cutBound is exact for the cuts alone, which are least in the order of falling cut over length.
func (l *layout) cutBound(s *prefix, shortest uint64) (cost float64) {
	type department struct{ cut, length float64 }
	var buffer [mostDepartments]department
	order := buffer[:0]
	insert := func(d department) {
		k := len(order)
		order = append(order, d)
		for ; k > 0 && order[k-1].cut*d.length < d.cut*order[k-1].length; k-- {
			order[k] = order[k-1]
		}
		order[k] = d
	}
	for i := range members(s.must) {
		insert(department{float64(s.cuts[i]), l.lengths[i]})
	}
	// The largest of the least cuts goes with the shortest length.
	var cutBuffer [mostDepartments]int32
	cuts := leastCuts(cutBuffer[:0], s, bits.OnesCount64(shortest))
	for i := range members(shortest) {
		insert(department{float64(cuts[len(cuts)-1]), l.lengths[i]})
		cuts = cuts[:len(cuts)-1]
	}
	before := 0.0
	for _, d := range order {
		cost += d.cut * before
		before += d.length
	}
	return cost
}

// edgeBound gives the largest flows the fewest and shortest departments to pass over: of n in a row, n − 1 − k pairs have k between them.
// It leaves out the flows of the optional departments, which are seldom worth their time.
func (l *layout) edgeBound(must, all uint64) (cost float64) {
	between, pairs := 0.0, bits.OnesCount64(all)-1
	left := pairs
	for k := len(l.pairs) - 1; k >= 0; k-- {
		p := &l.pairs[k]
		if must&p.ends != p.ends {
			continue
		}
		if left == 0 {
			between += l.lengths[bits.TrailingZeros64(all)]
			all &= all - 1
			pairs--
			left = pairs
		}
		cost += p.flow * between
		left--
	}
	return cost
}

package main

import (
	"cmp"
	"context"
	"iter"
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/pricing/dd"
)

// The travelling salesman problem with time windows: be back at the depot, place 0, as early as possible.

// ticksPerUnit makes times whole numbers. Further decimals are cut off.
const ticksPerUnit = 10000

// places is a set of up to 256 places.
type places [4]uint64

func (s *places) has(i int) bool { return s[i/64]>>(i%64)&1 == 1 }
func (s *places) add(i int)      { s[i/64] |= 1 << (i % 64) }
func (s *places) remove(i int)   { s[i/64] &^= 1 << (i % 64) }

func (s *places) size() int {
	return bits.OnesCount64(s[0]) + bits.OnesCount64(s[1]) + bits.OnesCount64(s[2]) + bits.OnesCount64(s[3])
}

func (s *places) each(yield func(int) bool) {
	for w, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(64*w + bits.TrailingZeros64(word)) {
				return
			}
		}
	}
}

// tour numbers the customers in the order of their deadlines.
type tour struct {
	travel, shortest [][]int64 // from a place to another, directly and by any way
	earliest, latest []int64
	cheapest         []int64 // the shortest arc into a place that its window allows
	byEarliest       []int   // the customers, the one whose window opens last first
	byCheapest       []int
}

// position is exact if it is at one place and has nothing in maybe.
type position struct {
	at, must, maybe places
	time            int64
}

func readTour(n *numbers) (solver, error) {
	size, err := n.size("places", 64*len(places{}))
	if err != nil {
		return nil, err
	}
	t := newTour(size, n.take(size*size), n.take(2*size))
	return func(ctx context.Context, options dd.Options) (dd.Result, func(float64) float64) {
		options.Width = cmp.Or(options.Width, 2048)
		return dd.Solve[position](ctx, t, options), func(value float64) float64 { return -value / ticksPerUnit }
	}, nil
}

func sortedBy[K cmp.Ordered](from, to int, key func(int) K) (order []int) {
	for i := from; i < to; i++ {
		order = append(order, i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(key(a), key(b)) })
	return order
}

func newTour(size int, travel, windows []float64) *tour {
	ticks := func(value float64) int64 { return int64(value*ticksPerUnit + 1e-6) }
	t, order := &tour{}, append([]int{0}, sortedBy(1, size, func(i int) float64 { return windows[2*i+1] })...)
	for _, from := range order {
		var row []int64
		for _, to := range order {
			row = append(row, ticks(travel[from*size+to]))
		}
		t.travel, t.shortest = append(t.travel, row), append(t.shortest, slices.Clone(row))
		t.earliest, t.latest = append(t.earliest, ticks(windows[2*from])), append(t.latest, ticks(windows[2*from+1]))
	}
	// The data need not obey the triangle inequality. No way leads through the depot.
	for via := 1; via < size; via++ {
		for _, row := range t.shortest {
			for to := range row {
				row[to] = min(row[to], row[via]+t.shortest[via][to])
			}
		}
	}
	for to := range size {
		cheapest := t.travel[0][to]
		if to == 0 && size > 1 {
			cheapest = t.latest[0] + 1
		}
		for from := 1; from < size; from++ {
			if from != to && t.earliest[from]+t.travel[from][to] <= t.latest[to] {
				cheapest = min(cheapest, t.travel[from][to])
			}
		}
		t.cheapest = append(t.cheapest, cheapest)
	}
	t.byEarliest = sortedBy(1, size, func(i int) int64 { return -t.earliest[i] })
	t.byCheapest = sortedBy(1, size, func(i int) int64 { return t.cheapest[i] })
	return t
}

// Stages has a visit to each customer, and the way home.
func (t *tour) Stages() int { return len(t.travel) }

func (t *tour) Root() (root position) {
	root.at.add(0)
	for i := 1; i < len(t.travel); i++ {
		root.must.add(i)
	}
	return root
}

// arrival returns the earliest time at which a place can be served next.
func (t *tour) arrival(s *position, times [][]int64, to int) int64 {
	nearest := int64(math.MaxInt64)
	for from := range s.at.each {
		nearest = min(nearest, times[from][to])
	}
	return max(s.time+nearest, t.earliest[to])
}

func (t *tour) Decisions(stage int, s position) iter.Seq[int] {
	return func(yield func(int) bool) {
		choices, left := s.must, t.Stages()-1-stage
		if left == 0 {
			choices = places{1}
		} else if s.must.size() < left {
			for w := range choices {
				choices[w] |= s.maybe[w]
			}
		}
		// No visit may make the most urgent customer late.
		urgent := 0
		for urgent = range s.must.each {
			break
		}
		for to := range choices.each {
			arrival := t.arrival(&s, t.travel, to)
			if arrival <= t.latest[to] && (to == urgent || arrival+t.shortest[to][urgent] <= t.latest[urgent]) && !yield(to) {
				return
			}
		}
	}
}

// Transition pays for all time at the end. Paying for each wait would make an earlier state look worse.
func (t *tour) Transition(_ int, s position, to int) (position, float64) {
	s.time, s.at = t.arrival(&s, t.travel, to), places{}
	if to == 0 {
		return position{}, -float64(s.time)
	}
	s.at.add(to)
	s.must.remove(to)
	s.maybe.remove(to)
	return s, 0
}

// Merge is at either place at the earlier time. It must visit what both must, and may visit what either may.
func (t *tour) Merge(_ int, a, b position) position {
	for w := range a.at {
		open := a.must[w] | a.maybe[w] | b.must[w] | b.maybe[w]
		a.at[w] |= b.at[w]
		a.must[w] &= b.must[w]
		a.maybe[w] = open &^ a.must[w]
	}
	a.time = min(a.time, b.time)
	return a
}

// RoughBound counts the cheapest arc into each customer that is left, and finds those who can no longer be reached in time.
// Beyond the paper, it counts those arcs against every deadline, and from every opening of a window.
func (t *tour) RoughBound(stage int, s position) float64 {
	// 1. The customers with a deadline up to each one's must all be served by then.
	done := s.time
	for i := range s.must.each {
		done += t.cheapest[i]
		if done > t.latest[i] || t.arrival(&s, t.shortest, i) > t.latest[i] {
			return math.Inf(-1)
		}
	}
	// 2. The cheapest of those that may be visited fill the tour.
	missing := t.Stages() - 1 - stage - s.must.size()
	for k := 0; missing > 0; k++ {
		if k == len(t.byCheapest) {
			return math.Inf(-1)
		}
		if i := t.byCheapest[k]; s.maybe.has(i) && s.time <= t.latest[i] {
			done += t.cheapest[i]
			missing--
		}
	}
	done += t.cheapest[0]
	// 3. Once a window opens, all that open no earlier are still to be served. The first of them needs no arc.
	arcs, longest := t.cheapest[0], int64(0)
	for _, i := range t.byEarliest {
		if t.earliest[i] <= s.time {
			break
		}
		if s.must.has(i) {
			arcs, longest = arcs+t.cheapest[i], max(longest, t.cheapest[i])
			done = max(done, t.earliest[i]+max(arcs-longest, t.shortest[i][0]))
		}
	}
	if done > t.latest[0] {
		return math.Inf(-1)
	}
	return -float64(done)
}

// Class and Dominates go beyond the paper too: of two states that differ only in time, the earlier is better.
func (t *tour) Class(_ int, s position) position {
	s.time = 0
	return s
}

func (t *tour) Dominates(_ int, a, b position) bool { return a.time <= b.time }

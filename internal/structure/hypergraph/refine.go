package hypergraph

import (
	"container/heap"
	"context"
)

// bisection is a split in two, improved by the moves of Fiduccia and Mattheyses.
type bisection struct {
	*graph
	side        []int
	pins        [][2]int // of each net on each side
	load, limit [2]int
	cut         int
}

func newBisection(g *graph, side []int, limit [2]int) *bisection {
	b := &bisection{graph: g, side: side, limit: limit, pins: make([][2]int, len(g.nets))}
	for v, weight := range g.weight {
		b.load[side[v]] += weight
	}
	for n, net := range g.nets {
		for _, v := range net.Pins {
			b.pins[n][side[v]]++
		}
		if b.pins[n][0] > 0 && b.pins[n][1] > 0 {
			b.cut += net.Weight
		}
	}
	return b
}

// quality is better when smaller: first the weight over the limits, then the cut.
type quality struct{ excess, cut int }

func (q quality) better(other quality) bool {
	return q.excess < other.excess || q.excess == other.excess && q.cut < other.cut
}

func (b *bisection) quality() quality {
	return quality{max(b.load[0]-b.limit[0], b.load[1]-b.limit[1], 0), b.cut}
}

func (b *bisection) better(other *bisection) bool { return b.quality().better(other.quality()) }

func (b *bisection) refine(ctx context.Context) *bisection {
	const mostPasses = 8
	for pass := 0; pass < mostPasses && ctx.Err() == nil && b.pass(); pass++ {
		continue
	}
	return b
}

// gainFrom returns what a net saves when one of its pins leaves a side.
func (b *bisection) gainFrom(n, side int) int {
	switch {
	case b.pins[n][side] == 1:
		return b.nets[n].Weight
	case b.pins[n][1-side] == 0:
		return -b.nets[n].Weight
	}
	return 0
}

// move flips a vertex, and tells changed of each other vertex whose gain changes.
func (b *bisection) move(v int, changed func(u, by int)) {
	from := b.side[v]
	b.side[v], b.load[from], b.load[1-from] = 1-from, b.load[from]-b.weight[v], b.load[1-from]+b.weight[v]
	for _, n := range b.netsOf[v] {
		before := [2]int{b.gainFrom(n, 0), b.gainFrom(n, 1)}
		b.cut -= before[from]
		b.pins[n][from]--
		b.pins[n][1-from]++
		change := [2]int{b.gainFrom(n, 0) - before[0], b.gainFrom(n, 1) - before[1]}
		if changed == nil || change == [2]int{} {
			continue
		}
		for _, u := range b.nets[n].Pins {
			if u != v && change[b.side[u]] != 0 {
				changed(u, change[b.side[u]])
			}
		}
	}
}

// pass moves each vertex at most once, best gain first, and returns to the best split it saw.
func (b *bisection) pass() (improved bool) {
	const patience = 200 // moves without improvement
	gain, moved := make([]int, len(b.side)), make([]bool, len(b.side))
	var queues [2]moveQueue
	for v, side := range b.side {
		for _, n := range b.netsOf[v] {
			gain[v] += b.gainFrom(n, side)
		}
		queues[side] = append(queues[side], move{v, gain[v]})
	}
	heap.Init(&queues[0])
	heap.Init(&queues[1])

	var history []int
	best, bestLength := b.quality(), 0
	for len(history) < bestLength+patience {
		v := -1
		for side := range queues {
			q := &queues[side]
			for q.Len() > 0 && (moved[(*q)[0].vertex] || gain[(*q)[0].vertex] != (*q)[0].gain) {
				heap.Pop(q)
			}
			// A move may overfill a side by one vertex, and the next must then undo that.
			if q.Len() > 0 && b.load[1-side] <= b.limit[1-side] && (v < 0 || (*q)[0].gain > gain[v]) {
				v = (*q)[0].vertex
			}
		}
		if v < 0 {
			break
		}
		moved[v], history = true, append(history, v)
		b.move(v, func(u, by int) {
			gain[u] += by
			heap.Push(&queues[b.side[u]], move{u, gain[u]})
		})
		if b.quality().better(best) {
			best, bestLength = b.quality(), len(history)
		}
	}
	for _, v := range history[bestLength:] {
		b.move(v, nil)
	}
	return bestLength > 0
}

type move struct{ vertex, gain int }

// moveQueue is a heap by gain. An entry whose gain is out of date is skipped when it comes up.
type moveQueue []move

func (q *moveQueue) Len() int           { return len(*q) }
func (q *moveQueue) Less(i, j int) bool { return (*q)[i].gain > (*q)[j].gain }
func (q *moveQueue) Swap(i, j int)      { (*q)[i], (*q)[j] = (*q)[j], (*q)[i] }

func (q *moveQueue) Push(entry any) {
	if m, ok := entry.(move); ok {
		*q = append(*q, m)
	}
}

func (q *moveQueue) Pop() any {
	*q = (*q)[:len(*q)-1]
	return nil
}

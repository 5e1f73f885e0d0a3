package ssdp

import (
	"cmp"
	"math/big"
	"slices"
)

// graph is layered. The arcs of a stage decide eventsPerArc events, and lead from
// the nodes of one layer to those of the next. They are in order of their tails.
type graph struct {
	stages [][]arc
	nodes  []int // in each layer
}

type arc struct {
	tail, head int32
	decisions  uint8
}

func (g *graph) empty() bool { return slices.Contains(g.nodes, 0) }

// knowledge is what all paths to a node agree on (section 4.1 of the paper).
type knowledge struct {
	load         int64
	in, out      set
	fewest, most int   // items in the knapsack
	origin       int32 // the node of the coarser graph
}

// stageEvents returns the events that a stage decides.
func (s *solver) stageEvents(stage int) []event {
	return s.events[stage*eventsPerArc : min((stage+1)*eventsPerArc, len(s.events))]
}

// build makes the graph that tells the tracked items apart, from the arcs that are left of a coarser one, or of none.
func (s *solver) build(coarse *graph) *graph {
	type identity struct {
		load int64
		in   set
	}
	g, layer := &graph{nodes: []int{1}}, []knowledge{{}}
	var tracked set
	var active []int // by weight
	for stage := 0; stage*eventsPerArc < len(s.events) && s.ctx.Err() == nil; stage++ {
		events := s.stageEvents(stage)
		for _, e := range events {
			tracked = tracked.without(s.items[e.item].slot)
			if !e.enters {
				active = slices.DeleteFunc(active, func(i int) bool { return i == e.item })
				continue
			}
			active = append(active, e.item)
			if s.tracked[e.item] {
				tracked = tracked.with(s.items[e.item].slot)
			}
		}
		slices.SortFunc(active, func(a, b int) int { return cmp.Compare(s.items[a].weight, s.items[b].weight) })

		var arcs []arc
		var next []knowledge
		index := make(map[identity]int32, len(layer))
		for tail, from := range layer {
			for _, a := range coarse.leaving(stage, from.origin, len(events)) {
				to, possible := s.follow(from, events, a.decisions)
				if !possible {
					continue
				}
				id := identity{to.load, to.in.and(tracked)}
				head, known := index[id]
				if !known {
					to.origin, head = a.head, int32(len(next))
					index[id], next = head, append(next, to)
				}
				k := &next[head]
				k.in, k.out, k.fewest, k.most = k.in.and(to.in), k.out.and(to.out), min(k.fewest, to.fewest), max(k.most, to.most)
				arcs = append(arcs, arc{int32(tail), head, a.decisions})
			}
		}
		layer, arcs = s.keepPlausible(next, arcs, active)
		g.stages, g.nodes = append(g.stages, arcs), append(g.nodes, len(layer))
	}
	return g
}

// allDecisions are the arcs of a node before any graph has been filtered.
var allDecisions = func() (arcs [1 << eventsPerArc]arc) {
	for k := range arcs {
		arcs[k].decisions = uint8(k)
	}
	return arcs
}()

func (g *graph) leaving(stage int, tail int32, events int) []arc {
	if g == nil {
		return allDecisions[:1<<events]
	}
	arcs := g.stages[stage]
	first, _ := slices.BinarySearchFunc(arcs, tail, func(a arc, tail int32) int { return int(a.tail - tail) })
	end := first
	for end < len(arcs) && arcs[end].tail == tail {
		end++
	}
	return arcs[first:end]
}

// follow applies decisions to a node, unless they contradict what is known there.
func (s *solver) follow(k knowledge, events []event, decisions uint8) (knowledge, bool) {
	for position, e := range events {
		it, yes := &s.items[e.item], decisions&(1<<position) != 0
		switch {
		case e.enters && yes:
			k.load, k.in, k.fewest, k.most = k.load+it.weight, k.in.with(it.slot), k.fewest+1, k.most+1
		case e.enters:
			k.out = k.out.with(it.slot)
		case yes && k.out.has(it.slot), !yes && k.in.has(it.slot):
			return k, false
		case yes:
			k.load, k.in, k.fewest, k.most = k.load-it.weight, k.in.without(it.slot), max(k.fewest-1, 0), k.most-1
		default:
			k.out = k.out.without(it.slot)
		}
		if k.load < 0 || k.load > s.capacity || k.most < 0 {
			return k, false
		}
	}
	return k, true
}

// keepPlausible drops the nodes that fail the feasibility tests, with their arcs.
func (s *solver) keepPlausible(nodes []knowledge, arcs []arc, active []int) ([]knowledge, []arc) {
	renamed, kept := make([]int32, len(nodes)), 0
	sums := map[[2]set]*big.Int{}
	for n, k := range nodes {
		renamed[n] = -1
		if s.plausible(&k, active, sums) {
			nodes[kept], renamed[n] = k, int32(kept)
			kept++
		}
	}
	arcs = slices.DeleteFunc(arcs, func(a arc) bool { return renamed[a.head] < 0 })
	for k := range arcs {
		arcs[k].head = renamed[arcs[k].head]
	}
	return nodes[:kept], slices.Clone(arcs)
}

// plausible is the paper's Propositions 2 to 6: the items in doubt must be able
// to make up the rest of the load, in a number that the paths allow.
func (s *solver) plausible(k *knowledge, active []int, sums map[[2]set]*big.Int) bool {
	const largestSumTable = 1 << 16
	var store [setSize]int64
	doubtful, rest, certain := store[:0], k.load, 0
	for _, i := range active {
		if it := &s.items[i]; k.in.has(it.slot) {
			rest, certain = rest-it.weight, certain+1
		} else if !k.out.has(it.slot) {
			doubtful = append(doubtful, it.weight)
		}
	}
	fewest, most := max(k.fewest-certain, 0), min(k.most-certain, len(doubtful))
	if fewest > most {
		return false
	}
	var lightest, heaviest int64
	for n := range most {
		heaviest += doubtful[len(doubtful)-1-n]
		if n < fewest {
			lightest += doubtful[n]
		}
	}
	if rest < lightest || rest > heaviest || s.capacity > largestSumTable {
		return rest >= lightest && rest <= heaviest
	}
	reachable := sums[[2]set{k.in, k.out}]
	if reachable == nil {
		reachable = big.NewInt(1)
		var shifted big.Int
		for _, weight := range doubtful {
			reachable.Or(reachable, shifted.Lsh(reachable, uint(weight)))
		}
		sums[[2]set{k.in, k.out}] = reachable
	}
	return reachable.Bit(int(rest)) == 1
}

package ssdp

import (
	"math"
	"slices"
)

// lengths are the longest paths from the source to each node, and the length of each stage's decisions.
type lengths struct {
	forward   [][]float64
	decisions [][1 << eventsPerArc]float64
}

// longest runs Bellman's algorithm. An entry gains half the profit plus the
// item's multiplier, and an exit half the profit minus it.
func (s *solver) longest(g *graph, multipliers []float64, l *lengths) float64 {
	if l.forward == nil {
		l.decisions = make([][1 << eventsPerArc]float64, len(g.stages))
		for _, nodes := range g.nodes {
			l.forward = append(l.forward, make([]float64, nodes))
		}
	}
	for stage, arcs := range g.stages {
		gains := &l.decisions[stage]
		for position, e := range s.stageEvents(stage) {
			gain := s.items[e.item].profit/2 - multipliers[e.item]
			if e.enters {
				gain += 2 * multipliers[e.item]
			}
			for decisions := range 1 << position {
				gains[decisions|1<<position] = gains[decisions] + gain
			}
		}
		from, to := l.forward[stage], l.forward[stage+1]
		for n := range to {
			to[n] = math.Inf(-1)
		}
		for _, a := range arcs {
			if length := from[a.tail] + gains[a.decisions%(1<<eventsPerArc)]; length > to[a.head] {
				to[a.head] = length
			}
		}
	}
	return l.forward[len(g.stages)][0]
}

// path returns whether each item enters on a longest path, and that minus whether it exits.
func (s *solver) path(g *graph, l *lengths) (taken []bool, violation []float64) {
	taken, violation = make([]bool, len(s.items)), make([]float64, len(s.items))
	node := int32(0)
	for stage, arcs := range slices.Backward(g.stages) {
		a := arcs[slices.IndexFunc(arcs, func(a arc) bool {
			return a.head == node && l.forward[stage][a.tail]+l.decisions[stage][a.decisions] == l.forward[stage+1][node]
		})]
		for position, e := range s.stageEvents(stage) {
			if a.decisions&(1<<position) == 0 {
				continue
			} else if e.enters {
				taken[e.item] = true
				violation[e.item]++
			} else {
				violation[e.item]--
			}
		}
		node = a.tail
	}
	return taken, violation
}

// filter removes the arcs that lie on no path of the needed length.
func (s *solver) filter(g *graph, l *lengths) {
	backward := []float64{0}
	for stage, arcs := range slices.Backward(g.stages) {
		before := slices.Repeat([]float64{math.Inf(-1)}, g.nodes[stage])
		g.stages[stage] = slices.DeleteFunc(arcs, func(a arc) bool {
			rest := l.decisions[stage][a.decisions] + backward[a.head]
			before[a.tail] = max(before[a.tail], rest)
			return l.forward[stage][a.tail]+rest < s.needed()
		})
		backward = before
	}
}

// volume lowers the bound by the Volume algorithm of Barahona and Anbil, and
// filters on the way. It returns the best multipliers and how often each item
// was inconsistent in the best paths, or nil for that if no better solution is left.
func (s *solver) volume(g *graph, centre []float64) (multipliers, violations []float64) {
	const (
		mostIterations, patience, filterEvery = 150, 8, 25
		leastFactor, averaging, memory        = 1e-3, 0.1, 0.9
	)
	var l lengths
	var direction []float64
	violations, trial := make([]float64, len(centre)), slices.Clone(centre)
	best, factor, failures := math.Inf(1), 0.1, 0
	for iteration := 0; iteration < mostIterations && factor > leastFactor && s.ctx.Err() == nil; iteration++ {
		length := s.longest(g, trial, &l)
		if length < s.needed() {
			return centre, nil
		}
		taken, violation := s.path(g, &l)
		if !slices.ContainsFunc(violation, func(v float64) bool { return v != 0 }) {
			s.offer(taken)
			return centre, nil
		}
		if direction == nil {
			direction = slices.Clone(violation)
		}
		agreement, norm := 0.0, 0.0
		for i, v := range violation {
			agreement += v * direction[i]
			direction[i] += averaging * (v - direction[i])
			norm += direction[i] * direction[i]
		}
		if length < best {
			best, centre, failures = length, slices.Clone(trial), 0
			s.raise(best)
			if agreement >= 0 {
				factor = min(1.1*factor, 2)
			}
			for i, v := range violation {
				violations[i] = memory*violations[i] + (1-memory)*math.Abs(v)
			}
		} else {
			failures++
			if failures%patience == 0 {
				factor /= 2
			}
		}
		if iteration%filterEvery == 0 {
			s.filter(g, &l)
		}
		for i := range trial {
			trial[i] = centre[i] - factor*(best-s.best)/max(norm, 1e-9)*direction[i]
		}
	}
	if s.longest(g, centre, &l) < s.needed() {
		return centre, nil
	}
	s.filter(g, &l)
	return centre, violations
}

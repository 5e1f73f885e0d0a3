package dd

import (
	"cmp"
	"math"
	"slices"
)

// node is a state in a diagram.
type node[S comparable] struct {
	state S
	value float64 // of the longest path from the problem's root
	rough float64
	best  arc // the last one of that path
	arcs  int // the first of those that enter, in a relaxed diagram, or −1
	exact bool
	gone  bool // dropped, or merged into another

	pruned    bool
	threshold float64 // the value up to which reaching this state again is pointless
	below     float64 // the longest path to the end
	cut       bool
}

type arc struct {
	from, decision int
	value          float64
	next           int // that enters the same node, or −1
}

// diagram is rebuilt in place for every subproblem.
type diagram[S comparable] struct {
	root       *subproblem[S]
	nodes      []node[S]
	arcs       []arc
	layers     []int // the first node of each, and the end
	index      map[S]int
	firstLossy int // the first layer that lost a state, or −1
}

func (d *diagram[S]) layer(depth int) (first, end int) { return d.layers[depth], d.layers[depth+1] }

// terminal returns the best node of the last stage, or −1.
func (d *diagram[S]) terminal() int {
	best := -1
	for k, end := d.layer(len(d.layers) - 2); k < end; k++ {
		if best < 0 || d.nodes[k].value > d.nodes[best].value {
			best = k
		}
	}
	return best
}

func (d *diagram[S]) value() float64 {
	if best := d.terminal(); best >= 0 {
		return d.nodes[best].value
	}
	return math.Inf(-1)
}

// path returns the decisions of the longest path to a node.
func (d *diagram[S]) path(k int) *path {
	var decisions []int
	for ; k > 0; k = d.nodes[k].best.from {
		decisions = append(decisions, d.nodes[k].best.decision)
	}
	slices.Reverse(decisions)
	return &path{d.root.path, decisions}
}

// compile builds the relaxed or the restricted diagram of a subproblem.
func (s *search[S]) compile(root *subproblem[S], relax bool) *diagram[S] {
	d := &s.diagram
	d.root, d.firstLossy, d.arcs, d.layers = root, -1, d.arcs[:0], append(d.layers[:0], 0)
	d.nodes = append(d.nodes[:0], node[S]{state: root.state, value: root.value, exact: true, arcs: -1})
	for stage := root.stage; stage < s.stages; stage++ {
		depth := stage - root.stage
		live := s.prune(stage, d.layers[depth])
		// The layer below the root stays whole, or a subproblem could be its own cutset.
		if len(live) > s.Width && (depth > 1 || !relax) {
			live = s.shrink(stage, live, relax)
		}
		d.layers = append(d.layers, len(d.nodes))
		clear(d.index)
		for _, k := range live {
			s.expand(stage, k, relax)
		}
	}
	d.layers = append(d.layers, len(d.nodes))
	return d
}

// prune returns the nodes from first on that the cache and the rough bound leave.
func (s *search[S]) prune(stage, first int) []int {
	s.live = s.live[:0]
	for k := first; k < len(s.diagram.nodes); k++ {
		n := &s.diagram.nodes[k]
		if known, cached := s.cache[stage][n.state]; k > 0 && cached && n.value <= known.threshold {
			n.pruned, n.threshold = true, known.threshold
		} else if n.rough = s.roughBound(stage, n.state); n.value+n.rough <= s.best {
			n.pruned, n.threshold = true, s.needed(n.rough)
		} else {
			s.live = append(s.live, k)
		}
	}
	return s.live
}

// shrink drops the least promising nodes, or merges them into one.
func (s *search[S]) shrink(stage int, live []int, relax bool) []int {
	d := &s.diagram
	if d.firstLossy < 0 {
		d.firstLossy = len(d.layers) - 1
	}
	promise := func(k int) float64 {
		if s.bounder == nil {
			return d.nodes[k].value
		}
		return d.nodes[k].value + d.nodes[k].rough
	}
	slices.SortStableFunc(live, func(a, b int) int { return cmp.Compare(promise(b), promise(a)) })
	if !relax {
		return live[:s.Width]
	}
	merged := node[S]{state: d.nodes[live[s.Width-1]].state, value: math.Inf(-1), arcs: -1}
	for _, k := range live[s.Width-1:] {
		n := &d.nodes[k]
		merged.state, n.gone = s.problem.Merge(stage, merged.state, n.state), true
		if n.value > merged.value {
			merged.value, merged.best = n.value, n.best
		}
		for a := n.arcs; a >= 0; {
			next := d.arcs[a].next
			d.arcs[a].next, merged.arcs, a = merged.arcs, a, next
		}
	}
	d.nodes = append(d.nodes, merged)
	return append(live[:s.Width-1], len(d.nodes)-1)
}

func (s *search[S]) expand(stage, from int, relax bool) {
	d := &s.diagram
	parent := d.nodes[from]
	s.result.Expanded++
	for decision := range s.problem.Decisions(stage, parent.state) {
		state, gain := s.problem.Transition(stage, parent.state, decision)
		k, known := d.index[state]
		if !known {
			k = len(d.nodes)
			d.index[state], d.nodes = k, append(d.nodes, node[S]{state: state, value: math.Inf(-1), exact: true, arcs: -1})
		}
		child := &d.nodes[k]
		entering := arc{from, decision, gain, child.arcs}
		child.exact = child.exact && parent.exact
		if parent.value+gain > child.value {
			child.value, child.best = parent.value+gain, entering
		}
		if relax {
			child.arcs, d.arcs = len(d.arcs), append(d.arcs, entering)
		}
	}
}

package dd

import (
	"container/heap"
	"context"
	"math"
	"slices"
)

// path is a list of decisions that shares its start with others.
type path struct {
	before    *path
	decisions []int
}

func (p *path) list() []int {
	if p == nil {
		return []int{}
	}
	return append(p.before.list(), p.decisions...)
}

type subproblem[S comparable] struct {
	stage        int
	state        S
	value, bound float64
	path         *path
}

// entry is what the cache knows of a state.
type entry struct {
	threshold float64
	queued    bool // the threshold is the value of a subproblem, which must not prune itself
}

type search[S comparable] struct {
	Options
	problem Problem[S]
	bounder Bounder[S] // nil if the problem has no rough bound
	stages  int
	best    float64 // the value to beat
	result  Result
	fringe  fringe[S]
	cache   []map[S]entry // by stage
	waiting []int         // subproblems in the fringe, by stage
	diagram diagram[S]
	live    []int
}

func newSearch[S comparable](p Problem[S], options Options) *search[S] {
	if options.Width <= 0 {
		options.Width = 64
	}
	s := &search[S]{Options: options, problem: p, stages: p.Stages(), best: math.Inf(-1), diagram: diagram[S]{index: map[S]int{}}}
	s.bounder, _ = p.(Bounder[S])
	s.cache, s.waiting = make([]map[S]entry, s.stages+1), make([]int, s.stages+1)
	if options.Cutoff != nil {
		s.best = *options.Cutoff
	}
	return s
}

// Solve maximizes a dynamic program. If ctx ends first, the result has the
// solutions so far and a valid bound.
func Solve[S comparable](ctx context.Context, p Problem[S], options Options) Result {
	s := newSearch(p, options)
	s.push(&subproblem[S]{state: p.Root(), bound: s.roughBound(0, p.Root())})
	for len(s.fringe) > 0 && s.fringe[0].bound > s.best {
		if ctx.Err() != nil || s.NodeLimit > 0 && s.result.Nodes >= s.NodeLimit {
			s.result.Bound = s.fringe[0].bound
			return s.result
		}
		next, _ := heap.Pop(&s.fringe).(*subproblem[S])
		known, cached := s.cache[next.stage][next.state]
		if !cached || next.value > known.threshold || next.value == known.threshold && known.queued {
			s.solve(next)
		}
		s.waiting[next.stage]--
		// No diagram will reach the stages above every waiting subproblem again.
		for stage := 0; stage < s.stages && s.waiting[stage] == 0; stage++ {
			s.cache[stage] = nil
		}
	}
	s.result.Bound, s.result.Proven = s.best, true
	return s.result
}

func (s *search[S]) push(p *subproblem[S]) {
	heap.Push(&s.fringe, p)
	s.waiting[p.stage]++
}

func (s *search[S]) roughBound(stage int, state S) float64 {
	if s.bounder == nil {
		return math.Inf(1)
	}
	return s.bounder.RoughBound(stage, state)
}

// needed returns the value up to which a state that can gain so much more does not beat the best solution.
func (s *search[S]) needed(gain float64) float64 {
	if math.IsInf(gain, -1) {
		return math.Inf(1)
	}
	return s.best - gain
}

func (s *search[S]) solve(p *subproblem[S]) {
	s.result.Nodes++
	d := s.compile(p, false)
	s.keep(d, d.terminal())
	if d.firstLossy < 0 && (s.NoCache || len(s.fringe) == 0) {
		return
	}
	// The relaxed diagram of an exact one is the same, but has the arcs that thresholds need.
	d = s.compile(p, true)
	for k, end := d.layer(len(d.layers) - 2); k < end; k++ {
		if d.nodes[k].exact {
			s.keep(d, k)
		}
	}
	s.branch(d)
}

// keep records the longest path to an exact node of the last stage, if it is better.
func (s *search[S]) keep(d *diagram[S], k int) {
	if k >= 0 && d.nodes[k].value > s.best {
		s.best = d.nodes[k].value
		s.result.Solutions = slices.Insert(s.result.Solutions, 0, Solution{d.path(k).list(), s.best})
	}
}

// branch goes up a relaxed diagram once. It computes the local bounds, queues
// the cutset's nodes that they do not prune, and passes the thresholds on.
func (s *search[S]) branch(d *diagram[S]) {
	last := len(d.layers) - 2
	deepest := last // the last layer that may hold a node of the cutset
	if s.Cutset == LastExactLayer && d.firstLossy >= 0 {
		deepest = d.firstLossy - 1
	}
	for k := range d.nodes {
		if n := &d.nodes[k]; n.pruned {
			// Below its threshold no path through a pruned node matters, so it needs no bound.
			n.below = math.Inf(-1)
		} else if n.below, n.threshold = math.Inf(-1), math.Inf(1); k >= d.layers[last] {
			n.below, n.threshold = 0, s.best
		}
	}
	for depth := last; depth >= 0; depth-- {
		stage := d.root.stage + depth
		for k, end := d.layer(depth); k < end; k++ {
			n := &d.nodes[k]
			if n.gone {
				continue
			}
			above := n.exact && depth <= deepest
			if above && n.cut && n.value+n.below > s.best {
				s.push(&subproblem[S]{stage, n.state, n.value, min(n.value+min(n.below, n.rough), d.root.bound), d.path(k)})
				n.threshold = n.value
				s.remember(stage, n.state, entry{n.value, true})
			} else if above && stage < s.stages {
				s.remember(stage, n.state, entry{threshold: n.threshold})
			}
			for a := n.arcs; a >= 0; a = d.arcs[a].next {
				parent := &d.nodes[d.arcs[a].from]
				parent.below = max(parent.below, n.below+d.arcs[a].value)
				parent.threshold = min(parent.threshold, n.threshold-d.arcs[a].value)
				parent.cut = parent.cut || !above
			}
		}
	}
}

func (s *search[S]) remember(stage int, state S, e entry) {
	if s.NoCache {
		return
	}
	if s.cache[stage] == nil {
		s.cache[stage] = map[S]entry{}
	}
	if known, cached := s.cache[stage][state]; !cached || e.threshold > known.threshold {
		s.cache[stage][state] = e
	}
}

// fringe is a heap of subproblems by bound, and then by value.
type fringe[S comparable] []*subproblem[S]

func (f *fringe[S]) Len() int      { return len(*f) }
func (f *fringe[S]) Swap(i, j int) { (*f)[i], (*f)[j] = (*f)[j], (*f)[i] }

func (f *fringe[S]) Less(i, j int) bool {
	a, b := (*f)[i], (*f)[j]
	return a.bound > b.bound || a.bound == b.bound && a.value > b.value
}

func (f *fringe[S]) Push(p any) {
	if p, ok := p.(*subproblem[S]); ok {
		*f = append(*f, p)
	}
}

func (f *fringe[S]) Pop() any {
	last := len(*f) - 1
	p := (*f)[last]
	(*f)[last], *f = nil, (*f)[:last]
	return p
}

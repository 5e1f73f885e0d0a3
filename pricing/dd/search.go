package dd

import (
	"container/heap"
	"context"
	"hash/maphash"
	"math"
	"slices"
	"sync"
	"sync/atomic"
)

// path is a list of decisions that shares its start with others.
type path struct {
	before   *path
	decision int
}

func (p *path) list() []int {
	decisions := []int{}
	for ; p != nil; p = p.before {
		decisions = append(decisions, p.decision)
	}
	slices.Reverse(decisions)
	return decisions
}

type subproblem[S comparable] struct {
	stage        int
	state        S
	value, bound float64
	path         *path
}

// search is what the threads share.
type search[S comparable] struct {
	Options
	ctx       context.Context
	problem   Problem[S]
	bounder   Bounder[S]   // nil if the problem has no rough bound
	dominator Dominator[S] // nil if it has no dominance
	stages    int
	seed      maphash.Seed

	bestBits atomic.Uint64 // of the value to beat
	cache    shared[S, entry]
	fronts   shared[S, []reached[S]]

	mutex     sync.Mutex // guards the rest
	changed   sync.Cond
	result    Result
	fringe    fringe[S]
	busy      int     // subproblems that threads have taken
	open      []int   // by stage: those, and the ones in the fringe
	forgotten int     // stages whose cache is freed
	abandoned float64 // the greatest bound of a subproblem that the context's end has cut short
	fruitless int     // subproblems since the last better solution
	panicked  func()  // repeats the panic of a thread
}

func newSearch[S comparable](ctx context.Context, p Problem[S], options Options) *search[S] {
	const defaultWidth = 64
	if options.Width <= 0 {
		options.Width = defaultWidth
	}
	s := &search[S]{Options: options, ctx: ctx, problem: p, stages: p.Stages(), seed: maphash.MakeSeed(), abandoned: math.Inf(-1)}
	s.changed.L, s.open = &s.mutex, make([]int, s.stages+1)
	s.bounder, _ = p.(Bounder[S])
	s.dominator, _ = p.(Dominator[S])
	if !options.NoCache {
		s.cache = newShared[S, entry](s.stages, options.Threads)
	}
	if s.dominator != nil {
		s.fronts = newShared[S, []reached[S]](s.stages, options.Threads)
	}
	s.bestBits.Store(math.Float64bits(math.Inf(-1)))
	if options.Cutoff != nil {
		s.bestBits.Store(math.Float64bits(*options.Cutoff))
	}
	return s
}

// best returns the value to beat.
func (s *search[S]) best() float64 { return math.Float64frombits(s.bestBits.Load()) }

// Solve maximizes a dynamic program. If ctx ends first, the result has the
// solutions so far and a valid bound.
func Solve[S comparable](ctx context.Context, p Problem[S], options Options) Result {
	s := newSearch(ctx, p, options)
	root := &subproblem[S]{state: p.Root()}
	root.bound = s.roughBound(0, root.state)
	s.push(root)

	var helpers sync.WaitGroup
	for range options.Threads - 1 {
		helpers.Go(s.work)
	}
	s.work()
	helpers.Wait()
	if s.panicked != nil {
		s.panicked()
	}

	s.result.Bound = max(s.best(), s.abandoned)
	if len(s.fringe) > 0 {
		s.result.Bound = max(s.result.Bound, s.fringe[0].bound)
	}
	s.result.Proven = s.result.Bound == s.best()
	return s.result
}

// work solves subproblems until none is left.
func (s *search[S]) work() {
	if s.Threads > 1 {
		defer s.carryPanic()
	}
	d := &diagram[S]{search: s}
	for {
		p, restrict := s.take()
		if p == nil {
			return
		}
		claimed := s.claim(p)
		finished := !claimed || d.solve(p, restrict)
		s.release(p, d, claimed, finished)
	}
}

// carryPanic stops all threads, and leaves a problem's panic to the goroutine that can recover from it.
func (s *search[S]) carryPanic() {
	if cause := recover(); cause != nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.panicked = func() { panic(cause) }
		s.changed.Broadcast()
	}
}

// take waits for the subproblem of the greatest bound, and says whether to look for solutions in it. It returns nil at the end.
func (s *search[S]) take() (p *subproblem[S], restrict bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for s.ctx.Err() == nil && s.panicked == nil && (s.NodeLimit == 0 || s.result.Nodes+s.busy < s.NodeLimit) {
		if len(s.fringe) > 0 && s.fringe[0].bound > s.best() {
			p, _ = heap.Pop(&s.fringe).(*subproblem[S])
			s.busy++
			// Most of a search is proof. The longer that no solution has come, the fewer restricted diagrams are built.
			const patience, rarest = 32, 32
			return p, len(s.result.Solutions) == 0 && s.Cutoff == nil || s.fruitless%min(s.fruitless/patience+1, rarest) == 0
		}
		if s.busy == 0 {
			break
		}
		s.changed.Wait()
	}
	return nil, false
}

// release queues the cutset that a diagram has left.
func (s *search[S]) release(p *subproblem[S], d *diagram[S], claimed, finished bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, child := range d.cutset {
		s.push(child)
	}
	if claimed {
		s.result.Nodes++
		s.fruitless++
	}
	if !finished {
		s.abandoned = max(s.abandoned, p.bound)
	}
	s.result.Expanded += d.expanded
	d.cutset, d.expanded = d.cutset[:0], 0
	s.busy--
	s.open[p.stage]--
	// No diagram will reach the stages above every open subproblem again.
	for ; s.forgotten < s.stages && s.open[s.forgotten] == 0; s.forgotten++ {
		s.cache.forget(s.forgotten)
		s.fronts.forget(s.forgotten)
	}
	s.changed.Broadcast()
}

func (s *search[S]) push(p *subproblem[S]) {
	heap.Push(&s.fringe, p)
	s.open[p.stage]++
}

// keep records a solution, if it is better.
func (s *search[S]) keep(value float64, decisions func() *path) {
	if value <= s.best() {
		return
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if value > s.best() {
		s.bestBits.Store(math.Float64bits(value))
		s.result.Solutions = slices.Insert(s.result.Solutions, 0, Solution{decisions().list(), value})
		s.fruitless = 0
	}
}

func (s *search[S]) roughBound(stage int, state S) float64 {
	if s.bounder == nil {
		return math.Inf(1)
	}
	return s.bounder.RoughBound(stage, state)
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

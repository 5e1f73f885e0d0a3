package lagrangian

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
)

// Search is the state of a solve, from the root's duals on.
type Search struct{ search }

type search struct {
	ctx        context.Context
	problem    *Problem
	tracker    *tracker.Tracker
	scale      tracker.Scale
	random     *rand.Rand
	domain     *domain
	relaxation *relaxation

	rootDuals []float64
	rootBound float64
	rootUsage []float64
	converged bool

	cutoff   float64    // nodes with this bound hold no solution that is sought
	spent    work.Units // in all
	deadline work.Units // at which the current tree gives up
	nodes    int        // that the tracker has not been told of

	onStep             func(taken []int) // may be nil
	usage              usage
	current, direction []float64
	gains              []gain // by item
	meanGain           gain
	neighbourhood      float64 // the number of blocks that the next one frees
}

// Start finds good duals for the coupling rows, from those of the LP, and tells the tracker of their bound.
func (p *Problem) Start(ctx context.Context, duals []float64, seed uint64, t *tracker.Tracker) *Search {
	d := newDomain(p)
	s := &Search{search{
		ctx: ctx, problem: p, tracker: t, scale: tracker.NewScale(p.model), random: rand.New(rand.NewPCG(seed, 0)),
		domain: d, relaxation: newRelaxation(d), rootDuals: make([]float64, len(p.rows)), rootBound: math.Inf(1), cutoff: math.Inf(1),
		usage: usage{count: make([]int, len(p.items))}, current: make([]float64, len(p.rows)), direction: make([]float64, len(p.rows)),
		gains: make([]gain, len(p.items)), neighbourhood: 2,
	}}
	for i := range p.rows {
		s.rootDuals[i] = p.rows[i].admit(duals[i] * p.rows[i].scale)
	}
	if d.propagateAll() {
		s.ascendAtRoot()
		for j := range p.items {
			s.rootUsage = append(s.rootUsage, s.usage.of(j))
		}
	}
	t.Raise(s.rootBound)
	return s
}

// Run searches until the tracker's solution is proven optimal, or ctx ends.
func (s *Search) Run() error {
	const (
		heuristicPart = 5   // neighbourhoods get so small a part of the last tree's work
		firstRise     = 200 // the first target is so small a part of a cost above the bound
	)
	s.tracker.Count(func(stats *tracker.Stats) { stats.Nodes++ })
	target := s.scale.Round(s.rootBound)
	rise := max(s.scale.Step(), s.problem.size/firstRise)
	var last work.Units
	for !s.tracker.Proven() {
		if s.tracker.State().Solution == nil {
			s.dive()
		}
		s.improve(last / heuristicPart)

		// All solutions below the target are sought. The last target is the best solution, or above any.
		target = max(s.scale.Round(target+rise), math.Nextafter(target, math.Inf(1)))
		if target > s.problem.dearest()+rise || s.scale.Level(target+rise/2) >= s.tracker.Level() {
			target = min(s.tracker.State().Objective, s.scale.Round(s.problem.dearest()+2*rise))
		}
		before := s.spent
		s.explore(s.scale.Level(target), math.MaxInt64)
		if err := s.ctx.Err(); err != nil {
			return err
		}
		if target > s.problem.dearest() {
			target = math.Inf(1)
		}
		s.tracker.Raise(target)

		// Each tree should take a few times as long as the last, so that it outweighs all before it.
		if s.spent-before < 2*last+work.Millisecond {
			rise *= 2
		}
		last = s.spent - before
	}
	return nil
}

// explore searches the current domain for solutions below a cutoff. It reports whether so much work was enough.
func (s *search) explore(cutoff float64, budget work.Units) bool {
	s.cutoff = min(cutoff, s.tracker.Level())
	s.deadline = s.spent + min(budget, math.MaxInt64-s.spent)
	mark := len(s.domain.trail)
	s.node(slices.Clone(s.rootDuals))
	s.domain.undo(mark)
	s.spend()
	s.reportNodes()
	return !s.stopped()
}

func (s *search) stopped() bool { return s.spent >= s.deadline || s.ctx.Err() != nil }

// spend passes work and nodes on. Another engine may have found a solution meanwhile.
func (s *search) spend() {
	const nodesPerReport = 64
	work.Spend(s.ctx, s.relaxation.spent)
	s.spent += s.relaxation.spent
	s.relaxation.spent = 0
	s.cutoff = min(s.cutoff, s.tracker.Level())
	if s.nodes >= nodesPerReport || s.tracker.Proven() {
		s.reportNodes()
	}
}

func (s *search) reportNodes() {
	s.tracker.Count(func(stats *tracker.Stats) { stats.Nodes += s.nodes })
	s.nodes = 0
}

// offer takes the free items of a solution.
func (s *search) offer(taken []int) {
	cost := s.domain.cost
	for _, j := range taken {
		cost += s.problem.items[j].cost
	}
	if cost < s.tracker.Level() {
		s.tracker.Offer(s.problem.solution(s.domain.appendTaken(slices.Clone(taken))))
		s.cutoff = min(s.cutoff, s.tracker.Level())
	}
}

// nodePace lets the duals move by about what is left of the gap.
func (s *search) nodePace() pace {
	const steps, first, last = 30, 0.1, 0.03
	gap := min(s.cutoff-s.rootBound+s.scale.Step(), s.problem.size)
	return pace{steps, first * gap, last * gap}
}

// tighten raises the bound and fixes items, for as long as that fixes many. It reports whether the node stays open.
func (s *search) tighten(duals []float64) (bound float64, open bool) {
	const mostLeft = 0.7 // the part of the free items that a round may leave, for another to follow
	for {
		before := s.domain.freeItems()
		bound = s.ascend(duals, s.nodePace())
		if bound >= s.cutoff || !s.relaxation.filter(duals, s.cutoff-bound) {
			return s.cutoff, false
		}
		if s.domain.freeItems() == 0 {
			s.offer(nil)
			return s.cutoff, false
		}
		if float64(s.domain.freeItems()) > mostLeft*float64(before) {
			return bound, true
		}
	}
}

// node searches below the current domain, and returns the bound that it had before it branched.
func (s *search) node(duals []float64) float64 {
	s.nodes++
	bound, open := s.tighten(duals)
	if !open {
		return bound
	}
	j, used := s.branchingItem()
	first := in
	if used < 0.5 {
		first = out
	}
	mark := len(s.domain.trail)
	for _, to := range []status{first, first.opposite()} {
		if s.stopped() || bound >= s.cutoff {
			break
		}
		below := s.cutoff
		s.domain.fix(j, to)
		if s.domain.propagate() {
			below = s.node(slices.Clone(duals))
		}
		s.domain.undo(mark)
		s.learn(j, to, used, max(below-bound, 0))
	}
	return bound
}

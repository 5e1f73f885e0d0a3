package lagrange

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/work"
)

var (
	rootSteps = int(tune("RS", 800))
	rootFirst = tune("RF", 0.3)
	rootLast  = tune("RL", 0.0002)
	nodeSteps = int(tune("NS", 30))
	nodeFirst = tune("NF", 0.3)
	nodeLast  = tune("NL", 0.05)
	refix     = tune("REFIX", 0.7)
	wexp      = tune("WEXP", 1)
	pexp      = tune("PEXP", 1)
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
		size := p.typicalCost()
		s.rootBound = s.ascend(s.rootDuals, pace{rootSteps, rootFirst * size, rootLast * size})
		for j := range p.items {
			s.rootUsage = append(s.rootUsage, s.usage.of(j))
		}
	}
	debugf("root %.3f size %.1f work %d", s.rootBound, p.typicalCost(), s.spent/1e6)
	t.Raise(s.rootBound)
	return s
}

// Root returns the best duals of the coupling rows, and their bound.
func (s *Search) Root() (duals []float64, bound float64) {
	for i, dual := range s.rootDuals {
		duals = append(duals, dual/s.problem.rows[i].scale)
	}
	return duals, s.rootBound
}

// Points returns some of the last solutions of the root's relaxation. Each satisfies the blocks' rows.
func (s *Search) Points() (points [][]float64) {
	const steps, length = 30, 0.003
	if math.IsInf(s.rootBound, 1) {
		return nil
	}
	s.onStep = func(taken []int) {
		points = append(points, s.problem.solution(s.domain.appendTaken(slices.Clone(taken))))
	}
	s.ascend(slices.Clone(s.rootDuals), pace{steps, length * s.problem.size, length * s.problem.size})
	s.onStep = nil
	return points
}

// Run searches until the tracker's solution is proven optimal, or ctx ends.
func (s *Search) Run() error {
	const heuristicPart = 5
	s.tracker.Count(func(stats *tracker.Stats) { stats.Nodes++ })
	target := s.scale.Round(s.rootBound)
	rise := max(s.scale.Step(), s.problem.typicalCost()/200)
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
		debugf("target %v nodes %d work %d best %v", target, s.tracker.State().Nodes, (s.spent-before)/1e6, s.tracker.State().Objective)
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
	s.node(slices.Clone(s.rootDuals), s.rootBound)
	s.domain.undo(mark)
	s.spend()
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
		s.tracker.Count(func(stats *tracker.Stats) { stats.Nodes += s.nodes })
		s.nodes = 0
	}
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
	gap := min(s.cutoff-s.rootBound+s.scale.Step(), s.problem.size)
	return pace{nodeSteps, nodeFirst * gap, nodeLast * gap}
}

// tighten raises the bound and fixes items, for as long as that fixes many. It reports whether the node stays open.
func (s *search) tighten(duals []float64) (bound float64, open bool) {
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
		if float64(s.domain.freeItems()) > refix*float64(before) {
			return bound, true
		}
	}
}

// node searches below the current domain, and returns the bound that it had before it branched.
func (s *search) node(duals []float64, parent float64) float64 {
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
		if s.domain.fix(j, to); s.domain.propagate() {
			below = s.node(slices.Clone(duals), bound)
		}
		s.domain.undo(mark)
		s.learn(j, to, used, max(below-bound, 0))
	}
	return bound
}

// gain is the pseudo-cost of an item: by status, the mean rise of the bound for each unit that its usage had to move.
type gain [in + 1]struct{ sum, count float64 }

func (s *search) learn(j int, to status, used, rise float64) {
	const leastDistance = 0.1
	distance := used
	if to == in {
		distance = 1 - used
	}
	for _, g := range []*gain{&s.gains[j], &s.meanGain} {
		g[to].sum += rise / max(distance, leastDistance)
		g[to].count++
	}
}

// branchingItem returns a free item and its usage.
func (s *search) branchingItem() (best int, used float64) {
	best, bestScore := -1, 0.0
	for _, j := range s.usage.used {
		if s.domain.status[j] != free {
			continue
		}
		it := &s.problem.items[j]
		x := s.usage.of(j)
		part := (float64(it.weight) + 1) / (float64(s.problem.blocks[it.block].capacity) + 1)
		score := (x*(1-x) + 1e-6) * math.Pow(part, wexp)
		for _, to := range []status{out, in} {
			mean := (s.meanGain[to].sum + 1e-9) / (s.meanGain[to].count + 1)
			score *= math.Pow((s.gains[j][to].sum+mean)/(s.gains[j][to].count+1), pexp)
		}
		if best < 0 || score > bestScore {
			best, bestScore = j, score
		}
	}
	if best < 0 {
		best = slices.Index(s.domain.status, free)
	}
	return best, s.usage.of(best)
}

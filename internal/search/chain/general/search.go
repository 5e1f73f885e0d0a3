package general

import (
	"cmp"
	"context"
	"slices"

	"github.com/newel-solver/newel/internal/base/threads"
	"github.com/newel-solver/newel/internal/base/work"
)

// search is one call of Solve.
type search struct {
	ctx     context.Context
	network *network
	options Options
	span    int // the segments for which a row typically stays open
	widest  int // the most states of a frontier that fit in memory
	result  Result

	// These hold for one choice of shares.
	scale      scale
	dolls      dollStack
	reference  reference
	memos      []memo // by checkpoint
	memoBytes  int64
	passBounds []loss
	exhausted  bool // a proof has run out of memory

	// Space that the passes reuse.
	frontier, next pool
	scratch        memo
	threads        *threads.Pool
	batch          batch
	expanders      [batchChunks]expander
	moveStore      []move
	stepStore      []step
	bounds         []loss
}

func newSearch(ctx context.Context, n *network, options Options, pool *threads.Pool) *search {
	// Two pools and a table, each up to 1.5 times the width and grown by doubling, get a third of the memory.
	const stateBytes, overhead = 72 + recordBytes, 3 * 3 * 2
	s := &search{ctx: ctx, network: n, options: options, threads: pool, result: Result{Bound: -NoSolution}}
	s.threads.Allow(work.Threads(ctx, options.Threads))
	s.span = n.span*n.end()/max(len(n.stages), 1) + 1
	s.widest = int(max(options.Memory/int64(overhead*(stateBytes+8*n.words)), 1))
	return s
}

func (s *search) memoLimit() int64 { return s.options.Memory / 3 }

// forget drops memos, the farthest first, until they leave room for the next pass.
func (s *search) forget() {
	for c := len(s.memos) - 1; c >= 0 && s.memoBytes > s.memoLimit()*3/4; c-- {
		s.memoBytes -= s.memos[c].bytes()
		s.memos[c] = memo{}
	}
}

func (s *search) solve() Result {
	const beamWidth, wideBeamWidth = 30, 300
	n := s.network
	if len(n.stages) == 0 {
		s.offer(nil)
		return Result{Solutions: s.result.Solutions}
	}
	s.share(make([]float64, len(n.problem.Rows)))
	switch s.options.Effort {
	case Beam:
		s.beam(beamWidth)
	case WideBeam:
		s.beam(wideBeamWidth)
	default:
		s.prove()
	}
	return s.result
}

// share starts from the prices of an LP in which the sides of each row are shifted.
func (s *search) share(shifts []float64) {
	n, fraction := s.network, s.network.fraction()
	prices := n.prices(s.ctx, shifts)
	n.priceDenseRows(prices, fraction)
	n.shareByPrices(prices, fraction)
	s.restart(fraction)
}

// restart takes up the current shares, which voids all that was known in terms of loss.
func (s *search) restart(fraction uint) {
	const arcWork = 6
	n := s.network
	scale, feasible := n.computeLosses(fraction)
	if feasible && !scale.sound() {
		prices := make([]float64, len(n.problem.Rows))
		n.priceDenseRows(prices, fraction)
		n.shareByPrices(prices, fraction)
		scale, feasible = n.computeLosses(fraction)
	}
	work.Spend(s.ctx, work.Units(arcWork*n.arcs))
	s.scale, s.dolls, s.exhausted = scale, dollStack{{checkpoint: n.end()}}, false
	s.memos, s.memoBytes, s.passBounds = make([]memo, n.end()+1), 0, s.passBounds[:0]
	s.reference = reference{
		from: n.end(), words: n.sparseWords,
		keys: make([]uint64, (n.end()+1)*n.sparseWords), rest: make([]loss, n.end()+1), choices: make([]uint32, n.end()),
	}
	if feasible {
		s.raise(0)
	} else {
		s.raise(infinite)
	}
}

func (s *search) hasDenseRows() bool {
	return slices.ContainsFunc(s.network.counters, func(c *counter) bool { return c.dense })
}

// isWhole reports whether the losses of a pass's solutions are their costs.
func (s *search) isWhole(p *pass) bool { return p.doll == 0 && p.dense == s.hasDenseRows() }

// beam returns its work.
func (s *search) beam(width int) work.Units {
	if s.done() {
		return 0
	}
	p := &pass{dense: s.hasDenseRows(), beam: true, width: width, wanted: s.options.Solutions, cutoff: s.cutoff()}
	s.run(p)
	s.keep(p)
	s.raise(p.bound)
	return p.spent
}

// best returns the cost that a new solution has to beat.
func (s *search) best() Cost {
	if len(s.result.Solutions) > 0 {
		return min(s.result.Solutions[0].Cost, s.options.Cutoff)
	}
	return s.options.Cutoff
}

func (s *search) cutoff() loss { return s.scale.cutoff(s.best()) }

func (s *search) done() bool {
	return s.result.Bound >= s.best() || s.ctx.Err() != nil || s.options.Effort == Improve && len(s.result.Solutions) > 0
}

// raise records a bound on the loss of the whole problem, and tells the caller.
func (s *search) raise(bound loss) { s.raiseCost(s.scale.cost(bound)) }

func (s *search) raiseCost(bound Cost) {
	s.result.Bound = max(s.result.Bound, bound)
	if len(s.result.Solutions) > 0 {
		s.result.Bound = min(s.result.Bound, s.result.Solutions[0].Cost)
	}
	if s.options.Progress != nil {
		s.options.Cutoff = min(s.options.Cutoff, s.options.Progress(s.result))
	}
}

// keep takes the solutions of a pass over the whole problem.
func (s *search) keep(p *pass) {
	for _, c := range p.found {
		values := s.network.values(append(p.choices(c), s.reference.choices[c.checkpoint:]...))
		if !s.enforceBroken(values) {
			s.offer(values)
		}
	}
}

// enforceBroken starts to enforce the dense rows that a solution breaks, and reports whether there was one.
// The others stay out of the key, where each would multiply the states.
func (s *search) enforceBroken(values []int) (broken bool) {
	activity := s.network.activities(values)
	for _, c := range s.network.counters {
		if activity[c] < c.lower || activity[c] > c.upper {
			c.enforced, broken = true, true
		}
	}
	return broken
}

func (s *search) offer(values []int) {
	solution := Solution{values, s.network.objective.Cost(values)}
	solutions := s.result.Solutions
	at, seen := slices.BinarySearchFunc(solutions, solution, func(a, b Solution) int { return cmp.Compare(a.Cost, b.Cost) })
	if !seen && solution.Cost < s.options.Cutoff {
		solutions = slices.Insert(solutions, at, solution)
		s.result.Solutions = solutions[:min(len(solutions), s.options.Solutions)]
	}
}

// Cost returns the cost of a value for each decision.
func (o *Objective) Cost(values []int) (cost Cost) {
	for k, v := range values {
		cost += o.Costs[k][v]
	}
	for _, set := range o.Patterns {
		for _, pattern := range set.Patterns {
			matches := true
			for position, k := range set.Decisions {
				matches = matches && set.Labels[position][values[k]] == pattern.Labels[position]
			}
			if matches {
				cost += pattern.Cost
			}
		}
	}
	return cost
}

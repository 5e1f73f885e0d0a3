package general

import (
	"math"

	"github.com/newel-solver/newel/internal/base/work"
)

// braid is a second search of the same problem, in which each strand is one diagram.
//
// Single rows know little of a stock: they let a product be made in small parts at
// no setup cost. A strand's diagram is the dynamic program of the product, and
// bounds far better. But it lies in every doll, so this search does without dolls.
type braid struct {
	strategy strategy
}

// newBraid returns nil if the strands are too large. What the braid finds goes to s.
func (s *search) newBraid() *braid {
	n := s.network
	rows := n.rows.joinStrands(s.ctx, n.problem, s.options.Memory)
	if rows == nil || s.ctx.Err() != nil {
		return nil
	}
	if rows.infeasible {
		s.raiseCost(NoSolution)
		return nil
	}
	options := s.options
	options.Cutoff = s.best()
	options.Progress = func(r Result) Cost {
		for _, solution := range r.Solutions {
			s.offer(solution.Values)
		}
		s.raiseCost(r.Bound)
		return s.best()
	}
	own := newSearch(s.ctx, newNetwork(n.problem, rows, n.objective), options, s.threads)
	own.share(make([]float64, len(n.problem.Rows)))
	return &braid{*own.newStrategy()}
}

// round spends about one budget: on better shares, on a solution, and on passes over the whole problem.
func (b *braid) round(budget work.Units) {
	const beamPart, sweepBudgets = 4, 2
	st, s := &b.strategy, b.strategy.search
	st.budget = budget
	s.raise(0) // which also fetches the best solution
	if st.average(min(b.remaining(), sweepBudgets*partOfRemaining*float64(budget))) {
		st.begin()
	}
	st.widenBeam(budget / beamPart)
	if !s.exhausted {
		s.climb(st.whole, budget)
	}
}

// nearsEnd is generous, since the estimate falls with each better solution.
func (b *braid) nearsEnd(budget work.Units) bool {
	const budgets = 100
	return b.remaining() < budgets*float64(budget)
}

// remaining estimates the work of a proof, if the best solution is optimal.
func (b *braid) remaining() float64 {
	s, whole := b.strategy.search, b.strategy.whole
	if s.exhausted {
		return math.Inf(1)
	}
	return float64(whole.last+1) * math.Pow(passGrowth, float64(s.cutoff()-whole.bound)/whole.step)
}

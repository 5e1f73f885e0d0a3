package lagrangian

import (
	"math"
	"slices"
)

// ascendAtRoot starts with steps of about a cost's size. Those may run out before the duals have come far enough, so it goes on while that pays.
func (s *search) ascendAtRoot() {
	const (
		steps, mostAscents    = 500, 12
		first, last           = 0.3, 0.0002 // of a cost
		laterFirst, leastGain = 0.03, 0.02
	)
	size := s.problem.size
	s.rootBound = s.ascend(s.rootDuals, pace{steps, first * size, last * size})
	length := laterFirst * size
	for range mostAscents {
		before := s.rootBound
		s.rootBound = s.ascend(s.rootDuals, pace{steps, length, last * size})
		gain := s.rootBound - before
		if gain <= leastGain*size {
			s.converged = s.violation() < mostViolation
			return
		}
		length = min(max(length, gain/10), first*size)
	}
}

// mostViolation is the mean error of the coupling rows at the usage, up to which the duals count as good.
const mostViolation = 0.1

func (s *search) violation() float64 {
	sum := 0.0
	for i := range s.problem.rows {
		r, activity := &s.problem.rows[i], s.domain.fixedActivity[i]
		for k, j := range r.entries.Index {
			activity += r.entries.Value[k] * s.usage.of(j)
		}
		sum += max(r.lower-activity, activity-r.upper, 0)
	}
	return sum / float64(len(s.problem.rows))
}

// Converged reports whether the root's duals are near the master's. If not, the search would be slow.
func (s *Search) Converged() bool { return s.converged }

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

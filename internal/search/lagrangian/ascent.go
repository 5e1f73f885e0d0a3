package lagrangian

import (
	"math"

	"github.com/newel-solver/newel/internal/base/work"
)

// pace is the rule for the steps of one ascent. They shrink geometrically.
type pace struct {
	steps       int
	first, last float64 // lengths, for each unit of the direction
}

// momentum is the part of the last direction that a step keeps, which damps the zigzag of plain subgradients.
const momentum = 0.8

// ascend moves the duals to the best that it meets, and returns their bound. It stops at the cutoff.
// It also leaves in s.usage how often the later steps took each free item, which estimates the master's solution.
func (s *search) ascend(duals []float64, p pace) float64 {
	r, rows := s.relaxation, s.problem.rows
	current, direction := s.current, s.direction
	copy(current, duals)
	clear(direction)
	s.usage.reset()
	best := math.Inf(-1)
	length, shrink := p.first, math.Pow(p.last/p.first, 1/float64(p.steps))
	for step := range p.steps {
		value := r.evaluate(current)
		if value > best {
			best = value
			copy(duals, current)
		}
		if s.onStep != nil {
			s.onStep(r.taken)
		}
		if r.feasible {
			s.offer(r.taken)
		}
		if step >= p.steps/uncountedPart {
			s.usage.add(r.taken)
		}
		if r.spent > 100*work.Microsecond {
			s.spend()
		}
		if best >= s.cutoff || s.ctx.Err() != nil {
			break
		}
		for i, slope := range r.subgradient {
			direction[i] = momentum*direction[i] + (1-momentum)*slope
			current[i] = rows[i].admit(current[i] + length*direction[i])
		}
		length *= shrink
	}
	return best
}

// uncountedPart says which part of the steps is too far from the best duals to count for the usage.
const uncountedPart = 4

// admit returns 0 for a dual whose sign stands for a side that the row lacks.
func (r *row) admit(dual float64) float64 {
	if dual > 0 && math.IsInf(r.lower, -1) || dual < 0 && math.IsInf(r.upper, 1) {
		return 0
	}
	return dual
}

// usage counts in how many of some solutions each item is taken.
type usage struct {
	solutions int
	count     []int
	used      []int // the items with a count
}

func (u *usage) reset() {
	for _, j := range u.used {
		u.count[j] = 0
	}
	u.solutions, u.used = 0, u.used[:0]
}

func (u *usage) add(taken []int) {
	u.solutions++
	for _, j := range taken {
		if u.count[j] == 0 {
			u.used = append(u.used, j)
		}
		u.count[j]++
	}
}

func (u *usage) of(j int) float64 { return float64(u.count[j]) / float64(max(u.solutions, 1)) }

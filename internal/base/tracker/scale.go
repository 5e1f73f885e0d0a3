package tracker

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Scale compares the bounds and the objective values of one model.
type Scale struct {
	step   float64 // optimal values differ from offset by multiples of it, or 0
	offset float64
}

// NewScale returns the scale of a model's objective.
func NewScale(m *model.Model) Scale {
	s := Scale{offset: m.Offset}
	if !slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return !v.Integer && v.Cost != 0 }) {
		if step := matrix.Step(matrix.Costs(m)); step >= tolerance.Step {
			s.step = step
		}
	}
	return s
}

// Step returns the least difference between two values of the objective, or 0 if there is none.
func (s Scale) Step() float64 { return s.step }

// noise is the error allowed for a computed bound. It stays below a step, or a
// large objective would hide a better solution.
func (s Scale) noise(value float64) float64 {
	size := math.Abs(value - s.offset)
	if s.step > 0 {
		return min(10*(tolerance.Optimality+tolerance.Rounding*size), s.step/2)
	}
	return tolerance.Optimality + tolerance.RelativeOptimality*size
}

// Round raises a bound to the next value that the objective can take.
func (s Scale) Round(bound float64) float64 {
	if s.step == 0 || math.IsInf(bound, 0) {
		return bound
	}
	return math.Ceil((bound-s.offset-s.noise(bound))/s.step)*s.step + s.offset
}

// Level returns the bound from which no solution is left that beats this objective value.
func (s Scale) Level(objective float64) float64 {
	switch {
	case math.IsInf(objective, 0):
		return objective
	case s.step > 0:
		return s.Round(objective) - s.step + s.noise(objective)
	}
	return objective - s.noise(objective)
}

// Refutes reports whether a solution beats a bound by more than the use of the
// feasibility tolerance can explain.
func (s Scale) Refutes(objective, bound float64) bool {
	const absolute, relative = 10 * tolerance.Optimality, tolerance.Convergence / 10
	if math.IsInf(objective, 0) {
		return false
	}
	margin := absolute + relative*math.Abs(objective-s.offset)
	if s.step > 0 {
		margin = s.step / 2
	}
	// The last term is the rounding of a sum with a large constant.
	return objective < bound-margin-tolerance.Ulps*math.Abs(objective)
}

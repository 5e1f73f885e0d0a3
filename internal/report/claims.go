package report

import (
	"fmt"
	"math"

	"github.com/newel-solver/newel"
)

// agreement is the relative difference within which two values count as the same.
// Published optima are rounded to about that many digits.
const agreement = 1e-6

// Beats reports whether value a is clearly better than b in the summary's sense.
// Whole numbers are exact, however large.
func (s Summary) Beats(a, b Number) bool {
	gain := float64(b - a)
	if s.Maximize {
		gain = -gain
	}
	if whole := float64(a) == math.Round(float64(a)) && float64(b) == math.Round(float64(b)); whole {
		return gain > 0
	}
	return gain > agreement*max(math.Abs(float64(b)), 1)
}

// Solved reports whether the solve ended with a proof.
func (s Summary) Solved() bool {
	return s.Status == newel.Optimal || s.Status == newel.Infeasible || s.Status == newel.Unbounded
}

// Denies says how the summary's proof rules out what another summary has found, or returns "".
func (s Summary) Denies(other Summary) string {
	switch {
	case s.Status == newel.Infeasible && (other.Objective.Exists() || other.Status == newel.Unbounded):
		return "it calls a feasible model infeasible"
	case s.Bound.Exists() && other.Status == newel.Unbounded:
		return fmt.Sprintf("it bounds an unbounded model by %v", s.Bound)
	case s.Beats(other.Objective, s.Bound):
		return fmt.Sprintf("its bound %v rules out the value %v", s.Bound, other.Objective)
	}
	return ""
}

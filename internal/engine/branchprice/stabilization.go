package branchprice

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
)

// Stabilization is the box penalty of du Merle et al. A dual is free within Width of its centre, and beyond
// that costs Penalty for each unit. Whenever pricing dries up while a dual is being held back, the centres
// move to the duals and the penalty is multiplied by Factor; below Floor it becomes 0.
// A Penalty of 0 turns the box off, and dual smoothing with it.
type Stabilization struct{ Width, Penalty, Factor, Floor float64 }

// box holds the duals of linking rows and cuts, and those of coupling rows if good ones are known from the start.
type box struct {
	settings Stabilization
	centres  []float64 // by row; NaN for one that is not held
	penalty  float64
}

func (b *box) hold(row int, centre float64) {
	for len(b.centres) <= row {
		b.centres = append(b.centres, math.NaN())
	}
	b.centres[row] = centre
}

// slack states the penalty in the primal: the slack with sign +1 holds the dual below
// centre + Width, the other above centre − Width, each with a force of its upper bound.
func (b *box) slack(row int, sign float64) terms {
	if row >= len(b.centres) || math.IsNaN(b.centres[row]) {
		return terms{}
	}
	return terms{cost: sign*b.centres[row] + b.settings.Width, upper: b.penalty}
}

// binds reports whether a slack is in use.
func (b *box) binds(columns []*column) bool {
	return b.penalty > 0 && slices.ContainsFunc(columns, func(c *column) bool {
		return c.kind == slackColumn && c.terms.upper > 0 && c.weight > tolerance.Zero
	})
}

func (b *box) recentre(duals []float64, penalty float64) {
	for i, centre := range b.centres {
		if !math.IsNaN(centre) {
			b.centres[i] = duals[i]
		}
	}
	b.penalty = penalty
	if penalty < b.settings.Floor {
		b.penalty = 0
	}
}

// smoothing prices between the master's duals and those with the best bound so far (Wentges, 1997).
// Its weight tunes itself as in Pessoa, Sadykov, Uchoa and Vanderbeck (2018).
type smoothing struct {
	centre []float64 // nil until there is one
	value  float64   // of the Lagrangian there
	weight float64   // of the centre
}

const firstWeight, mostWeight, weightStep = 0.5, 0.95, 0.1

// forget is for a new node, at which the values so far no longer hold.
func (s *smoothing) forget() { s.value = math.Inf(-1) }

// between returns the duals to price at, or nil if they would be the master's own.
func (s *smoothing) between(duals []float64) []float64 {
	if len(s.centre) != len(duals) || s.weight == 0 {
		return nil
	}
	point := make([]float64, len(duals))
	for i, dual := range duals {
		point[i] = s.weight*s.centre[i] + (1-s.weight)*dual
	}
	return point
}

// observe takes the Lagrangian's value at some duals.
func (s *smoothing) observe(duals []float64, value float64) {
	if value > s.value || len(s.centre) != len(duals) {
		s.centre, s.value = duals, value
	}
}

// adapt is told whether the Lagrangian still rose towards the master's duals, at the point between.
func (s *smoothing) adapt(rising bool) {
	if rising {
		s.weight = max(s.weight-weightStep, weightStep)
	} else {
		s.weight = min(s.weight+weightStep*(1-s.weight), mostWeight)
	}
}

package bcp

import "github.com/newel-solver/newel/internal/tolerance"

// Stabilization is the box penalty of du Merle et al. on the duals of linking
// rows and cuts. A dual is free within Width of its centre, and beyond that
// costs Penalty for each unit. Whenever pricing dries up while a dual is being
// held back, the centres move to the duals and the penalty is multiplied by
// Factor; below Floor it becomes 0. A Penalty of 0 turns stabilization off.
type Stabilization struct{ Width, Penalty, Factor, Floor float64 }

// slackTerms states the penalty in the primal: the slack with sign +1 holds the
// dual below centre + Width, the other above centre − Width, each with a force
// of its upper bound.
func (m *master) slackTerms(r *row, sign float64) terms {
	if !r.stabilized {
		return terms{}
	}
	return terms{cost: sign*r.centre + m.Stabilization.Width, upper: m.penalty}
}

// restrained reports whether a slack is in use. If none is, the solution is one of the true master.
func (m *master) restrained() bool {
	for _, c := range m.columns {
		if c.kind == slackColumn && c.terms.upper > 0 && c.weight > tolerance.Zero {
			return true
		}
	}
	return false
}

// recentre moves the centres to the duals, and sets the penalty.
func (m *master) recentre(penalty float64) {
	for i, dual := range m.solution.Duals {
		m.rows[i].centre = dual
	}
	if m.penalty = penalty; penalty < m.Stabilization.Floor {
		m.penalty = 0
	}
	m.refresh()
}

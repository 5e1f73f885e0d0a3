package bcp

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/tolerance"
)

// dive rounds up the weight of one column after another, with a little pricing
// in between. Attempt 0 takes the largest fraction each time; later ones stray from that.
func (m *master) dive(attempt int) error {
	const iterationsPerStep, mostIterations = 20, 1000
	upper := slices.Clone(m.upper)
	defer func() {
		copy(m.upper, upper)
		for _, c := range m.columns {
			c.fixed = 0
		}
	}()
	random := rand.New(rand.NewPCG(m.Seed, uint64(attempt)))
	for budget := mostIterations; budget > 0; {
		m.limitToResidual()
		if err := m.enterNode(0); err != nil {
			return err
		}
		for iteration := 1; ; iteration++ {
			budget--
			if feasible, err := m.solveFeasibly(0); !feasible {
				return err
			}
			if iteration == iterationsPerStep {
				break
			}
			m.pose()
			if added, err := m.price(0, true); err != nil {
				return err
			} else if added == 0 {
				break
			}
		}
		if m.tracker.Offer(m.original()); m.tracker.Prunes(m.solution.Objective + m.Model.Offset) {
			return nil
		}
		var best *column
		bestScore := 0.0
		for _, c := range m.columns {
			if c.kind == pointColumn && !tolerance.Integral(c.weight) {
				if score := math.Mod(c.weight, 1) + float64(min(attempt, 1))*random.Float64()/2; score > bestScore {
					best, bestScore = c, score
				}
			}
		}
		if best == nil {
			m.offer(m.original())
			return nil
		}
		best.fixed = math.Ceil(best.weight)
	}
	return nil
}

// limitToResidual bounds the variables by what the fixed columns leave of the
// coupling rows, so that pricing gives only columns that can still be used whole.
func (m *master) limitToResidual() {
	used := make([]float64, len(m.rows))
	for _, c := range m.columns {
		for k := 0; c.fixed > 0 && k < len(c.entries.Index); k++ {
			used[c.entries.Index[k]] += c.fixed * c.entries.Value[k]
		}
	}
	for position, i := range m.Decomposition.Coupling {
		row := &m.Model.Rows[i]
		if used[position] == 0 || !m.nonNegative(row) {
			continue
		}
		for k, j := range row.Variables {
			// Another copy of a linking variable must stay free to agree with a fixed column.
			if m.Model.Variables[j].Integer && len(m.Decomposition.BlocksOf[j]) == 1 {
				room := math.Floor((row.Upper-used[position])/row.Coefficients[k] + tolerance.Integrality)
				m.upper[j] = max(min(m.upper[j], room), m.lower[j])
			}
		}
	}
}

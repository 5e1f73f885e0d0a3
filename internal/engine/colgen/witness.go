package colgen

import (
	"math"

	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// dualObjective returns what the master's duals prove if no point has a negative reduced cost, rounded down.
// It first clears the duals that point to an infinite side, since pricing must use the same ones.
func (m *master) dualObjective() float64 {
	var bound witness.Sum
	duals := m.solution.Duals
	for i, row := range m.rows {
		var finite bool
		bound, finite = bound.PlusLeast(witness.Sum{}.Plus(duals[i]), row.Lower, row.Upper)
		if !finite {
			duals[i] = 0
		}
	}
	for _, j := range m.direct {
		v, entries := &m.Totals.Variables[j], m.directEntries(j)
		reduced, size := witness.Sum{}.Plus(m.cost(v.Cost)), math.Abs(m.cost(v.Cost))
		for k, i := range entries.Index {
			reduced, size = reduced.PlusProduct(-entries.Value[k], duals[i]), size+math.Abs(entries.Value[k]*duals[i])
		}
		var finite bool
		bound, finite = bound.PlusLeast(reduced, v.Lower, v.Upper)
		if !finite && !witness.Negligible(reduced.Size(), size) {
			return m.restrictedBound()
		}
	}
	return bound.Lower()
}

// restricted returns the master as a model, with the columns that it has now.
func (m *master) restricted() *model.Model {
	restricted := &model.Model{}
	for _, row := range m.rows {
		restricted.Rows = append(restricted.Rows, model.Row{Lower: row.Lower, Upper: row.Upper})
	}
	add := func(v model.Variable, entries linear.Vector) {
		for k, i := range entries.Index {
			row := &restricted.Rows[i]
			row.Variables, row.Coefficients = append(row.Variables, len(restricted.Variables)), append(row.Coefficients, entries.Value[k])
		}
		restricted.Variables = append(restricted.Variables, v)
	}
	for _, j := range m.direct {
		v := m.Totals.Variables[j]
		v.Cost = m.cost(v.Cost)
		add(v, m.directEntries(j))
	}
	for i := range m.rows {
		for _, sign := range []float64{1, -1} {
			artificial := model.Variable{}
			if m.seekingFeasibility {
				artificial = model.Variable{Cost: 1, Upper: math.Inf(1)}
			}
			add(artificial, linear.Vector{Index: []int{i}, Value: []float64{sign}})
		}
	}
	for _, c := range m.columns {
		add(model.Variable{Cost: m.cost(c.cost), Upper: math.Inf(1)}, m.entriesOf(c))
	}
	return restricted
}

// restrictedBound solves the master again, to a witness, and takes the duals of that. It returns their bound, or −∞.
func (m *master) restrictedBound() float64 {
	program := certified.Open(m.Backend, m.restricted())
	defer program.Close()
	program.SetBasis(m.program.Basis())
	outcome, err := program.Decide(m.ctx, linear.Primal)
	if err != nil || outcome.Status != linear.Optimal {
		return math.Inf(-1)
	}
	m.solution.Duals = outcome.Duals
	return outcome.Bound
}

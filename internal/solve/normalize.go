package solve

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/model"
)

// Normalize returns the model as the engines take it, with the same rows and
// variables: minimized, without zero coefficients, with bounds of 1e20 or more
// infinite, and with integer bounds on integers.
func Normalize(m *model.Model) *model.Model {
	n := &model.Model{Name: m.Name, Offset: signOf(m) * m.Offset, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j := range n.Variables {
		v := &n.Variables[j]
		v.Cost = signOf(m)*v.Cost + 0
		v.Lower, v.Upper = widen(v.Lower, v.Upper)
		if v.Integer {
			v.Lower, v.Upper = math.Ceil(v.Lower-tolerance.Integrality)+0, math.Floor(v.Upper+tolerance.Integrality)
		}
	}
	for i := range n.Rows {
		row := &n.Rows[i]
		row.Lower, row.Upper = widen(row.Lower, row.Upper)
		if !slices.Contains(row.Coefficients, 0) {
			continue
		}
		row.Variables, row.Coefficients = nil, nil
		for k, a := range m.Rows[i].Coefficients {
			if a != 0 {
				row.Variables, row.Coefficients = append(row.Variables, m.Rows[i].Variables[k]), append(row.Coefficients, a)
			}
		}
	}
	return n
}

// conditioned restates a normalized model so that every engine's own tolerances
// give it the meaning that the check gives it. Rows and variables keep their places.
func conditioned(m *model.Model) *model.Model {
	c := &model.Model{Name: m.Name, Offset: m.Offset, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j := range c.Variables {
		// Bounds are accurate relative to the objective, so that must be free of constants.
		if v := &c.Variables[j]; v.Lower == v.Upper {
			c.Offset, v.Cost = c.Offset+v.Cost*v.Lower, 0
		}
	}
	for i := range c.Rows {
		if row := &c.Rows[i]; !hasWholeNumbers(row) && !slices.ContainsFunc(row.Variables, func(j int) bool { return !c.Variables[j].Integer }) {
			admitTolerated(row)
		}
	}
	return c
}

func hasWholeNumbers(row *model.Row) bool {
	fractional := func(value float64) bool { return value != math.Trunc(value) }
	return !fractional(row.Lower) && !fractional(row.Upper) && !slices.ContainsFunc(row.Coefficients, fractional)
}

// admitTolerated moves the sides of a row of integers out to the last points
// that the check accepts, as 0.3333334·3 under a side of 1. An LP would cut those off.
func admitTolerated(row *model.Row) {
	// Where activities lie closer than coarseStep, the tolerance on a moved side would
	// admit still more. Multiplying the row by magnification makes it negligible.
	const coarseStep, magnification = 10 * tolerance.Feasibility, 1024
	step := matrix.Step(row.Coefficients)
	moved := func(limit float64) float64 {
		if step == 0 {
			return limit + tolerance.Feasibility
		}
		const roundingError = 1e-3 // in steps
		last := math.Floor((limit+tolerance.Feasibility)/step+min(roundingError, tolerance.Zero/step)) * step
		if last-limit > tolerance.Zero+0x1p-50*math.Abs(limit) {
			return last
		}
		return limit
	}
	lower, upper := -moved(-row.Lower), moved(row.Upper)
	changed := lower != row.Lower || upper != row.Upper
	row.Lower, row.Upper = lower, upper
	if !changed || step >= coarseStep {
		return
	}
	row.Lower, row.Upper, row.Coefficients = magnification*lower, magnification*upper, slices.Clone(row.Coefficients)
	for k := range row.Coefficients {
		row.Coefficients[k] *= magnification
	}
}

func signOf(m *model.Model) float64 {
	if m.Sense == model.Maximize {
		return -1
	}
	return 1
}

func widen(lower, upper float64) (float64, float64) {
	if lower <= -tolerance.Infinity {
		lower = math.Inf(-1)
	}
	if upper >= tolerance.Infinity {
		upper = math.Inf(1)
	}
	return lower, upper
}

func hasCrossedBounds(m *model.Model) bool {
	return slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return v.Lower > v.Upper }) ||
		slices.ContainsFunc(m.Rows, func(r model.Row) bool { return r.Lower > r.Upper })
}

// withoutObjective returns the model of which every feasible point is optimal.
func withoutObjective(m *model.Model) *model.Model {
	plain := &model.Model{Name: m.Name, Variables: slices.Clone(m.Variables), Rows: m.Rows}
	for j := range plain.Variables {
		plain.Variables[j].Cost = 0
	}
	return plain
}

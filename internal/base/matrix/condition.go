package matrix

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Conditioned restates a normalized model so that every engine's own tolerances
// give it the meaning that the check gives it. Rows and variables keep their places.
func Conditioned(m *model.Model) *model.Model {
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
	step := Step(row.Coefficients)
	moved := func(limit float64) float64 {
		if step == 0 {
			return limit + tolerance.Feasibility
		}
		const roundingError = 1e-3 // in steps
		last := math.Floor((limit+tolerance.Feasibility)/step+min(roundingError, tolerance.Zero/step)) * step
		if last-limit > tolerance.Zero+tolerance.Ulps*math.Abs(limit) {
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

// HasCrossedBounds reports whether a lower bound is above its upper bound.
func HasCrossedBounds(m *model.Model) bool {
	return slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return v.Lower > v.Upper }) ||
		slices.ContainsFunc(m.Rows, func(r model.Row) bool { return r.Lower > r.Upper })
}

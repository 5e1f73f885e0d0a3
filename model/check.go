package model

import (
	"errors"
	"fmt"
	"math"
	"math/big"

	"github.com/newel-solver/newel/internal/base/tolerance"
)

// Check returns nil if x is a feasible solution, and otherwise an error with
// one line for each violated bound, integrality condition and row.
//
// Bounds, integrality and rows hold to 1e-6. A row is allowed a further 1e-9 of
// its terms that are not whole numbers, and the last bit of the terms of continuous
// variables. So integer data is checked exactly however large it is, up to 2⁵³.
// A bound or a side of 1e20 or more is none.
func (m *Model) Check(x []float64) error {
	if len(x) != len(m.Variables) {
		return fmt.Errorf("the solution has %d values for %d variables", len(x), len(m.Variables))
	}
	var violations []error
	for j, v := range m.Variables {
		cause := outside(x[j], v.Lower, v.Upper, tolerance.Feasibility)
		if cause == "" && v.Integer && !tolerance.Integral(x[j]) {
			cause = fmt.Sprintf("%v is not an integer", x[j])
		}
		if cause != "" {
			violations = append(violations, fmt.Errorf("variable %s: %s", m.VariableName(j), cause))
		}
	}
	for i := range m.Rows {
		row := &m.Rows[i]
		activity, inexact := 0.0, 0.0
		for k, j := range row.Variables {
			term := row.Coefficients[k] * x[j]
			activity += term
			if term != math.Trunc(term) {
				inexact += math.Abs(term)
			}
		}
		allowance := tolerance.Feasibility + tolerance.Rounding*inexact
		if cause := outside(activity, row.Lower, row.Upper, allowance); cause != "" && !m.missesByRounding(row, x, activity, allowance) {
			violations = append(violations, fmt.Errorf("row %s: %s", m.RowName(i), cause))
		}
	}
	return errors.Join(violations...)
}

// missesByRounding takes a second look at a row that seems violated. A large term may round to a
// whole number without being one, and a sum of large terms swallows the digits of the small ones.
func (m *Model) missesByRounding(row *Row, x []float64, roundedActivity, allowance float64) bool {
	const lastBit = 0x1p-52
	size := 0.0
	for k, j := range row.Variables {
		a := row.Coefficients[k]
		term := math.Abs(a * x[j])
		size += term
		if !m.Variables[j].Integer || a != math.Trunc(a) {
			allowance += lastBit * term
		}
	}
	if !finite(size) || outside(roundedActivity, row.Lower, row.Upper, allowance+lastBit*size*float64(len(row.Variables))) != "" {
		return false
	}
	activity := new(big.Rat)
	for k, j := range row.Variables {
		term := new(big.Rat).SetFloat64(row.Coefficients[k])
		activity.Add(activity, term.Mul(term, new(big.Rat).SetFloat64(x[j])))
	}
	excess := func(side float64) float64 {
		if math.Abs(side) >= tolerance.Infinity {
			return math.Copysign(math.Inf(1), -side)
		}
		difference, _ := new(big.Rat).Sub(activity, new(big.Rat).SetFloat64(side)).Float64()
		return difference
	}
	return max(excess(row.Upper), -excess(row.Lower)) <= allowance
}

// outside says how value misses [lower, upper], or returns "".
func outside(value, lower, upper, allowance float64) string {
	switch {
	case !finite(value):
		return fmt.Sprintf("%v is not a finite number", value)
	case lower-value > allowance && lower > -tolerance.Infinity:
		return fmt.Sprintf("%v is below the lower bound %v", value, lower)
	case value-upper > allowance && upper < tolerance.Infinity:
		return fmt.Sprintf("%v is above the upper bound %v", value, upper)
	}
	return ""
}

// Package matrix holds small computations on a model's numbers that several packages need.
package matrix

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Column lists a variable's rows, in increasing order, and its coefficients there.
type Column struct {
	Rows         []int
	Coefficients []float64
}

// Columns returns the matrix by columns.
func Columns(m *model.Model) []Column {
	count := make([]int, len(m.Variables))
	for i := range m.Rows {
		for _, j := range m.Rows[i].Variables {
			count[j]++
		}
	}
	columns := make([]Column, len(count))
	rows, values := make([]int, m.NonZeros()), make([]float64, m.NonZeros())
	for j, n := range count {
		columns[j] = Column{rows[:0:n], values[:0:n]}
		rows, values = rows[n:], values[n:]
	}
	for i := range m.Rows {
		for k, j := range m.Rows[i].Variables {
			columns[j].Rows = append(columns[j].Rows, i)
			columns[j].Coefficients = append(columns[j].Coefficients, m.Rows[i].Coefficients[k])
		}
	}
	return columns
}

// Bounds returns the variables' lower and upper bounds.
func Bounds(m *model.Model) (lower, upper []float64) {
	lower, upper = make([]float64, len(m.Variables)), make([]float64, len(m.Variables))
	for j, v := range m.Variables {
		lower[j], upper[j] = v.Lower, v.Upper
	}
	return lower, upper
}

// BoundsAt returns the variables' bounds, with the integers fixed at their values in x.
func BoundsAt(m *model.Model, x []float64) (lower, upper []float64) {
	lower, upper = Bounds(m)
	for j, v := range m.Variables {
		if v.Integer {
			lower[j], upper[j] = x[j], x[j]
		}
	}
	return lower, upper
}

// Costs returns the variables' costs.
func Costs(m *model.Model) []float64 {
	costs := make([]float64, len(m.Variables))
	for j, v := range m.Variables {
		costs[j] = v.Cost
	}
	return costs
}

// HasInteger reports whether a model is more than a linear program.
func HasInteger(m *model.Model) bool {
	return slices.ContainsFunc(m.Variables, func(v model.Variable) bool { return v.Integer })
}

// Rounded returns the model's part of x, with its integer variables rounded.
func Rounded(m *model.Model, x []float64) []float64 {
	rounded := make([]float64, len(m.Variables))
	for j, v := range m.Variables {
		rounded[j] = x[j]
		if v.Integer {
			rounded[j] = math.Round(x[j]) + 0 // turns −0 into 0
		}
	}
	return rounded
}

// Admit returns the model's part of x as a solution, or nil if it is none.
//
// Integers are rounded, and values go within their bounds, or a slack of −1e-7
// with a penalty of 1e9 would pass for a gain. Only if that upsets a row, and by
// little, may they stay where they are.
func Admit(m *model.Model, x []float64) []float64 {
	const little = 1000 * tolerance.Feasibility
	rounded := Rounded(m, x)
	clamped := make([]float64, len(rounded))
	for j := range clamped {
		clamped[j] = min(max(rounded[j], m.Variables[j].Lower), m.Variables[j].Upper)
	}
	if m.Check(clamped) == nil {
		return clamped
	}
	if slices.Equal(clamped, rounded) || m.Check(rounded) != nil {
		return nil
	}
	for i := range m.Rows {
		row := &m.Rows[i]
		if activity, _ := Activity(row, clamped, clamped); max(row.Lower-activity, activity-row.Upper) > little*(1+tolerance.Feasibility*math.Abs(activity)) {
			return nil
		}
	}
	return rounded
}

// Within returns the model within other bounds. The terms of the variables that
// these fix go to the sides, where no tolerance of an LP solver can move them.
func Within(m *model.Model, lower, upper []float64) *model.Model {
	within := &model.Model{Offset: m.Offset, Variables: slices.Clone(m.Variables), Rows: make([]model.Row, len(m.Rows))}
	for j := range within.Variables {
		within.Variables[j].Lower, within.Variables[j].Upper = lower[j], upper[j]
	}
	for i, row := range m.Rows {
		kept, constant := &within.Rows[i], 0.0
		for k, j := range row.Variables {
			if lower[j] == upper[j] {
				constant += row.Coefficients[k] * lower[j]
			} else {
				kept.Variables, kept.Coefficients = append(kept.Variables, j), append(kept.Coefficients, row.Coefficients[k])
			}
		}
		kept.Lower, kept.Upper = row.Lower-constant, row.Upper-constant
		if len(kept.Variables) == 0 && max(kept.Lower, -kept.Upper) <= tolerance.Feasibility {
			kept.Lower, kept.Upper = 0, 0
		}
	}
	return within
}

// WithoutObjective returns the model of which every feasible point is optimal.
func WithoutObjective(m *model.Model) *model.Model {
	plain := &model.Model{Name: m.Name, Variables: slices.Clone(m.Variables), Rows: m.Rows}
	for j := range plain.Variables {
		plain.Variables[j].Cost = 0
	}
	return plain
}

// BoundByObjective narrows the integers' bounds to the solutions that cost at most
// objective, and reports whether it moved one. No variable can stray from its
// cheaper bound by more than the rest can make up.
func BoundByObjective(m *model.Model, objective float64, lower, upper []float64) (moved bool) {
	room, size := objective-m.Offset, math.Abs(objective)
	for j, v := range m.Variables {
		least := Least(v.Cost, lower[j], upper[j])
		room, size = room-least, size+math.Abs(least)
	}
	room += tolerance.Rounding * size
	for j, v := range m.Variables {
		steps := math.Floor(room / math.Abs(v.Cost))
		switch {
		case !v.Integer || !(steps < upper[j]-lower[j]):
		case v.Cost > 0:
			upper[j], moved = lower[j]+steps, true
		default:
			lower[j], moved = upper[j]-steps, true
		}
	}
	return moved
}

// Least returns the minimum of factor·x over lower ≤ x ≤ upper, with 0·∞ = 0.
func Least(factor, lower, upper float64) float64 {
	switch {
	case factor > 0:
		return factor * lower
	case factor < 0:
		return factor * upper
	}
	return 0
}

// Activity returns the least and the greatest value of a row within the bounds.
func Activity(row *model.Row, lower, upper []float64) (least, most float64) {
	for k, j := range row.Variables {
		least += Least(row.Coefficients[k], lower[j], upper[j])
		most -= Least(-row.Coefficients[k], lower[j], upper[j])
	}
	return least, most
}

// DecimalScale returns the least power of ten, up to 10⁹, that makes every
// value a whole number below 2⁵³, or 0 if there is none.
func DecimalScale(values []float64) float64 {
	// Reading a decimal and scaling it each round once. Above largestScaled that
	// much error would let any number pass for a decimal.
	const ulps, largestScaled = 0x1p-51, 1 << 40
	scale, largest := 1.0, 0.0
	for _, value := range values {
		largest = max(largest, math.Abs(value))
		for scaled := value * scale; math.Abs(scaled-math.Round(scaled)) > ulps*min(math.Abs(scaled), largestScaled); scaled = value * scale {
			scale *= 10
			if scale > 1e9 {
				return 0
			}
		}
	}
	if largest*scale >= 1<<53 || scale > 1 && largest*scale > largestScaled {
		return 0
	}
	return scale
}

// GCD returns the greatest common divisor of two non-negative numbers.
func GCD(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// Step returns the greatest decimal of which all values are whole multiples, or 0.
func Step(values []float64) float64 {
	scale, divisor := DecimalScale(values), int64(0)
	if scale == 0 {
		return 0
	}
	for _, value := range values {
		divisor = GCD(int64(math.Round(math.Abs(value)*scale)), divisor)
	}
	return float64(divisor) / scale
}

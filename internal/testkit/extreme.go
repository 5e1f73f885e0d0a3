package testkit

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/newel-solver/newel/model"
)

// Extreme returns a small LP or MIP whose sides and costs range from 1e-9 to 1e13, with free
// variables and with penalties, most of which go unpaid. Its rows lie near a point, so most have a solution.
func (r Random) Extreme() *model.Model {
	const least, most = -9, 13
	m := &model.Model{Sense: model.Sense(r.IntN(2))}
	isLP, costSize, valueSize := r.OneIn(3), r.ordinaryOr(least, most), r.ordinaryOr(least, most-3)
	var point []float64
	for range r.Between(1, 5) {
		v := model.Variable{Cost: r.decimal(costSize + r.Between(-1, 1)), Integer: !isLP && !r.OneIn(3)}
		if r.OneIn(5) {
			v.Cost = r.decimal(r.Between(least, most)) * r.Whole(0, 1)
		}
		size := valueSize
		if r.OneIn(3) {
			size = r.ordinaryOr(least, most-3)
		}
		point = append(point, r.place(&v, size))
		m.Variables = append(m.Variables, v)
	}
	for range r.Between(1, 4) {
		m.Rows = append(m.Rows, r.rowNear(point))
	}
	for i := range m.Rows {
		if r.OneIn(4) {
			slack := add(m, model.Variable{Cost: math.Pow10(r.Between(6, most)), Upper: math.Inf(1), Integer: !isLP && r.OneIn(4)})
			direction := -1.0
			if math.IsInf(m.Rows[i].Upper, 1) {
				direction = 1
			}
			addTerm(&m.Rows[i], slack, direction)
		}
	}
	return m
}

// ordinaryOr returns an exponent near 0, or as often any between two.
func (r Random) ordinaryOr(least, most int) int {
	if r.OneIn(2) {
		return r.Between(0, 1)
	}
	return r.Between(least, most)
}

// decimal returns a number of either sign and up to four digits, the first of which counts 10^exponent.
func (r Random) decimal(exponent int) float64 {
	digits := r.Between(1, 4)
	mantissa := r.Between(int(math.Pow10(digits-1)), int(math.Pow10(digits))-1) * (2*r.IntN(2) - 1)
	return parsed(fmt.Sprintf("%de%d", mantissa, exponent-digits+1))
}

func parsed(text string) float64 {
	value, _ := strconv.ParseFloat(text, 64)
	return value
}

// place gives a variable its bounds, and returns a value within them of about 10^exponent.
func (r Random) place(v *model.Variable, exponent int) float64 {
	if v.Integer {
		exponent = max(exponent, 0)
	}
	value, reach := math.Abs(r.decimal(exponent)), math.Pow10(exponent+1)
	if v.Integer {
		value = math.Round(value)
	}
	switch r.IntN(8) {
	case 0:
		v.Lower, v.Upper = math.Inf(-1), math.Inf(1)
	case 1:
		v.Lower, v.Upper = -reach, math.Inf(1)
	case 2, 3:
		v.Upper = math.Inf(1)
	case 4:
		v.Lower, v.Upper = -reach, reach
	default:
		v.Upper = reach
	}
	if v.Lower < 0 && r.OneIn(2) {
		return -value
	}
	return value
}

// rowNear returns a row whose sides are near its value at a point, or now and then anywhere.
func (r Random) rowNear(point []float64) model.Row {
	row, activity, exponent := model.Row{}, 0.0, 0
	if r.OneIn(5) {
		exponent = r.Between(-9, 6)
	}
	for _, j := range r.Perm(len(point))[:r.Between(1, len(point))] {
		a := r.decimal(exponent + r.Between(0, 3))
		if exponent == 0 && r.OneIn(2) {
			a = r.Whole(1, 9) * (2*r.Whole(0, 1) - 1)
		} else if r.OneIn(20) {
			a = r.decimal(r.Between(-9, 7))
		}
		addTerm(&row, j, a)
		activity += a * point[j]
	}
	if r.OneIn(10) || math.Abs(activity) > 5e13 {
		activity = r.decimal(r.Between(-9, 12))
	}
	shortened := func(value float64) float64 { return parsed(strconv.FormatFloat(value, 'e', 12, 64)) }
	room := math.Abs(activity) * r.Whole(0, 4) / 8
	row.Lower, row.Upper = shortened(activity-room), shortened(activity+room)
	switch r.IntN(5) {
	case 0, 1:
		row.Lower = math.Inf(-1)
	case 2, 3:
		row.Upper = math.Inf(1)
	}
	return row
}

// Rescaled returns a model with a row, a continuous variable or the objective scaled by a power of two, and the factor of its optimum.
func (r Random) Rescaled(m *model.Model) (scaled *model.Model, objectiveFactor float64) {
	scaled = &model.Model{Sense: m.Sense, Offset: m.Offset, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for i := range scaled.Rows {
		scaled.Rows[i].Coefficients = slices.Clone(m.Rows[i].Coefficients)
	}
	factor := math.Ldexp(1, r.Between(-20, 20))
	switch j, kind := r.IntN(len(m.Variables)), r.IntN(3); {
	case kind == 0:
		scaled.Offset *= factor
		for j := range scaled.Variables {
			scaled.Variables[j].Cost *= factor
		}
		return scaled, factor
	case kind == 1 && !m.Variables[j].Integer:
		v := &scaled.Variables[j]
		v.Cost, v.Lower, v.Upper = v.Cost*factor, v.Lower/factor, v.Upper/factor
		for _, row := range scaled.Rows {
			if k := slices.Index(row.Variables, j); k >= 0 {
				row.Coefficients[k] *= factor
			}
		}
	default:
		row := &scaled.Rows[r.IntN(len(m.Rows))]
		row.Lower, row.Upper = row.Lower*factor, row.Upper*factor
		for k := range row.Coefficients {
			row.Coefficients[k] *= factor
		}
	}
	return scaled, 1
}

// Padded adds so many idle rows and variables that a model no longer counts as small, which changes how it is checked.
func Padded(m *model.Model) *model.Model {
	const idle = 50
	large := &model.Model{Sense: m.Sense, Offset: m.Offset, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for range idle {
		large.Rows = append(large.Rows, atMost(1, []int{len(large.Variables)}, 1))
		large.Variables = append(large.Variables, model.Variable{Upper: 2})
	}
	return large
}

package blockform

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// Covering is a model in which demands may be exceeded, where a part of a block's
// point is a point too. Its duals have one sign, and a column is of use more often.
type Covering struct {
	Model    *model.Model
	original *model.Model
	relaxed  []int
}

// Cover drops the upper side of each coupling row that is a sum of integers, if no cost and no other row minds their fall.
func (d *Decomposition) Cover(m *model.Model) *Covering {
	c := &Covering{Model: m, original: m}
	columns := matrix.Columns(m)
	for _, i := range d.Coupling {
		row := &m.Rows[i]
		if math.IsInf(row.Upper, 1) || row.Lower <= 0 || math.Floor(row.Upper) < row.Lower || slices.ContainsFunc(row.Coefficients, func(a float64) bool { return a != 1 }) {
			continue
		}
		if !slices.ContainsFunc(row.Variables, func(j int) bool { return !mayFall(m, j, columns[j], i) }) {
			c.relaxed = append(c.relaxed, i)
		}
	}
	if len(c.relaxed) > 0 {
		relaxed := *m
		relaxed.Rows = slices.Clone(m.Rows)
		for _, i := range c.relaxed {
			relaxed.Rows[i].Upper = math.Inf(1)
		}
		c.Model = &relaxed
	}
	return c
}

// mayFall reports whether nothing but one row minds a fall of variable j, down to 0.
func mayFall(m *model.Model, j int, column matrix.Column, except int) bool {
	if v := m.Variables[j]; !v.Integer || v.Lower != 0 || v.Cost < 0 {
		return false
	}
	for k, i := range column.Rows {
		row, a := &m.Rows[i], column.Coefficients[k]
		if i != except && (a > 0 && !math.IsInf(row.Lower, -1) || a < 0 && !math.IsInf(row.Upper, 1)) {
			return false
		}
	}
	return true
}

// Trim returns a solution without its surpluses. It leaves a fractional one fractional.
func (c *Covering) Trim(x []float64) []float64 {
	if len(c.relaxed) == 0 || x == nil {
		return x
	}
	x = slices.Clone(x)
	for _, i := range c.relaxed {
		row := &c.original.Rows[i]
		left := math.Floor(row.Upper)
		for _, j := range row.Variables {
			x[j] = min(x[j], left)
			left -= x[j]
		}
	}
	return x
}

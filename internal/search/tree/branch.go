package tree

import (
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Chooser is a caller's branching rule: it picks one of the fractional integer variables.
type Chooser func(x []float64, candidates []int) int

// Overrule returns the chooser's variable in place of an engine's own, which is −1 if x is integer.
func (c Chooser) Overrule(own int, m *model.Model, x []float64) (int, error) {
	if c == nil || own < 0 {
		return own, nil
	}
	var candidates []int
	for j, v := range m.Variables {
		if v.Integer && !tolerance.Integral(x[j]) {
			candidates = append(candidates, j)
		}
	}
	j := c(slices.Clone(x), slices.Clone(candidates))
	if !slices.Contains(candidates, j) {
		return 0, fmt.Errorf("the branching rule chose variable %d, which is not one of the candidates", j)
	}
	return j, nil
}

// Branch is a list of bound changes, from a node up to the root, which is nil.
type Branch struct {
	Parent       *Branch
	Variable     int
	Lower, Upper float64
}

// Split returns the branches x ≤ ⌊value⌋ and x ≥ ⌊value⌋+1 below b.
func (b *Branch) Split(variable int, value float64) (down, up *Branch) {
	floor := math.Floor(value)
	return &Branch{b, variable, math.Inf(-1), floor}, &Branch{b, variable, floor + 1, math.Inf(1)}
}

// DownFirst reports whether a dive should round a value down. Rounding up fixes
// more in most models, so a dive leans that way.
func DownFirst(value float64) bool { return value-math.Floor(value) < 0.3 }

// Narrow splits where x is integer and yet its node is not settled, as when x
// breaks a row by less than the LP solver can see. It takes the widest integer
// variable, from such a row if it can, and returns nil if every one is fixed.
func (b *Branch) Narrow(m *model.Model, x, lower, upper []float64) (down, up *Branch) {
	rounded := matrix.Rounded(m, x)
	var suspects []int
	for i := range m.Rows {
		row := &m.Rows[i]
		if activity, _ := matrix.Activity(row, rounded, rounded); max(row.Lower-activity, activity-row.Upper) > tolerance.Feasibility {
			suspects = append(suspects, row.Variables...)
		}
	}
	for _, candidates := range [][]int{suspects, model.Range(len(m.Variables))} {
		widest, width := -1, 0.0
		for _, j := range candidates {
			if m.Variables[j].Integer && upper[j]-lower[j] > width {
				widest, width = j, upper[j]-lower[j]
			}
		}
		if widest >= 0 {
			return b.Split(widest, max(min(rounded[widest], upper[widest]-1), lower[widest]))
		}
	}
	return nil, nil
}

// Bounds writes the bounds of the model's variables in this branch.
func (b *Branch) Bounds(m *model.Model, lower, upper []float64) {
	for j := range m.Variables {
		lower[j], upper[j] = m.Variables[j].Lower, m.Variables[j].Upper
	}
	for ; b != nil; b = b.Parent {
		lower[b.Variable], upper[b.Variable] = max(lower[b.Variable], b.Lower), min(upper[b.Variable], b.Upper)
	}
}

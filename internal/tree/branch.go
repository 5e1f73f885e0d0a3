package tree

import (
	"math"

	"github.com/newel-solver/newel/model"
)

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

// Bounds writes the bounds of the model's variables in this branch.
func (b *Branch) Bounds(m *model.Model, lower, upper []float64) {
	for j := range m.Variables {
		lower[j], upper[j] = m.Variables[j].Lower, m.Variables[j].Upper
	}
	for ; b != nil; b = b.Parent {
		lower[b.Variable], upper[b.Variable] = max(lower[b.Variable], b.Lower), min(upper[b.Variable], b.Upper)
	}
}

// Package symmetry restates a model of identical blocks for a master, which prices them as one.
//
//	order.go   rows that sort the blocks help a compact tree, but make each block differ from the others
//	nested.go  so do items that may only go into the first blocks; filled.go gives them back
//	items.go   equal items make a master large and degenerate
package symmetry

import (
	"math"

	"github.com/newel-solver/newel/model"
)

// Restatement is a model with the optimum of another. Rows keep their places: one that is gone is empty and free.
type Restatement struct {
	Model *model.Model
	// Restore takes a solution to one of the other model that costs the same, and Project does the reverse.
	Restore, Project func(x []float64) []float64
}

func same(x []float64) []float64 { return x }

// Identity returns the restatement that changes nothing.
func Identity(m *model.Model) Restatement { return Restatement{m, same, same} }

// Then returns r followed by a restatement of its model.
func (r Restatement) Then(next Restatement) Restatement {
	return Restatement{
		Model:   next.Model,
		Restore: func(x []float64) []float64 { return r.Restore(next.Restore(x)) },
		Project: func(x []float64) []float64 { return next.Project(r.Project(x)) },
	}
}

func goneRow() model.Row { return model.Row{Lower: math.Inf(-1), Upper: math.Inf(1)} }

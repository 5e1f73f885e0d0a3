package blockform

import (
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Binarized is a model in which each bounded integer linking variable has binary
// digits (Corollary 1). Every block of the variable gets the row
//
//	x − Σ 2ᵏ zₖ = lower,
//
// so the digits link the same blocks. The original variables keep their indices.
type Binarized struct {
	Model         *model.Model
	Decomposition *Decomposition
	digits        []digit
}

type digit struct {
	variable     int
	lower, place float64
}

// Binarize adds the digits of the variables with up to 2²⁰ values.
func (d *Decomposition) Binarize(m *model.Model) *Binarized {
	const mostValues = 1 << 20
	wider := *m
	wider.Variables, wider.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	result := &Binarized{Model: &wider}
	blocks := make([][]int, len(d.Blocks))
	for b, block := range d.Blocks {
		blocks[b] = slices.Clone(block.Rows)
	}
	lower, upper := ImpliedBounds(m)
	for j, v := range m.Variables {
		low, high := math.Ceil(lower[j]-tolerance.Integrality), math.Floor(upper[j]+tolerance.Integrality)
		if len(d.BlocksOf[j]) < 2 || !v.Integer || v.Binary() || !(high-low < mostValues) {
			continue
		}
		row := model.Row{Name: m.VariableName(j) + "#digits", Lower: low, Upper: low, Variables: []int{j}, Coefficients: []float64{1}}
		for place := 1.0; place <= high-low; place *= 2 {
			row.Variables, row.Coefficients = append(row.Variables, len(wider.Variables)), append(row.Coefficients, -place)
			wider.Variables = append(wider.Variables, model.Variable{Name: fmt.Sprintf("%s#%v", m.VariableName(j), place), Upper: 1, Integer: true})
			result.digits = append(result.digits, digit{j, low, place})
		}
		for _, b := range d.BlocksOf[j] {
			blocks[b] = append(blocks[b], len(wider.Rows))
			wider.Rows = append(wider.Rows, row)
		}
	}
	result.Decomposition = New(&wider, d.Origin, blocks)
	return result
}

// Lift returns a solution of the original model with its digits appended.
func (b *Binarized) Lift(x []float64) []float64 {
	lifted := slices.Clone(x)
	for _, d := range b.digits {
		lifted = append(lifted, math.Mod(math.Floor((x[d.variable]-d.lower)/d.place), 2))
	}
	return lifted
}

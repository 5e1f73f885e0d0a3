package presolve

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/model"
)

// Reduction is a model made from some rows and variables of another, and the map back.
type Reduction struct {
	Model *model.Model
	// Rows and Variables hold the index in the other model of each of Model's, in increasing order.
	Rows, Variables []int

	fixed []float64 // a solution of the other model, but for Variables
}

// Identity returns the reduction that changes nothing.
func Identity(m *model.Model) *Reduction {
	return &Reduction{m, model.Range(len(m.Rows)), model.Range(len(m.Variables)), make([]float64, len(m.Variables))}
}

// Restore returns the other model's solution for one of Model.
func (r *Reduction) Restore(x []float64) []float64 {
	restored := slices.Clone(r.fixed)
	for k, j := range r.Variables {
		restored[j] = x[k]
	}
	return restored
}

// Project returns a solution of the other model, or nil, in Model's variables.
// A value beyond a bound that dominance gave moves to that bound, which loses nothing.
func (r *Reduction) Project(x []float64) []float64 {
	if x == nil {
		return nil
	}
	projected := make([]float64, len(r.Variables))
	for k, j := range r.Variables {
		v := &r.Model.Variables[k]
		projected[k] = min(max(x[j], v.Lower), v.Upper)
	}
	return projected
}

// Blocks restates blocks of the other model's rows, without those that are gone.
func (r *Reduction) Blocks(blocks [][]int) [][]int {
	restated := make([][]int, len(blocks))
	for b, rows := range blocks {
		for _, i := range rows {
			if position, kept := slices.BinarySearch(r.Rows, i); kept {
				restated[b] = append(restated[b], position)
			}
		}
	}
	return restated
}

// reduction leaves out the fixed variables and the dropped rows.
func (p *presolver) reduction() *Reduction {
	m := p.model
	reduced := &model.Model{Name: m.Name, Variables: make([]model.Variable, 0, len(m.Variables))}
	r := &Reduction{Model: reduced, fixed: p.lower}
	position, offset := make([]int, len(m.Variables)), witness.Sum{}.Plus(m.Offset)
	for j, v := range m.Variables {
		if p.fixed(j) {
			offset = offset.PlusProduct(v.Cost, p.lower[j])
			continue
		}
		v.Lower, v.Upper, position[j] = p.lower[j], p.upper[j], len(r.Variables)
		reduced.Variables, r.Variables = append(reduced.Variables, v), append(r.Variables, j)
	}
	reduced.Offset = offset.Value()
	reduced.Rows = p.rows[:0]
	for i, row := range p.rows {
		if dropped(&row) {
			continue
		}
		if len(r.Variables) < len(m.Variables) {
			row = p.withoutFixed(row, position)
		}
		// A row of constants that is left misses its side by a rounding error, which the check will judge.
		if len(row.Variables) > 0 || p.queued[i] {
			reduced.Rows, r.Rows = append(reduced.Rows, row), append(r.Rows, i)
		}
	}
	return r
}

func (p *presolver) withoutFixed(row model.Row, position []int) model.Row {
	for _, sign := range signs {
		if limit := limitOf(&row, sign); !math.IsInf(limit, 0) {
			room, doubt := p.withoutConstant(&row, sign*limit)
			setLimit(&row, sign, sign*outward(room, doubt, sign)+0)
		}
	}
	variables := make([]int, 0, len(row.Variables))
	for _, j := range row.Variables {
		if !p.fixed(j) {
			variables = append(variables, position[j])
		}
	}
	if len(variables) < len(row.Variables) {
		coefficients := make([]float64, 0, len(variables))
		for k, j := range row.Variables {
			if !p.fixed(j) {
				coefficients = append(coefficients, row.Coefficients[k])
			}
		}
		row.Coefficients = coefficients
	}
	row.Variables = variables
	return row
}

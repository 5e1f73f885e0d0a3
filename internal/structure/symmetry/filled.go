package symmetry

import (
	"slices"

	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// fill returns the model in which each block is a copy of the fullest. New variables and rows come last.
func (n *nesting) fill(d *blockform.Decomposition) (Restatement, *blockform.Decomposition) {
	m, fullest := n.model, n.copies[0]
	filled := *m
	filled.Variables, filled.Rows = slices.Clip(m.Variables), slices.Clone(m.Rows)

	// 1. The variables of each full copy, by the variable of the fullest.
	var full [][]int
	twins := make([][]int, len(m.Variables))
	for _, variables := range n.copies {
		variables = slices.Clone(variables)
		for position, j := range fullest {
			if variables[position] == absent {
				variables[position] = len(filled.Variables)
				filled.Variables = append(filled.Variables, m.Variables[j])
			}
			twins[j] = append(twins[j], variables[position])
		}
		full = append(full, variables)
	}

	// 2. New variables join their twins in the coupling rows.
	for _, i := range d.Coupling {
		row := &filled.Rows[i]
		row.Variables, row.Coefficients = slices.Clip(row.Variables), slices.Clip(row.Coefficients)
		for k, j := range m.Rows[i].Variables {
			for _, twin := range twins[j] {
				if twin >= len(m.Variables) {
					row.Variables = append(row.Variables, twin)
					row.Coefficients = append(row.Coefficients, m.Rows[i].Coefficients[k])
				}
			}
		}
	}

	// 3. The rows of the fullest take the place of each block's own.
	blocks := make([][]int, len(full))
	for b := range full {
		for _, i := range n.rows[b] {
			filled.Rows[i] = goneRow()
		}
		for _, i := range n.rows[0] {
			blocks[b] = append(blocks[b], len(filled.Rows))
			filled.Rows = append(filled.Rows, copyOf(&m.Rows[i], twins, b))
		}
	}

	added := make([]float64, len(filled.Variables)-len(m.Variables))
	restated := Restatement{
		Model:   &filled,
		Restore: func(x []float64) []float64 { return n.sorted(x, full) },
		Project: func(x []float64) []float64 { return slices.Concat(x, added) },
	}
	return restated, blocksOf(&filled, d, blocks)
}

// copyOf returns a row of the fullest block for another. A variable without twins is fixed at 0.
func copyOf(row *model.Row, twins [][]int, block int) model.Row {
	copied := model.Row{Name: row.Name, Lower: row.Lower, Upper: row.Upper}
	for k, j := range row.Variables {
		if twins[j] != nil {
			copied.Variables = append(copied.Variables, twins[j][block])
			copied.Coefficients = append(copied.Coefficients, row.Coefficients[k])
		}
	}
	return copied
}

// blocksOf keeps the coupling rows of d, so the rows that are gone belong nowhere.
func blocksOf(filled *model.Model, d *blockform.Decomposition, blocks [][]int) *blockform.Decomposition {
	copies := blockform.New(filled, d.Origin, blocks)
	copies.Coupling, copies.Blocks[0].Rows = d.Coupling, blocks[0]
	return copies
}

// sorted returns the nested model's solution for one of the full copies.
func (n *nesting) sorted(x []float64, full [][]int) []float64 {
	// A copy that holds no lost item comes after all that do, and last if it is not in use.
	rank := func(variables []int) int {
		if first := slices.IndexFunc(n.lost, func(position int) bool { return x[variables[position]] > 0.5 }); first >= 0 {
			return first
		}
		if n.opener != absent && x[variables[n.opener]] < 0.5 {
			return len(n.lost) + 1
		}
		return len(n.lost)
	}
	ranked := slices.SortedStableFunc(slices.Values(full), func(a, b []int) int { return rank(a) - rank(b) })
	restored := slices.Clone(x[:len(n.model.Variables)])
	for b, variables := range n.copies {
		for position, j := range variables {
			if j != absent {
				restored[j] = x[ranked[b][position]]
			}
		}
	}
	return restored
}

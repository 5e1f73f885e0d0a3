package blockform

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// Class is a set of identical blocks. Copies[c][k] is the variable of copy c
// that stands for variable k of Block, which is copy 0.
type Class struct {
	Block  int
	Copies [][]int
}

// Singletons puts each block into a class of its own.
func (d *Decomposition) Singletons() []Class {
	classes := make([]Class, len(d.Blocks))
	for b, block := range d.Blocks {
		classes[b] = Class{b, [][]int{block.Variables}}
	}
	return classes
}

// Classes groups the blocks that have no linking variable and agree in rows,
// bounds, costs and coupling coefficients, in any order of rows and variables.
// It may miss a pair whose variables differ only in which rows they meet.
func (d *Decomposition) Classes(m *model.Model) []Class {
	columns := matrix.Columns(m)
	coupling := make([]bool, len(m.Rows))
	for _, i := range d.Coupling {
		coupling[i] = true
	}
	var classes []Class
	var orders [][]int // the canonical order of each class's first block
	classOf := map[string]int{}
	for b, block := range d.Blocks {
		var order []int
		if !slices.ContainsFunc(block.Variables, func(j int) bool { return len(d.BlocksOf[j]) > 1 }) {
			var text string
			order, text = canonical(m, &block, columns, coupling)
			if c, seen := classOf[text]; seen {
				variables := make([]int, len(order))
				for rank, k := range orders[c] {
					variables[k] = block.Variables[order[rank]]
				}
				classes[c].Copies = append(classes[c].Copies, variables)
				continue
			}
			classOf[text] = len(classes)
		}
		classes, orders = append(classes, Class{b, [][]int{block.Variables}}), append(orders, order)
	}
	return classes
}

// canonical orders a block's variables by their numbers, and writes out the block in that order.
func canonical(m *model.Model, block *Block, columns []matrix.Column, coupling []bool) (order []int, text string) {
	signatures := make([][]float64, len(block.Variables))
	for k, j := range block.Variables {
		v, integer := m.Variables[j], 0.0
		if v.Integer {
			integer = 1
		}
		var inside, outside []float64
		for position, i := range columns[j].Rows {
			a := columns[j].Coefficients[position]
			if coupling[i] {
				outside = append(outside, float64(i), a)
			} else {
				inside = append(inside, a)
			}
		}
		slices.Sort(inside)
		signatures[k] = slices.Concat([]float64{v.Cost, v.Lower, v.Upper, integer, float64(len(outside))}, outside, inside)
	}
	order = model.Range(len(signatures))
	slices.SortStableFunc(order, func(a, b int) int { return slices.Compare(signatures[a], signatures[b]) })
	rank := make(map[int]int, len(order))
	lines := make([][]float64, len(order))
	for position, k := range order {
		rank[block.Variables[k]], lines[position] = position, signatures[k]
	}

	var rows [][]float64
	for _, i := range block.Rows {
		row := &m.Rows[i]
		entries := model.Range(len(row.Variables))
		slices.SortFunc(entries, func(a, b int) int { return cmp.Compare(rank[row.Variables[a]], rank[row.Variables[b]]) })
		line := []float64{row.Lower, row.Upper}
		for _, k := range entries {
			line = append(line, float64(rank[row.Variables[k]]), row.Coefficients[k])
		}
		rows = append(rows, line)
	}
	slices.SortFunc(rows, slices.Compare)
	bytes := binary.AppendUvarint(nil, uint64(len(lines)))
	for _, line := range append(lines, rows...) {
		bytes = binary.AppendUvarint(bytes, uint64(len(line)))
		for _, value := range line {
			bytes = binary.LittleEndian.AppendUint64(bytes, math.Float64bits(value+0))
		}
	}
	return order, string(bytes)
}

package integerrows

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/search/chain/general"
	"github.com/newel-solver/newel/model"
)

// The owner of a row is the number of its strand, or one of these.
const unowned, contested = -1, -2

// strands finds the rows that belong to each stock, such as one product's flows, setups and changeovers.
func (f *Form) strands() []general.Strand {
	const mostRings = 3
	m := f.layout.model
	columns := matrix.Columns(m)
	owner := slices.Repeat([]int{unowned}, len(m.Rows))
	for i, row := range f.rowOf {
		if row < 0 || f.Problem.Rows[row].Dense {
			owner[i] = contested
		}
	}

	// 1. The core of a strand is the equations that a stock runs through.
	ring := f.flows(columns, owner)
	var strands []general.Strand
	for _, i := range ring {
		for owner[i] >= len(strands) {
			strands = append(strands, general.Strand{})
		}
	}

	// 2. All strands grow at once, by one ring of rows after another. A row that two of them reach together is left alone.
	for depth := 0; depth < mostRings && len(ring) > 0; depth++ {
		for k := range strands {
			strands[k].Rings = append(strands[k].Rings, nil)
		}
		for _, i := range ring {
			own := strands[owner[i]].Rings
			own[depth] = append(own[depth], f.rowOf[i])
		}
		ring = f.nextRing(ring, columns, owner)
	}
	return strands
}

// flows gives an owner to the equations that general integers join into long runs, and returns those rows.
func (f *Form) flows(columns []matrix.Column, owner []int) (rows []int) {
	const fewestRows = 8
	m := f.layout.model
	isFlow := func(i int) bool { return owner[i] == unowned && m.Rows[i].Lower == m.Rows[i].Upper }
	sets := matrix.NewPartition(len(m.Rows))
	for j, column := range columns {
		if f.upper[j]-f.lower[j] > 1 {
			sets.JoinAll(slices.DeleteFunc(slices.Clone(column.Rows), func(i int) bool { return !isFlow(i) }))
		}
	}
	size := make([]int, len(m.Rows))
	for i := range m.Rows {
		size[sets.Find(i)]++
	}
	rows = slices.DeleteFunc(model.Range(len(m.Rows)), func(i int) bool { return size[sets.Find(i)] < fewestRows })
	strandOf := map[int]int{}
	for _, i := range rows {
		root := sets.Find(i)
		if _, known := strandOf[root]; !known {
			strandOf[root] = len(strandOf)
		}
		owner[i] = strandOf[root]
	}
	return rows
}

// nextRing gives an owner to the rows that share a variable with those of a ring, and returns the uncontested ones.
func (f *Form) nextRing(ring []int, columns []matrix.Column, owner []int) (next []int) {
	claims := map[int]int{}
	for _, i := range ring {
		for _, j := range f.layout.model.Rows[i].Variables {
			if len(f.decisionsOf[j]) == 0 {
				continue
			}
			for _, reached := range columns[j].Rows {
				switch claim, claimed := claims[reached]; {
				case owner[reached] != unowned:
				case !claimed:
					claims[reached] = owner[i]
					next = append(next, reached)
				case claim != owner[i]:
					claims[reached] = contested
				}
			}
		}
	}
	for _, i := range next {
		owner[i] = claims[i]
	}
	return slices.DeleteFunc(next, func(i int) bool { return owner[i] == contested })
}

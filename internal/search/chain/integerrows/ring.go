package integerrows

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// cutRing opens a ring at its narrowest place. Folded into a band instead, it would be twice as wide all along.
//
// Each variable that crosses that place gets a copy for its rows at the chain's start, and an
// equation that ties the two, as a dense row. It returns that model, whose rows begin with
// the ring's in order, or nil if the rows in the given order are no ring that is narrow somewhere.
func cutRing(m *model.Model, columns []matrix.Column, rows []int) *model.Model {
	const leastGapPart = 0.75 // of the ring, that each variable stays out of
	// 1. A variable crosses all places but those of its longest gap.
	count := len(rows)
	position := make([]int, count)
	for t, i := range rows {
		position[i] = t
	}
	starts := make([]int, len(columns)) // the position after that gap
	change := make([]int, 2*count+1)    // of the number of variables that cross the place before a position, twice round
	for j, column := range columns {
		if len(column.Rows) == 0 {
			continue
		}
		start, gap := longestGap(column.Rows, position)
		if float64(gap) < leastGapPart*float64(count) {
			return nil
		}
		starts[j] = start
		change[start+1]++
		change[start+1+count-gap]--
	}
	crossing, running := make([]int, count), 0
	for t := range 2 * count {
		running += change[t]
		crossing[t%count] += running
	}
	if count == 0 || slices.Min(crossing) == 0 || slices.Min(crossing) > mostDenseRows {
		return nil
	}
	place := slices.Index(crossing, slices.Min(crossing))

	// 2. The chain starts there. A row that comes before a variable's own start gets its copy.
	cut := &model.Model{Offset: m.Offset, Variables: slices.Clone(m.Variables)}
	copies := map[int]int{}
	var ties []model.Row
	for t := range count {
		row := m.Rows[rows[(place+t)%count]]
		row.Name = m.RowName(rows[(place+t)%count])
		row.Variables = slices.Clone(row.Variables)
		for k, j := range row.Variables {
			if start := (starts[j] - place + count) % count; t >= start {
				continue
			}
			if _, made := copies[j]; !made {
				copies[j] = len(cut.Variables)
				twin := m.Variables[j]
				twin.Cost = 0
				cut.Variables = append(cut.Variables, twin)
				ties = append(ties, model.Row{Name: m.VariableName(j), Variables: []int{j, copies[j]}, Coefficients: []float64{1, -1}})
			}
			row.Variables[k] = copies[j]
		}
		cut.Rows = append(cut.Rows, row)
	}
	cut.Rows = append(cut.Rows, ties...)
	return cut
}

// longestGap returns the greatest distance round the ring from one of some rows to the next, and the position of that next.
func longestGap(rows, position []int) (next, gap int) {
	positions := make([]int, len(rows))
	for k, i := range rows {
		positions[k] = position[i]
	}
	slices.Sort(positions)
	previous := positions[len(positions)-1] - len(position)
	for _, t := range positions {
		if t-previous > gap {
			next, gap = t, t-previous
		}
		previous = t
	}
	return next, gap
}

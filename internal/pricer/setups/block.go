// Package setups prices blocks of binaries in which some need others, under a few capacities: a bin
// with a limit on its colours, a machine whose jobs share tools, a server whose guests share pages.
//
//	maximize    Σ profit·x
//	subject to  x_j ≤ x_k for each k that j needs,
//	            Σ weight·x ≤ capacity in each row, with no negative weight.
//
// A depth-first search takes one item after another, each with all that it needs. A variable that
// is only ever taken for the sake of others is a setup. In the bound, the items that still need a
// setup share its cost and its weights.
//
//	block.go   which rows suit, and what they say
//	pricer.go  requests and their answers
//	search.go  the depth-first search
//	bound.go   its bound
package setups

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// mostMainRows is as many capacities as a bound from one row at a time is good for.
const mostMainRows = 4

// block is the rows of a block, sorted out.
type block struct {
	needs    [][]int   // by variable: all that must be 1 if it is, apart from itself
	uses     [][]use   // by variable
	capacity []float64 // by row, with the tolerance
	main     []int     // the rows of more than two variables, which the bound looks at
}

// use is a variable's weight in a row.
type use struct {
	row    int
	weight float64
}

// inequality is Σ coefficient·x ≤ limit on the variables that are not fixed.
type inequality struct {
	variables    []int
	coefficients []float64
	limit        float64
}

func newBlock(m *model.Model) (*block, error) {
	b := &block{needs: make([][]int, len(m.Variables)), uses: make([][]use, len(m.Variables))}
	for j := range m.Variables {
		if v := &m.Variables[j]; !v.Binary() {
			return nil, fmt.Errorf("variable %s is not binary", m.VariableName(j))
		}
	}
	for i := range m.Rows {
		row := &m.Rows[i]
		if !b.add(sideOf(m, row, 1, row.Upper)) || !b.add(sideOf(m, row, -1, -row.Lower)) {
			return nil, fmt.Errorf("row %s is neither a capacity nor a setup", m.RowName(i))
		}
	}
	if len(b.main) > mostMainRows {
		return nil, fmt.Errorf("it has %d capacities", len(b.main))
	}
	if !slices.ContainsFunc(b.needs, func(needs []int) bool { return len(needs) > 0 }) {
		return nil, errors.New("no variable needs another")
	}
	if !b.closeNeeds() {
		return nil, errors.New("its variables need each other in long chains")
	}
	return b, nil
}

// sideOf returns sign·row ≤ limit.
func sideOf(m *model.Model, row *model.Row, sign, limit float64) inequality {
	const roundingError = 0x1p-46 // floating-point data is a little off the number that was meant
	q := inequality{limit: limit + tolerance.Feasibility}
	for k, j := range row.Variables {
		a := sign * row.Coefficients[k]
		q.limit += roundingError * math.Abs(a)
		if v := &m.Variables[j]; v.Lower == v.Upper {
			q.limit -= a * v.Lower
		} else if a != 0 {
			q.variables = append(q.variables, j)
			q.coefficients = append(q.coefficients, a)
		}
	}
	return q
}

// add reports false if an inequality does not suit. One with a negative coefficient
// suits if no other of its variables can be 1 without that one, as in Σ weight·x ≤ M·y.
func (b *block) add(q inequality) bool {
	total, setup, negatives := 0.0, -1, 0
	for k, a := range q.coefficients {
		if a > 0 {
			total += a
		} else {
			setup = k
			negatives++
		}
	}
	switch {
	case total <= q.limit:
		return true
	case negatives > 1 || q.limit < 0:
		return false
	case negatives == 1:
		for k, a := range q.coefficients {
			if k == setup {
				continue
			}
			if a <= q.limit {
				return false
			}
			b.needs[q.variables[k]] = append(b.needs[q.variables[k]], q.variables[setup])
		}
		q.limit -= q.coefficients[setup]
	}
	if total > q.limit {
		b.addCapacity(q)
	}
	return true
}

func (b *block) addCapacity(q inequality) {
	const pair = 2
	row := len(b.capacity)
	b.capacity = append(b.capacity, q.limit)
	if len(q.variables) > pair {
		b.main = append(b.main, row)
	}
	for k, j := range q.variables {
		if a := q.coefficients[k]; a > 0 {
			b.uses[j] = append(b.uses[j], use{row, a})
		}
	}
}

// closeNeeds adds to each variable's needs what those need. It reports false if that makes them too many.
func (b *block) closeNeeds() bool {
	const mostPerVariable = 64 // in the mean
	closed, total := make([][]int, len(b.needs)), 0
	seenBy := slices.Repeat([]int{-1}, len(b.needs))
	for j := range b.needs {
		seenBy[j] = j
		reached := []int{j}
		for next := 0; next < len(reached); next++ {
			for _, k := range b.needs[reached[next]] {
				if seenBy[k] != j {
					seenBy[k] = j
					reached = append(reached, k)
				}
			}
		}
		closed[j] = reached[1:]
		total += len(closed[j])
		if total > mostPerVariable*len(b.needs) {
			return false
		}
	}
	b.needs = closed
	return true
}

// weightsIn returns each variable's weight in a row.
func (b *block) weightsIn(row int) []float64 {
	weights := make([]float64, len(b.uses))
	for j, uses := range b.uses {
		for _, u := range uses {
			if u.row == row {
				weights[j] = u.weight
			}
		}
	}
	return weights
}

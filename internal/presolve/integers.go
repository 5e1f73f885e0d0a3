package presolve

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// ImplyIntegers returns the model in which the continuous variables that are
// whole at some optimum are integers, or m itself if there is none. A linear
// program stays one.
//
// With the integers fixed, the continuous variables fall into sets that share no
// row. Where a set's rows, each divided by the one size of its coefficients
// there, form a totally unimodular matrix with whole sides and bounds, every
// vertex is whole (Hoffman and Kruskal). That covers overtime, and stocks and
// flows in a network.
func ImplyIntegers(m *model.Model) *model.Model {
	isContinuous := func(v model.Variable) bool { return !v.Integer }
	if !matrix.HasInteger(m) || !slices.ContainsFunc(m.Variables, isContinuous) {
		return m
	}
	implied := *m
	implied.Variables = slices.Clone(m.Variables)
	columns := matrix.Columns(m)
	byEquations := implyByEquations(&implied, columns)
	if byNetworks := implyByNetworks(&implied, columns); !byEquations && !byNetworks {
		return m
	}
	return &implied
}

// continuousTerms returns the positions of a row's continuous variables, and
// whether the row has only whole numbers, and ±1 for those, in some unit.
func continuousTerms(m *model.Model, row *model.Row) (positions []int, unimodular bool) {
	for k, j := range row.Variables {
		if !m.Variables[j].Integer {
			positions = append(positions, k)
		}
	}
	if len(positions) == 0 {
		return nil, true
	}
	unit := math.Abs(row.Coefficients[positions[0]])
	isMultiple := func(value float64) bool { return math.IsInf(value, 0) || math.Mod(value, unit) == 0 }
	unimodular = isMultiple(row.Lower) && isMultiple(row.Upper)
	for k, j := range row.Variables {
		a := row.Coefficients[k]
		unimodular = unimodular && isMultiple(a) && (m.Variables[j].Integer || math.Abs(a) == unit)
	}
	return positions, unimodular
}

// implyByEquations marks each variable that an equation makes a whole sum of integers.
func implyByEquations(m *model.Model, columns []matrix.Column) (changed bool) {
	left := make([]int, len(m.Rows)) // continuous variables
	for j, v := range m.Variables {
		if !v.Integer {
			for _, i := range columns[j].Rows {
				left[i]++
			}
		}
	}
	for queue := model.Range(len(m.Rows)); len(queue) > 0; queue = queue[1:] {
		row := &m.Rows[queue[0]]
		if left[queue[0]] != 1 || row.Lower != row.Upper {
			continue
		}
		positions, unimodular := continuousTerms(m, row)
		j := row.Variables[positions[0]]
		if !unimodular || !hasWholeBounds(&m.Variables[j]) {
			continue
		}
		m.Variables[j].Integer, changed = true, true
		for _, i := range columns[j].Rows {
			left[i]--
			if left[i] == 1 {
				queue = append(queue, i)
			}
		}
	}
	return changed
}

func hasWholeBounds(v *model.Variable) bool { return isWhole(v.Lower) && isWhole(v.Upper) }

// signing tests the condition of Heller and Tompkins on lines with two entries:
// that the lines across can be negated so that each has one +1 and one −1.
// Member 2k stands for line k as it is, and 2k+1 for its negative.
type signing struct{ sets matrix.Partition }

func newSigning(lines int) signing { return signing{matrix.NewPartition(2 * lines)} }

// add reports whether the signs can still be chosen with entries a and b on lines k and l.
func (s signing) add(k, l int, a, b float64) bool {
	flip := 0
	if a*b > 0 {
		flip = 1
	}
	s.sets.Join(2*k, 2*l+flip)
	s.sets.Join(2*k+1, 2*l+1-flip)
	return s.sets.Find(2*k) != s.sets.Find(2*k+1)
}

// implyByNetworks marks the sets whose matrix is that of a network, or its
// transpose. A line with one entry never spoils total unimodularity.
func implyByNetworks(m *model.Model, columns []matrix.Column) (changed bool) {
	count := len(m.Variables)
	sets, entries := matrix.NewPartition(count), make([]int, len(m.Rows))
	// What each variable tells against its set.
	fractional, badRows, badColumns := make([]bool, count), make([]bool, count), make([]bool, count)

	columnSigns := newSigning(count)
	for i := range m.Rows {
		row := &m.Rows[i]
		positions, unimodular := continuousTerms(m, row)
		entries[i] = len(positions)
		if len(positions) == 0 {
			continue
		}
		first := row.Variables[positions[0]]
		for _, k := range positions {
			sets.Join(first, row.Variables[k])
		}
		fractional[first] = fractional[first] || !unimodular
		if len(positions) > 2 || len(positions) == 2 &&
			!columnSigns.add(first, row.Variables[positions[1]], row.Coefficients[positions[0]], row.Coefficients[positions[1]]) {
			badRows[first] = true
		}
	}

	rowSigns := newSigning(len(m.Rows))
	for j := range m.Variables {
		if m.Variables[j].Integer {
			continue
		}
		column := &columns[j]
		shared := slices.DeleteFunc(model.Range(len(column.Rows)), func(k int) bool { return entries[column.Rows[k]] == 1 })
		badColumns[j] = len(shared) > 2 || len(shared) == 2 &&
			!rowSigns.add(column.Rows[shared[0]], column.Rows[shared[1]], column.Coefficients[shared[0]], column.Coefficients[shared[1]])
		root := sets.Find(j)
		fractional[root] = fractional[root] || fractional[j] || !hasWholeBounds(&m.Variables[j])
		badRows[root] = badRows[root] || badRows[j]
		badColumns[root] = badColumns[root] || badColumns[j]
	}

	for j := range m.Variables {
		if root := sets.Find(j); !m.Variables[j].Integer && !fractional[root] && (!badRows[root] || !badColumns[root]) {
			m.Variables[j].Integer, changed = true, true
		}
	}
	return changed
}

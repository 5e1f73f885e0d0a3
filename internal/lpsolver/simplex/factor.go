package simplex

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

const (
	// dropTolerance is the size below which an entry of a factor is zero.
	dropTolerance = 1e-14
	// singularPivot is the size below which a column depends on the others.
	singularPivot = 1e-10
	// pivotThreshold is how much smaller than its column's largest a pivot may be, for sparsity.
	pivotThreshold = 0.1
)

// eta is an elementary matrix: one pivot and the other entries of its column.
type eta struct {
	pivot int
	value float64
	linear.Vector
}

// factor is B = LU, with the updates since then in product form. A basic
// variable's place in the basis is the row of its pivot.
type factor struct {
	lower, upper, updates []eta
	entries               int // in lower and upper
	updateEntries         int
	store                 linear.Vector // backs the etas
}

// cut returns the entries appended to the store since it had so many.
func (f *factor) cut(start int) linear.Vector {
	return linear.Vector{Index: slices.Clip(f.store.Index[start:]), Value: slices.Clip(f.store.Value[start:])}
}

// eliminationOrder puts column singletons first, then row singletons, which
// cause no fill either, then the rest by length. It returns each row's length too.
func eliminationOrder(columns []linear.Vector, rows int) (order, rowLength []int) {
	columnsOf, length := make([][]int, rows), make([]int, len(columns))
	rowLength = make([]int, rows)
	for _, c := range columns {
		for _, i := range c.Index {
			rowLength[i]++
		}
	}
	total := 0
	for _, n := range rowLength {
		total += n
	}
	backing := make([]int, total)
	for i, n := range rowLength {
		columnsOf[i], backing = backing[:0:n], backing[n:]
	}
	var columnQueue, rowQueue []int
	for j, c := range columns {
		for _, i := range c.Index {
			columnsOf[i] = append(columnsOf[i], j)
		}
		length[j] = len(c.Index)
		if length[j] == 1 {
			columnQueue = append(columnQueue, j)
		}
	}
	for i, n := range rowLength {
		if n == 1 {
			rowQueue = append(rowQueue, i)
		}
	}
	rowGone, columnGone, active := make([]bool, rows), make([]bool, len(columns)), slices.Clone(rowLength)
	eliminate := func(i, j int) {
		order, rowGone[i], columnGone[j] = append(order, j), true, true
		rowLength[i] = -len(columns) + len(order) // an early pivot is the preferred one
		for _, other := range columnsOf[i] {
			length[other]--
			if length[other] == 1 {
				columnQueue = append(columnQueue, other)
			}
		}
		for _, other := range columns[j].Index {
			active[other]--
			if active[other] == 1 {
				rowQueue = append(rowQueue, other)
			}
		}
	}
	for next := 0; next < len(columnQueue); next++ {
		if j := columnQueue[next]; !columnGone[j] && length[j] == 1 {
			eliminate(columns[j].Index[slices.IndexFunc(columns[j].Index, func(i int) bool { return !rowGone[i] })], j)
		}
	}
	for next := 0; next < len(rowQueue); next++ {
		if i := rowQueue[next]; !rowGone[i] && active[i] == 1 {
			eliminate(i, columnsOf[i][slices.IndexFunc(columnsOf[i], func(j int) bool { return !columnGone[j] })])
		}
	}
	singletons := len(order)
	for j := range columns {
		if !columnGone[j] {
			order = append(order, j)
		}
	}
	for i, n := range active {
		if !rowGone[i] {
			rowLength[i] = n
		}
	}
	slices.SortStableFunc(order[singletons:], func(a, b int) int { return length[a] - length[b] })
	return order, rowLength
}

// decompose factors the columns, left-looking. It returns the column at each
// place, or −1 where the row's own variable had to stand in for a dependent or missing one.
func (f *factor) decompose(columns []linear.Vector, rows int) []int {
	f.lower, f.upper, f.updates, f.updateEntries = f.lower[:0], f.upper[:0], f.updates[:0], 0
	f.store = linear.Vector{Index: f.store.Index[:0], Value: f.store.Value[:0]}
	order, rowLength := eliminationOrder(columns, rows)
	placed, work, listed := slices.Repeat([]int{-1}, rows), make([]float64, rows), make([]bool, rows)
	var pattern []int
	for _, j := range order {
		pattern = append(pattern[:0], columns[j].Index...)
		for k, i := range pattern {
			work[i], listed[i] = columns[j].Value[k], true
		}
		for e := range f.lower {
			if l := &f.lower[e]; work[l.pivot] != 0 {
				for k, i := range l.Index {
					work[i] -= l.Value[k] * work[l.pivot]
					if !listed[i] {
						listed[i], pattern = true, append(pattern, i)
					}
				}
			}
		}
		if pivot := choosePivot(pattern, work, placed, rowLength); pivot >= 0 {
			f.storeColumn(pivot, pattern, work, placed)
			placed[pivot] = j
		}
		for _, i := range pattern {
			work[i], listed[i] = 0, false
		}
	}
	for i, j := range placed {
		if j < 0 {
			f.upper = append(f.upper, eta{pivot: i, value: -1})
		}
	}
	f.entries = len(f.store.Index) + rows
	return placed
}

func choosePivot(pattern []int, work []float64, placed, rowLength []int) int {
	largest, pivot := 0.0, -1
	for _, i := range pattern {
		if placed[i] < 0 {
			largest = max(largest, math.Abs(work[i]))
		}
	}
	for _, i := range pattern {
		size := math.Abs(work[i])
		if placed[i] < 0 && size >= max(pivotThreshold*largest, singularPivot) &&
			(pivot < 0 || rowLength[i] < rowLength[pivot] || rowLength[i] == rowLength[pivot] && size > math.Abs(work[pivot])) {
			pivot = i
		}
	}
	return pivot
}

func (f *factor) storeColumn(pivot int, pattern []int, work []float64, placed []int) {
	start := len(f.store.Index)
	for _, i := range pattern {
		if placed[i] >= 0 && math.Abs(work[i]) > dropTolerance {
			f.store.Append(i, work[i])
		}
	}
	f.upper, start = append(f.upper, eta{pivot, work[pivot], f.cut(start)}), len(f.store.Index)
	for _, i := range pattern {
		if placed[i] < 0 && i != pivot && math.Abs(work[i]) > dropTolerance {
			f.store.Append(i, work[i]/work[pivot])
		}
	}
	if len(f.store.Index) > start {
		f.lower = append(f.lower, eta{pivot, 1, f.cut(start)})
	}
}

// update replaces the variable at a place by one whose solved column is given.
func (f *factor) update(place int, column []float64) {
	start := len(f.store.Index)
	for i, value := range column {
		if i != place && math.Abs(value) > dropTolerance {
			f.store.Append(i, value)
		}
	}
	f.updates = append(f.updates, eta{place, column[place], f.cut(start)})
	f.updateEntries += len(f.store.Index) - start
}

// stale reports whether a new factorization would be cheaper or safer than more updates.
func (f *factor) stale() bool {
	return len(f.updates) >= 100 || len(f.updates) >= 20 && f.updateEntries > 6*f.entries
}

func (e *eta) apply(v []float64) {
	if v[e.pivot] == 0 {
		return
	}
	multiple := v[e.pivot] / e.value
	v[e.pivot] = multiple
	for k, i := range e.Index {
		v[i] -= e.Value[k] * multiple
	}
}

func (e *eta) applyTransposed(v []float64) { v[e.pivot] = (v[e.pivot] - e.Dot(v)) / e.value }

// solve overwrites v with B⁻¹v.
func (f *factor) solve(v []float64) {
	for e := range f.lower {
		f.lower[e].apply(v)
	}
	for e := len(f.upper) - 1; e >= 0; e-- {
		f.upper[e].apply(v)
	}
	for e := range f.updates {
		f.updates[e].apply(v)
	}
}

// solveTransposed overwrites v with B⁻ᵀv.
func (f *factor) solveTransposed(v []float64) {
	for e := len(f.updates) - 1; e >= 0; e-- {
		f.updates[e].applyTransposed(v)
	}
	for e := range f.upper {
		f.upper[e].applyTransposed(v)
	}
	for e := len(f.lower) - 1; e >= 0; e-- {
		f.lower[e].applyTransposed(v)
	}
}

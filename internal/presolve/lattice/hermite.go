package lattice

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/model"
)

// The work of changing one entry, of taking one in, and of checking one in a witness.
const stepWork, loadWork, checkWork work.Units = 80, 200, 1500

// elimination brings equations to a triangular form, as for Hermite's normal form.
//
// It subtracts multiples of one column from another: whole ones of an integer's column, and any of a
// continuous one's. That changes the variables, but not whether there is a solution, nor which rows make a witness.
// Once a row has one column left, it gives that column's value, which for an integer must be whole.
type elimination struct {
	*allowance
	equations []constraint
	rows      []row
	columns   []column
	entryAt   map[[2]int32]*entry // by row and column
	queue     queue
	pivots    []pivot
}

// entry stays in its lists when it becomes zero.
type entry struct {
	row, column int32
	value       number
}

type row struct {
	entries []*entry
	side    number // less the columns whose values are known
	done    bool
}

type column struct {
	entries       []*entry
	integer, done bool
}

// pivot is the last entry of a row, and the rest of its column at that time.
type pivot struct {
	*entry
	below []*entry
}

// eliminate takes one system. Solvable then says that its equations have a solution, without their bounds.
func eliminate(m *model.Model, equations []constraint, left *allowance) Result {
	entries := 0
	for _, c := range equations {
		entries += len(c.variables)
	}
	left.left -= loadWork * work.Units(entries)
	if left.exhausted() {
		return Result{Unfinished: true}
	}
	e := newElimination(m, equations, entries, left)
	solvable := true
	for len(e.queue) > 0 {
		// 1. The shortest row makes the least fill.
		next := heap.Pop(&e.queue).(queued)
		r := &e.rows[next.row]
		r.entries = e.withoutSpent(r.entries)
		if len(r.entries) > next.length {
			heap.Push(&e.queue, queued{next.row, len(r.entries)})
			continue
		}
		last := e.reduce(r)
		if e.exhausted() {
			return Result{Unfinished: true}
		}
		r.done = true

		// 2. Its value. A fraction is no proof if it is within the tolerances, and is then rounded.
		var value, factor number
		switch {
		case last == nil && !r.side.isZero():
			factor = whole(1).over(r.side).over(whole(2))
		case last != nil:
			value = r.side.over(last.value)
			if e.columns[last.column].integer && !value.isWhole() {
				value, factor = r.side.nearestOver(last.value), whole(1).over(last.value)
			}
		}
		if !factor.isZero() {
			if witness := e.witness(next.row, factor); witness.Proves(m) {
				return Result{Witness: witness}
			}
			solvable = false
		}
		if last != nil {
			e.substitute(last, value)
		}
	}
	return Result{Solvable: solvable}
}

func newElimination(m *model.Model, equations []constraint, entries int, left *allowance) *elimination {
	e := &elimination{allowance: left, equations: equations, rows: make([]row, len(equations)), entryAt: make(map[[2]int32]*entry, entries)}
	columnOf := map[int]int32{}
	for i := range equations {
		c := &equations[i]
		e.rows[i].side = c.side()
		e.queue = append(e.queue, queued{int32(i), len(c.variables)})
		for k, j := range c.variables {
			if _, known := columnOf[j]; !known {
				columnOf[j] = int32(len(e.columns))
				e.columns = append(e.columns, column{integer: m.Variables[j].Integer})
			}
			e.entry(int32(i), columnOf[j]).value = whole(c.coefficients[k])
		}
	}
	heap.Init(&e.queue)
	return e
}

// entry returns the one at a place, which it adds if it is new.
func (e *elimination) entry(i, j int32) *entry {
	found := e.entryAt[[2]int32{i, j}]
	if found == nil {
		found = &entry{row: i, column: j}
		e.entryAt[[2]int32{i, j}] = found
		e.rows[i].entries = append(e.rows[i].entries, found)
		e.columns[j].entries = append(e.columns[j].entries, found)
	}
	return found
}

// withoutSpent drops the entries of the rows and columns that are done.
func (e *elimination) withoutSpent(entries []*entry) []*entry {
	return slices.DeleteFunc(entries, func(a *entry) bool { return e.rows[a.row].done || e.columns[a.column].done })
}

func nonZero(entries []*entry) []*entry {
	return slices.DeleteFunc(slices.Clone(entries), func(a *entry) bool { return a.value.isZero() })
}

// reduce runs Euclid's algorithm on a row's entries, and returns the one that is left, or nil.
func (e *elimination) reduce(r *row) *entry {
	for entries := nonZero(r.entries); len(entries) > 0; entries = nonZero(entries) {
		divisor := slices.MinFunc(entries, e.comparePivots)
		if len(entries) == 1 {
			return divisor
		}
		own := &e.columns[divisor.column]
		own.entries = e.withoutSpent(own.entries)
		subtrahend := nonZero(own.entries)
		for _, a := range entries {
			if e.exhausted() {
				return nil
			}
			if a == divisor {
				continue
			}
			divide := number.over
			if own.integer {
				divide = number.nearestOver
			}
			quotient := divide(a.value, divisor.value)
			e.left -= 4 * a.value.extraWork() // dividing and comparing go through fractions
			for _, b := range subtrahend {
				target := e.entry(b.row, a.column)
				target.value = target.value.minus(quotient, b.value)
				e.left -= stepWork + target.value.extraWork()
			}
		}
	}
	return nil
}

// comparePivots puts continuous columns first, then small entries, and then short columns.
func (e *elimination) comparePivots(a, b *entry) int {
	own, other := &e.columns[a.column], &e.columns[b.column]
	switch {
	case own.integer && !other.integer:
		return 1
	case other.integer && !own.integer:
		return -1
	}
	return cmp.Or(compareSizes(a.value, b.value), len(own.entries)-len(other.entries))
}

// substitute moves the column of a finished row's last entry to the sides.
func (e *elimination) substitute(last *entry, value number) {
	own := &e.columns[last.column]
	below := nonZero(e.withoutSpent(own.entries))
	own.entries, own.done = nil, true
	for _, a := range below {
		side := &e.rows[a.row].side
		*side = side.minus(a.value, value)
		e.left -= stepWork + side.extraWork()
	}
	e.pivots = append(e.pivots, pivot{last, below})
}

// witness completes the factor of the last row with those of the earlier ones. Each is the
// smallest that makes its pivot's column whole in the sum, or zero if that is continuous.
func (e *elimination) witness(last int32, factor number) Witness {
	factors := map[int32]number{last: factor}
	witness := Witness{{e.equations[last].source, factor.rat()}}
	e.left -= checkWork * work.Units(len(e.equations[last].variables))
	for _, p := range slices.Backward(e.pivots) {
		var missing number
		for _, a := range p.below {
			missing = missing.minus(factors[a.row], a.value)
			e.left -= stepWork + missing.extraWork()
		}
		if e.columns[p.column].integer {
			missing = missing.minus(missing.nearestOver(whole(1)), whole(1))
		}
		if !missing.isZero() {
			factors[p.row] = missing.over(p.value)
			witness = append(witness, Multiple{e.equations[p.row].source, factors[p.row].rat()})
			e.left -= checkWork * work.Units(len(e.equations[p.row].variables))
		}
	}
	return witness
}

// queued is a row with the length that it had when it was queued.
type queued struct {
	row    int32
	length int
}

type queue []queued

func (q queue) Len() int      { return len(q) }
func (q queue) Swap(a, b int) { q[a], q[b] = q[b], q[a] }
func (q queue) Less(a, b int) bool {
	return cmp.Or(q[a].length-q[b].length, int(q[a].row-q[b].row)) < 0
}
func (q *queue) Push(x any) { *q = append(*q, x.(queued)) }
func (q *queue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

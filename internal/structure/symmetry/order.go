package symmetry

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Order is rows that look like f(one block) ≥ f(another), as y₁ ≥ y₂ ≥ … does for the bins in use.
type Order struct {
	model *model.Model
	rows  []int
	// Relaxed is the model without them.
	Relaxed *model.Model
}

// FindOrder returns the rows that compare variables of one kind, in runs of several.
func FindOrder(m *model.Model) Order {
	const shortestRun = 3
	// 1. Consecutive rows of a run share a variable.
	var rows []int
	for i := range m.Rows {
		if compares(m, &m.Rows[i]) {
			rows = append(rows, i)
		}
	}
	o := Order{model: m, Relaxed: m}
	if len(rows) < shortestRun {
		return o
	}
	runs, length := matrix.NewPartition(len(m.Variables)), map[int]int{}
	for _, i := range rows {
		runs.JoinAll(m.Rows[i].Variables)
	}
	runOf := func(i int) int { return runs.Find(m.Rows[i].Variables[0]) }
	for _, i := range rows {
		length[runOf(i)]++
	}

	// 2. The model without the long runs.
	o.rows = slices.DeleteFunc(rows, func(i int) bool { return length[runOf(i)] < shortestRun })
	if o.Found() {
		relaxed := *m
		relaxed.Rows = slices.Clone(m.Rows)
		for _, i := range o.rows {
			relaxed.Rows[i] = goneRow()
		}
		o.Relaxed = &relaxed
	}
	return o
}

// Found reports whether there are any such rows.
func (o Order) Found() bool { return len(o.rows) > 0 }

// direction returns the sign that makes a row read "≥ 0", or 0 if none does.
func direction(row *model.Row) float64 {
	switch {
	case row.Lower == 0 && math.IsInf(row.Upper, 1):
		return 1
	case row.Upper == 0 && math.IsInf(row.Lower, -1):
		return -1
	}
	return 0
}

// compares reports whether each term of a row has a negated twin, of the same cost and bounds.
func compares(m *model.Model, row *model.Row) bool {
	if direction(row) == 0 || len(row.Variables) == 0 || len(row.Variables)%2 != 0 {
		return false
	}
	type term struct{ size, cost, lower, upper float64 }
	balance := map[term]int{}
	for k, j := range row.Variables {
		v, a := &m.Variables[j], row.Coefficients[k]
		t := term{math.Abs(a), v.Cost, v.Lower, v.Upper}
		balance[t] += cmp.Compare(a, 0)
		if balance[t] == 0 {
			delete(balance, t)
		}
	}
	return len(balance) == 0
}

// ranking is how the rows sort one class.
type ranking struct {
	copies [][]int
	f      map[int]float64 // by variable of a copy; its largest coefficient has size 1
	below  [][]int         // by copy: those whose f must not exceed its own
	places []int           // the copies, each before those below it
}

// place is where a variable stands in the classes.
type place struct{ class, copy, position int }

// Drop returns the relaxed model, if sorting the blocks of any of its solutions satisfies the rows.
// That holds where they compare identical blocks, by one f in each class, and without a cycle. The classes are the relaxed model's.
func (o Order) Drop(classes []blockform.Class) (r Restatement, sound bool) {
	placeOf, rankings := map[int]place{}, make([]ranking, len(classes))
	for c, class := range classes {
		rankings[c] = ranking{copies: class.Copies, below: make([][]int, len(class.Copies))}
		for number, variables := range class.Copies {
			for position, j := range variables {
				placeOf[j] = place{c, number, position}
			}
		}
	}
	for _, i := range o.rows {
		if !addComparison(&o.model.Rows[i], placeOf, rankings) {
			return r, false
		}
	}
	rankings = slices.DeleteFunc(rankings, func(k ranking) bool { return k.f == nil })
	for c := range rankings {
		if !rankings[c].findPlaces() {
			return r, false
		}
	}
	restore := func(x []float64) []float64 {
		sorted := slices.Clone(x)
		for _, k := range rankings {
			k.sort(sorted, x)
		}
		return sorted
	}
	return Restatement{Model: o.Relaxed, Restore: restore, Project: same}, true
}

// addComparison reports whether a row is f(one copy) − f(another) ≥ 0 for the f of their class.
func addComparison(row *model.Row, placeOf map[int]place, rankings []ranking) bool {
	// 1. The row's part in each copy.
	scale := direction(row) * max(slices.Max(row.Coefficients), -slices.Min(row.Coefficients))
	class, parts := placeOf[row.Variables[0]].class, map[int]map[int]float64{}
	for k, j := range row.Variables {
		at, inBlock := placeOf[j]
		if !inBlock || at.class != class {
			return false
		}
		if parts[at.copy] == nil {
			parts[at.copy] = map[int]float64{}
		}
		parts[at.copy][at.position] = row.Coefficients[k] / scale
	}
	copies := slices.Sorted(maps.Keys(parts))
	opposite := func(a, b float64) bool { return a == -b }
	if len(copies) != 2 || !maps.EqualFunc(parts[copies[0]], parts[copies[1]], opposite) {
		return false
	}

	// 2. The class's first row gives its f.
	k := &rankings[class]
	if k.f == nil {
		k.f = parts[copies[0]]
	}
	for side, higher := range copies {
		if maps.Equal(parts[higher], k.f) {
			k.below[higher] = append(k.below[higher], copies[1-side])
			return true
		}
	}
	return false
}

// findPlaces is a topological sort, and fails on a cycle.
func (k *ranking) findPlaces() bool {
	above := make([]int, len(k.copies))
	for _, lower := range slices.Concat(k.below...) {
		above[lower]++
	}
	for number, count := range above {
		if count == 0 {
			k.places = append(k.places, number)
		}
	}
	for next := 0; next < len(k.places); next++ {
		for _, lower := range k.below[k.places[next]] {
			above[lower]--
			if above[lower] == 0 {
				k.places = append(k.places, lower)
			}
		}
	}
	return len(k.places) == len(k.copies)
}

// sort writes the class's blocks of x into sorted, by falling f.
func (k *ranking) sort(sorted, x []float64) {
	positions, values := slices.Sorted(maps.Keys(k.f)), make([]float64, len(k.copies))
	for number, variables := range k.copies {
		for _, position := range positions {
			values[number] += k.f[position] * x[variables[position]]
		}
	}
	falling := model.Range(len(k.copies))
	slices.SortStableFunc(falling, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	for rank, from := range falling {
		for position, j := range k.copies[k.places[rank]] {
			sorted[j] = x[k.copies[from][position]]
		}
	}
}

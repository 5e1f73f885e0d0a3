// Package knapsackrows recognizes models whose rows are all knapsack rows, in
// whatever sign or direction they were written, and restates them for package banded.
package knapsackrows

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/search/chain/banded"
	"github.com/newel-solver/newel/model"
)

// ErrInfeasible means that the rows cannot hold within the bounds.
var ErrInfeasible = errors.New("the rows are infeasible")

// Form is a model as a banded knapsack problem. Each variable is
//
//	x = base + Σ multiple·item   over its items,
//
// where base is the value from which it uses no row more than it must. A general
// integer has items of 1, 2, 4, … units. A variable in no row may have none.
type Form struct {
	Problem banded.Problem
	// Relaxed says that a row may admit points that the model's check does not, since its numbers differ much in size.
	Relaxed      bool
	base         []float64
	lower, upper []float64
	parts        []part // by item
	firstItem    []int  // by variable, and one more
	loose        []int  // variables in no row, which go to their cheaper bound
	surpluses    []surplus
	shared       [banded.Sides][]int
	rows         []side
}

type part struct {
	variable int
	multiple float64
}

// surplus is a variable whose base falls short of its bound, since no row needs more of it.
type surplus struct {
	variable int
	bound    float64
}

// side is the one side of a model's row that can bind: sign·row ≤ limit, times scale.
type side struct {
	row                int
	sign, limit, scale float64
}

// span is the run of rows of one variable.
type span struct {
	first, end int
	direction  float64 // +1 if raising the variable uses capacity, −1 if lowering it does
	weights    []int64
}

// Recognize restates the rows of m, in the given order and within the given
// bounds. Shared lists the binaries that each side's patterns speak of. The
// error says why the rows are not knapsack rows, or is ErrInfeasible.
func Recognize(m *model.Model, order []int, lower, upper []float64, shared [banded.Sides][]int) (*Form, error) {
	f := &Form{lower: lower, upper: upper, shared: shared, base: make([]float64, len(lower))}
	if err := f.chooseSides(m, order); err != nil {
		return nil, err
	}
	spans, err := f.orient(m)
	if err != nil {
		return nil, err
	}
	f.trimBases(m, spans)
	for t := range f.rows {
		if err := f.scaleRow(m, t, spans); err != nil {
			return nil, err
		}
	}
	return f, f.makeItems(m, spans)
}

func (f *Form) chooseSides(m *model.Model, order []int) error {
	for j := range f.lower {
		if f.lower[j] > f.upper[j] {
			return ErrInfeasible
		}
	}
	for _, i := range order {
		row := &m.Rows[i]
		switch least, most := matrix.Activity(row, f.lower, f.upper); {
		case least < row.Lower && most > row.Upper:
			return fmt.Errorf("row %s binds on both sides", m.RowName(i))
		case least < row.Lower:
			f.rows = append(f.rows, side{row: i, sign: -1, limit: -row.Lower})
		case most > row.Upper:
			f.rows = append(f.rows, side{row: i, sign: 1, limit: row.Upper})
		}
	}
	return nil
}

// orient finds each variable's span and base.
func (f *Form) orient(m *model.Model) ([]span, error) {
	spans := make([]span, len(f.base))
	for t, s := range f.rows {
		row := &m.Rows[s.row]
		for k, j := range row.Variables {
			if row.Coefficients[k] == 0 || f.lower[j] == f.upper[j] {
				continue
			}
			direction := math.Copysign(1, s.sign*row.Coefficients[k])
			switch {
			case !m.Variables[j].Integer:
				return nil, fmt.Errorf("variable %s is continuous", m.VariableName(j))
			case spans[j].direction == 0:
				spans[j] = span{first: t, direction: direction}
			case spans[j].direction != direction:
				return nil, fmt.Errorf("variable %s uses capacity in one row and gives it in another", m.VariableName(j))
			}
			spans[j].end = t + 1
		}
	}
	if err := affordable(spans, len(f.rows)); err != nil {
		return nil, err
	}
	entries := 0
	for _, s := range spans {
		entries += s.end - s.first
	}
	store := make([]int64, entries)
	for j := range spans {
		f.base[j] = f.lower[j]
		if spans[j].direction < 0 {
			f.base[j] = f.upper[j]
		}
		if math.IsInf(f.base[j], 0) || spans[j].direction == 0 && math.IsInf(f.upper[j], 0) {
			return nil, fmt.Errorf("variable %s is unbounded", m.VariableName(j))
		}
		spans[j].weights = buffer.Carve(&store, spans[j].end-spans[j].first)
	}
	return spans, nil
}

// trimBases moves the base of a general integer from its bound to the value at
// which it satisfies each of its rows whatever the others do. Counting down from
// a loose bound, as in a covering row, would make the capacities needlessly large.
func (f *Form) trimBases(m *model.Model, spans []span) {
	general := func(j int) bool { return spans[j].direction != 0 && f.upper[j]-f.lower[j] > 1 }
	if !slices.ContainsFunc(model.Range(len(spans)), general) {
		return
	}
	needed := make([]float64, len(spans)) // steps back from the bound that uses the most
	for _, s := range f.rows {
		row := &m.Rows[s.row]
		least, most := matrix.Activity(row, f.lower, f.upper)
		excess := max(s.sign*least, s.sign*most) - s.limit
		excess += tolerance.Rounding * math.Abs(s.limit)
		for k, j := range row.Variables {
			if row.Coefficients[k] != 0 {
				needed[j] = max(needed[j], math.Ceil(excess/math.Abs(row.Coefficients[k])))
			}
		}
	}
	for j, s := range spans {
		if general(j) && needed[j] < f.upper[j]-f.lower[j] {
			f.surpluses = append(f.surpluses, surplus{j, f.base[j]})
			f.base[j] = f.lower[j] + needed[j]
			if s.direction > 0 {
				f.base[j] = f.upper[j] - needed[j]
			}
		}
	}
}

// affordable refuses a band whose smallest tables would not fit in memory.
func affordable(spans []span, rows int) error {
	const mostWindowEntries, mostLayerEntries = 1 << 23, 1 << 26
	change, widest := make([]int, rows+1), 0
	for _, s := range spans {
		change[s.first]++
		change[s.end]--
		widest = max(widest, s.end-s.first)
	}
	// A layer is as wide as the farthest reach of the variables before it.
	reach, starting := make([]int, rows+1), make([]int, rows+1)
	for _, s := range spans {
		reach[s.first] = max(reach[s.first], s.end)
		starting[s.first]++
	}
	active, longest, farthest, layerEntries := 0, 0, 0, 0
	for t := range rows {
		active += change[t]
		longest, farthest = max(longest, active), max(farthest, reach[t])
		layerEntries += starting[t] * (farthest - t)
	}
	if widest*longest > mostWindowEntries || layerEntries > mostLayerEntries {
		return fmt.Errorf("the rows form no narrow band: a variable spans %d of them", widest)
	}
	return nil
}

// scaleRow turns a row into whole numbers: exactly if it is in decimals, and
// otherwise to 50 bits. Those weights are rounded down, so no solution is lost, and each that is found gets checked.
func (f *Form) scaleRow(m *model.Model, t int, spans []span) error {
	s := &f.rows[t]
	row := &m.Rows[s.row]
	room, size := s.limit, math.Abs(s.limit)
	for k, j := range row.Variables {
		room -= s.sign * row.Coefficients[k] * f.base[j]
		size += math.Abs(row.Coefficients[k] * f.base[j])
	}
	s.scale = matrix.DecimalScale(row.Coefficients)
	exact, round := s.scale != 0 && size*s.scale < 1<<53, math.Round
	if !exact {
		s.scale, round = math.Ldexp(1, 49-math.Ilogb(size+tolerance.Feasibility)), math.Floor
	}
	// A row holds where the check says so, and floating-point data is a little off the number that was meant.
	slack := tolerance.Feasibility
	if !exact || s.scale != 1 {
		slack += size * 0x1p-46
	}
	f.Relaxed = f.Relaxed || !exact || slack > (1+tolerance.Step)*tolerance.Feasibility
	if room+slack < 0 {
		return ErrInfeasible
	}
	capacity := math.Floor(min(room+slack, 2*size+slack) * s.scale)
	f.Problem.Capacity = append(f.Problem.Capacity, int64(capacity))
	for k, j := range row.Variables {
		if t >= spans[j].first && t < spans[j].end {
			weight := math.Abs(row.Coefficients[k]) * s.scale
			spans[j].weights[t-spans[j].first] = int64(min(round(weight), 2*capacity+1))
		}
	}
	return nil
}

func (f *Form) makeItems(m *model.Model, spans []span) error {
	sides := make([]int, len(spans))
	for side, variables := range f.shared {
		for _, j := range variables {
			sides[j] |= 1 << side
		}
	}
	p := &f.Problem
	p.Items = make([]banded.Item, 0, len(spans))
	f.parts = make([]part, 0, len(spans))
	f.firstItem = make([]int, 0, len(spans)+1)
	if len(p.Capacity) == 0 {
		p.Capacity = []int64{0}
	}
	for j, s := range spans {
		f.firstItem = append(f.firstItem, len(p.Items))
		if s.direction == 0 {
			if sides[j] == 0 {
				f.loose = append(f.loose, j)
				continue
			}
			// A pattern needs an item. It lies at its side's end of the chain.
			s = span{direction: 1, weights: []int64{0}}
			if sides[j]&1 == 0 {
				s.first = len(p.Capacity) - 1
			}
		}
		units := f.upper[j] - f.base[j]
		if s.direction < 0 {
			units = f.base[j] - f.lower[j]
		}
		for k, weight := range s.weights {
			// A single unit that fits needs no division.
			if weight > 0 && (units > 1 || weight > p.Capacity[s.first+k]) {
				units = min(units, float64(p.Capacity[s.first+k]/weight))
			}
		}
		if units >= 1<<53 {
			return fmt.Errorf("variable %s is unbounded", m.VariableName(j))
		}
		for size := 1.0; units > 0; size *= 2 {
			multiple, weights := min(size, units), s.weights
			if multiple > 1 {
				weights = make([]int64, len(s.weights))
				for k, weight := range s.weights {
					weights[k] = weight * int64(multiple)
				}
			}
			p.Items = append(p.Items, banded.Item{First: s.first, Weights: weights})
			f.parts = append(f.parts, part{j, s.direction * multiple})
			units -= multiple
		}
	}
	f.firstItem = append(f.firstItem, len(p.Items))
	for side, variables := range f.shared {
		for _, j := range variables {
			if f.firstItem[j] < f.firstItem[j+1] {
				p.Shared[side] = append(p.Shared[side], f.firstItem[j])
			}
		}
	}
	return nil
}

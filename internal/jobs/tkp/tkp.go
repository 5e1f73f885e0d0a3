// Package tkp holds the temporal knapsack problem: choose items of the greatest
// total profit so that, at every time, the chosen active items fit the capacity.
package tkp

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/model"
)

// Item is active at Start and no longer at End.
type Item struct {
	Profit, Weight float64
	Start, End     int64
}

// largest keeps whole numbers exact in a float64.
const largest = 1 << 53

// Check says what is wrong with an item, if anything.
func (it Item) Check() error {
	switch {
	case !(math.Abs(it.Profit) < largest):
		return fmt.Errorf("the profit %v is not below 2^53 in size", it.Profit)
	case !(it.Weight >= 0 && it.Weight < largest):
		return fmt.Errorf("the weight %v is not within 0 to 2^53", it.Weight)
	case it.End < it.Start:
		return errors.New("the item ends before it starts")
	}
	return nil
}

// CheckCapacity says what is wrong with a capacity, if anything.
func CheckCapacity(capacity float64) error {
	if !(capacity >= 0 && capacity < largest) {
		return fmt.Errorf("the capacity %v is not within 0 to 2^53", capacity)
	}
	return nil
}

// Instance is a temporal knapsack problem.
type Instance struct {
	Capacity float64
	Items    []Item
}

// Cliques yields the undominated rows in order of time: the maximal sets of
// items that are active together. An item with an empty interval is in none.
// A set is valid until the next one is yielded.
func (in *Instance) Cliques(yield func(items []int) bool) {
	byStart := make([]int, 0, len(in.Items))
	for i, item := range in.Items {
		if item.Start < item.End {
			byStart = append(byStart, i)
		}
	}
	slices.SortStableFunc(byStart, func(a, b int) int { return cmp.Compare(in.Items[a].Start, in.Items[b].Start) })

	// The active set is maximal exactly when one of its items ends before the next starts.
	var active []int
	firstEnd := int64(math.MaxInt64)
	for _, i := range byStart {
		if now := in.Items[i].Start; firstEnd <= now {
			if !yield(active) {
				return
			}
			staying := active[:0]
			firstEnd = math.MaxInt64
			for _, j := range active {
				if end := in.Items[j].End; end > now {
					staying = append(staying, j)
					firstEnd = min(firstEnd, end)
				}
			}
			active = staying
		}
		active = append(active, i)
		firstEnd = min(firstEnd, in.Items[i].End)
	}
	if len(active) > 0 {
		yield(active)
	}
}

// MaxNonZeros limits the model, whose size can be the square of the file's.
const MaxNonZeros = 1 << 28

// Model returns the integer program: a binary for each item, a row for each clique.
func (in *Instance) Model() (*model.Model, error) {
	rows, nonZeros := 0, 0
	for clique := range in.Cliques {
		rows++
		nonZeros += len(clique)
		if nonZeros > MaxNonZeros {
			return nil, fmt.Errorf("so many items overlap that the model has more than the limit of %d coefficients", MaxNonZeros)
		}
	}
	m := &model.Model{Sense: model.Maximize, Variables: make([]model.Variable, len(in.Items))}
	for j, item := range in.Items {
		m.Variables[j] = model.Variable{Cost: item.Profit, Upper: 1, Integer: true}
	}
	m.Rows = slices.Grow(m.Rows, rows)
	variables, weights := make([]int, 0, nonZeros), make([]float64, 0, nonZeros)
	for clique := range in.Cliques {
		first := len(variables)
		for _, j := range clique {
			if weight := in.Items[j].Weight; weight != 0 {
				variables = append(variables, j)
				weights = append(weights, weight)
			}
		}
		m.Rows = append(m.Rows, model.Row{Lower: math.Inf(-1), Upper: in.Capacity, Variables: slices.Clip(variables[first:]), Coefficients: slices.Clip(weights[first:])})
	}
	return m, nil
}

// FromModel returns the instance that m states when its rows are taken in the
// given order, or says why it states none. Row order[t] becomes time t+1.
func FromModel(m *model.Model, order []int) (*Instance, error) {
	if m.Sense != model.Maximize || m.Offset != 0 {
		return nil, errors.New("the objective must be maximized and have no constant")
	}
	in := &Instance{Items: make([]Item, len(m.Variables))}
	for j, v := range m.Variables {
		if !v.Integer || v.Lower != 0 || v.Upper != 1 {
			return nil, fmt.Errorf("variable %s is not binary", m.VariableName(j))
		}
		in.Items[j].Profit = v.Cost
	}
	for t, i := range order {
		row, sign := m.Rows[i], 1.0
		if math.IsInf(row.Upper, 1) {
			sign, row.Lower, row.Upper = -1, -row.Upper, -row.Lower
		}
		if t == 0 {
			in.Capacity = row.Upper
		}
		if row.Lower > 0 || row.Upper != in.Capacity || row.Upper < 0 || math.IsInf(row.Upper, 1) {
			return nil, fmt.Errorf("row %s does not state the one capacity of all rows", m.RowName(i))
		}
		for k, j := range row.Variables {
			item, weight, now := &in.Items[j], sign*row.Coefficients[k], int64(t+1)
			if item.End == 0 {
				item.Weight, item.Start, item.End = weight, now, now
			}
			if weight < 0 || item.Weight != weight || item.End != now {
				return nil, fmt.Errorf("variable %s does not have one positive weight on consecutive rows", m.VariableName(j))
			}
			item.End++
		}
	}
	return in, nil
}

package symmetry

import (
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/model"
)

// An item is a row that sums integers from 0 up, one for each slot that it may go to. Two items are
// equal if their sides are, and each variable of one has a twin in the other: of the same cost and bound, and the same in every other row.
//
// So many equal items are one whose variables count them. Dealing those counts out
// in turn gives each item its share of the total, and no variable more than its bound.
type equalItems struct {
	rows  []int
	twins [][]int // by item and slot
}

// Items is the sets of equal items of a model. No two sets share a variable.
type Items struct {
	model  *model.Model
	groups []equalItems
}

// sidesOf returns those of the sum, for a row whose coefficients are all 1 or all −1.
func sidesOf(row *model.Row) (lower, upper float64) {
	if row.Coefficients[0] < 0 {
		return -row.Upper, -row.Lower
	}
	return row.Lower, row.Upper
}

// isUnitSum reports whether a row sums integers from 0 up.
func isUnitSum(m *model.Model, row *model.Row) bool {
	if len(row.Variables) == 0 || math.Abs(row.Coefficients[0]) != 1 {
		return false
	}
	for k, j := range row.Variables {
		if v := &m.Variables[j]; row.Coefficients[k] != row.Coefficients[0] || !v.Integer || v.Lower != 0 {
			return false
		}
	}
	return true
}

func isItem(m *model.Model, row *model.Row) bool {
	if len(row.Variables) < 2 || !isUnitSum(m, row) {
		return false
	}
	lower, upper := sidesOf(row)
	isCapacity := lower <= 0 && upper > 1
	return !isCapacity && lower == math.Trunc(lower) && upper == math.Trunc(upper)
}

// FindItems looks at every row.
func FindItems(m *model.Model) Items {
	// An item's variables are in few other rows. This spares a look at the long columns of a unit-weight band.
	const mostWorkPerEntry = 8
	var columns []matrix.Column
	var groups []equalItems
	groupOf, budget := map[string]int{}, mostWorkPerEntry*m.NonZeros()
	for i := range m.Rows {
		if !isItem(m, &m.Rows[i]) {
			continue
		}
		if columns == nil {
			columns = matrix.Columns(m)
		}
		for _, j := range m.Rows[i].Variables {
			budget -= len(columns[j].Rows)
		}
		if budget < 0 {
			return Items{model: m}
		}
		slots, text := describe(m, columns, i)
		g, seen := groupOf[text]
		if !seen {
			g, groupOf[text] = len(groups), len(groups)
			groups = append(groups, equalItems{})
		}
		groups[g].rows = append(groups[g].rows, i)
		groups[g].twins = append(groups[g].twins, slots)
	}
	return Items{m, disjoint(groups, len(m.Variables))}
}

// describe returns an item's variables in an order that equal items share, and a text that only they share.
func describe(m *model.Model, columns []matrix.Column, item int) (slots []int, text string) {
	type slot struct {
		variable int
		text     string
	}
	row := &m.Rows[item]
	described := make([]slot, len(row.Variables))
	var bytes []byte
	for k, j := range row.Variables {
		bytes = appendNumbers(bytes[:0], float64(len(columns[j].Rows)), m.Variables[j].Cost, m.Variables[j].Upper)
		for position, i := range columns[j].Rows {
			if i != item {
				bytes = appendNumbers(bytes, float64(i), columns[j].Coefficients[position])
			}
		}
		described[k] = slot{j, string(bytes)}
	}
	slices.SortStableFunc(described, func(a, b slot) int { return strings.Compare(a.text, b.text) })
	lower, upper := sidesOf(row)
	bytes = appendNumbers(bytes[:0], lower, upper)
	for _, s := range described {
		slots = append(slots, s.variable)
		bytes = append(bytes, s.text...)
	}
	return slots, string(bytes)
}

func appendNumbers(bytes []byte, numbers ...float64) []byte {
	for _, number := range numbers {
		bytes = binary.BigEndian.AppendUint64(bytes, math.Float64bits(number+0))
	}
	return bytes
}

// disjoint keeps the groups of several items that share no variable with an earlier one.
func disjoint(groups []equalItems, variables int) (kept []equalItems) {
	taken := make([]bool, variables)
	for _, g := range groups {
		all := slices.Concat(g.twins...)
		if len(g.rows) == 1 || slices.ContainsFunc(all, func(j int) bool { return taken[j] }) {
			continue
		}
		for _, j := range all {
			taken[j] = true
		}
		kept = append(kept, g)
	}
	return kept
}

// Among keeps the sets whose rows are all among the given ones, which increase.
func (it Items) Among(rows []int) Items {
	outside := func(i int) bool {
		_, found := slices.BinarySearch(rows, i)
		return !found
	}
	it.groups = slices.DeleteFunc(slices.Clone(it.groups), func(g equalItems) bool { return slices.ContainsFunc(g.rows, outside) })
	return it
}

// Worthwhile reports whether merging would save a third of the variables.
// With fewer equal items, branching on pairs of binaries measures faster than the smaller master.
func (it Items) Worthwhile() bool {
	saved := 0
	for _, g := range it.groups {
		saved += (len(g.rows) - 1) * len(g.twins[0])
	}
	return saved > 0 && 3*saved >= len(it.model.Variables)
}

// Merge returns the model in which the first item of each set stands for all.
func (it Items) Merge() Restatement {
	// 1. The variables that stay, and where each one is counted.
	m := it.model
	first, items := model.Range(len(m.Variables)), slices.Repeat([]float64{1}, len(m.Variables))
	for _, g := range it.groups {
		for _, twins := range g.twins {
			for slot, j := range twins {
				first[j], items[j] = g.twins[0][slot], float64(len(g.rows))
			}
		}
	}
	merged, placeOf := &model.Model{Name: m.Name, Sense: m.Sense, Offset: m.Offset}, make([]int, len(m.Variables))
	for j, v := range m.Variables {
		if first[j] == j {
			v.Upper *= items[j]
			placeOf[j] = len(merged.Variables)
			merged.Variables = append(merged.Variables, v)
		}
	}
	for j := range placeOf {
		placeOf[j] = placeOf[first[j]]
	}

	// 2. The rows.
	for _, row := range m.Rows {
		kept := row
		kept.Variables, kept.Coefficients = nil, nil
		for k, j := range row.Variables {
			if first[j] == j {
				kept.Variables = append(kept.Variables, placeOf[j])
				kept.Coefficients = append(kept.Coefficients, row.Coefficients[k])
			}
		}
		merged.Rows = append(merged.Rows, kept)
	}
	for _, g := range it.groups {
		merged.Rows[g.rows[0]].Lower *= float64(len(g.rows))
		merged.Rows[g.rows[0]].Upper *= float64(len(g.rows))
		for _, i := range g.rows[1:] {
			merged.Rows[i] = goneRow()
		}
	}

	project := func(x []float64) []float64 {
		counts := make([]float64, len(merged.Variables))
		for j, value := range x {
			counts[placeOf[j]] += value
		}
		return counts
	}
	return Restatement{Model: merged, Project: project, Restore: func(counts []float64) []float64 { return it.deal(counts, placeOf) }}
}

func (it Items) deal(counts []float64, placeOf []int) []float64 {
	x := make([]float64, len(placeOf))
	for j, at := range placeOf {
		x[j] = counts[at]
	}
	for _, g := range it.groups {
		items, next := len(g.rows), 0
		for slot, j := range g.twins[0] {
			count := math.Round(counts[placeOf[j]])
			each, rest := math.Floor(count/float64(items)), int(math.Mod(count, float64(items)))
			for _, twins := range g.twins {
				x[twins[slot]] = each
			}
			for range rest {
				x[g.twins[next][slot]]++
				next = (next + 1) % items
			}
		}
	}
	return x
}

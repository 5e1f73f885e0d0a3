package symmetry

import (
	"maps"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// nesting is copies of one block, of which each lacks at most one more item than the one before, as where item i may
// only go into bins 1 to i. No item is in two blocks. So if full copies are sorted by the first such item
// that they hold, the k-th holds none of the first k − 1, and fits the k-th block.
type nesting struct {
	model  *model.Model
	rows   [][]int // by block, the fullest first
	copies [][]int // by block and position in the fullest: the variable, or absent
	lost   []int   // positions, in the order in which the blocks lose them
	opener int     // the position of a binary by which rows sort the blocks too, or absent
}

const absent = -1

func isZero(v *model.Variable) bool { return v.Lower == 0 && v.Upper == 0 }

// placesOnce reports whether a row lets at most one of its variables be 1.
func placesOnce(m *model.Model, row *model.Row) bool {
	if !isUnitSum(m, row) {
		return false
	}
	_, upper := sidesOf(row)
	return upper == 1
}

// LooksNested reports whether some items have two, three and four places to go to, as the first ones of a nesting do.
func LooksNested(m *model.Model) bool {
	occurs := map[int]bool{}
	for i := range m.Rows {
		if row := &m.Rows[i]; placesOnce(m, row) {
			occurs[len(slices.DeleteFunc(slices.Clone(row.Variables), func(j int) bool { return isZero(&m.Variables[j]) }))] = true
		}
	}
	return occurs[2] && occurs[3] && occurs[4]
}

// Fill gives nested blocks of the relaxed model the items that they lack, and returns those full copies.
// They are nil unless the blocks are nested, and the order's rows only put the blocks in use first.
func (o Order) Fill(d *blockform.Decomposition) (Restatement, *blockform.Decomposition) {
	n := &nesting{model: o.Relaxed, opener: absent}
	if d.Linking() > 0 || !n.match(d) || !n.findLosses(d) || !n.rowsAgree() || !n.agreesWith(o) {
		return Restatement{}, nil
	}
	return n.fill(d)
}

// match gives each variable the position of its twin in the fullest block: the one with its cost, bounds and coupling coefficients.
func (n *nesting) match(d *blockform.Decomposition) bool {
	m := n.model
	texts := make([][]byte, len(m.Variables))
	for j, v := range m.Variables {
		texts[j] = appendNumbers(nil, v.Cost, v.Lower, v.Upper)
		if v.Integer {
			texts[j] = append(texts[j], 'i')
		}
	}
	for _, i := range d.Coupling {
		for k, j := range m.Rows[i].Variables {
			texts[j] = appendNumbers(texts[j], float64(i), m.Rows[i].Coefficients[k])
		}
	}
	blocks := slices.Clone(d.Blocks)
	for b := range blocks {
		blocks[b].Variables = slices.DeleteFunc(slices.Clone(blocks[b].Variables), func(j int) bool { return isZero(&m.Variables[j]) })
	}
	slices.SortStableFunc(blocks, func(a, b blockform.Block) int { return len(b.Variables) - len(a.Variables) })
	positionOf := map[string]int{}
	for position, j := range blocks[0].Variables {
		positionOf[string(texts[j])] = position
	}
	for _, block := range blocks {
		variables := slices.Repeat([]int{absent}, len(blocks[0].Variables))
		for _, j := range block.Variables {
			position, hasTwin := positionOf[string(texts[j])]
			if !hasTwin || variables[position] != absent {
				return false
			}
			variables[position] = j
		}
		n.rows, n.copies = append(n.rows, block.Rows), append(n.copies, variables)
	}
	return true
}

func (n *nesting) findLosses(d *blockform.Decomposition) bool {
	once := make([]bool, len(n.model.Variables))
	for _, i := range d.Coupling {
		if row := &n.model.Rows[i]; placesOnce(n.model, row) {
			for _, j := range row.Variables {
				once[j] = true
			}
		}
	}
	for b := 1; b < len(n.copies); b++ {
		for position, j := range n.copies[b] {
			switch before := n.copies[b-1][position]; {
			case j != absent && before == absent:
				return false
			case j == absent && before != absent:
				n.lost = append(n.lost, position)
				if !once[before] || len(n.lost) > b {
					return false
				}
			}
		}
	}
	return len(n.lost) > 0
}

// rowsAgree reports whether each block's rows are those of the fullest, with the items that it lacks at 0.
func (n *nesting) rowsAgree() bool {
	positionOf := slices.Repeat([]int{absent}, len(n.model.Variables))
	for _, variables := range n.copies {
		for position, j := range variables {
			if j != absent {
				positionOf[j] = position
			}
		}
	}
	for b, variables := range n.copies {
		if !maps.Equal(n.describe(n.rows[0], positionOf, variables), n.describe(n.rows[b], positionOf, variables)) {
			return false
		}
	}
	return true
}

// describe returns a text for each of some rows that can bind on the positions that a copy has.
func (n *nesting) describe(rows, positionOf, variables []int) map[string]bool {
	texts := map[string]bool{}
	for _, i := range rows {
		row, terms := &n.model.Rows[i], map[int]float64{}
		least, most := 0.0, 0.0
		for k, j := range row.Variables {
			position := positionOf[j]
			if position == absent || variables[position] == absent {
				continue
			}
			a, v := row.Coefficients[k], &n.model.Variables[j]
			terms[position] = a
			least += matrix.Least(a, v.Lower, v.Upper)
			most -= matrix.Least(-a, v.Lower, v.Upper)
		}
		if least >= row.Lower && most <= row.Upper {
			continue
		}
		sign := 1.0
		if math.IsInf(row.Upper, 1) {
			sign = -1
		}
		text := appendNumbers(nil, min(sign*row.Lower, sign*row.Upper), max(sign*row.Lower, sign*row.Upper))
		for _, position := range slices.Sorted(maps.Keys(terms)) {
			text = appendNumbers(text, float64(position), sign*terms[position])
		}
		texts[string(text)] = true
	}
	return texts
}

// agreesWith reports whether each row of an order says y(a block) ≥ y(a later one), for a binary y that every lost item needs.
func (n *nesting) agreesWith(o Order) bool {
	for _, i := range o.rows {
		row := &o.model.Rows[i]
		if len(row.Variables) != 2 {
			return false
		}
		higher, lower := row.Variables[0], row.Variables[1]
		if direction(row)*row.Coefficients[0] < 0 {
			higher, lower = lower, higher
		}
		first := slices.IndexFunc(n.copies, func(variables []int) bool { return slices.Contains(variables, higher) })
		if first < 0 {
			return false
		}
		position := slices.Index(n.copies[first], higher)
		isLater := slices.ContainsFunc(n.copies[first+1:], func(variables []int) bool { return variables[position] == lower })
		if !isLater || n.opener != absent && n.opener != position {
			return false
		}
		n.opener = position
	}
	return n.opener == absent || n.lostItemsNeed(n.copies[0][n.opener])
}

func (n *nesting) lostItemsNeed(opener int) bool {
	const clearly = 1e-3 // far above the feasibility tolerance
	lower, upper := matrix.Bounds(n.model)
	if !n.model.Variables[opener].Binary() || lower[opener] != 0 {
		return false
	}
	upper[opener] = 0
	barred := map[int]bool{}
	for _, i := range n.rows[0] {
		row := &n.model.Rows[i]
		least, most := matrix.Activity(row, lower, upper)
		for k, j := range row.Variables {
			a := row.Coefficients[k]
			barred[j] = barred[j] || least+max(a, 0) > row.Upper+clearly || most+min(a, 0) < row.Lower-clearly
		}
	}
	return !slices.ContainsFunc(n.lost, func(position int) bool { return position == n.opener || !barred[n.copies[0][position]] })
}

package branchprice

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/engine/branchprice/consistency"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

type columnKind int

const (
	pointColumn columnKind = iota
	rayColumn
	directColumn // a variable in no block
	slackColumn
	countColumn // the number of copies in a region
)

type terms struct{ cost, lower, upper float64 }

type column struct {
	kind    columnKind
	index   int // the variable of a direct column, or the row of a slack or a count
	cost    float64
	entries linear.Vector
	terms   terms   // as the LP has them
	weight  float64 // in the last solution
	idle    int     // solves since it last had weight

	// Of a point or a ray.
	block     *block
	x         []float64
	patterns  []consistency.Pattern // by neighbour
	key       string
	forbidden bool    // by the current node
	fixed     float64 // the least weight, in a dive
	kept      bool    // part of a solution that keeps the master feasible
}

func (c *column) reducedCost(duals []float64) float64 { return c.terms.cost - c.entries.Dot(duals) }

func keyOf(b *block, kind columnKind, x []float64) string {
	const usualBytes = 512
	key := binary.AppendUvarint(append(make([]byte, 0, usualBytes), byte(kind)), uint64(b.own.Index))
	for k, value := range x {
		if value == 0 {
			continue
		}
		key = binary.AppendUvarint(key, uint64(k+2))
		if value != 1 {
			key = binary.LittleEndian.AppendUint64(append(key, 1), math.Float64bits(value))
		}
	}
	return string(key)
}

// newColumn returns the column of a point or ray, which is not yet in the master.
func (m *master) newColumn(b *block, kind columnKind, x []float64) *column {
	c := &column{kind: kind, block: b, x: x, key: keyOf(b, kind, x)}
	var touched []int
	add := func(i int, value float64) {
		touched = append(touched, i)
		m.sums[i] += value
	}
	for k, value := range x {
		if value == 0 {
			continue
		}
		c.cost += b.cost[k] * value
		for position, i := range b.entries[k].Index {
			add(i, b.entries[k].Value[position]*value)
		}
	}
	if kind == pointColumn {
		add(b.convexity, 1)
		for k, side := range b.pairs {
			c.patterns = append(c.patterns, consistency.Extract(x, b.own.Neighbours[k].Variables))
			if i, cut := m.cutRow[consistency.Cut{Pair: side.pair, Pattern: c.patterns[k]}]; cut {
				add(i, side.sign)
			}
		}
		for _, r := range m.regions {
			if c.liesIn(r) {
				add(m.regionRow[r], 1)
			}
		}
	}
	slices.Sort(touched)
	for _, i := range touched {
		c.entries.Append(i, m.sums[i])
		m.sums[i] = 0
	}
	c.forbidden = !b.allows(c)
	c.terms = m.terms(c)
	return c
}

// columnsOf returns the columns of a solution of the model, one for each copy of each block.
func (m *master) columnsOf(x []float64) (columns []*column) {
	for _, b := range m.blocks {
		for _, variables := range b.copies {
			point := make([]float64, len(variables))
			for k, j := range variables {
				point[k] = x[j]
			}
			columns = append(columns, m.newColumn(b, pointColumn, point))
		}
	}
	return columns
}

// compareIntegers orders two points of a block by their integer variables.
func compareIntegers(a, b *column) int {
	for k, v := range a.block.own.Model.Variables {
		if v.Integer && a.x[k] != b.x[k] {
			return cmp.Compare(b.x[k], a.x[k])
		}
	}
	return 0
}

// original returns columns at their weights in the model's variables. The points of a class are laid end to
// end along its copies, equal ones side by side, so whole weights give each copy one point.
func (m *master) original(columns []*column) []float64 {
	x := make([]float64, len(m.in.model.Variables))
	add := func(c *column, number int, weight float64) {
		for k, j := range c.block.copies[number] {
			// Copies of a linking variable agree, so the first one speaks for all.
			if c.x[k] != 0 && (number > 0 || m.in.blocks.BlocksOf[j][0] == c.block.own.Index) {
				x[j] += weight * c.x[k]
			}
		}
	}
	var shared []*column
	for _, c := range columns {
		switch {
		case c.weight == 0 || c.kind == slackColumn || c.kind == countColumn:
		case c.kind == directColumn:
			x[c.index] = c.weight
		case c.kind == rayColumn || !c.block.identical():
			add(c, 0, c.weight)
		default:
			shared = append(shared, c)
		}
	}
	slices.SortStableFunc(shared, func(a, b *column) int {
		if a.block != b.block {
			return a.block.own.Index - b.block.own.Index
		}
		return compareIntegers(a, b)
	})
	laid := map[*block]float64{}
	for _, c := range shared {
		from := laid[c.block]
		to := from + c.weight
		laid[c.block] = to
		for number := int(from); number < len(c.block.copies) && float64(number) < to; number++ {
			add(c, number, min(to, float64(number+1))-max(from, float64(number)))
		}
	}
	return x
}

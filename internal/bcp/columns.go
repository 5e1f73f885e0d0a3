package bcp

import (
	"encoding/binary"
	"maps"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/cuts"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/tolerance"
)

type columnKind int

const (
	pointColumn columnKind = iota
	rayColumn
	directColumn // a variable in no block
	slackColumn
)

type terms struct{ cost, lower, upper float64 }

type column struct {
	kind    columnKind
	index   int // the variable of a direct column, or the row of a slack
	cost    float64
	entries lp.Vector
	terms   terms   // as the LP has them
	weight  float64 // in the last solution
	idle    int     // solves since it last had weight

	block     *block
	x         []float64
	patterns  []cuts.Pattern // by neighbour
	key       string
	forbidden bool    // by the current node
	fixed     float64 // the least weight, in a dive
	kept      bool    // part of a solution that keeps the master feasible
}

// newColumn returns the column of a point or ray, or nil if the master has it already.
func (m *master) newColumn(b *block, kind columnKind, x []float64) *column {
	c := &column{kind: kind, block: b, x: x}
	key := binary.AppendUvarint([]byte{byte(kind)}, uint64(b.Index))
	sums := map[int]float64{}
	for k, value := range x {
		if value == 0 {
			continue
		}
		if key = binary.AppendUvarint(key, uint64(k+2)); value != 1 {
			key = binary.LittleEndian.AppendUint64(append(key, 1), math.Float64bits(value))
		}
		c.cost += b.cost[k] * value
		for position, i := range b.entries[k].Index {
			sums[i] += b.entries[k].Value[position] * value
		}
	}
	if c.key = string(key); m.known[c.key] {
		return nil
	}
	m.known[c.key] = true
	m.generated++
	if kind == pointColumn {
		sums[b.convexity] = 1
		for k, side := range b.pairs {
			c.patterns = append(c.patterns, cuts.Extract(x, b.Neighbours[k].Variables))
			if i, cut := m.cutRow[cuts.Cut{Pair: side.pair, Pattern: c.patterns[k]}]; cut {
				sums[i] = side.sign
			}
		}
	}
	for _, i := range slices.Sorted(maps.Keys(sums)) {
		c.entries.Append(i, sums[i])
	}
	c.forbidden = !m.allows(c)
	return c
}

func (m *master) addColumns(columns []*column) {
	added := make([]lp.Column, len(columns))
	for k, c := range columns {
		c.terms = m.terms(c)
		added[k] = lp.Column{Cost: c.terms.cost, Lower: c.terms.lower, Upper: c.terms.upper, Vector: c.entries}
	}
	m.program.AddColumns(added)
	m.columns = append(m.columns, columns...)
}

// allows reports whether a block's column obeys the current node.
func (m *master) allows(c *column) bool {
	for k, j := range c.block.copies[0] {
		value, lower, upper := c.x[k], m.lower[j], m.upper[j]
		if c.kind == rayColumn {
			if value < -tolerance.Zero && !math.IsInf(lower, -1) || value > tolerance.Zero && !math.IsInf(upper, 1) {
				return false
			}
		} else if value < lower-tolerance.Feasibility || value > upper+tolerance.Feasibility {
			return false
		}
	}
	return !slices.ContainsFunc(m.rules, func(r pairRule) bool { return r.block == c.block && !r.allows(c.x) })
}

// seed adds the columns of the best solution, if it is new.
func (m *master) seed() {
	state := m.tracker.State()
	if state.Objective >= m.seeded {
		return
	}
	m.seeded = state.Objective
	x := m.lift(state.Solution)
	var columns []*column
	for _, b := range m.blocks {
		for _, variables := range b.copies {
			point := make([]float64, len(variables))
			for k, j := range variables {
				point[k] = x[j]
			}
			if c := m.newColumn(b, pointColumn, point); c != nil {
				c.kept = true
				columns = append(columns, c)
			}
		}
	}
	m.addColumns(columns)
}

// retire deletes the columns that have long been idle and are far from pricing
// out, once they are many. Pricing brings back any that is needed again.
func (m *master) retire() {
	const age = 20 // solves
	marked, count := make([]bool, len(m.columns)), 0
	for position, c := range m.columns {
		// A reduced cost that is clearly positive also shows that the column is not basic.
		if c.block != nil && !c.kept && c.idle > age+m.patience && !c.forbidden && m.reducedCost(c) > 1000*tolerance.ReducedCost {
			marked[position] = true
			count++
		}
	}
	if count < max(len(m.rows), 200) {
		return
	}
	m.patience++ // ever rarer, so that columns cannot come and go for ever
	m.delete(marked)
}

// purge deletes every generated column but those of the best solutions. Many
// nearly equal columns are what makes a master too ill-conditioned to solve.
func (m *master) purge() {
	marked := make([]bool, len(m.columns))
	for position, c := range m.columns {
		marked[position] = c.block != nil && !c.kept
	}
	m.purges++
	m.delete(marked)
}

func (m *master) delete(marked []bool) {
	for _, b := range m.blocks {
		b.last.effort = -1 // a call may have failed only because the master had its column
	}
	m.program.DeleteColumns(marked)
	kept := m.columns[:0]
	for position, c := range m.columns {
		if marked[position] {
			delete(m.known, c.key)
		} else {
			kept = append(kept, c)
		}
	}
	clear(m.columns[len(kept):])
	m.columns = kept
}

func (m *master) reducedCost(c *column) float64 {
	return c.terms.cost - c.entries.Dot(m.solution.Duals)
}

// original returns the master's solution in the model's variables. The points
// of a class are laid end to end along its copies, so whole weights give each
// copy one point.
func (m *master) original() []float64 {
	x := make([]float64, len(m.Model.Variables))
	laid := make(map[*block]float64, len(m.blocks))
	add := func(c *column, number int, weight float64) {
		for k, j := range c.block.copies[number] {
			// Copies of a linking variable agree, so the first one speaks for all.
			if c.x[k] != 0 && (number > 0 || m.Decomposition.BlocksOf[j][0] == c.block.Index) {
				x[j] += weight * c.x[k]
			}
		}
	}
	for _, c := range m.columns {
		switch {
		case c.weight == 0 || c.kind == slackColumn:
		case c.kind == directColumn:
			x[c.index] = c.weight
		case c.kind == rayColumn || len(c.block.copies) == 1:
			add(c, 0, c.weight)
		default:
			from := laid[c.block]
			to := from + c.weight
			laid[c.block] = to
			for number := int(from); number < len(c.block.copies) && float64(number) < to; number++ {
				add(c, number, min(to, float64(number+1))-max(from, float64(number)))
			}
		}
	}
	return x
}

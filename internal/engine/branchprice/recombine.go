package branchprice

import (
	"cmp"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/engine/branchprice/consistency"
)

// recombiner makes columns of known ones, without the pricer (partition crossover; Whitley, Hains and Howe, 2009).
// Where two points of a block differ in several pieces that share no row, each piece may come from either.
// So the two ends of a long block need not be tried in all their combinations.
type recombiner struct {
	block  *block
	rowsOf [][]int // by variable; a neighbour's patterns count as a row of its binaries
	owner  []int   // by row: a differing variable that is in it, plus one
}

func newRecombiner(b *block) *recombiner {
	rows := len(b.own.Model.Rows)
	r := &recombiner{block: b, owner: make([]int, rows+len(b.own.Neighbours))}
	for _, column := range matrix.Columns(b.own.Model) {
		r.rowsOf = append(r.rowsOf, slices.Clip(column.Rows))
	}
	for n, neighbour := range b.own.Neighbours {
		for _, k := range neighbour.Variables {
			r.rowsOf[k] = append(r.rowsOf[k], rows+n)
		}
	}
	return r
}

// pieces returns the variables in which two points differ, in sets that share no row.
func (r *recombiner) pieces(x, y []float64) (pieces [][]int, steps int) {
	var differing []int
	for k := range x {
		if x[k] != y[k] {
			differing = append(differing, k)
		}
	}
	sets := matrix.NewPartition(len(differing))
	clear(r.owner)
	for position, k := range differing {
		joined := 0
		for _, i := range r.rowsOf[k] {
			if other := r.owner[i]; other != joined && other > 0 {
				sets.Join(other-1, position)
				joined = other
			}
			r.owner[i] = position + 1
		}
		steps += len(r.rowsOf[k])
	}
	pieceOf := make([]int, len(differing))
	for position, k := range differing {
		root := sets.Find(position)
		if pieceOf[root] == 0 {
			pieces = append(pieces, nil)
			pieceOf[root] = len(pieces)
		}
		pieces[pieceOf[root]-1] = append(pieces[pieceOf[root]-1], k)
	}
	return pieces, steps + len(x)
}

// improve gives x those pieces of y that lower its price, and reports whether there were any.
func (r *recombiner) improve(m *master, x, y []float64) (improved bool) {
	const stepWork, leastGain = 2, 1e-7
	pieces, steps := r.pieces(x, y)
	work.Spend(m.in.ctx, stepWork*work.Units(steps))
	b, o := r.block, &r.block.oracle
	patternCost := func(n int, point []float64) float64 {
		i, cut := m.cutRow[consistency.Cut{Pair: b.pairs[n].pair, Pattern: consistency.Extract(point, b.own.Neighbours[n].Variables)}]
		if !cut {
			return 0
		}
		return o.cutCost[i]
	}
	for _, piece := range pieces {
		change := 0.0
		for _, k := range piece {
			change += o.request.Costs[k] * (y[k] - x[k])
		}
		for n := 0; n < len(b.pairs) && len(o.cutCost) > 0; n++ {
			row := len(b.own.Model.Rows) + n
			if slices.ContainsFunc(piece, func(k int) bool { return slices.Contains(r.rowsOf[k], row) }) {
				change += patternCost(n, y) - patternCost(n, x)
			}
		}
		if change < -leastGain {
			for _, k := range piece {
				x[k] = y[k]
			}
			improved = true
		}
	}
	return improved
}

// recombine returns the points that the cheapest of some columns give, each improved by all the others.
func (r *round) recombine(b *block, columns []*column) (points [][]float64) {
	const parents, children = 20, 3
	type priced struct {
		x     []float64
		price float64
	}
	cheapest := make([]priced, len(columns))
	for k, c := range columns {
		cheapest[k] = priced{c.x, r.price(c)}
	}
	slices.SortStableFunc(cheapest, func(a, b priced) int { return cmp.Compare(a.price, b.price) })
	cheapest = cheapest[:min(len(cheapest), parents)]
	if b.recombiner == nil {
		b.recombiner = newRecombiner(b)
	}
	for _, first := range cheapest[:min(len(cheapest), children)] {
		x, improved := slices.Clone(first.x), false
		for _, other := range cheapest {
			improved = b.recombiner.improve(r.master, x, other.x) || improved
		}
		if improved {
			points = append(points, x)
		}
	}
	return points
}

// addRecombined adds the recombined columns that improve the master, and returns their number.
func (r *round) addRecombined() int {
	m := r.master
	byBlock := map[*block][]*column{}
	for _, c := range m.pool.columns {
		if c.kind == pointColumn && !c.forbidden {
			byBlock[c.block] = append(byBlock[c.block], c)
		}
	}
	var found []*column
	for _, b := range m.blocks {
		if len(b.own.Model.Rows) == 1 || len(b.rules) > 0 || len(b.leaves) > 0 || b.oracle.settled() {
			continue
		}
		for _, x := range r.recombine(b, byBlock[b]) {
			if c := m.newColumn(b, pointColumn, x); r.price(c) < b.oracle.request.Cutoff {
				found = append(found, c)
			}
		}
	}
	return m.add(found)
}

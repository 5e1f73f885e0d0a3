package lagrangian

import (
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/search/knapsack"
)

// The work of looking at an item or a row, of setting a table's row up, and of so many of its cells.
const itemWork, rowWork, tableRowWork, cellsPerWork = 3, 8, 25, 4

// relaxation evaluates L(π) within a domain. Its profits are negated reduced costs.
type relaxation struct {
	domain *domain
	spent  work.Units // since it was last passed on

	// Of the last evaluation.
	taken       []int // the free items of the optimum
	subgradient []float64
	feasible    bool // the optimum satisfies the coupling rows

	// loss is, by status and item, how far L rises if a free item is fixed so.
	loss [in + 1][]float64

	gainers []knapsack.Item // a block's free items with a profit
	names   []int           // their numbers
	chosen  []int
	table   knapsack.Table
	forcing knapsack.Forcing
}

func newRelaxation(d *domain) *relaxation {
	r := &relaxation{domain: d, subgradient: make([]float64, len(d.problem.rows))}
	r.loss[out], r.loss[in] = make([]float64, len(d.status)), make([]float64, len(d.status))
	return r
}

func (r *relaxation) profit(c *candidate, duals []float64) float64 {
	if c.moreRows {
		return r.domain.problem.items[c.item].entries.Dot(duals) - c.cost
	}
	return c.coefficient*duals[c.row] - c.cost
}

// gather lists the gainers of a block, and returns their weight.
func (r *relaxation) gather(block int, duals []float64) (weight int) {
	candidates := r.domain.freeIn(block)
	gainers, names := r.gainers[:0], r.names[:0]
	for k := range candidates {
		c := &candidates[k]
		profit := c.coefficient*duals[c.row] - c.cost
		if c.moreRows {
			profit = r.profit(c, duals)
		}
		if profit > 0 {
			gainers = append(gainers, knapsack.Item{Weight: int(c.weight), Profit: profit})
			names = append(names, int(c.item))
			weight += int(c.weight)
		}
	}
	r.gainers, r.names = gainers, names
	r.spent += work.Units(rowWork + itemWork*len(candidates))
	return weight
}

func (r *relaxation) fill(room int) {
	r.table.Fill(r.gainers, room)
	r.spent += work.Units(tableRowWork*len(r.gainers) + r.table.Size()/cellsPerWork)
}

// evaluate returns L. A dual must be 0 unless its row has the side that its sign stands for.
func (r *relaxation) evaluate(duals []float64) float64 {
	d := r.domain
	value := d.cost

	// 1. Each block's best items.
	r.taken = r.taken[:0]
	for b, room := range d.room {
		if d.freeCount[b] == 0 {
			continue
		}
		if r.gather(b, duals) <= room {
			for _, gainer := range r.gainers {
				value -= gainer.Profit
			}
			r.taken = append(r.taken, r.names...)
			continue
		}
		r.fill(room)
		value -= r.table.Best(0, room)
		r.chosen = r.table.AppendOptimum(r.chosen[:0])
		for _, k := range r.chosen {
			r.taken = append(r.taken, r.names[k])
		}
	}

	// 2. The rows' activities, which the subgradient holds for a moment.
	copy(r.subgradient, d.fixedActivity)
	for _, j := range r.taken {
		entries := &d.problem.items[j].entries
		for k, i := range entries.Index {
			r.subgradient[i] += entries.Value[k]
		}
	}

	// 3. Each row's distance to the side that its dual prices, or else to the nearest point between its sides.
	r.feasible = true
	for i, activity := range r.subgradient {
		row := &d.problem.rows[i]
		side := activity
		if activity < row.lower {
			side = row.lower
		} else if activity > row.upper {
			side = row.upper
		}
		r.feasible = r.feasible && math.Abs(side-activity)*row.scale <= tolerance.Feasibility
		if duals[i] > 0 {
			side = row.lower
		} else if duals[i] < 0 {
			side = row.upper
		}
		r.subgradient[i] = side - activity
		value += duals[i] * (side - d.fixedActivity[i])
	}
	r.spent += work.Units(rowWork * (len(duals) + len(r.taken)))
	return value
}

// computeLosses sets the losses of all free items, each of which must fit its block's room.
func (r *relaxation) computeLosses(duals []float64) {
	d := r.domain
	for b, room := range d.room {
		if d.freeCount[b] == 0 {
			continue
		}
		r.gather(b, duals)
		r.fill(room)
		best := r.table.Best(0, room)
		// An item without a profit is in no table, and only takes room from the others.
		candidates := d.freeIn(b)
		for k := range candidates {
			c := &candidates[k]
			r.loss[out][c.item] = 0
			r.loss[in][c.item] = best - r.profit(c, duals) - r.table.Best(0, room-int(c.weight))
		}
		r.forcing.Start(&r.table)
		for _, j := range r.names {
			without, with := r.forcing.Next()
			r.loss[out][j], r.loss[in][j] = best-without, best-with
		}
		r.spent += work.Units(3 * (itemWork*len(candidates) + r.table.Size()/cellsPerWork))
	}
}

// filter fixes the items whose other value would raise L by the gap or more. It reports whether a solution may be left.
func (r *relaxation) filter(duals []float64, gap float64) bool {
	d := r.domain
	r.computeLosses(duals)

	// 1. Taking an item of an exclusive row also drives the row's others out of their blocks.
	for i := range d.problem.rows {
		row := &d.problem.rows[i]
		if !row.exclusive || d.least[i] == d.most[i] {
			continue
		}
		allOut := 0.0
		for _, j := range row.entries.Index {
			if d.status[j] == free {
				allOut += r.loss[out][j]
			}
		}
		for _, j := range row.entries.Index {
			if d.status[j] == free && r.loss[in][j]+allOut-r.loss[out][j] >= gap {
				r.loss[in][j] = math.Inf(1)
			}
		}
		r.spent += work.Units(itemWork * len(row.entries.Index))
	}

	// 2. The fixing itself.
	for b := range d.room {
		for k := d.freeCount[b] - 1; k >= 0; k-- {
			j := int(d.candidates[b][k].item)
			switch notIn, notOut := r.loss[in][j] >= gap, r.loss[out][j] >= gap; {
			case notIn && notOut:
				return false
			case notIn:
				d.fix(j, out)
			case notOut:
				d.fix(j, in)
			}
		}
	}
	return d.propagate()
}

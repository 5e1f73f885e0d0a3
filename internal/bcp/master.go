package bcp

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/cuts"
	"github.com/newel-solver/newel/internal/decomposition"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/pricing"
	"github.com/newel-solver/newel/internal/tracker"
)

// master is the restricted master problem. All nodes share it: a column that a
// node forbids stays in the LP, with an upper bound of 0.
type master struct {
	*engine
	program   lp.LP
	algorithm lp.Algorithm // the one that suits the changes since the last solve
	blocks    []*block     // one for each class
	pairs     []pair
	rows      []row
	columns   []*column // in the LP's order
	known     map[string]bool
	cutRow    map[cuts.Cut]int

	generated int // columns from blocks, retired ones included
	patience  int // added to the age at which a column retires
	purges    int
	penalty   float64
	farkas    bool // the LP minimizes its infeasibility, not the cost
	solution  lp.Solution
}

type row struct {
	lower, upper float64
	convexity    bool
	stabilized   bool
	centre       float64
}

// pair is two blocks with consistency cuts between them.
type pair struct {
	size int // the binaries they share
	cuts []cutRow
}

type cutRow struct {
	row    int
	values []bool
}

// block is a class of identical blocks, most often of one.
type block struct {
	pricing.Block
	copies    [][]int // the model's variables in each copy
	cost      []float64
	entries   []lp.Vector // each variable's coefficients in the coupling and linking rows
	convexity int
	pairs     []pairSide // by neighbour
	pricingState
}

// pairSide is a block's part in a pair: its columns enter the cuts with this sign.
type pairSide struct {
	pair int
	sign float64
}

func newMaster(e *engine, classes []decomposition.Class, duals []float64) *master {
	m := &master{engine: e, program: e.Backend.NewLP(), known: map[string]bool{}, cutRow: map[cuts.Cut]int{}}
	d := e.Decomposition
	coupling := make([]lp.Vector, len(e.Model.Variables))
	var rows []row
	for _, i := range d.Coupling {
		r := &e.Model.Rows[i]
		for k, j := range r.Variables {
			coupling[j].Append(len(rows), r.Coefficients[k])
		}
		rows = append(rows, row{lower: r.Lower, upper: r.Upper})
	}

	blockAt := make([]*block, len(d.Blocks))
	previous := make([]*lp.Vector, len(e.Model.Variables)) // each variable's latest copy
	for _, class := range classes {
		size := len(class.Copies[0])
		b := &block{
			Block:  pricing.Block{Index: class.Block, Variables: class.Copies[0], Model: d.BlockModel(e.Model, class.Block)},
			copies: class.Copies, cost: make([]float64, size), entries: make([]lp.Vector, size), convexity: len(rows),
		}
		rows = append(rows, row{lower: float64(len(b.copies)), upper: float64(len(b.copies)), convexity: true})
		for k, j := range b.copies[0] {
			if previous[j] == nil {
				b.entries[k] = coupling[j]
			} else {
				previous[j].Append(len(rows), 1)
				b.entries[k].Append(len(rows), -1)
				rows = append(rows, row{stabilized: true})
			}
			previous[j] = &b.entries[k]
		}
		m.blocks, blockAt[class.Block] = append(m.blocks, b), b
	}
	m.splitCosts(duals)
	if e.Cuts || e.chain {
		m.joinPairs(blockAt)
	}
	m.addRows(rows, make([]lp.Vector, len(rows)))

	var direct []*column
	for j, blocks := range d.BlocksOf {
		if len(blocks) == 0 {
			direct = append(direct, &column{kind: directColumn, index: j, cost: e.Model.Variables[j].Cost, entries: coupling[j]})
		}
	}
	m.addColumns(direct)
	return m
}

// aggregates reports whether some identical blocks are priced as one.
func (m *master) aggregates() bool { return len(m.blocks) < len(m.Decomposition.Blocks) }

// joinPairs makes neighbours of the blocks that may need cuts. On a single
// shared binary a cut says no more than the linking row, but a chain keeps such
// pairs, since they tell which columns fit together.
func (m *master) joinPairs(blockAt []*block) {
	for _, shared := range m.Decomposition.Pairs(m.Model) {
		if len(shared.Variables) < 2 && !m.chain {
			continue
		}
		blocks := [2]*block{blockAt[shared.First], blockAt[shared.Second]}
		for side, b := range blocks {
			neighbour := pricing.Neighbour{Block: blocks[1-side].Index}
			for _, j := range shared.Variables {
				k, _ := slices.BinarySearch(b.copies[0], j)
				neighbour.Variables = append(neighbour.Variables, k)
			}
			b.Neighbours, b.pairs = append(b.Neighbours, neighbour), append(b.pairs, pairSide{len(m.pairs), float64(1 - 2*side)})
		}
		m.pairs = append(m.pairs, pair{size: len(shared.Variables)})
	}
}

// addRows gives each row two slack columns. They keep its dual near a centre,
// and measure its infeasibility in Farkas pricing.
func (m *master) addRows(rows []row, entries []lp.Vector) {
	added := make([]lp.Row, len(rows))
	var slacks []*column
	for k, r := range rows {
		added[k] = lp.Row{Lower: r.lower, Upper: r.upper, Vector: entries[k]}
		for _, sign := range []float64{1, -1} {
			i := len(m.rows) + k
			slacks = append(slacks, &column{kind: slackColumn, index: i, entries: lp.Vector{Index: []int{i}, Value: []float64{sign}}})
		}
	}
	m.program.AddRows(added)
	m.rows = append(m.rows, rows...)
	m.addColumns(slacks)
	m.algorithm = lp.Dual
}

// terms returns the cost and the bounds that a column should have now.
func (m *master) terms(c *column) terms {
	t := terms{cost: c.cost, lower: c.fixed, upper: math.Inf(1)}
	switch {
	case c.kind == slackColumn && m.farkas:
		return terms{cost: 1, upper: math.Inf(1)}
	case c.kind == slackColumn:
		return m.slackTerms(&m.rows[c.index], c.entries.Value[0])
	case c.kind == directColumn:
		t.lower, t.upper = m.lower[c.index], m.upper[c.index]
	case c.forbidden:
		t.upper = c.fixed
	}
	if m.farkas {
		t.cost = 0
	}
	return t
}

// refresh passes changed costs and bounds on to the LP.
func (m *master) refresh() {
	var repriced, moved []int
	var costs, lower, upper []float64
	for position, c := range m.columns {
		t := m.terms(c)
		if t.cost != c.terms.cost {
			repriced, costs = append(repriced, position), append(costs, t.cost)
		}
		if t.lower != c.terms.lower || t.upper != c.terms.upper {
			moved, lower, upper = append(moved, position), append(lower, t.lower), append(upper, t.upper)
		}
		c.terms = t
	}
	m.program.SetCosts(repriced, costs)
	m.program.SetBounds(moved, lower, upper)
	if len(moved) > 0 {
		m.algorithm = lp.Dual
	}
}

// solve reports whether the restricted master is feasible, and if so sets the solution.
func (m *master) solve() (bool, error) {
	defer m.tracker.Enter(m.tracker.Enter(tracker.SolvingLPs))
	status, err := m.program.Solve(m.ctx, m.algorithm)
	if err != nil || status == lp.Infeasible {
		return false, err
	}
	if status == lp.Unbounded {
		return false, numerical("the master is unbounded, but the compact LP is not")
	}
	m.algorithm, m.solution = lp.Primal, m.program.Solution()
	for position, c := range m.columns {
		if c.weight = m.solution.Values[position]; c.weight > 0 {
			c.idle = 0
		} else {
			c.idle++
		}
	}
	return true, nil
}

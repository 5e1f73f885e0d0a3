package branchprice

import (
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/engine/branchprice/consistency"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/regions"
	"github.com/newel-solver/newel/internal/structure/blockform"
)

// master is the restricted master problem. All nodes share it: a column that a
// node forbids stays in the LP, with an upper bound of 0.
type master struct {
	in        *instance
	program   linear.LP
	small     bool             // the program is one of Problem.SmallLP
	algorithm linear.Algorithm // the one that suits the changes since the last solve
	blocks    []*block         // one for each class
	rows      []row            // the coupling rows come first
	pool      pool
	box       box

	pairs     []pair
	cutRow    map[consistency.Cut]int
	regions   []*regions.Region // that have a row
	regionRow map[*regions.Region]int

	calls       int // of pricers, at effort 0
	pricingWork work.Units

	at       restriction
	farkas   bool // the LP minimizes its infeasibility, not the cost
	solution linear.Solution
	sums     []float64 // by row; zero between uses

	splitError []float64        // by variable
	checker    *witness.Checker // made when first needed
}

type rowKind int

const (
	couplingRow rowKind = iota
	convexityRow
	linkingRow // also a consistency cut
	countRow
)

type row struct {
	kind         rowKind
	lower, upper float64
	least, most  float64 // of a count, at the current node
}

func newMaster(in *instance, classes []blockform.Class, first *start) *master {
	m := &master{
		in: in, pool: pool{known: map[string]*column{}}, box: box{settings: in.settings.Stabilization},
		cutRow: map[consistency.Cut]int{}, regionRow: map[*regions.Region]int{}, at: unrestricted(in.model),
	}
	coupling := make([]linear.Vector, len(in.model.Variables))
	var rows []row
	for _, i := range in.blocks.Coupling {
		r := &in.model.Rows[i]
		for k, j := range r.Variables {
			coupling[j].Append(len(rows), r.Coefficients[k])
		}
		rows = append(rows, row{lower: r.Lower, upper: r.Upper})
	}
	rows = m.makeBlocks(classes, coupling, rows)
	m.splitCosts(first.duals)
	m.splitError = m.splitErrors()
	if in.settings.Cuts || in.theorem {
		m.joinPairs()
	}
	// Few rows are solved thousands of times, and a call of HiGHS costs as much as many pivots.
	const fewRows = 500
	m.small = in.problem.SmallLP != nil && len(in.blocks.Coupling)+len(m.blocks) <= fewRows && in.blocks.Linking() == 0
	m.program = m.newLP()
	m.addRows(rows, make([]linear.Vector, len(rows)))
	if first.bestDuals != nil {
		for i, dual := range first.couplingDuals(in.blocks) {
			m.box.hold(i, dual)
		}
	}

	var direct []*column
	for j, blocks := range in.blocks.BlocksOf {
		if len(blocks) == 0 {
			direct = append(direct, &column{kind: directColumn, index: j, cost: in.model.Variables[j].Cost, entries: coupling[j]})
		}
	}
	m.add(direct)
	return m
}

// aggregates reports whether some identical blocks are priced as one.
func (m *master) aggregates() bool { return len(m.blocks) < len(m.in.blocks.Blocks) }

// objective is that of the last solution, with the model's constant.
func (m *master) objective() float64 { return m.solution.Objective + m.in.model.Offset }

// point returns the last solution in the model's variables.
func (m *master) point() []float64 { return m.original(m.pool.columns) }

// add returns how many of the columns were new.
func (m *master) add(columns []*column) int {
	fresh := m.pool.add(columns)
	m.load(fresh)
	return len(fresh)
}

func (m *master) load(columns []*column) {
	added := make([]linear.Column, len(columns))
	for k, c := range columns {
		c.terms = m.terms(c)
		added[k] = linear.Column{Cost: c.terms.cost, Lower: c.terms.lower, Upper: c.terms.upper, Vector: c.entries}
	}
	m.program.AddColumns(added)
}

// addRows gives each row two slack columns. They keep its dual near a centre,
// and measure its infeasibility in Farkas pricing.
func (m *master) addRows(rows []row, entries []linear.Vector) {
	added := make([]linear.Row, len(rows))
	var slacks []*column
	for k, r := range rows {
		i := len(m.rows) + k
		added[k] = linear.Row{Lower: r.lower, Upper: r.upper, Vector: entries[k]}
		for sign, side := range [2]float64{r.lower, r.upper} {
			if !math.IsInf(side, 0) || r.kind == couplingRow {
				slacks = append(slacks, &column{kind: slackColumn, index: i, entries: linear.Vector{Index: []int{i}, Value: []float64{float64(1 - 2*sign)}}})
			}
		}
		if r.kind == linkingRow {
			m.box.hold(i, 0)
		}
	}
	m.program.AddRows(added)
	m.rows = append(m.rows, rows...)
	m.sums = make([]float64, len(m.rows))
	m.add(slacks)
	m.algorithm = linear.Dual
}

// retire deletes stale columns, once they are many.
func (m *master) retire() {
	const fewest = 200
	if marked := m.pool.stale(m.solution.Duals, max(len(m.rows), fewest)); marked != nil {
		m.remove(marked)
	}
}

func (m *master) remove(marked []bool) {
	for _, b := range m.blocks {
		b.oracle.last.effort = -1 // a call may have failed only because the master had its column
	}
	m.program.DeleteColumns(marked)
	m.pool.remove(marked)
}

// terms returns the cost and the bounds that a column should have now.
func (m *master) terms(c *column) terms {
	t := terms{cost: c.cost, lower: c.fixed, upper: math.Inf(1)}
	switch {
	case c.kind == slackColumn && m.farkas:
		return terms{cost: 1, upper: math.Inf(1)}
	case c.kind == slackColumn:
		return m.box.slack(c.index, c.entries.Value[0])
	case c.kind == directColumn:
		t.lower, t.upper = m.at.lower[c.index], m.at.upper[c.index]
	case c.kind == countColumn:
		t.lower, t.upper = m.rows[c.index].least, m.rows[c.index].most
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
	for position, c := range m.pool.columns {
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
		m.algorithm = linear.Dual
	}
}

// solve reports whether the restricted master is feasible, and if so sets the solution.
func (m *master) solve() (bool, error) {
	defer m.in.tracker.Enter(m.in.tracker.Enter(tracker.SolvingLPs))
	status, err := m.program.Solve(m.in.ctx, m.algorithm)
	if m.small && errors.Is(err, linear.ErrNumerical) {
		m.small = false
		m.reload()
		status, err = m.program.Solve(m.in.ctx, m.algorithm)
	}
	if err != nil || status == linear.Infeasible {
		return false, err
	}
	if status == linear.Unbounded {
		return false, numerical("the master is unbounded, but the compact LP is not")
	}
	m.algorithm, m.solution = linear.Primal, m.program.Solution()
	m.pool.weigh(m.solution.Values)
	return true, nil
}

// hasCrossedBounds reports whether the branches contradict each other in one column.
func (m *master) hasCrossedBounds() bool {
	return slices.ContainsFunc(m.pool.columns, func(c *column) bool { return c.terms.lower > c.terms.upper })
}

// restrained reports whether the box holds a dual back. If not, the solution is one of the true master.
func (m *master) restrained() bool { return m.box.binds(m.pool.columns) }

// recentre moves the box to the duals, with a new penalty.
func (m *master) recentre(penalty float64) {
	m.box.recentre(m.solution.Duals, penalty)
	m.refresh()
}

func (m *master) newLP() linear.LP {
	if m.small {
		return m.in.problem.SmallLP()
	}
	return m.in.problem.Backend.NewLP()
}

// reload puts the rows and the pool into a new LP.
func (m *master) reload() {
	m.program.Close()
	m.program, m.algorithm = m.newLP(), linear.Dual
	rows := make([]linear.Row, len(m.rows))
	for i, r := range m.rows {
		rows[i] = linear.Row{Lower: r.lower, Upper: r.upper}
	}
	m.program.AddRows(rows)
	m.load(m.pool.columns)
}

package bcp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/cuts"
	"github.com/newel-solver/newel/internal/decisions"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/work"
	"github.com/newel-solver/newel/model"
)

// improveSolution offers the master's solution if it is integer, and where Theorem 1
// holds the cheapest choice of known columns in which neighbours agree.
func (m *master) improveSolution() {
	if m.chain && !m.aggregates() {
		m.tracker.Offer(m.cheapestAgreement())
	} else if !m.restrained() {
		m.tracker.Offer(m.original())
	}
}

// cheapestAgreement is a dynamic program over the patterns, from the leaves of the tree of blocks. It returns nil if nothing agrees.
func (m *master) cheapestAgreement() []float64 {
	// choice is a column, with the cost of the best columns below it that agree.
	type choice struct {
		column *column
		cost   float64
	}
	x := make([]float64, len(m.Model.Variables))
	columns := make([][]*column, len(m.blocks))
	for _, c := range m.columns {
		switch c.kind {
		case pointColumn:
			columns[c.block.Index] = append(columns[c.block.Index], c)
		case directColumn:
			x[c.index] = c.weight
		}
	}

	// 1. The best choice in each block, for each pattern that it shares with its parent.
	best := make([]map[cuts.Pattern]choice, len(m.blocks))
	for _, b := range slices.Backward(m.tree.Order) {
		best[b] = map[cuts.Pattern]choice{}
		for _, c := range columns[b] {
			cost, upward := c.cost, cuts.Pattern("")
			for k, neighbour := range c.block.Neighbours {
				if neighbour.Block == m.tree.Parent[b] {
					upward = c.patterns[k]
				} else if below, agrees := best[neighbour.Block][c.patterns[k]]; agrees {
					cost += below.cost
				} else {
					cost = math.Inf(1)
				}
			}
			if rival, seen := best[b][upward]; !math.IsInf(cost, 1) && (!seen || cost < rival.cost) {
				best[b][upward] = choice{c, cost}
			}
		}
	}

	// 2. From the roots, each choice names those of its children.
	upward := make([]cuts.Pattern, len(m.blocks))
	for _, b := range m.tree.Order {
		c := best[b][upward[b]].column
		if c == nil {
			return nil
		}
		for k, neighbour := range c.block.Neighbours {
			upward[neighbour.Block] = c.patterns[k]
		}
		for k, j := range c.block.copies[0] {
			x[j] = c.x[k]
		}
	}
	return x
}

// runHeuristics runs at the root, at ever rarer nodes, and when stuck, that is
// when no branching is left that keeps identical blocks together. The MIP is
// slow, so it waits until the tree has proved large. The master's solution is
// changed afterwards.
func (m *master) runHeuristics(stuck bool) error {
	const stuckDives, mipFromNode = 30, 50
	nodes, dives := m.tracker.State().Nodes, 1
	if stuck {
		dives = stuckDives
	} else if nodes < m.nextHeuristic {
		return nil
	}
	m.nextHeuristic = 2*nodes + 10
	promising := m.promisingColumns()
	var err error
	if m.Decomposition.Linking() > 0 && m.tracker.State().Solution != nil {
		// A whole column fixes its neighbours' copies too, and a dive then spends its time on making the master feasible.
		dives = 0
		err = m.searchNear(m.tracker.State())
	}
	for attempt := 0; attempt < dives && err == nil && !m.tracker.Prunes(m.bound); attempt++ {
		err = m.dive(attempt)
	}
	lacking := m.tracker.State().Solution == nil || m.NodeLimit == nodes
	if err == nil && !m.tracker.Prunes(m.bound) && (stuck || lacking || nodes >= mipFromNode) {
		err = m.solveInIntegers(promising)
	}
	if errors.Is(err, lp.ErrNumerical) {
		return nil // a heuristic may fail
	}
	return err
}

// searchNear solves the model with the integers fixed on which the best solution agrees with every column that
// could be part of a better one (after relaxation induced neighbourhood search; Danna, Rothberg and Le Pape, 2005).
func (m *master) searchNear(best tracker.State) error {
	const nodeLimit, mostWork = 200, 200 * work.Millisecond
	x, gap := m.lift(best.Solution), best.Objective-m.bound
	free := make([]bool, len(x))
	for _, c := range m.columns {
		switch {
		case c.kind == directColumn:
			free[c.index] = true
		case c.kind == pointColumn && !c.forbidden && m.reducedCost(c) < gap:
			for k, j := range c.block.copies[0] {
				free[j] = free[j] || c.x[k] != x[j]
			}
		}
	}
	restricted := *m.Model
	restricted.Variables = slices.Clone(m.Model.Variables)
	for j := range restricted.Variables {
		if v := &restricted.Variables[j]; v.Integer && !free[j] {
			v.Lower, v.Upper = x[j], x[j]
		}
	}
	layout, err := decisions.Arrange(m.ctx, &restricted)
	if err != nil || !layout.Narrow() {
		result, err := m.solveHeuristically(&restricted, lp.MIPOptions{Nodes: nodeLimit, Seed: m.Seed, Small: true, Start: x})
		m.offer(result.Solution)
		return err
	}
	ctx, budget := work.Limit(m.ctx, mostWork)
	defer budget.Close()
	t := tracker.New(&restricted, nil)
	t.Offer(x)
	_ = layout.Solve(ctx, t, 1, 0) // what it found counts however it ended
	m.offer(t.State().Solution)
	return nil
}

// promisingColumns returns the direct columns, those of the best solution, and
// a limited number of others by least reduced cost.
func (m *master) promisingColumns() []*column {
	const most = 1000
	var always, others []*column
	for _, c := range m.columns {
		if c.kind == directColumn || c.kept {
			always = append(always, c)
		} else if c.block != nil {
			others = append(others, c)
		}
	}
	slices.SortStableFunc(others, func(a, b *column) int { return cmp.Compare(m.reducedCost(a), m.reducedCost(b)) })
	return append(always, others[:min(len(others), most)]...)
}

// solveInIntegers solves the master as a MIP on some of its columns.
func (m *master) solveInIntegers(columns []*column) error {
	const nodeLimit = 200
	restricted := &model.Model{Rows: make([]model.Row, len(m.rows))}
	for i, r := range m.rows {
		restricted.Rows[i] = model.Row{Lower: r.lower, Upper: r.upper}
	}
	for position, c := range columns {
		v := model.Variable{Cost: c.cost, Upper: math.Inf(1), Integer: c.kind == pointColumn}
		if c.kind == directColumn {
			v = m.Model.Variables[c.index]
		}
		for k, i := range c.entries.Index {
			row := &restricted.Rows[i]
			row.Variables, row.Coefficients = append(row.Variables, position), append(row.Coefficients, c.entries.Value[k])
		}
		restricted.Variables = append(restricted.Variables, v)
	}
	result, err := m.solveHeuristically(restricted, lp.MIPOptions{Nodes: nodeLimit, Seed: m.Seed, Small: true})
	if result.Solution == nil {
		return err
	}
	for _, c := range m.columns {
		c.weight = 0
	}
	for k, c := range columns {
		if c.weight = result.Solution[k]; restricted.Variables[k].Integer {
			c.weight = math.Round(c.weight)
		}
	}
	m.offer(m.original())
	return err
}

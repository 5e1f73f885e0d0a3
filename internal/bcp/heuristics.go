package bcp

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/cuts"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/model"
)

// improveSolution offers the master's solution if it is integer, and on a chain
// the cheapest sequence of known columns in which neighbours agree.
func (m *master) improveSolution() {
	if m.chain && !m.aggregates() {
		m.tracker.Offer(m.cheapestPath())
	} else if !m.restrained() {
		m.tracker.Offer(m.original())
	}
}

// cheapestPath is a shortest path through the patterns. It returns nil if there is none.
func (m *master) cheapestPath() []float64 {
	type path struct {
		cost     float64
		last     *column
		previous *path
	}
	x := make([]float64, len(m.Model.Variables))
	byBlock := map[*block][]*column{}
	for _, c := range m.columns {
		switch c.kind {
		case pointColumn:
			byBlock[c.block] = append(byBlock[c.block], c)
		case directColumn:
			x[c.index] = c.weight
		}
	}
	ending := map[cuts.Pattern]*path{"": {}}
	for _, b := range m.blocks {
		next := map[cuts.Pattern]*path{}
		for _, c := range byBlock[b] {
			var left, right cuts.Pattern
			for k, side := range b.pairs {
				if side.sign < 0 {
					left = c.patterns[k]
				} else {
					right = c.patterns[k]
				}
			}
			if before := ending[left]; before != nil && (next[right] == nil || before.cost+c.cost < next[right].cost) {
				next[right] = &path{before.cost + c.cost, c, before}
			}
		}
		ending = next
	}
	if ending[""] == nil {
		return nil
	}
	for p := ending[""]; p.last != nil; p = p.previous {
		for k, j := range p.last.block.copies[0] {
			x[j] = p.last.x[k]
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

package branchprice

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/engine/branchprice/consistency"
)

// cheapestAgreement is a dynamic program over the patterns, from the leaves of the tree of blocks. It returns nil if nothing agrees.
func cheapestAgreement(m *master) []float64 {
	// choice is a column, with the cost of the best columns below it that agree.
	type choice struct {
		column *column
		cost   float64
	}
	tree := m.in.tree
	x := make([]float64, len(m.in.model.Variables))
	columns := make([][]*column, len(m.blocks))
	for _, c := range m.pool.columns {
		switch c.kind {
		case pointColumn:
			columns[c.block.own.Index] = append(columns[c.block.own.Index], c)
		case directColumn:
			x[c.index] = c.weight
		}
	}

	// 1. The best choice in each block, for each pattern that it shares with its parent.
	best := make([]map[consistency.Pattern]choice, len(m.blocks))
	for _, b := range slices.Backward(tree.Order) {
		best[b] = map[consistency.Pattern]choice{}
		for _, c := range columns[b] {
			cost, upward := c.cost, consistency.Pattern("")
			for k, neighbour := range c.block.own.Neighbours {
				if neighbour.Block == tree.Parent[b] {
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
	upward := make([]consistency.Pattern, len(m.blocks))
	for _, b := range tree.Order {
		c := best[b][upward[b]].column
		if c == nil {
			return nil
		}
		for k, neighbour := range c.block.own.Neighbours {
			upward[neighbour.Block] = c.patterns[k]
		}
		for k, j := range c.block.copies[0] {
			x[j] = c.x[k]
		}
	}
	return x
}

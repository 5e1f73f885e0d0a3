package colgen

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/search/regions"
)

// none stands for a block or a variable that a rule does not have.
const none = -1

// rule is a row that a branch adds. It limits the total of a variable, or else the number of a block's copies in a region.
type rule struct {
	variable    int
	block       int
	position    int // of the variable in the block
	region      *regions.Region
	least, most float64
}

func (r *rule) ofVariable(j int) float64 {
	if r.variable == j {
		return 1
	}
	return 0
}

func (r *rule) ofColumn(c *column) float64 {
	switch {
	case c.block != r.block:
		return 0
	case r.variable != none:
		return c.point[r.position]
	case r.region.Contains(c.point):
		return 1
	}
	return 0
}

// counts reports whether the rule counts the points of a leaf.
func (r *rule) counts(block int, leaf *regions.Region) bool {
	if r.block != block || r.variable != none {
		return false
	}
	for leaf != nil && leaf != r.region {
		leaf = leaf.Parent
	}
	return leaf == r.region
}

// children returns nil if the master's solution is whole. The first two kinds of rule only
// change a pricer's costs, so they come before the third, which narrows its bounds.
func (m *master) children(proven float64) []node {
	parent := node{rules: m.node.rules, splits: m.node.splits, columns: m.promisingColumns(), proven: proven}

	// 1. The number of copies.
	for b := range m.Blocks {
		if count := regions.Total(m.mixture(b).Points); !tolerance.Integral(count) {
			return split(parent, rule{variable: none, block: b}, count)
		}
	}
	// 2. The total of an integer variable.
	if r, value := m.mostFractionalTotal(); !tolerance.Integral(value) {
		return split(parent, r, value)
	}
	// 3. The number of copies in a region.
	for b := range m.Blocks {
		if branch := m.regions.Find(m.mixture(b), parent.splits); branch != nil {
			parent.splits = slices.Concat(parent.splits, branch.Splits)
			return split(parent, rule{variable: none, block: b, region: branch.Region}, branch.Count)
		}
	}
	return nil
}

func split(parent node, r rule, value float64) []node {
	more, fewer := parent, parent
	r.least, r.most = math.Ceil(value), math.Inf(1)
	more.rules = append(slices.Clip(parent.rules), r)
	r.least, r.most = math.Inf(-1), math.Floor(value)
	fewer.rules = append(slices.Clip(parent.rules), r)
	return []node{more, fewer}
}

func (m *master) mostFractionalTotal() (best rule, bestValue float64) {
	consider := func(r rule, value float64) {
		if m.Totals.Variables[r.variable].Integer && tolerance.Fractionality(value) > tolerance.Fractionality(bestValue) {
			best, bestValue = r, value
		}
	}
	for k, j := range m.direct {
		consider(rule{variable: j, block: none}, m.solution.Values[k])
	}
	for b, block := range m.Blocks {
		points := m.mixture(b).Points
		for k, j := range block.Variables {
			value := 0.0
			for _, p := range points {
				value += p.Weight * p.X[k]
			}
			consider(rule{variable: j, block: b, position: k}, value)
		}
	}
	return best, bestValue
}

// promisingColumns returns those in use, and some more of the least reduced cost.
func (m *master) promisingColumns() []*column {
	const perRow = 5
	rank := make(map[*column]float64, len(m.columns))
	for k, c := range m.columns {
		rank[c] = m.reducedCost(c)
		if k < len(m.weights()) && m.weights()[k] > tolerance.Zero {
			rank[c] = math.Inf(-1)
		}
	}
	columns := slices.Clone(m.columns)
	slices.SortStableFunc(columns, func(a, b *column) int { return cmp.Compare(rank[a], rank[b]) })
	return slices.Clone(columns[:min(len(columns), perRow*len(m.rows))])
}

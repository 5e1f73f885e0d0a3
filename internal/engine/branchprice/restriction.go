package branchprice

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/search/regions"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/model"
)

// decision is the branches from the root to a node.
type decision struct {
	bounds *tree.Branch
	pairs  []pairRule
	splits []*regions.Region // each is cut off its parent, which was a leaf until then
	counts []countRule
}

// restriction is a decision with its bounds worked out.
type restriction struct {
	decision     decision
	lower, upper []float64
}

func unrestricted(m *model.Model) restriction {
	lower, upper := matrix.Bounds(m)
	return restriction{lower: lower, upper: upper}
}

// enter applies a node's decision to the blocks and the LP.
func (m *master) enter(d decision, penalty float64) {
	m.at.decision = d
	d.bounds.Bounds(m.in.model, m.at.lower, m.at.upper)
	m.countRegions(d.counts)
	m.box.penalty = penalty
	m.restrict()
}

// restrict does so for the bounds as they now are.
func (m *master) restrict() {
	for _, b := range m.blocks {
		b.restrict(&m.at)
	}
	for _, c := range m.pool.columns {
		c.forbidden = c.block != nil && !c.block.allows(c)
	}
	m.refresh()
}

func (b *block) restrict(at *restriction) {
	b.tightened = b.tightened[:0]
	changed := b.lower == nil
	for k, j := range b.copies[0] {
		if v := &b.own.Model.Variables[k]; at.lower[j] != v.Lower || at.upper[j] != v.Upper {
			b.tightened = append(b.tightened, k)
		}
		changed = changed || at.lower[j] != b.lower[k] || at.upper[j] != b.upper[k]
	}
	if changed {
		// The oracle knows its last request by the old slices.
		b.lower, b.upper = make([]float64, len(b.cost)), make([]float64, len(b.cost))
		for k, j := range b.copies[0] {
			b.lower[k], b.upper[k] = at.lower[j], at.upper[j]
		}
	}
	b.rules = slices.DeleteFunc(slices.Clone(at.decision.pairs), func(r pairRule) bool { return r.block != b })
	b.leaves = regions.Leaves(b.own.Index, at.decision.splits)
}

// allows reports whether one of the block's columns obeys the current node.
func (b *block) allows(c *column) bool {
	for _, k := range b.tightened {
		value, lower, upper := c.x[k], b.lower[k], b.upper[k]
		if c.kind == rayColumn {
			if value < -tolerance.Zero && !math.IsInf(lower, -1) || value > tolerance.Zero && !math.IsInf(upper, 1) {
				return false
			}
		} else if value < lower-tolerance.Feasibility || value > upper+tolerance.Feasibility {
			return false
		}
	}
	return !slices.ContainsFunc(b.rules, func(r pairRule) bool { return !r.allows(c.x) })
}

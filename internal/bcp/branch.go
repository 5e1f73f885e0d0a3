package bcp

import (
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/bb"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/internal/tree"
)

// errNeedsCopies says that only branching on a single one of some identical
// blocks can go on, so the search must start again with each block apart.
var errNeedsCopies = errors.New("identical blocks must be told apart")

// mostPurges is how often numerical trouble may be worked around before it is an error.
const mostPurges = 50

// node inherits all columns and cuts through the shared master.
type node struct {
	branch *tree.Branch
	rules  []pairRule
}

func (e *engine) expand(at tree.Node[node], raise func(float64)) ([]node, error) {
	m, n := e.master, at.Data
	e.depth, e.bound, e.raise, e.rules = at.Depth, at.Bound, raise, n.rules
	n.branch.Bounds(e.Model, e.lower, e.upper)
	if err := m.enterNode(m.Stabilization.Penalty); err != nil {
		return nil, err
	}
	m.prove(e.compactBound)
	if result, err := m.generate(); errors.Is(err, errUndecided) {
		return m.narrow(n, m.original())
	} else if errors.Is(err, lp.ErrNumerical) && m.purges < mostPurges {
		// The node keeps the bound it has, and its children start from a small master.
		x := m.original()
		m.purge()
		return m.narrow(n, x)
	} else if err != nil || result == closed {
		return nil, err
	}

	x, objective := m.original(), m.solution.Objective+e.Model.Offset
	j := m.branchingVariable(x, tolerance.Integrality)
	j, err := e.Chooser.Overrule(j, e.Model, x)
	if err != nil {
		return nil, err
	}
	if hidden := e.fractions.HiddenBranch(x, e.lower, e.upper); hidden >= 0 && (j < 0 || e.Chooser == nil) && !m.aggregates() {
		j = hidden
	}
	integral := j < 0 && !slices.ContainsFunc(m.blocks, func(b *block) bool { return len(b.copies) > 1 && m.fractional(b, x) })
	if integral && e.offer(x) {
		allowed := tolerance.Convergence*math.Abs(objective-e.Model.Offset) + 2*tolerance.ReducedCost*float64(len(e.Decomposition.Blocks)+1)
		if e.tracker.Closes(e.bound, allowed) {
			return nil, nil
		}
	}
	if integral {
		// Rounding has changed the solution's worth, so its last small fractions matter.
		j = m.branchingVariable(x, 0)
	}
	var children []node
	if j >= 0 {
		down, up := n.branch.Split(j, x[j])
		if children = []node{{up, n.rules}, {down, n.rules}}; tree.DownFirst(x[j]) {
			slices.Reverse(children)
		}
	} else if rule, found := m.ryanFoster(); found {
		apart := rule
		apart.together = false
		children = []node{{n.branch, append(slices.Clip(n.rules), rule)}, {n.branch, append(slices.Clip(n.rules), apart)}}
	}

	if err := m.runHeuristics(len(children) == 0 && m.aggregates()); err != nil || e.tracker.Prunes(e.bound) {
		return nil, err
	}
	if len(children) > 0 {
		return children, nil
	}
	return m.narrow(n, x)
}

// narrow goes on where no branch cuts off the master's solution and yet the node
// is not settled.
func (m *master) narrow(n node, x []float64) ([]node, error) {
	if m.aggregates() {
		return nil, errNeedsCopies
	}
	down, up := n.branch.Narrow(m.Model, x, m.lower, m.upper)
	if down == nil {
		return nil, bb.Settle(m.ctx, m.Model, m.Backend, m.tracker, m.lower, m.upper)
	}
	return []node{{down, n.rules}, {up, n.rules}}, nil
}

// enterNode applies the current bounds and rules to the blocks and the LP.
func (m *master) enterNode(penalty float64) error {
	for _, b := range m.blocks {
		if err := m.enter(b); err != nil {
			return err
		}
	}
	for _, c := range m.columns {
		c.forbidden = c.block != nil && !m.allows(c)
	}
	m.penalty = penalty
	m.refresh()
	return nil
}

func (m *master) fractional(b *block, x []float64) bool {
	for _, variables := range b.copies {
		if slices.ContainsFunc(variables, func(j int) bool { return m.Model.Variables[j].Integer && !tolerance.Integral(x[j]) }) {
			return true
		}
	}
	return false
}

// branchingVariable follows the paper's rule: the greatest |cost| times distance
// to an integer. Among variables without a cost the distance decides. Variables
// of identical blocks are no candidates. It returns −1 if there is none.
func (m *master) branchingVariable(x []float64, threshold float64) int {
	aggregated := make([]bool, len(x))
	for _, b := range m.blocks {
		for _, variables := range b.copies {
			for _, j := range variables {
				aggregated[j] = len(b.copies) > 1
			}
		}
	}
	best, bestScore := -1, 0.0
	for j, v := range m.Model.Variables {
		distance := tolerance.Fractionality(x[j])
		if !v.Integer || aggregated[j] || distance <= threshold || x[j] < m.lower[j] || x[j] > m.upper[j] {
			continue
		}
		if score := (math.Abs(v.Cost) + tolerance.Zero) * distance; score > bestScore {
			best, bestScore = j, score
		}
	}
	return best
}

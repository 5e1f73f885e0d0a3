// Package branchbound is plain LP branch-and-bound (the method bb), the baseline for the other methods:
// warm-started dual simplex, pseudo-costs, and neither cuts nor presolve. Each node ends by a checked witness.
package branchbound

import (
	"context"
	"math"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/model"
)

type node struct {
	branch   *tree.Branch
	start    *vertex // the parent's
	up       int     // 1 if the branch rounded its variable up
	distance float64 // by which it moved
}

type vertex struct {
	basis     linear.Basis
	objective float64
}

// pseudoCost averages the rise of the bound for each unit that a branch moved a variable.
type pseudoCost struct{ sum, count float64 }

func (p pseudoCost) mean(fallback float64) float64 {
	if p.count == 0 {
		return fallback
	}
	return p.sum / p.count
}

type engine struct {
	ctx       context.Context
	model     *model.Model
	backend   linear.Backend
	tracker   *tracker.Tracker
	chooser   tree.Chooser // may be nil
	fractions tree.Fractions
	program   *certified.Program
	current   *vertex // where program stands

	nextLower, nextUpper []float64
	pseudoCosts          [][2]pseudoCost
	average              [2]pseudoCost
}

// Solve minimizes a model whose integer variables have integer bounds.
func Solve(ctx context.Context, m *model.Model, backend linear.Backend, t *tracker.Tracker, nodeLimit int, chooser tree.Chooser) error {
	e := newEngine(m, backend)
	defer e.program.Close()
	e.ctx, e.tracker, e.chooser = ctx, t, chooser
	return tree.Search(ctx, t, nodeLimit, node{}, e.expand)
}

// moveTo gives the LP the bounds of a node and the basis of its parent.
func (e *engine) moveTo(n node) {
	n.branch.Bounds(e.model, e.nextLower, e.nextUpper)
	e.program.MoveTo(e.nextLower, e.nextUpper)
	if n.start != e.current {
		e.program.SetBasis(n.start.basis)
	}
	e.current = nil
}

// relax solves the LP of the current node. Where its optimum would end the node, the bound must meet it.
func (e *engine) relax() (certified.Outcome, error) {
	const variableWork = 50 // for the node's bounds, basis and branching
	defer e.tracker.Enter(e.tracker.Enter(tracker.SolvingLPs))
	p, offset := e.program, e.model.Offset
	work.Spend(e.ctx, variableWork*work.Units(len(p.Lower)))
	outcome, err := p.Certify(e.ctx, linear.Dual)
	if err == nil && outcome.Status == linear.Optimal && e.fractions.Leaks(outcome.Values, p.Lower, p.Upper) {
		outcome, err = solveWithin(e.ctx, e.model, e.backend, p.Lower, p.Upper)
	}
	if err != nil || outcome.Status != linear.Optimal || e.tracker.Prunes(outcome.Bound+offset) {
		return outcome, err
	}
	if e.tracker.Prunes(outcome.Objective+offset) || e.choose(outcome.Values, tolerance.Integrality) < 0 {
		return p.Sharpen(e.ctx, outcome)
	}
	return outcome, nil
}

func (e *engine) expand(at tree.Node[node], raise func(float64)) ([]node, error) {
	n := at.Data
	e.moveTo(n)
	solution, err := e.relax()
	switch {
	case err != nil || solution.Status == linear.Infeasible:
		return nil, err
	case solution.Status == linear.Unbounded:
		return nil, tracker.ErrUnbounded
	}
	objective, bound := solution.Objective+e.model.Offset, solution.Bound+e.model.Offset
	if at.Depth == 0 {
		e.tracker.Count(func(s *tracker.Stats) { s.RootBoundBeforeCuts, s.RootBound = bound, bound })
	} else if n.distance > tolerance.Integrality {
		rise := max(objective-n.start.objective, 0) / n.distance
		for _, p := range []*pseudoCost{&e.pseudoCosts[n.branch.Variable][n.up], &e.average[n.up]} {
			p.sum, p.count = p.sum+rise, p.count+1
		}
	}
	raise(bound)
	if e.tracker.Prunes(bound) {
		return nil, nil
	}

	x := solution.Values
	j, err := e.chooser.Overrule(e.choose(x, tolerance.Integrality), e.model, x)
	if err != nil {
		return nil, err
	}
	if hidden := e.fractions.HiddenBranch(x, e.program.Lower, e.program.Upper); hidden >= 0 && (j < 0 || e.chooser == nil) {
		j = hidden
	}
	if j < 0 {
		e.tracker.Offer(Polish(e.ctx, e.backend, e.model, x))
		if e.tracker.Prunes(bound+solution.Rounding) || e.ctx.Err() != nil {
			return nil, e.ctx.Err()
		}
		// Rounding has changed the solution's worth, so its last small fractions matter.
		j = e.choose(x, 0)
	}
	e.current = &vertex{e.program.Basis(), objective}
	if j < 0 {
		branches, err := Divide(e.ctx, e.model, e.backend, e.tracker, n.branch, raise)
		var children []node
		for up, branch := range branches {
			children = append(children, node{branch, e.current, up, 0})
		}
		return children, err
	}
	down, up := n.branch.Split(j, x[j])
	fraction := x[j] - math.Floor(x[j])
	children := []node{{up, e.current, 1, 1 - fraction}, {down, e.current, 0, fraction}}
	if tree.DownFirst(x[j]) {
		children[0], children[1] = children[1], children[0]
	}
	return children, nil
}

// choose returns the fractional variable with the greatest product of expected rises, or −1.
func (e *engine) choose(x []float64, threshold float64) int {
	const leastRise = 1e-6
	best, bestScore := -1, 0.0
	downMean, upMean := e.average[0].mean(1), e.average[1].mean(1)
	lower, upper := e.program.Lower, e.program.Upper
	for j, value := range x {
		if !e.model.Variables[j].Integer || tolerance.Fractionality(value) <= threshold || value < lower[j] || value > upper[j] {
			continue
		}
		fraction := value - math.Floor(value)
		score := max(e.pseudoCosts[j][0].mean(downMean), leastRise) * fraction * max(e.pseudoCosts[j][1].mean(upMean), leastRise) * (1 - fraction)
		if best < 0 || score > bestScore {
			best, bestScore = j, score
		}
	}
	return best
}

// Package bb is plain LP branch-and-bound, the baseline for the other methods:
// warm-started dual simplex, pseudo-costs, and neither cuts nor presolve.
package bb

import (
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/linear"
	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/tree"
	"github.com/newel-solver/newel/internal/work"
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
	program   linear.LP
	current   *vertex // where program stands

	lower, upper         []float64 // as program has them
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
	var changed []int
	var lower, upper []float64
	for j := range e.lower {
		if e.lower[j] != e.nextLower[j] || e.upper[j] != e.nextUpper[j] {
			e.lower[j], e.upper[j] = e.nextLower[j], e.nextUpper[j]
			changed, lower, upper = append(changed, j), append(lower, e.lower[j]), append(upper, e.upper[j])
		}
	}
	e.program.SetBounds(changed, lower, upper)
	if n.start != e.current {
		e.program.SetBasis(n.start.basis)
	}
	e.current = nil
}

// relax solves the LP of the current node.
func (e *engine) relax() (linear.Status, linear.Solution, error) {
	const variableWork = 50 // for the node's bounds, basis and branching
	work.Spend(e.ctx, variableWork*work.Units(len(e.lower)))
	status, solution, err := solve(e.ctx, e.program)
	afresh := func(backend linear.Backend) {
		program := linear.Relaxation(backend, matrix.Within(e.model, e.lower, e.upper))
		defer program.Close()
		status, solution, err = solve(e.ctx, program)
	}
	if err == nil && status == linear.Optimal && e.fractions.Leaks(solution.Values, e.lower, e.upper) {
		afresh(e.backend)
	}
	if _, own := e.backend.(Backend); errors.Is(err, linear.ErrNumerical) && !own {
		afresh(Embedded())
	}
	return status, solution, err
}

func solve(ctx context.Context, program linear.LP) (linear.Status, linear.Solution, error) {
	status, err := program.Solve(ctx, linear.Dual)
	if err != nil || status != linear.Optimal {
		return status, linear.Solution{}, err
	}
	return status, program.Solution(), nil
}

func (e *engine) expand(at tree.Node[node], raise func(float64)) ([]node, error) {
	n := at.Data
	e.moveTo(n)
	outer := e.tracker.Enter(tracker.SolvingLPs)
	status, solution, err := e.relax()
	e.tracker.Enter(outer)
	switch {
	case err != nil || status == linear.Infeasible:
		return nil, err
	case status == linear.Unbounded:
		return nil, tracker.ErrUnbounded
	}
	objective := solution.Objective + e.model.Offset
	if at.Depth == 0 {
		e.tracker.Count(func(s *tracker.Stats) { s.RootBoundBeforeCuts, s.RootBound = objective, objective })
	} else if n.distance > tolerance.Integrality {
		rise := max(objective-n.start.objective, 0) / n.distance
		for _, p := range []*pseudoCost{&e.pseudoCosts[n.branch.Variable][n.up], &e.average[n.up]} {
			p.sum, p.count = p.sum+rise, p.count+1
		}
	}
	raise(objective)
	if e.tracker.Prunes(objective) {
		return nil, nil
	}

	x := solution.Values
	j, err := e.chooser.Overrule(e.choose(x, tolerance.Integrality), e.model, x)
	if err != nil {
		return nil, err
	}
	if hidden := e.fractions.HiddenBranch(x, e.lower, e.upper); hidden >= 0 && (j < 0 || e.chooser == nil) {
		j = hidden
	}
	if j < 0 {
		e.tracker.Offer(Polish(e.ctx, e.backend, e.model, x))
		if e.tracker.Closes(objective, tolerance.Rounding*math.Abs(objective)) || e.ctx.Err() != nil {
			return nil, e.ctx.Err()
		}
		// Rounding has changed the solution's worth, so its last small fractions matter.
		j = e.choose(x, 0)
	}
	e.current = &vertex{e.program.Basis(), objective}
	if j < 0 {
		down, up := n.branch.Narrow(e.model, x, e.lower, e.upper)
		if down == nil {
			return nil, Settle(e.ctx, e.model, e.backend, e.tracker, e.lower, e.upper)
		}
		return []node{{down, e.current, 0, 0}, {up, e.current, 1, 0}}, nil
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
	for j, value := range x {
		if !e.model.Variables[j].Integer || tolerance.Fractionality(value) <= threshold || value < e.lower[j] || value > e.upper[j] {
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

package bcp

import (
	"context"
	"errors"
	"math"
	"time"

	"github.com/newel-solver/newel/internal/bb"
	"github.com/newel-solver/newel/internal/chain"
	"github.com/newel-solver/newel/internal/decisions"
	"github.com/newel-solver/newel/internal/knapsack"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/work"
	"github.com/newel-solver/newel/model"
)

// start solves the compact LP for its duals, and looks for a first solution.
// On a chain of knapsack rows the banded interior-point method and a beam do
// both, much faster than a general solver.
func (e *engine) start() (duals []float64, feasible bool, err error) {
	const beamWidth = 30
	defer e.tracker.Enter(e.tracker.Enter(tracker.Starting))
	if e.chain {
		var order []int
		for _, block := range e.Decomposition.Blocks {
			order = append(order, block.Rows...)
		}
		if form, err := knapsack.Whole(e.Model, order); err == nil {
			objective := form.Objective(matrix.Costs(e.Model), [chain.Sides][]knapsack.Pattern{})
			duals, x := objective.Start(e.ctx, len(e.Model.Rows), beamWidth)
			e.tracker.Offer(x)
			return duals, true, nil
		}
	}

	program := lp.Relaxation(e.Backend, e.Model)
	defer program.Close()
	switch status, err := program.Solve(e.ctx, lp.Dual); {
	case err != nil:
		return nil, false, err
	case status == lp.Unbounded:
		return nil, false, tracker.ErrUnbounded
	case status == lp.Infeasible:
		e.tracker.Raise(math.Inf(1))
		return nil, false, nil
	}
	solution := program.Solution()
	e.compactBound = solution.Objective + e.Model.Offset
	e.tracker.Raise(e.compactBound)
	if e.Decomposition.Linking() > 0 {
		e.startByBeam()
	}
	if e.tracker.State().Solution == nil && !e.Accompanied {
		// Only the solution is taken from this run, never its bound or its verdict.
		first, err := e.solveHeuristically(e.Model, lp.MIPOptions{Solutions: 1, Nodes: 20, Seed: e.Seed})
		if err != nil && !errors.Is(err, lp.ErrNumerical) {
			return nil, false, err
		}
		e.offer(first.Solution)
	}
	return solution.Duals, true, nil
}

// startByBeam finds a good solution of a narrow chain of integers, whatever its rows.
func (e *engine) startByBeam() {
	if layout, err := decisions.Arrange(e.ctx, e.Model); err == nil && layout.Promising() {
		e.tracker.Offer(layout.Beam(e.ctx))
	}
}

// solveHeuristically guards against a MIP that its node limit does not stop.
func (e *engine) solveHeuristically(m *model.Model, options lp.MIPOptions) (lp.MIPResult, error) {
	const mostWork, timeDivisor = 3 * work.Second, 10
	ctx, budget := work.Limit(e.ctx, mostWork)
	defer budget.Close()
	// HiGHS reports its work only now and then, so under a time limit the clock guards too.
	if deadline, limited := ctx.Deadline(); limited && !e.Accompanied {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/timeDivisor)
		defer cancel()
	}
	return e.Backend.SolveMIP(ctx, m, options)
}

// offer reports whether x can be polished into a feasible solution.
func (e *engine) offer(x []float64) bool {
	return x != nil && e.tracker.Offer(bb.Polish(e.ctx, e.Backend, e.Model, x))
}

// splitCosts shares the cost of each linking variable among its blocks, which
// amounts to a first guess at the duals of its linking rows. A block gets what
// the variable's coefficients there are worth at the compact LP's duals, and a
// part of the reduced cost in proportion to its number of them.
func (m *master) splitCosts(duals []float64) {
	d := m.Decomposition
	worth, count := make([]float64, len(m.Model.Variables)), make([]float64, len(m.Model.Variables))
	counts := make([][]float64, len(m.blocks))
	for _, i := range d.Coupling {
		for k, j := range m.Model.Rows[i].Variables {
			worth[j] += duals[i] * m.Model.Rows[i].Coefficients[k]
		}
	}
	for _, b := range m.blocks {
		for k, j := range b.copies[0] {
			if d.BlocksOf[j][0] == b.Index {
				b.cost[k] = worth[j] // the first copy carries the coupling coefficients
			}
		}
	}
	for n, b := range m.blocks {
		counts[n] = make([]float64, len(b.cost))
		for r, row := range b.Model.Rows {
			for position, k := range row.Variables {
				j, term := b.copies[0][k], duals[d.Blocks[b.Index].Rows[r]]*row.Coefficients[position]
				b.cost[k], worth[j] = b.cost[k]+term, worth[j]+term
				counts[n][k]++
				count[j]++
			}
		}
	}
	for n, b := range m.blocks {
		for k, j := range b.copies[0] {
			if cost, blocks := m.Model.Variables[j].Cost, len(d.BlocksOf[j]); blocks == 1 || m.EvenSplit {
				b.cost[k] = cost / float64(blocks)
			} else {
				b.cost[k] += (cost - worth[j]) * counts[n][k] / count[j]
			}
		}
	}
}

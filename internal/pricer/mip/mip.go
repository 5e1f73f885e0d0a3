// Package mip prices any block with the back end's MIP solver.
package mip

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/presolve"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// Pricer tries the instance that it keeps, and then states the pricing problem as a MIP of its own.
type Pricer struct {
	block   *subproblem.Block
	backend linear.Backend
	seed    uint64
	kept    *kept // may be nil
}

// New returns the pricer of a block.
func New(block *subproblem.Block, backend linear.Backend, seed uint64) *Pricer {
	return &Pricer{block, backend, seed, newKept(block.Model)}
}

// Price explores ten times as many nodes with each effort. On unbounded integers
// branch-and-bound may never end, so there it stops early and leaves the
// master to branch, which bounds them.
func (p *Pricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	const firstNodes, unlimitedFrom = 100, 5
	m, size := p.block.Problem(request), len(request.Costs)
	if result, useful := p.kept.price(ctx, m, request); useful {
		return result, nil
	}
	if ray, err := linear.ImprovingRay(ctx, p.backend, m, tolerance.ReducedCost); ray != nil || err != nil {
		return subproblem.Result{Ray: ray[:min(size, len(ray))], Bound: math.Inf(-1)}, err
	}
	var found [][]float64
	options := linear.MIPOptions{Seed: p.seed, Small: true, OnSolution: func(x []float64) { found = append(found, x) }}
	if request.Effort > 0 && hasUnboundedInteger(m) {
		options.Nodes = 2 * firstNodes
	} else if request.Effort < unlimitedFrom {
		options.Nodes = firstNodes * int(math.Pow10(request.Effort))
	}
	solved, err := p.solve(ctx, m, options)
	if err != nil {
		return subproblem.Result{}, err
	}
	if solved.Status == linear.Unbounded {
		if solved, err = p.solveTilted(ctx, m, options); err != nil {
			return subproblem.Result{}, err
		}
	}
	if last := len(found) - 1; solved.Solution != nil && (last < 0 || !slices.Equal(found[last], solved.Solution)) {
		found = append(found, solved.Solution)
	}
	result := subproblem.Result{Bound: solved.Bound}
	for _, x := range slices.Backward(found) {
		if len(result.Points) < request.Columns && m.Objective(x) < request.Cutoff {
			x = branchbound.Polish(ctx, p.backend, m, x)
			if x != nil {
				result.Points = append(result.Points, x[:size])
			}
		}
	}
	return result, nil
}

// solve presolves first, which shrinks the big Ms that lead a MIP solver astray, and checks the solver's claims.
func (p *Pricer) solve(ctx context.Context, m *model.Model, options linear.MIPOptions) (linear.MIPResult, error) {
	reduction, err := presolve.Reduce(ctx, m)
	if errors.Is(err, presolve.ErrInfeasible) {
		reduction = presolve.Identity(m) // that is a claim, which the solver must confirm
	}
	if report := options.OnSolution; report != nil {
		options.OnSolution = func(x []float64) { report(reduction.Restore(x)) }
	}
	// HiGHS can stall at its root on integers that nothing bounds, where a node limit does not stop it.
	const tiny = 30 // variables, on which it has no advantage either
	backend := p.backend
	if len(reduction.Variables) <= tiny && hasUnboundedInteger(reduction.Model) {
		backend = branchbound.Backend{Label: backend.Name(), New: backend.NewLP}
	}
	result, err := branchbound.SolveChecked(ctx, backend, reduction.Model, options)
	if result.Solution != nil {
		result.Solution = reduction.Restore(result.Solution)
	}
	return result, err
}

func hasUnboundedInteger(m *model.Model) bool {
	lower, upper := blockform.ImpliedBounds(m)
	for j, v := range m.Variables {
		if v.Integer && math.IsInf(upper[j]-lower[j], 1) {
			return true
		}
	}
	return false
}

// solveTilted settles a block that the solver calls unbounded or infeasible
// although no ray gains more than the master's tolerance. If its rays gain next to nothing, a
// negligible part of each cost, charged towards an infinite bound, makes it bounded. Otherwise it has no bound.
func (p *Pricer) solveTilted(ctx context.Context, m *model.Model, options linear.MIPOptions) (linear.MIPResult, error) {
	tilted := &model.Model{Variables: slices.Clone(m.Variables), Rows: m.Rows}
	for j := range tilted.Variables {
		if v := &tilted.Variables[j]; math.IsInf(v.Upper, 1) && !math.IsInf(v.Lower, -1) {
			v.Cost += witness.Leeway(math.Abs(v.Cost))
		} else if math.IsInf(v.Lower, -1) && !math.IsInf(v.Upper, 1) {
			v.Cost -= witness.Leeway(math.Abs(v.Cost))
		}
	}
	solved, err := p.solve(ctx, tilted, options)
	if err == nil && solved.Solution != nil {
		solved.Bound -= tilted.Objective(solved.Solution) - m.Objective(solved.Solution)
		return solved, nil
	} else if err != nil || solved.Status == linear.Infeasible {
		return solved, err
	}
	for j := range tilted.Variables {
		tilted.Variables[j].Cost = 0
	}
	solved, err = p.solve(ctx, tilted, linear.MIPOptions{Seed: p.seed, Nodes: options.Nodes})
	if solved.Status != linear.Infeasible {
		solved.Bound = math.Inf(-1)
	}
	return solved, err
}

package solve

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
)

// highs returns HiGHS's MIP solver as an engine whose claims are checked by bb.
// After a wrong one bb goes on, beside a second try with HiGHS's presolve the other way.
func (j *job) highs(contrary bool) portfolio.Engine {
	engine := portfolio.Engine{Name: "highs", Model: j.model, Steady: true, Auditor: new(j.limitedBB(j.backend, 0))}
	engine.Run = func(ctx context.Context, t *tracker.Tracker) error { return j.runHiGHS(ctx, t, contrary) }
	if !contrary {
		engine.Successors = func(cause error) []portfolio.Engine {
			if isLimit(cause) {
				return nil
			}
			return []portfolio.Engine{weighted(j.bb(j.backend), generalWeight/2, 0), weighted(j.highs(true), generalWeight/2, 0)}
		}
	}
	return engine
}

func (j *job) runHiGHS(ctx context.Context, t *tracker.Tracker, contrary bool) error {
	library, err := j.library()
	if err != nil {
		return err
	}
	// 1. HiGHS has called unbounded models optimal. For an LP this check would cost as much as the solve.
	if matrix.HasInteger(j.model) {
		if found, _ := certified.HasImprovingRay(ctx, library, j.model); found {
			return tracker.ErrUnbounded
		}
	}

	// 2. The search.
	options := j.highsOptions(t)
	options.Contrary = contrary
	result, err := library.SolveMIP(ctx, j.model, options)
	if err != nil {
		return err
	}
	t.Count(func(s *tracker.Stats) {
		s.Nodes = result.Nodes
		if result.Status == linear.Optimal && result.Nodes <= 1 {
			s.RootBound = result.Bound
		}
	})
	if result.Solution != nil && !t.Offer(result.Solution) {
		t.Offer(branchbound.Polish(ctx, library, j.model, result.Solution))
	}

	// 3. The verdict, as far as it agrees with what is known.
	switch {
	case result.Status == linear.Unbounded:
		if found, _ := certified.HasImprovingRay(ctx, library, j.model); !found {
			return fmt.Errorf("%w: HiGHS calls a model unbounded whose relaxation has no ray", linear.ErrNumerical)
		}
		return tracker.ErrUnbounded
	case result.Status == linear.Infeasible && t.State().Solution != nil:
		return fmt.Errorf("%w: HiGHS calls a model infeasible that has a solution", linear.ErrNumerical)
	case result.Status == linear.Optimal && !t.Closes(result.Bound, tolerance.Convergence*math.Abs(result.Bound)):
		return fmt.Errorf("%w: the solution that HiGHS calls optimal fails the model", linear.ErrNumerical)
	case result.Status == linear.Optimal && tracker.NewScale(j.model).Refutes(t.State().Objective, result.Bound):
		return fmt.Errorf("%w: a checked solution beats the one that HiGHS calls optimal", linear.ErrNumerical)
	case result.Status != linear.Stopped:
		t.Raise(math.Inf(1))
		return nil
	}
	t.Raise(result.Bound)
	if j.NodeLimit > 0 && result.Nodes >= j.NodeLimit {
		return tracker.ErrNodeLimit
	}
	<-ctx.Done()
	return ctx.Err()
}

// highsOptions passes solutions both ways between HiGHS and a tracker, and bounds to the tracker.
func (j *job) highsOptions(t *tracker.Tracker) linear.MIPOptions {
	start := t.State()
	options := linear.MIPOptions{Nodes: j.NodeLimit, Threads: j.threads(), Seed: j.Seed, Start: start.Solution}
	if j.oneOfMany {
		options.Threads = 1
	}
	known, nodes, root := start.Objective, 0, math.Inf(-1)
	// HiGHS's bound may rest on a solution that fails our check, so it counts only while the last has passed.
	trusted := true
	options.OnSolution = func(x []float64) {
		trusted = t.Offer(x)
		known = min(known, j.model.Objective(x))
	}
	options.Incumbent = func() []float64 {
		state := t.State()
		if state.Objective >= known-tolerance.Convergence*(1+math.Abs(state.Objective)) {
			return nil
		}
		known = state.Objective
		return state.Solution
	}
	options.OnBound = func(bound float64, count int) {
		if trusted && !math.IsInf(bound, 0) {
			t.Raise(bound)
			if count == 0 && bound > root {
				root = bound
				t.Count(func(s *tracker.Stats) { s.RootBound = bound })
			}
		}
		if count != nodes {
			nodes = count
			t.Count(func(s *tracker.Stats) { s.Nodes = count })
		}
	}
	return options
}

// isLimit reports whether an engine stopped at a limit that would stop any other too.
func isLimit(err error) bool {
	return errors.Is(err, tracker.ErrNodeLimit) || errors.Is(err, linear.ErrMemory)
}

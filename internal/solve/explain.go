package solve

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/solve/conflict"
	"github.com/newel-solver/newel/model"
)

// overtime is what the duals of a MIP get after the time limit, which has used up the rest.
const overtime = 2 * time.Second

// explain adds duals to a solution, or a conflict to "infeasible". The result stands without them, so a failure is a warning.
func (s *call) explain(ctx context.Context, result *Result) {
	m := result.Extended
	s.warning.Do(func() {}) // the search has told of a missing HiGHS
	var err error
	switch {
	case result.Status == Infeasible && s.Conflict:
		err = s.findConflict(ctx, result)
	case result.Solution == nil:
	case result.Status == Optimal && !matrix.HasInteger(m), s.Duals:
		err = s.findDuals(ctx, result)
	}
	if err != nil {
		s.tell(s.OnWarning, err.Error())
	}
}

func (s *call) findDuals(ctx context.Context, result *Result) error {
	if s.Duals && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(context.WithoutCancel(ctx), overtime)
		defer cancel()
	}
	duals := result.provingDuals
	if duals == nil || len(duals) != len(result.Extended.Rows) {
		var err error
		if duals, err = s.dualsAt(ctx, matrix.Normalize(result.Extended), result.Solution); err != nil {
			return fmt.Errorf("there are no duals: %w", err)
		}
	}
	result.Duals, result.ReducedCosts = matrix.InOwnSense(result.Extended, duals)
	return nil
}

// dualsAt returns optimal duals of the LP in which the integer variables have their values in the solution x.
func (s *call) dualsAt(ctx context.Context, m *model.Model, x []float64) ([]float64, error) {
	backend, err := s.backend()
	if err != nil {
		return nil, err
	}
	magnified := matrix.Magnify(m)
	lower, upper := matrix.BoundsAt(m, x)
	outcome, err := solveFrom(ctx, backend, matrix.Within(magnified.Model, lower, upper), x)
	if err == nil && outcome.Status != linear.Optimal {
		err = fmt.Errorf("%w: the LP of a solution has no optimum", linear.ErrNumerical)
	}
	return magnified.Duals(outcome.Duals), err
}

func (s *call) findConflict(ctx context.Context, result *Result) error {
	s.Plugins = Plugins{} // they know the whole model only
	backend, err := s.backend()
	if err != nil {
		return fmt.Errorf("no conflict was sought: %w", err)
	}
	config := DefaultConfig()
	config.Backend, config.Threads, config.Seed, config.Memory = s.Backend, s.Threads, s.Seed, s.Memory
	test := func(ctx context.Context, part *model.Model) conflict.Verdict {
		call := newCall(part, config)
		call.loadHiGHS, call.highsPresent = s.loadHiGHS, s.highsPresent
		outcome, err := call.solve(ctx, part)
		switch {
		case err == nil && outcome.Status == Infeasible:
			return conflict.Infeasible
		case err == nil && (outcome.Solution != nil || outcome.Status == Optimal):
			return conflict.Feasible
		}
		return conflict.Undecided
	}
	result.Conflict = new(conflict.Find(ctx, matrix.Normalize(result.Extended), backend, test))
	return nil
}

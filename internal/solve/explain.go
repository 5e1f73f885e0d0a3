package solve

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/newel-solver/newel/internal/bb"
	"github.com/newel-solver/newel/internal/conflict"
	"github.com/newel-solver/newel/internal/linear"
	"github.com/newel-solver/newel/internal/matrix"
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
	backend, err := s.backend()
	var duals []float64
	normal := matrix.Normalize(result.Extended)
	if err == nil {
		duals, err = linear.DualsAt(ctx, backend, normal, result.Solution)
	}
	if errors.Is(err, linear.ErrNumerical) && backend.Name() != bb.Embedded().Name() {
		duals, err = linear.DualsAt(ctx, bb.Embedded(), normal, result.Solution)
	}
	if err != nil {
		return fmt.Errorf("there are no duals: %w", err)
	}
	result.Duals, result.ReducedCosts = matrix.InOwnSense(result.Extended, duals)
	return nil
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

package integerrows

import (
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/search/chain/general"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
)

// Solve minimizes the layout's model by the search alone.
func (l *Layout) Solve(ctx context.Context, t *tracker.Tracker, threads int, memory int64) error {
	t.Count(func(s *tracker.Stats) { s.Nodes, s.Blocks = 1, 1 })
	return knapsackrows.Narrowing(ctx, l.model, t, l.lower, l.upper, func(lower, upper []float64) error {
		form, err := l.Restate(lower, upper)
		if errors.Is(err, ErrInfeasible) {
			t.Raise(math.Inf(1))
		} else if form.search(ctx, t, threads, memory).OutOfMemory {
			return tracker.ErrMemoryLimit
		}
		return nil
	})
}

func (f *Form) search(ctx context.Context, t *tracker.Tracker, threads int, memory int64) general.Result {
	m := f.layout.model
	objective, offered := f.Objective(matrix.Costs(m), nil), general.NoSolution
	cutoff := func() general.Cost { return objective.Cutoff(t.Level() - m.Offset) }
	report := func(r general.Result) general.Cost {
		if len(r.Solutions) > 0 && r.Solutions[0].Cost < offered {
			offered = r.Solutions[0].Cost
			t.Offer(objective.Values(r.Solutions[0].Values))
		}
		t.Raise(objective.Cost(r.Bound) + m.Offset)
		return cutoff()
	}
	options := general.Options{Effort: general.Optimize, Cutoff: cutoff(), Threads: threads, Memory: memory, Progress: report}
	f.Problem.Strands = f.strands()
	result := general.NewSolver(&f.Problem).Solve(ctx, &objective.Whole, options)
	report(result)
	return result
}

// Beam returns a good solution, or nil.
func (l *Layout) Beam(ctx context.Context) []float64 {
	form, err := l.Restate(l.lower, l.upper)
	if err != nil {
		return nil
	}
	objective := form.Objective(matrix.Costs(l.model), nil)
	result := general.NewSolver(&form.Problem).Solve(ctx, &objective.Whole, general.Options{Effort: general.WideBeam, Cutoff: general.NoSolution})
	if len(result.Solutions) == 0 {
		return nil
	}
	return objective.Values(result.Solutions[0].Values)
}

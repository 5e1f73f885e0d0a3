package decisions

import (
	"context"
	"errors"
	"math"

	"github.com/newel-solver/newel/internal/knapsack"
	"github.com/newel-solver/newel/internal/layered"
	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tracker"
)

// Solve minimizes the layout's model by the search alone.
func (l *Layout) Solve(ctx context.Context, t *tracker.Tracker, threads int, memory int64) error {
	t.Count(func(s *tracker.Stats) { s.Nodes, s.Blocks = 1, 1 })
	return knapsack.Narrowing(ctx, l.model, t, l.lower, l.upper, func(lower, upper []float64) error {
		form, err := l.Restate(lower, upper)
		if errors.Is(err, ErrInfeasible) {
			t.Raise(math.Inf(1))
		} else if form.search(ctx, t, threads, memory).OutOfMemory {
			return tracker.ErrMemoryLimit
		}
		return nil
	})
}

func (f *Form) search(ctx context.Context, t *tracker.Tracker, threads int, memory int64) layered.Result {
	m := f.layout.model
	objective, offered := f.Objective(matrix.Costs(m), nil), layered.NoSolution
	cutoff := func() layered.Cost { return objective.Cutoff(t.Level() - m.Offset) }
	report := func(r layered.Result) layered.Cost {
		if len(r.Solutions) > 0 && r.Solutions[0].Cost < offered {
			offered = r.Solutions[0].Cost
			t.Offer(objective.Values(r.Solutions[0].Values))
		}
		t.Raise(objective.Cost(r.Bound) + m.Offset)
		return cutoff()
	}
	options := layered.Options{Effort: layered.Optimize, Cutoff: cutoff(), Threads: threads, Memory: memory, Progress: report}
	f.Problem.Strands = f.strands()
	result := layered.NewSolver(&f.Problem).Solve(ctx, &objective.Whole, options)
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
	result := layered.NewSolver(&form.Problem).Solve(ctx, &objective.Whole, layered.Options{Effort: layered.WideBeam, Cutoff: layered.NoSolution})
	if len(result.Solutions) == 0 {
		return nil
	}
	return objective.Values(result.Solutions[0].Values)
}

package knapsack

import (
	"context"
	"fmt"

	"github.com/newel-solver/newel/internal/chain"
	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/model"
)

// Whole restates all of a model, with its rows in the given order.
func Whole(m *model.Model, order []int) (*Form, error) {
	lower, upper := matrix.Bounds(m)
	return Recognize(m, order, lower, upper, [chain.Sides][]int{})
}

// Solve minimizes the model of the form by the chain search alone.
func (f *Form) Solve(ctx context.Context, m *model.Model, t *tracker.Tracker, threads int, memory int64) error {
	objective := f.Objective(matrix.Costs(m), [chain.Sides][]Pattern{})
	t.Count(func(s *tracker.Stats) { s.Nodes, s.Blocks = 1, 1 })
	t.Offer(objective.Values(make([]bool, len(f.parts))))
	offered := int64(chain.NoCutoff)
	report := func(r chain.Result) {
		if len(r.Solutions) > 0 && r.Solutions[0].Value > offered {
			offered = r.Solutions[0].Value
			t.Offer(objective.Values(r.Solutions[0].Taken))
		}
		t.Raise(objective.Cost(r.Bound) + m.Offset)
	}
	options := chain.Options{
		Effort: chain.Optimize, Cutoff: objective.Cutoff(t.State().Objective - m.Offset),
		Threads: threads, Memory: memory, Progress: report,
	}
	result := chain.NewSolver(&f.Problem).Solve(ctx, &objective.Objective, options)
	switch report(result); {
	case t.Proven():
		return nil
	case ctx.Err() != nil:
		return ctx.Err()
	case result.OutOfMemory:
		return tracker.ErrMemoryLimit
	}
	return fmt.Errorf("%w: the model's numbers differ too much in size for the chain search", lp.ErrNumerical)
}

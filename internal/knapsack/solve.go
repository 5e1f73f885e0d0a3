package knapsack

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/chain"
	"github.com/newel-solver/newel/internal/linear"
	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/work"
	"github.com/newel-solver/newel/model"
)

// Whole restates all of a model, with its rows in the given order.
func Whole(m *model.Model, order []int) (*Form, error) {
	lower, upper := matrix.Bounds(m)
	return Recognize(m, order, lower, upper, [chain.Sides][]int{})
}

// Solve minimizes the model of the form by the chain search alone.
//
// Costs that are no decimals of a common size are rounded to a unit that follows
// the largest, and beside a penalty that can be too coarse for a proof. The
// solution then shows which variables are too costly to move, and the search runs again without them.
func (f *Form) Solve(ctx context.Context, m *model.Model, t *tracker.Tracker, threads int, memory int64) error {
	t.Count(func(s *tracker.Stats) { s.Nodes, s.Blocks = 1, 1 })
	if len(f.rows) == 1 && f.Wide() {
		lower, upper := f.nearLP(m)
		if near, err := f.within(m, lower, upper); err == nil {
			f = near
		}
	}
	for {
		result := f.search(ctx, m, t, threads, memory)
		switch {
		case t.Proven():
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case result.OutOfMemory:
			return tracker.ErrMemoryLimit
		}
		lower, upper := slices.Clone(f.lower), slices.Clone(f.upper)
		if !matrix.BoundByObjective(m, t.State().Objective, lower, upper) {
			break
		}
		var err error
		if f, err = f.within(m, lower, upper); err != nil {
			break
		}
	}
	if state := t.State(); t.Closes(state.Bound, tolerance.Convergence*math.Abs(state.Bound-m.Offset)) {
		t.Raise(math.Inf(1))
		return nil
	}
	return fmt.Errorf("%w: the model's numbers differ too much in size for the chain search", linear.ErrNumerical)
}

// within restates the model within narrower bounds.
func (f *Form) within(m *model.Model, lower, upper []float64) (*Form, error) {
	order := make([]int, len(f.rows))
	for position, s := range f.rows {
		order[position] = s.row
	}
	return Recognize(m, order, lower, upper, [chain.Sides][]int{})
}

func (f *Form) search(ctx context.Context, m *model.Model, t *tracker.Tracker, threads int, memory int64) chain.Result {
	objective := f.Objective(matrix.Costs(m), [chain.Sides][]Pattern{})
	t.Offer(objective.Values(make([]bool, len(f.parts))))
	offered := chain.Profit(chain.NoCutoff)
	report := func(r chain.Result) {
		if len(r.Solutions) > 0 && r.Solutions[0].Value > offered {
			offered = r.Solutions[0].Value
			t.Offer(objective.Values(r.Solutions[0].Taken))
		}
		t.Raise(objective.Cost(r.Bound) + m.Offset)
		work.SetOutlook(ctx, r.Outlook)
	}
	rival := func() chain.Profit { return objective.Cutoff(t.Level() - m.Offset) }
	options := chain.Options{Effort: chain.Optimize, Cutoff: rival(), Threads: threads, Memory: memory, Progress: report, Rival: rival}
	result := chain.NewSolver(&f.Problem).Solve(ctx, &objective.Objective, options)
	report(result)
	return result
}

package knapsackrows

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/chain/banded"
	"github.com/newel-solver/newel/model"
)

// Whole restates all of a model, with its rows in the given order.
func Whole(m *model.Model, order []int) (*Form, error) {
	lower, upper := matrix.Bounds(m)
	return Recognize(m, order, lower, upper, [banded.Sides][]int{})
}

// Solve minimizes the model of the form by the chain search alone.
func (f *Form) Solve(ctx context.Context, m *model.Model, t *tracker.Tracker, threads int, memory int64) error {
	t.Count(func(s *tracker.Stats) { s.Nodes, s.Blocks = 1, 1 })
	return f.Prove(ctx, m, t, func(form *Form) error {
		if form.search(ctx, m, t, threads, memory).OutOfMemory {
			return tracker.ErrMemoryLimit
		}
		return nil
	})
}

// Prove is [Narrowing] for a search that takes the form, and then narrower ones.
func (f *Form) Prove(ctx context.Context, m *model.Model, t *tracker.Tracker, search func(*Form) error) error {
	if len(f.rows) == 1 && f.Wide() {
		lower, upper := f.nearLP(m)
		if near, err := f.within(m, lower, upper); err == nil {
			f = near
		}
	}
	return Narrowing(ctx, m, t, f.lower, f.upper, func(lower, upper []float64) error {
		if slices.Equal(lower, f.lower) && slices.Equal(upper, f.upper) {
			return search(f)
		}
		narrower, err := f.within(m, lower, upper)
		if err != nil {
			return ErrTooCoarse
		}
		return search(narrower)
	})
}

// ErrTooCoarse means that a search in whole numbers has ended without a proof.
var ErrTooCoarse = fmt.Errorf("%w: the model's numbers differ too much in size for a search in whole numbers", linear.ErrNumerical)

// Narrowing runs a search in whole numbers within some bounds, until it gives a proof.
//
// Costs that are no decimals of a common size are rounded to a unit that follows
// the largest, and beside a penalty that can be too coarse for a proof. The
// solution then shows which variables are too costly to move, and the search runs again without them.
func Narrowing(ctx context.Context, m *model.Model, t *tracker.Tracker, lower, upper []float64, search func(lower, upper []float64) error) error {
	for again := true; again; again = matrix.BoundByObjective(m, t.State().Objective, lower, upper) {
		switch err := search(lower, upper); {
		case t.Proven():
			return nil
		case ctx.Err() != nil:
			return ctx.Err()
		case err != nil:
			return err
		}
		lower, upper = slices.Clone(lower), slices.Clone(upper)
	}
	// The rounding of many costs adds up, even if they are of one size.
	bound := t.State().Bound
	if !t.Closes(bound, min(tolerance.Convergence*math.Abs(bound-m.Offset), tolerance.Step)) {
		return ErrTooCoarse
	}
	t.Raise(math.Inf(1))
	return nil
}

// within restates the model within narrower bounds.
func (f *Form) within(m *model.Model, lower, upper []float64) (*Form, error) {
	order := make([]int, len(f.rows))
	for position, s := range f.rows {
		order[position] = s.row
	}
	return Recognize(m, order, lower, upper, [banded.Sides][]int{})
}

func (f *Form) search(ctx context.Context, m *model.Model, t *tracker.Tracker, threads int, memory int64) banded.Result {
	objective := f.Objective(matrix.Costs(m), [banded.Sides][]Pattern{})
	t.Offer(objective.Values(make([]bool, len(f.parts))))
	offered := banded.Profit(banded.NoCutoff)
	report := func(r banded.Result) {
		if len(r.Solutions) > 0 && r.Solutions[0].Value > offered {
			offered = r.Solutions[0].Value
			t.Offer(objective.Values(r.Solutions[0].Taken))
		}
		t.Raise(objective.Cost(r.Bound) + m.Offset)
		work.SetOutlook(ctx, r.Outlook)
	}
	rival := func() banded.Profit { return objective.Cutoff(t.Level() - m.Offset) }
	options := banded.Options{Effort: banded.Optimize, Cutoff: rival(), Threads: threads, Memory: memory, Progress: report, Rival: rival}
	result := banded.NewSolver(&f.Problem).Solve(ctx, &objective.Objective, options)
	report(result)
	return result
}

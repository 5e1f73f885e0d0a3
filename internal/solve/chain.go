package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/presolve"
	"github.com/newel-solver/newel/internal/search/chain/integerrows"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

// chainSearch is the chain search, set up for one model in the form that suits it.
type chainSearch struct {
	solve func(ctx context.Context, t *tracker.Tracker, threads int, memory int64) error
	// likely says why it should be fast, or is "".
	likely string
	// obstacle says why not, otherwise.
	obstacle string
	general  bool
}

// newChainSearch takes a model of integers, its structure, and whether it is a band by other evidence.
// The error says why the search does not apply.
func newChainSearch(ctx context.Context, m *model.Model, s *detect.Structure, wasBand func() bool) (chainSearch, error) {
	var knapsacks chainSearch
	switch form, err := knapsackrows.Whole(m, s.Order().Rows); {
	case errors.Is(err, knapsackrows.ErrInfeasible):
		return chainSearch{solve: provenInfeasible, likely: "the rows cannot hold"}, nil
	case err == nil:
		knapsacks.solve = func(ctx context.Context, t *tracker.Tracker, threads int, memory int64) error {
			return form.Solve(ctx, m, t, threads, memory)
		}
		knapsacks.obstacle = "the rows are knapsack rows, but their band is wide or short"
		if len(form.Problem.Capacity) == 1 {
			knapsacks.likely = "the model is one knapsack row"
			return knapsacks, nil
		}
		if form.Wide() {
			knapsacks.obstacle = "the rows are knapsack rows, but some integers have hundreds of values"
		} else if isBand(s) || wasBand() {
			knapsacks.likely = "the rows are knapsack rows in a band"
		}
		if knapsacks.likely != "" && s.Order().Exact {
			return knapsacks, nil
		}
		if knapsacks.likely != "" && s.IsTree() {
			knapsacks.likely = "the rows are knapsack rows in a tree"
			return knapsacks, nil
		}
	}

	layout, err := integerrows.Arrange(ctx, m)
	arranged := err == nil
	if !arranged && knapsacks.solve == nil {
		return chainSearch{}, err
	}
	if arranged && !layout.Promising() {
		knapsacks.obstacle = layout.Obstacle()
	}
	// The search for knapsack rows is several times faster, unless dense rows or choices widen its band.
	if knapsacks.solve != nil && (!arranged || !layout.Promising() || knapsacks.likely != "" && !layout.Irregular()) {
		return knapsacks, nil
	}
	general := chainSearch{solve: layout.Solve, general: true, obstacle: knapsacks.obstacle}
	if layout.Promising() {
		general.likely = "the model is " + layout.String()
	}
	return general, nil
}

// DescribeChain says whether the chain search suits a normalized model, and in plain words why or why not.
func DescribeChain(ctx context.Context, s *detect.Structure) (suits bool, reason string) {
	search, err := newChainSearch(ctx, presolve.ImplyIntegers(s.Model), s, func() bool { return false })
	if err != nil {
		return false, err.Error()
	}
	return search.likely != "", cmp.Or(search.likely, search.obstacle)
}

// infeasibleEngine stands for a proof that is at hand.
func infeasibleEngine(name string, m *model.Model) portfolio.Engine {
	return portfolio.Engine{Name: name, Model: m, Run: func(ctx context.Context, t *tracker.Tracker) error {
		return provenInfeasible(ctx, t, 1, 0)
	}}
}

func provenInfeasible(_ context.Context, t *tracker.Tracker, _ int, _ int64) error {
	t.Raise(math.Inf(1))
	return nil
}

// isBand reports whether the chain search suits the rows, if they are knapsack
// rows. It is poor where a variable has unrelated weights in many of them.
func isBand(s *detect.Structure) bool {
	// A variable of a tree spans the side branches too, but those hardly add to the states.
	const mostBandFill, mostTreeFill = 2, 5
	const shortestChain = 3 // spans
	mostFill := mostBandFill
	m, ordering := s.Model, s.Order()
	if ordering.Exact && !slices.ContainsFunc(s.Columns, varies) {
		return true
	}
	if !ordering.Exact && s.IsTree() {
		mostFill = mostTreeFill
	}
	return ordering.Span <= mostFill*m.NonZeros() && shortestChain*ordering.Span <= len(m.Rows)*len(m.Variables)
}

func varies(column matrix.Column) bool {
	return slices.ContainsFunc(column.Coefficients, func(a float64) bool { return a != column.Coefficients[0] && a != -column.Coefficients[0] })
}

// chain also returns why the search should be fast, or "".
func (j *job) chain(ctx context.Context) (engine portfolio.Engine, likely string, err error) {
	search, err := newChainSearch(ctx, j.integral, j.structure, j.wasBand)
	if err != nil {
		return engine, "", fmt.Errorf("%w: chain needs rows of bounded integers, but %w", ErrUnsuited, err)
	}
	j.narrow = search.general && search.likely != ""
	return portfolio.Engine{Name: "chain", Model: j.integral, Parallel: true, Run: func(ctx context.Context, t *tracker.Tracker) error {
		return search.solve(ctx, t, j.threads(), j.memory)
	}}, search.likely, nil
}

package integerrows_test

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/ssdp"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/chain/integerrows"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

var draws = flag.Uint64("draws", 1500, "the models of TestSearchesAreRightAtAnyMagnitude")

type search func(ctx context.Context, t *tracker.Tracker) error

// searches returns those that take a model.
func searches(ctx context.Context, m *model.Model) map[string]search {
	all := map[string]search{}
	if layout, err := integerrows.Arrange(ctx, m); err == nil {
		all["layered"] = func(ctx context.Context, t *tracker.Tracker) error { return layout.Solve(ctx, t, 1, 0) }
	}
	switch form, err := knapsackrows.Whole(m, model.Range(len(m.Rows))); {
	case errors.Is(err, knapsackrows.ErrInfeasible):
		all["knapsack"] = func(_ context.Context, t *tracker.Tracker) error {
			t.Raise(math.Inf(1))
			return nil
		}
	case err == nil:
		all["knapsack"] = func(ctx context.Context, t *tracker.Tracker) error { return form.Solve(ctx, m, t, 1, 0) }
		if ssdp.Applies(form) == nil {
			all["ssdp"] = func(ctx context.Context, t *tracker.Tracker) error { return ssdp.Solve(ctx, form, m, t) }
		}
	}
	return all
}

func spreadModel(r testkit.Random) *model.Model {
	m := matrix.Normalize([]*model.Model{testkit.Must(r.TKP(8)), r.Band(6, r.Between(1, 4)), r.MIP(6, 3)}[r.IntN(3)])
	m.Offset = 0
	costs := matrix.Costs(m)
	r.SpreadCosts(costs)
	for j := range costs {
		m.Variables[j].Cost = costs[j]
	}
	if !r.OneIn(4) {
		r.SpreadRows(m)
	}
	return m
}

// judge says how a bound and the solution of a search go against the best sure point.
func judge(m *model.Model, best []float64, bound float64, state tracker.State) error {
	if best == nil {
		return nil
	}
	// An objective is known no better than a float64 can sum its terms.
	costs, size := matrix.Costs(m), 0.0
	for j, cost := range costs {
		size += math.Abs(cost * best[j])
	}
	optimum := testkit.ExactSum(costs, best)
	// Costs that are no decimals are rounded, and the end of a search allows for that. Its bounds do not.
	allowed, rounding := tolerance.Optimality+tolerance.RelativeOptimality*math.Abs(optimum), min(tolerance.Rounding*math.Abs(optimum), tolerance.Step)
	if step := tracker.NewScale(m).Step(); step > 0 {
		allowed, rounding = step/2, 0
	}
	allowed += 0x1p-50 * size
	switch {
	case bound > optimum+allowed:
		return fmt.Errorf("the bound is %v, above %v at %v", bound, optimum, best)
	case state.Bound >= state.Objective && state.Solution == nil:
		return fmt.Errorf("the model is called infeasible, but has the point %v", best)
	case state.Bound >= state.Objective && testkit.ExactSum(costs, state.Solution) > optimum+allowed+rounding:
		return fmt.Errorf("%v at %v is called optimal, above %v at %v", state.Objective, state.Solution, optimum, best)
	}
	return nil
}

func TestSearchesAreRightAtAnyMagnitude(t *testing.T) {
	runs, declined := map[string]int{}, map[string]int{}
	for seed := range *draws {
		m := spreadModel(testkit.Seeded(seed))
		var best []float64
		for _, x := range testkit.SurePoints(m) {
			if best == nil || testkit.ExactSum(matrix.Costs(m), x) < testkit.ExactSum(matrix.Costs(m), best) {
				best = x
			}
		}
		for name, run := range searches(t.Context(), m) {
			bound := math.Inf(-1)
			own := tracker.New(m, func(s tracker.State) {
				if s.Bound < s.Objective {
					bound = max(bound, s.Bound)
				}
			})
			err := run(t.Context(), own)
			runs[name]++
			if errors.Is(err, linear.ErrNumerical) {
				declined[name]++
				err = nil
			} else if err == nil && !own.Proven() {
				err = errors.New("the search ends without a proof")
			}
			if err = errors.Join(err, judge(m, best, bound, own.State())); err != nil {
				t.Errorf("seed %d, %s: %v in\n%v", seed, name, err, m)
			}
		}
	}
	t.Logf("of %v, %v are declined", runs, declined)
	for name, count := range runs {
		if 10*declined[name] > count {
			t.Errorf("%s declines %d of %d models", name, declined[name], count)
		}
	}
}

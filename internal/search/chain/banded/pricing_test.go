package banded

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/testkit"
)

// A pricer's solver remembers prices and falls, and its cutoff is next to the optimum, so that many items are decided.
func TestASolverStaysExactWhileTheProfitsDrift(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomProblem(r, r.Between(1, 30))
		solver := NewSolver(p)
		solver.counted, solver.wide = true, r.OneIn(2)
		for range 4 {
			want := optimum(p, o)
			options := Options{Effort: Beam, Cutoff: want - Profit(r.Between(0, 2)), Solutions: 4}
			sound(t, p, o, solver.Solve(context.Background(), o, options), options.Cutoff, want)

			options.Effort = Improve
			result := solver.Solve(context.Background(), o, options)
			sound(t, p, o, result, options.Cutoff, want)
			if found := len(result.Solutions) > 0; found != (want > options.Cutoff) || !found && result.Bound != want {
				t.Fatalf("bound %d and %d solutions, for the cutoff %d and optimum %d", result.Bound, len(result.Solutions), options.Cutoff, want)
			}
			for i := range o.Profit {
				if r.OneIn(4) {
					o.Profit[i] += o.Profit[i] * Profit(r.Between(-5, 2)) / 4
				}
			}
		}
	})
}

func TestTheStartIsFeasibleAndItsPricesGiveABound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomProblem(r, r.Between(1, 45))
		p.Shared, o.Patterns = [Sides][]int{}, [Sides][]Pattern{}
		solution, prices := Start(context.Background(), p, o)
		if slices.Min(prices) < 0 {
			t.Fatalf("a price is negative: %v", prices)
		}
		bound := newPriceFilter(p, o.Profit, prices).wholeBound()
		sound(t, p, o, Result{Solutions: []Solution{solution}, Bound: bound}, NoCutoff, optimum(p, o))
	})
}

// With equal weights the matrix is totally unimodular, so there is no gap that smooth prices could be spent on.
func TestPricesAreSharpWhereTheLPIsWhole(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		const rows = 30
		p, o := &Problem{Capacity: slices.Repeat([]int64{3}, rows)}, &Objective{}
		for range 2 * rows {
			first := r.IntN(rows)
			p.Items = append(p.Items, Item{first, slices.Repeat([]int64{1}, min(r.Between(1, 5), rows-first))})
			o.Profit = append(o.Profit, Profit(r.Between(10_000, 90_000)))
		}
		want := float64(optimum(p, o))
		g := newGuide(p, o.Profit)
		prices := g.prices(context.Background(), forSplit, g.gapAbove(context.Background(), want, roughly))
		if bound := newPriceFilter(p, o.Profit, prices).bound; math.Abs(bound-want) >= 1 {
			t.Fatalf("the prices give the bound %f, want %f", bound, want)
		}
	})
}

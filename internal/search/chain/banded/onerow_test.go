package banded

import (
	"context"
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/testkit"
)

// correlations give an item's weight and profit from two numbers up to a range.
var correlations = []struct {
	name string
	item func(a, b, size int64) (weight, profit int64)
}{
	{"none", func(a, b, _ int64) (int64, int64) { return a, b }},
	{"weak", func(a, b, size int64) (int64, int64) { return a, a + b/5 - size/10 }},
	{"strong", func(a, _, size int64) (int64, int64) { return a, a + size/10 }},
	{"inverse", func(a, _, size int64) (int64, int64) { return a + size/10, a }},
	{"almost strong", func(a, b, size int64) (int64, int64) { return a, a + size/10 + b%5 }},
	{"equal", func(a, _, _ int64) (int64, int64) { return a, a }},
	{"even", func(a, _, _ int64) (int64, int64) { return 2 * a, 2 * a }},
	{"few kinds", func(a, _, size int64) (int64, int64) { return a % 7 * size, a%7*size + a%7%3 }},
}

func singleRow(r testkit.Random, correlation, items int, size int64) (*Problem, *Objective) {
	p, o, total, heaviest := &Problem{}, &Objective{}, int64(0), int64(0)
	for range items {
		weight, profit := correlations[correlation].item(1+r.Int64N(size), 1+r.Int64N(size), size)
		p.Items, o.Profit = append(p.Items, Item{Weights: []int64{weight}}), append(o.Profit, Profit(profit))
		total, heaviest = total+weight, max(heaviest, weight)
	}
	p.Capacity = []int64{max(total*int64(r.Between(10, 90))/100, heaviest) | 1}
	return p, o
}

func optimumByLoads(p *Problem, o *Objective) Profit {
	best := make([]Profit, p.Capacity[0]+1)
	for i, item := range p.Items {
		for load := p.Capacity[0]; load >= item.Weights[0]; load-- {
			best[load] = max(best[load], best[load-item.Weights[0]]+o.Profit[i])
		}
	}
	return best[p.Capacity[0]]
}

func TestOneRowAgreesWithATableOfLoads(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := singleRow(r, r.IntN(len(correlations)), r.Between(1, 200), int64(r.Between(10, 500)))
		want := optimumByLoads(p, o)
		// Large units must change nothing.
		if r.OneIn(2) {
			const weightUnit, profitUnit = 1<<35 - 1, 1<<35 + 1
			for i := range p.Items {
				p.Items[i].Weights[0] *= weightUnit
				o.Profit[i] *= profitUnit
			}
			p.Capacity[0], want = p.Capacity[0]*weightUnit, want*profitUnit
		}
		options := Options{Effort: Optimize, Cutoff: []Profit{NoCutoff, want - 1, want}[r.IntN(3)]}.withDefaults()
		for _, solve := range []func(*oneRow) Result{(*oneRow).solve, (*oneRow).solveByCount} {
			result := solve(newOneRow(context.Background(), p, o.Profit, options))
			sound(t, p, o, result, options.Cutoff, want)
			if result.Bound != want || options.Cutoff < want && result.Solutions[0].Value != want {
				t.Fatalf("the bound is %d, want %d", result.Bound, want)
			}
		}

		ctx, budget := work.Limit(context.Background(), work.Units(r.Between(1, 200))*work.Microsecond)
		defer budget.Close()
		options.Memory = int64(r.Between(1, 1<<16))
		sound(t, p, o, NewSolver(p).Solve(ctx, o, options), options.Cutoff, want)
	})
}

func TestOneRowTakesWorkInProportionToItsItems(t *testing.T) {
	const perItem = 10 * work.Microsecond
	for k, correlation := range correlations {
		for _, size := range []int64{100, 10_000} {
			const items = 10_000
			p, o := singleRow(testkit.Seeded(1), k, items, size)
			ctx, budget := work.Limit(t.Context(), items*perItem)
			result := NewSolver(p).Solve(ctx, o, Options{Effort: Optimize, Cutoff: NoCutoff})
			if result.Bound != result.Solutions[0].Value {
				t.Errorf("correlation %s up to %d: %d is left below %d", correlation.name, size, result.Solutions[0].Value, result.Bound)
			}
			budget.Close()
		}
	}
}

func TestProductsAreComparedExactly(t *testing.T) {
	const large = math.MaxInt64 / 2
	if compareProducts(large, large, large+1, large-1) <= 0 || compareProducts(-large, large, -large-1, large-1) >= 0 || compareProducts(-1, 1, 0, large) >= 0 {
		t.Error("a comparison is wrong")
	}
}

package main

import (
	"context"
	"math"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/formats/sol"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/pricing/dd"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// leastOverOrders returns the least cost of any order of a list.
func leastOverOrders(list []int, from int, cost func([]int) float64) float64 {
	if from == len(list) {
		return cost(list)
	}
	least := math.Inf(1)
	for k := from; k < len(list); k++ {
		list[from], list[k] = list[k], list[from]
		least = min(least, leastOverOrders(list, from+1, cost))
		list[from], list[k] = list[k], list[from]
	}
	return least
}

func wholes(r testkit.Random, count, low, high int) (list []float64) {
	for range count {
		list = append(list, r.Whole(low, high))
	}
	return list
}

// agree solves with widths so narrow that much is merged.
func agree(t *rapid.T, r testkit.Random, problem string, content []float64, want float64) {
	solve, err := problems[problem](&numbers{list: content})
	if err != nil {
		t.Fatal(err)
	}
	for _, width := range []int{1, 2, 5} {
		options := dd.Options{Width: width, Threads: r.Between(1, 2), NoCache: r.OneIn(4), Cutset: dd.Cutset(r.IntN(2))}
		if result, cost := solve(t.Context(), options); !result.Proven || !testkit.Near(cost(result.Bound), want) {
			t.Fatalf("%+v: got %v, want %v for %v", options, cost(result.Bound), want, content)
		}
	}
}

func TestToursAgreeWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		n := r.Between(1, 8)
		travel, windows := wholes(r, n*n, 0, 20), []float64{0, r.Whole(80, 200)}
		for range n - 1 {
			opens := r.Whole(0, 60)
			windows = append(windows, opens, opens+r.Whole(5, 70))
		}
		want := leastOverOrders(model.Range(n)[1:], 0, func(order []int) float64 {
			at, time := 0, 0.0
			for _, to := range append(slices.Clone(order), 0) {
				at, time = to, max(time+travel[at*n+to], windows[2*to])
				if time > windows[2*to+1] {
					return math.Inf(1)
				}
			}
			return time
		})
		agree(t, r, "tsptw", slices.Concat([]float64{float64(n)}, travel, windows), want)
	})
}

func TestPlantsAgreeWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		const periods, pigments = 8, 3
		changeover, stocking, demands := wholes(r, pigments*pigments, 0, 30), wholes(r, pigments, 0, 4), make([]float64, pigments*periods)
		for i := range pigments {
			changeover[i*pigments+i] = 0
		}
		units := slices.Repeat([]int{-1}, periods) // each as its place in demands
		for k, unit := range r.Perm(len(demands))[:r.Between(0, 6)] {
			units[k], demands[unit] = unit, 1
		}
		want := leastOverOrders(units, 0, func(order []int) float64 {
			cost, last := 0.0, -1
			for period, unit := range order {
				if unit < 0 {
					continue
				}
				if unit%periods < period {
					return math.Inf(1)
				}
				cost += stocking[unit/periods] * float64(unit%periods-period)
				if last >= 0 {
					cost += changeover[last*pigments+unit/periods]
				}
				last = unit / periods
			}
			return cost
		})
		agree(t, r, "psp", slices.Concat([]float64{periods, pigments, 0}, changeover, stocking, demands), want)
	})
}

func TestLayoutsAgreeWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		n := r.Between(2, 7)
		lengths, flows := wholes(r, n, 1, 9), wholes(r, n*n, 0, 4)
		flows[1] = flows[n] + 1 // so that both directions count
		want := leastOverOrders(model.Range(n), 0, func(order []int) (cost float64) {
			for a, i := range order {
				distance := lengths[i] / 2
				for _, j := range order[a+1:] {
					cost += (flows[i*n+j] + flows[j*n+i]) * (distance + lengths[j]/2)
					distance += lengths[j]
				}
			}
			return cost
		})
		agree(t, r, "srflp", slices.Concat([]float64{float64(n)}, lengths, flows), want)
	})
}

func TestNoResultContradictsThePapersValues(t *testing.T) {
	for problem := range problems {
		path := testkit.Data(t, filepath.Join("dd", problem, "*.solu"))[0]
		references, err := formats.ReadReferences(t.Context(), path, formats.Options{})
		if err != nil {
			t.Fatal(err)
		}
		for name, reference := range references {
			solve, err := load(problem, filepath.Join(filepath.Dir(path), name))
			if err != nil {
				t.Fatal(err)
			}
			ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
			result, cost := solve(ctx, dd.Options{Threads: 2})
			cancel()
			beaten := len(result.Solutions) > 0 && reference.Kind == sol.Optimum && cost(result.Solutions[0].Value) < reference.Value-1e-6
			if beaten || cost(result.Bound) > reference.Value+1e-6 {
				t.Errorf("%s: the bound is %v, and the reference %v", name, cost(result.Bound), reference.Value)
			}
		}
	}
}

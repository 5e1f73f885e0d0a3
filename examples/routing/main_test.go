package main

import (
	"math"
	"slices"
	"testing"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
)

// shortest enumerates every order of the customers, with every way of going back to the depot between them.
func shortest(f fleet, left []customer, at customer, load float64, vans int) float64 {
	home := math.Hypot(at.x, at.y)
	if len(left) == 0 {
		return home
	}
	best := math.Inf(1)
	if load > 0 && vans > 1 {
		best = home + shortest(f, left, customer{}, 0, vans-1)
	}
	for k, next := range left {
		if load+next.load <= f.capacity {
			rest := slices.Delete(slices.Clone(left), k, k+1)
			best = min(best, math.Hypot(next.x-at.x, next.y-at.y)+shortest(f, rest, next, load+next.load, vans))
		}
	}
	return best
}

func TestAgreesWithEnumeration(t *testing.T) {
	branched, infeasible := 0, 0
	for seed := range uint64(80) {
		r := testkit.Seeded(seed)
		f := fleet{capacity: 10, vans: r.Between(2, 4)}
		for range 7 {
			f.customers = append(f.customers, customer{r.Whole(-9, 20), r.Whole(-9, 20), r.Whole(1, 6)})
		}
		result, err := f.route(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		want := shortest(f, f.customers, customer{}, 0, f.vans)
		if math.IsInf(want, 1) && result.Status == newel.Infeasible {
			infeasible++
		} else if result.Status != newel.Optimal || !testkit.Near(result.Objective, want) {
			t.Errorf("seed %d: %s %v, want %v", seed, result.Status, result.Objective, want)
		}
		if result.Nodes > 1 {
			branched++
		}
	}
	if branched == 0 || infeasible == 0 {
		t.Errorf("%d needed a branch, and %d were infeasible", branched, infeasible)
	}
}

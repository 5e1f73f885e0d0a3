package main

import (
	"testing"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
)

func TestAgreesWithHiGHS(t *testing.T) {
	m, err := build(5, 20)
	if err != nil {
		t.Fatal(err)
	}
	result, err := newel.Solve(t.Context(), m, newel.WithPricer(newKnapsack))
	if err != nil {
		t.Fatal(err)
	}
	if want := testkit.Reference(t, m); result.Status != newel.Optimal || !testkit.Near(result.Objective, want) || result.Blocks != 5 {
		t.Errorf("got %+v by %s, want the optimum %v", result.Progress, result.Method, want)
	}
}

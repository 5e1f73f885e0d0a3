package main

import (
	"testing"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
)

func TestAgreesWithHiGHS(t *testing.T) {
	m, err := build(100)
	if err != nil {
		t.Fatal(err)
	}
	result, err := newel.Solve(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	if want := testkit.Reference(t, m); result.Status != newel.Optimal || !testkit.Near(result.Objective, want) || result.Method != newel.Chain {
		t.Errorf("got %+v by %s, want the optimum %v", result.Progress, result.Method, want)
	}
}

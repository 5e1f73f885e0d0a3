package main

import (
	"testing"
	"time"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
)

func TestAgreesWithHiGHS(t *testing.T) {
	m, err := build(26)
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

// BenchmarkServers gives HiGHS a minute, and reports the gap that is then left.
func BenchmarkServers(b *testing.B) {
	m, err := build(500)
	if err != nil {
		b.Fatal(err)
	}
	for _, method := range []newel.Method{newel.Auto, newel.HiGHS} {
		b.Run(string(method), func(b *testing.B) {
			for b.Loop() {
				result, err := newel.Solve(b.Context(), m, newel.WithMethod(method), newel.WithTimeLimit(time.Minute))
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(100*result.Gap, "gap%")
			}
		})
	}
}

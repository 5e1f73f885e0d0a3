package main

import (
	"testing"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestThePatternsMeetTheDemands(t *testing.T) {
	for seed := range uint64(5) {
		widths, demands := orders(seed, 30)
		result, err := cut(t.Context(), widths, demands)
		if err != nil || result.Status != newel.Optimal {
			t.Fatal(result, err)
		}
		rolls := 0
		for _, pattern := range result.Chosen {
			used := 0.0
			for k, width := range widths {
				used += width * pattern.Values[k]
				demands[k] -= float64(pattern.Count) * pattern.Values[k]
			}
			if used > rollWidth {
				t.Errorf("a pattern is %v wide", used)
			}
			rolls += pattern.Count
		}
		for k, left := range demands {
			if left > 0 || float64(rolls) != result.Objective {
				t.Errorf("%v of width %v are missing from %d rolls", left, widths[k], rolls)
			}
		}
	}
}

// With few widths all patterns can be listed.
func TestAgreesWithHiGHSOnAllPatterns(t *testing.T) {
	for seed := range uint64(10) {
		widths, demands := orders(seed, 5)
		one, all := &model.Model{Rows: []model.Row{{Upper: rollWidth, Variables: model.Range(5), Coefficients: widths}}}, &model.Model{}
		for k, width := range widths {
			one.Variables = append(one.Variables, model.Variable{Upper: rollWidth / width})
			all.Rows = append(all.Rows, model.Row{Lower: demands[k], Upper: 1e9})
		}
		for x := range testkit.Points(one) {
			for k := range all.Rows {
				row := &all.Rows[k]
				row.Variables, row.Coefficients = append(row.Variables, len(all.Variables)), append(row.Coefficients, x[k])
			}
			all.Variables = append(all.Variables, model.Variable{Cost: 1, Upper: 5000, Integer: true})
		}
		if result, err := cut(t.Context(), widths, demands); err != nil || !testkit.Near(result.Objective, testkit.Reference(t, all)) {
			t.Errorf("seed %d: %v, %v", seed, result, err)
		}
	}
}

func BenchmarkThirtyWidths(b *testing.B) {
	const seeds = 100
	for b.Loop() {
		slowest := 0.0
		for seed := range uint64(seeds) {
			widths, demands := orders(seed, 30)
			result, err := cut(b.Context(), widths, demands)
			if err != nil || result.Status != newel.Optimal {
				b.Fatal(result, err)
			}
			slowest = max(slowest, result.Elapsed.Seconds())
		}
		b.ReportMetric(slowest, "slowest-s")
	}
	b.ReportMetric(b.Elapsed().Seconds()/float64(seeds*b.N), "mean-s")
}

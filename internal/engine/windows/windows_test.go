package windows_test

import (
	"context"
	"math"
	"testing"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/engine/windows"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestWindowsLeadFromNothingToNearTheOptimum(t *testing.T) {
	r := testkit.Seeded(1)
	m := matrix.Normalize(r.Network(append(model.Range(80)[1:], -1), 160, 6))
	for j := 0; j < len(m.Variables); j += 5 {
		m.Variables[j].Integer = false
	}
	optimum, best := testkit.Reference(t, m), tracker.New(m, nil)
	best.Offer(make([]float64, len(m.Variables)))
	ctx, budget := work.Limit(t.Context(), 500*work.Millisecond)
	defer budget.Close()
	problem := windows.Problem{Model: m, Columns: matrix.Columns(m), Order: model.Range(len(m.Rows))}
	problem.Solve = func(ctx context.Context, window *model.Model, start []float64) []float64 {
		own := tracker.New(window, nil)
		if !own.Offer(start) || len(window.Variables) == len(m.Variables) {
			t.Errorf("a window of %d variables is the whole model, or its start fails: %v", len(window.Variables), window.Check(start))
		}
		_ = branchbound.Solve(ctx, window, branchbound.Embedded(), own, 0, nil)
		return own.State().Solution
	}
	_ = windows.Improve(ctx, problem, best)
	if got := best.State().Objective; math.Abs(got-optimum) > 0.01*math.Abs(optimum) {
		t.Errorf("got %v, for the optimum %v", got, optimum)
	}
}

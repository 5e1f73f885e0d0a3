package tracker_test

import (
	"math"
	"strings"
	"testing"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/model"
)

// cover minimizes 4 x + 6 y + 1 with x + y ≥ 2, so its values are the odd numbers from 9 on.
func cover() *model.Model {
	return &model.Model{
		Offset:    1,
		Variables: []model.Variable{{Cost: 4, Upper: 5, Integer: true}, {Cost: 6, Upper: 5, Integer: true}},
		Rows:      []model.Row{{Lower: 2, Upper: math.Inf(1), Variables: []int{0, 1}, Coefficients: []float64{1, 1}}},
	}
}

func TestOnlyFeasibleAndBetterSolutionsAreKept(t *testing.T) {
	changes := 0
	tr := tracker.New(cover(), func(tracker.State) { changes++ })
	if tr.Offer([]float64{1, 0}) || tr.Offer(nil) || tr.State().Solution != nil {
		t.Error("an infeasible point was taken")
	}
	if !tr.Offer([]float64{1 + 1e-8, 1}) || !tr.Offer([]float64{0, 2}) {
		t.Error("a solution was refused")
	}
	if state := tr.State(); state.Objective != 11 || state.Solution[0] != 1 || changes != 1 {
		t.Errorf("got %+v after %d changes", state, changes)
	}
}

func TestABoundIsRoundedToAStepAndProvesAtTheSolution(t *testing.T) {
	tr := tracker.New(cover(), nil)
	tr.Offer([]float64{1, 1})
	for _, step := range []struct{ raised, want float64 }{{7.2, 9}, {3, 9}, {9 + 1e-9, 9}, {9.1, 11}} {
		tr.Raise(step.raised)
		if got := tr.State().Bound; got != step.want || tr.Proven() != (got == 11) {
			t.Errorf("after %v the bound is %v, want %v", step.raised, got, step.want)
		}
	}
	if tr.Prunes(9) || !tr.Prunes(9.1) {
		t.Errorf("the level is %v", tr.Level())
	}
}

func TestASolutionThatBeatsTheBoundVoidsAllBounds(t *testing.T) {
	tr := tracker.New(cover(), nil)
	tr.Raise(11)
	tr.Offer([]float64{2, 0})
	tr.Raise(9)
	if state := tr.State(); !state.Refuted || !math.IsInf(state.Bound, -1) || tr.Proven() {
		t.Errorf("got %+v", state)
	}
}

func TestALargeConstantHidesNoStep(t *testing.T) {
	m := cover()
	m.Offset = 1e12
	if scale := tracker.NewScale(m); scale.Step() != 2 || scale.Level(1e12+10) <= 1e12+8-1 || scale.Level(1e12+10) > 1e12+9 || !scale.Refutes(1e12+8, 1e12+10) {
		t.Errorf("the step is %v, and the level %v", scale.Step(), scale.Level(1e12+10))
	}
	m.Variables[0].Integer = false
	if scale := tracker.NewScale(m); scale.Step() != 0 || scale.Round(7.2) != 7.2 {
		t.Error("a continuous variable with a cost leaves a step")
	}
}

func TestAPanicBecomesAnError(t *testing.T) {
	run := func() (err error) {
		defer tracker.Recover(&err)
		panic("spoilt")
	}
	if err := run(); err == nil || !strings.Contains(err.Error(), "panic: spoilt") {
		t.Errorf("got %v", err)
	}
}

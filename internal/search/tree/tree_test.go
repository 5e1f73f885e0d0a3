package tree_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// halving bounds a node by each variable's cheaper end, and splits the first that is not fixed.
func halving(m *model.Model, t *tracker.Tracker) tree.Expand[*tree.Branch] {
	return func(node tree.Node[*tree.Branch], raise func(float64)) ([]*tree.Branch, error) {
		lower, upper := matrix.Bounds(m)
		node.Data.Bounds(m, lower, upper)
		bound := m.Offset
		for j, v := range m.Variables {
			bound += matrix.Least(v.Cost, lower[j], upper[j])
		}
		raise(bound)
		for j := range lower {
			if lower[j] < upper[j] && !t.Prunes(bound) {
				down, up := node.Data.Split(j, (lower[j]+upper[j])/2)
				return []*tree.Branch{down, up}, nil
			}
		}
		t.Offer(lower)
		return nil, nil
	}
}

func TestTheSearchAgreesWithEnumerationAndNoBoundIsEverTooHigh(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := matrix.Normalize(r.MIP(r.Between(1, 5), r.Between(0, 3)))
		want, limit := testkit.Optimum(m), r.IntN(2)*r.Between(1, 9)
		if math.IsNaN(want) {
			want = math.Inf(1)
		}
		tr := tracker.New(m, func(state tracker.State) {
			if state.Bound > want+1e-9 {
				t.Fatalf("the bound %v is above the optimum %v", state.Bound, want)
			}
		})
		err := tree.Search(t.Context(), tr, limit, nil, halving(m, tr))
		if state := tr.State(); errors.Is(err, tracker.ErrNodeLimit) && state.Nodes == limit {
			return
		} else if err != nil || !tr.Proven() || !testkit.Near(state.Objective, want) {
			t.Fatalf("got %+v, %v, want %v", state, err, want)
		}
	})
}

func bigM() *model.Model {
	return &model.Model{
		Variables: []model.Variable{{Upper: 9, Integer: true}, {Upper: 1, Integer: true}, {Upper: 20, Integer: true}},
		Rows:      []model.Row{{Lower: math.Inf(-1), Variables: []int{0, 1}, Coefficients: []float64{1, -1e9}}},
	}
}

func TestABigMMagnifiesAFraction(t *testing.T) {
	m, x := bigM(), []float64{5, 5e-9, 3 + 5e-9}
	lower, upper := matrix.Bounds(m)
	f := tree.NewFractions(m)
	if j := f.HiddenBranch(x, lower, upper); j != 1 || f.Leaks(x, lower, upper) {
		t.Errorf("the hidden branch is on %d", j)
	}
	upper[1] = 0
	if !f.Leaks(x, lower, upper) {
		t.Error("a fixed variable does not leak")
	}
}

func TestNarrowPrefersAVariableOfABrokenRow(t *testing.T) {
	m := bigM()
	lower, upper := matrix.Bounds(m)
	var root *tree.Branch
	if down, up := root.Narrow(m, []float64{9, 0, 3}, lower, upper); down.Variable != 0 || down.Upper != 8 || up.Lower != 9 {
		t.Errorf("got %+v and %+v", down, up)
	}
	if down, _ := root.Narrow(m, lower, lower, lower); down != nil {
		t.Errorf("a point is split by %+v", down)
	}
}

func TestAChooserMustTakeACandidate(t *testing.T) {
	x := []float64{0.5, 1, 2.5}
	last := tree.Chooser(func(_ []float64, candidates []int) int { return slices.Max(candidates) })
	if j, err := last.Overrule(0, bigM(), x); j != 2 || err != nil {
		t.Errorf("got %d, %v", j, err)
	}
	if _, err := tree.Chooser(func([]float64, []int) int { return 1 }).Overrule(0, bigM(), x); err == nil {
		t.Error("a whole variable was accepted")
	}
}

func TestANodeInTroubleIsSetAsideWithItsBound(t *testing.T) {
	m := &model.Model{Variables: []model.Variable{{Cost: 1, Upper: 3, Integer: true}}}
	// Where the trouble is with x ≥ 2, the solution 0 makes it void. Where it is with x ≤ 1, only 2 is found.
	for troubled, want := range map[float64]tracker.State{2: {Objective: 0, Bound: 0}, 0: {Objective: 2, Bound: 0}} {
		tr := tracker.New(m, nil)
		expand := halving(m, tr)
		err := tree.Search(t.Context(), tr, 0, nil, func(node tree.Node[*tree.Branch], raise func(float64)) ([]*tree.Branch, error) {
			if node.Depth == 1 && max(node.Data.Lower, 0) == troubled {
				return nil, linear.ErrNumerical
			}
			children, err := expand(node, raise)
			slices.Reverse(children)
			return children, err
		})
		if state := tr.State(); state.Objective != want.Objective || state.Bound != want.Bound || errors.Is(err, linear.ErrNumerical) == tr.Proven() {
			t.Errorf("with trouble from %v on: %+v and %v", troubled, state, err)
		}
	}
}

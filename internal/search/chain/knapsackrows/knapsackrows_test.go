package knapsackrows_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/search/chain/banded"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestBandsInAnyDressAgreeWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := matrix.Normalize(r.Band(r.Between(1, 9), r.Between(1, 5)))
		want := testkit.Optimum(m)
		form, err := knapsackrows.Whole(m, model.Range(len(m.Rows)))
		if errors.Is(err, knapsackrows.ErrInfeasible) && math.IsNaN(want) {
			return
		} else if err != nil {
			t.Fatal(err)
		}
		tr := tracker.New(m, nil)
		if err := form.Solve(t.Context(), m, tr, 1, 0); err != nil || !tr.Proven() || !testkit.Near(tr.State().Objective, want) {
			t.Fatalf("got %+v, %v, want %v for\n%v", tr.State(), err, want, m)
		}
	})
}

func oneRow(lower, upper float64, coefficients ...float64) *model.Model {
	return &model.Model{
		Variables: []model.Variable{{Cost: -3, Upper: 7, Integer: true}, {Cost: 2, Upper: 1, Integer: true}},
		Rows:      []model.Row{{Name: "load", Lower: lower, Upper: upper, Variables: []int{0, 1}, Coefficients: coefficients}},
	}
}

// The first variable becomes items of 1, 2 and 4 units. The second gives capacity, so its item is to leave it out.
func TestIntegersAreSplitAndGiversComplemented(t *testing.T) {
	m := oneRow(math.Inf(-1), 0, 0.5, -3.5)
	form, err := knapsackrows.Whole(m, []int{0})
	if err != nil || len(form.Problem.Items) != 4 {
		t.Fatalf("got %+v, %v", form, err)
	}
	objective := form.Objective(matrix.Costs(m), [banded.Sides][]knapsackrows.Pattern{})
	none, all := objective.Values(make([]bool, 4)), objective.Values([]bool{true, true, true, true})
	if none[0] != 0 || none[1] != 1 || all[0] != 7 || all[1] != 0 || objective.Cost(0) != 2 {
		t.Errorf("no item is %v at the cost %v, and all are %v", none, objective.Cost(0), all)
	}
}

func TestWhatIsNoKnapsackRowIsNamed(t *testing.T) {
	continuous := oneRow(math.Inf(-1), 3, 1, 1)
	continuous.Variables[1].Integer = false
	for want, m := range map[string]*model.Model{"load": oneRow(2, 3, 1, 1), "x2": continuous, "infeasible": oneRow(math.Inf(-1), -2, 1, -1)} {
		if _, err := knapsackrows.Whole(m, []int{0}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

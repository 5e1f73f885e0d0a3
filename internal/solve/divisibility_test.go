package solve_test

import (
	"context"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/solve/conflict"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// refute solves a model that only divisibility can settle.
func refute(t *testing.T, m *model.Model, config solve.Config) *solve.Result {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute) // a hang fails
	defer cancel()
	result, err := solve.Solve(ctx, m, config)
	if err != nil {
		t.Fatal(err)
	}
	if result.Status != solve.Infeasible || result.BoundEngine != "divisibility" {
		t.Fatalf("%s ends with %s by %q", config.Method, result.Status, result.BoundEngine)
	}
	return result
}

// oddAndEven says that x + y is odd and that x − y is even, beside a row that has no part in it.
func oddAndEven() *model.Model {
	return &model.Model{
		Variables: slices.Repeat([]model.Variable{{Cost: 1, Upper: math.Inf(1), Integer: true}}, 4),
		Rows: []model.Row{
			{Lower: 1, Upper: 1, Variables: []int{0, 1, 2}, Coefficients: []float64{1, 1, -2}},
			{Lower: 3, Upper: math.Inf(1), Variables: []int{0, 3}, Coefficients: []float64{1, 1}},
			{Variables: []int{0, 1, 3}, Coefficients: []float64{1, -1, -2}},
		},
	}
}

func TestDivisibilityNeedsNoSearchByAnyMethod(t *testing.T) {
	input, config := fault{file: "parity.lp"}.read(t)
	for _, m := range []*model.Model{input.Model, oddAndEven()} {
		for _, config.Method = range solve.Methods {
			for _, config.Presolve = range []bool{true, false} {
				if result := refute(t, m, config); result.Nodes > 0 {
					t.Errorf("%s took %d nodes", config.Method, result.Nodes)
				}
			}
		}
	}
}

func TestDivisibilityLooksAgainAfterPresolve(t *testing.T) {
	m := oddAndEven()
	m.Variables = append(m.Variables, m.Variables[:2]...)
	m.Rows[0].Variables, m.Rows[0].Coefficients = []int{0, 1, 2, 4}, []float64{1, 1, -2, 1}
	m.Rows = append(m.Rows, model.Row{Lower: math.Inf(-1), Variables: []int{4, 5}, Coefficients: []float64{1, 1}})
	refute(t, m, solve.DefaultConfig())
}

func TestDivisibilityGivesTheConflict(t *testing.T) {
	input, config := fault{file: "parity-explained.lp"}.read(t)
	config.Conflict = true
	for m, want := range map[*model.Model][]conflict.Member{input.Model: {{Index: 0}}, oddAndEven(): {{Index: 0}, {Index: 2}}} {
		if got := refute(t, m, config).Conflict; !got.Minimal || !slices.Equal(got.Members, want) {
			t.Errorf("the conflict is %+v, want %+v", got, want)
		}
	}
}

// The system is too large for the look before the search, and no search ends on it.
func TestDivisibilityGoesOnBesideTheSearch(t *testing.T) {
	const rows, columns = 16, 40
	r := testkit.Seeded(1)
	m := &model.Model{Variables: slices.Repeat([]model.Variable{{Lower: math.Inf(-1), Upper: math.Inf(1), Integer: true}}, columns)}
	last := model.Row{Lower: 1, Upper: 1, Variables: model.Range(columns)}
	for range columns {
		last.Coefficients = append(last.Coefficients, 3*r.Whole(1, 9))
	}
	for range rows {
		row := model.Row{Variables: model.Range(columns)}
		for j := range columns {
			row.Coefficients = append(row.Coefficients, r.Whole(1, 99))
			last.Coefficients[j] += row.Coefficients[j]
		}
		m.Rows = append(m.Rows, row)
	}
	m.Rows = append(m.Rows, last)
	config := solve.DefaultConfig()
	config.Method, config.Backend, config.Conflict = "bb", "simplex", true
	if got := refute(t, m, config).Conflict; !got.Minimal || len(got.Members) != rows+1 {
		t.Errorf("the conflict is %+v, want all rows", got)
	}
}

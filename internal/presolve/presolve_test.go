package presolve_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/presolve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func TestReductionKeepsTheOptimumAndRestoresEverySolution(t *testing.T) {
	smaller := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := matrix.Normalize([]*model.Model{r.Plan(r.Between(1, 11)), r.MIP(r.Between(1, 8), r.Between(0, 7))}[r.IntN(2)])
		optimum := testkit.Optimum(m)
		reduction, err := presolve.Reduce(context.Background(), m)
		if err != nil {
			if !errors.Is(err, presolve.ErrInfeasible) || !math.IsNaN(optimum) {
				t.Fatalf("%v, for the optimum %v", err, optimum)
			}
			return
		}
		for x := range testkit.Points(reduction.Model) {
			restored := reduction.Restore(x)
			if err := m.Check(restored); err != nil || !testkit.Near(m.Objective(restored), reduction.Model.Objective(x)) {
				t.Fatalf("%v becomes %v: %v", x, restored, err)
			}
		}
		sum := reduction.Model.Offset
		for _, part := range presolve.Split(reduction.Model) {
			sum += testkit.Optimum(part.Model)
		}
		if !testkit.Near(sum, optimum) {
			t.Fatalf("the parts' optima add up to %v, want %v", sum, optimum)
		}
		if len(reduction.Rows) < len(m.Rows) {
			smaller++
		}
	})
	if smaller == 0 {
		t.Error("no model lost a row")
	}
}

func atMost(limit float64, variables []int, coefficients ...float64) model.Row {
	return model.Row{Lower: math.Inf(-1), Upper: limit, Variables: variables, Coefficients: coefficients}
}

func TestEachReduction(t *testing.T) {
	m := &model.Model{
		Variables: []model.Variable{
			{Cost: -3, Upper: 1e18}, {Cost: 5, Upper: 1, Integer: true}, {Cost: -1, Upper: 9},
			{Cost: 1, Upper: 4}, {Lower: 2, Upper: 2},
		},
		Rows: []model.Row{
			atMost(0, []int{0, 1}, 1, -1e8),           // a big M
			atMost(7, []int{0}, 1),                    // a bound
			atMost(14, []int{0, 2, 3, 4}, 1, 1, 1, 1), // x3 only costs, and x4 is fixed
			atMost(30, []int{0, 2}, 2, 2),             // a weaker copy of what that leaves
			atMost(99, []int{1, 2}, 1, 1),             // redundant
		},
	}
	reduction, err := presolve.Reduce(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	reduced := reduction.Model
	if !slices.Equal(reduction.Variables, []int{0, 1, 2}) || len(reduced.Rows) != 2 || reduced.Variables[0].Upper != 7 {
		t.Fatalf("the variables %v and the rows %+v are left", reduced.Variables, reduced.Rows)
	}
	if bigM := -reduced.Rows[0].Coefficients[1]; !testkit.Near(bigM, 7) {
		t.Errorf("the big M is %v, want 7", bigM)
	}
}

func TestOnlyVariablesThatMustBeWholeBecomeIntegers(t *testing.T) {
	overtime := func(weight float64) *model.Model {
		return &model.Model{
			Variables: []model.Variable{{Cost: -9, Upper: 1, Integer: true}, {Cost: -9, Upper: 1, Integer: true}, {Cost: 1, Upper: 100}},
			Rows:      []model.Row{atMost(5, []int{0, 1, 2}, 4, weight, -1)},
		}
	}
	if !presolve.ImplyIntegers(overtime(3)).Variables[2].Integer || presolve.ImplyIntegers(overtime(3.5)).Variables[2].Integer {
		t.Error("overtime must be whole exactly where the weights are")
	}
}

func BenchmarkMillionNonZeros(b *testing.B) {
	r := testkit.Seeded(1)
	for name, m := range map[string]*model.Model{
		"bookings": r.Network(testkit.Line(20_000), 44_000, 45),
		"plan":     r.Plan(370_000),
	} {
		m = matrix.Normalize(m)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				reduction, err := presolve.Reduce(b.Context(), m)
				if err != nil {
					b.Fatal(err)
				}
				presolve.Split(presolve.ImplyIntegers(reduction.Model))
			}
			b.ReportMetric(float64(m.NonZeros()), "non-zeros")
		})
	}
}

// The bound that a row gives is rounded, and its product with the coefficient may round to a whole number.
func TestNoBudgetIsCalledInfeasible(t *testing.T) {
	for seed := range uint64(2000) {
		r := testkit.Seeded(seed)
		price, budget := r.Whole(3, 9999)/math.Pow10(r.IntN(3)), r.Whole(20, 9999)*math.Pow10(r.Between(6, 9))
		m := &model.Model{Variables: []model.Variable{{Cost: -1, Upper: math.Inf(1)}}, Rows: []model.Row{atMost(budget, []int{0}, price)}}
		reduction, err := presolve.Reduce(t.Context(), m)
		if err != nil {
			t.Fatalf("%v x ≤ %v: %v", price, budget, err)
		}
		_, upper := matrix.Bounds(reduction.Model)
		if most := reduction.Restore(upper)[0]; math.FMA(price, most, -budget) < 0 {
			t.Fatalf("%v x ≤ %v: the bound %v cuts off the optimum", price, budget, most)
		}
	}
}

// As a float64, 0.1 times 1e13 is 0.00006 above 1e12.
func TestAFixedTermWithADecimalCutsOffNoInteger(t *testing.T) {
	m := &model.Model{
		Variables: []model.Variable{{Lower: 1e13, Upper: 1e13, Integer: true}, {Cost: -1, Upper: 5, Integer: true}, {Cost: -1, Upper: 5, Integer: true}},
		Rows:      []model.Row{atMost(1e12+3, []int{0, 1, 2}, 0.1, 1, 1)},
	}
	reduction, err := presolve.Reduce(t.Context(), m)
	if err != nil || testkit.Optimum(reduction.Model) != -3 {
		t.Errorf("got %+v and %v, want the optimum −3", reduction.Model, err)
	}
}

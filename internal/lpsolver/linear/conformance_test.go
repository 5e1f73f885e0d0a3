package linear_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func onBoth(t *testing.T, test func(t *testing.T, backend linear.Backend)) {
	t.Helper()
	t.Run("simplex", func(t *testing.T) { test(t, branchbound.Embedded()) })
	t.Run("highs", func(t *testing.T) { test(t, testkit.HiGHS(t)) })
}

func clean(value float64) float64 {
	if math.Abs(value) < 1e-7 {
		return 0
	}
	return value
}

// dualBound is the Lagrangian bound of some multipliers on the costs times scale.
func dualBound(m *model.Model, y []float64, scale float64) float64 {
	bound := 0.0
	for j, column := range matrix.Columns(m) {
		price := (&linear.Vector{Index: column.Rows, Value: column.Coefficients}).Dot(y)
		bound += matrix.Least(clean(scale*m.Variables[j].Cost-price), m.Variables[j].Lower, m.Variables[j].Upper)
	}
	for i, row := range m.Rows {
		bound += matrix.Least(clean(y[i]), row.Lower, row.Upper)
	}
	return bound
}

// certify solves, and checks the proof that comes with each outcome.
func certify(t rapid.TB, program linear.LP, m *model.Model, algorithm linear.Algorithm) linear.Status {
	t.Helper()
	status, err := program.Solve(context.Background(), algorithm)
	if err != nil {
		t.Fatal(err)
	}
	switch status {
	case linear.Optimal:
		s := program.Solution()
		if err := m.Check(s.Values); err != nil || !testkit.Near(m.Objective(s.Values), s.Objective) || !testkit.Near(dualBound(m, s.Duals, 1), s.Objective) {
			t.Fatalf("the optimum %v has the dual bound %v, or fails: %v", s.Objective, dualBound(m, s.Duals, 1), err)
		}
	case linear.Infeasible:
		if ray, err := program.DualRay(); err != nil || !(dualBound(m, ray, 0) > 1e-9) {
			t.Fatalf("the dual ray %v proves nothing: %v", ray, err)
		}
	default:
		ray, err := program.PrimalRay()
		if err != nil {
			t.Fatal(err)
		}
		recedes := func(change, lower, upper float64) bool {
			return (clean(change) <= 0 || math.IsInf(upper, 1)) && (clean(change) >= 0 || math.IsInf(lower, -1))
		}
		valid := m.Objective(ray) < 0
		for j, v := range m.Variables {
			valid = valid && recedes(ray[j], v.Lower, v.Upper)
		}
		for _, row := range m.Rows {
			valid = valid && recedes((&linear.Vector{Index: row.Variables, Value: row.Coefficients}).Dot(ray), row.Lower, row.Upper)
		}
		if !valid {
			t.Fatalf("the primal ray %v proves nothing", ray)
		}
	}
	return status
}

// change makes one random change to both the program and the model.
func change(r testkit.Random, program linear.LP, m *model.Model) {
	j := r.IntN(len(m.Variables))
	v := &m.Variables[j]
	switch r.IntN(5) {
	case 0:
		v.Lower = r.Whole(-2, 1)
		v.Upper = v.Lower + r.Whole(0, 3)
		program.SetBounds([]int{j}, []float64{v.Lower}, []float64{v.Upper})
	case 1:
		v.Cost = r.Whole(-9, 9)
		program.SetCosts([]int{j}, []float64{v.Cost})
	case 2:
		row := model.Row{Lower: math.Inf(-1), Upper: r.Whole(0, 5), Variables: []int{0, j + 1}, Coefficients: []float64{r.Whole(1, 3), -2}}
		if j+1 < len(m.Variables) {
			m.Rows = append(m.Rows, row)
			program.AddRows([]linear.Row{{Lower: row.Lower, Upper: row.Upper, Vector: linear.Vector{Index: row.Variables, Value: row.Coefficients}}})
		}
	case 3:
		column := linear.Column{Cost: r.Whole(-5, 5), Upper: math.Inf(1)}
		for i := range m.Rows {
			if row, a := &m.Rows[i], r.Whole(-2, 3); a != 0 {
				column.Append(i, a)
				row.Variables, row.Coefficients = append(row.Variables, len(m.Variables)), append(row.Coefficients, a)
			}
		}
		m.Variables = append(m.Variables, model.Variable{Cost: column.Cost, Upper: column.Upper})
		program.AddColumns([]linear.Column{column})
	case 4:
		if last := len(m.Variables) - 1; last > 1 {
			program.DeleteColumns(append(make([]bool, last), true))
			m.Variables = m.Variables[:last]
			for i := range m.Rows {
				if row, k := &m.Rows[i], slices.Index(m.Rows[i].Variables, last); k >= 0 {
					row.Variables, row.Coefficients = slices.Delete(row.Variables, k, k+1), slices.Delete(row.Coefficients, k, k+1)
				}
			}
		}
	}
}

func TestEveryOutcomeHasACertificateThroughChanges(t *testing.T) {
	onBoth(t, func(t *testing.T, backend linear.Backend) {
		seen := map[linear.Status]bool{}
		rapid.Check(t, func(t *rapid.T) {
			r := testkit.Draw(t)
			m := r.Loosen(r.MIP(r.Between(4, 14), r.Between(3, 12)))
			for j := range m.Variables {
				m.Variables[j].Integer, m.Offset = false, 0
			}
			m.Rows = slices.DeleteFunc(m.Rows, func(row model.Row) bool { return len(row.Variables) == 0 })
			program := linear.Relaxation(backend, m)
			defer program.Close()
			for range 8 {
				status := certify(t, program, m, linear.Algorithm(r.IntN(2)))
				seen[status] = true
				if status == linear.Optimal && r.OneIn(3) {
					program.SetBasis(program.Basis())
				}
				change(r, program, m)
			}
		})
		if len(seen) != 3 {
			t.Errorf("only these outcomes were seen: %v", seen)
		}
	})
}

func TestAnLPWithoutColumnsCanBeInfeasible(t *testing.T) {
	onBoth(t, func(t *testing.T, backend linear.Backend) {
		for lower, want := range map[float64]linear.Status{0: linear.Optimal, 1: linear.Infeasible} {
			m := &model.Model{Rows: []model.Row{{Lower: lower, Upper: 1}}}
			program := linear.Relaxation(backend, m)
			if got := certify(t, program, m, linear.Dual); got != want {
				t.Errorf("status %d, want %d", got, want)
			}
			program.Close()
		}
	})
}

func TestBealesExampleDoesNotCycle(t *testing.T) {
	onBoth(t, func(t *testing.T, backend linear.Backend) {
		m := &model.Model{Rows: []model.Row{
			{Lower: math.Inf(-1), Variables: []int{0, 1, 2, 3}, Coefficients: []float64{0.25, -60, -0.04, 9}},
			{Lower: math.Inf(-1), Variables: []int{0, 1, 2, 3}, Coefficients: []float64{0.5, -90, -0.02, 3}},
			{Lower: math.Inf(-1), Upper: 1, Variables: []int{2}, Coefficients: []float64{1}},
		}}
		for _, cost := range []float64{-0.75, 150, -0.02, 6} {
			m.Variables = append(m.Variables, model.Variable{Cost: cost, Upper: math.Inf(1)})
		}
		program := linear.Relaxation(backend, m)
		defer program.Close()
		certify(t, program, m, linear.Primal)
		if !testkit.Near(program.Solution().Objective, -0.05) {
			t.Errorf("the optimum is %v, want -0.05", program.Solution().Objective)
		}
	})
}

func TestMIPsAgreeWithEnumeration(t *testing.T) {
	onBoth(t, func(t *testing.T, backend linear.Backend) {
		rapid.Check(t, func(t *rapid.T) {
			r := testkit.Draw(t)
			m := r.MIP(r.Between(0, 9), r.Between(0, 6))
			m.Sense = model.Minimize
			result, err := backend.SolveMIP(context.Background(), m, linear.MIPOptions{Threads: r.Between(1, 2)})
			if want := testkit.Optimum(m); err != nil || math.IsNaN(want) != (result.Status == linear.Infeasible) ||
				result.Status == linear.Optimal && !(testkit.Near(result.Bound, want) && testkit.Near(m.Objective(result.Solution), want)) {
				t.Fatalf("got %+v and %v, want %v", result, err, want)
			}
		})
	})
}

func TestAnEndedContextStopsBoth(t *testing.T) {
	onBoth(t, func(t *testing.T, backend linear.Backend) {
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		m := testkit.Must(testkit.Seeded(1).TKP(3000))
		for j := range m.Variables {
			m.Variables[j].Cost *= -1
		}
		program := linear.Relaxation(backend, m)
		defer program.Close()
		if _, err := program.Solve(ctx, linear.Dual); !errors.Is(err, context.Canceled) {
			t.Errorf("the LP ended with %v", err)
		}
		if result, err := backend.SolveMIP(ctx, m, linear.MIPOptions{}); err != nil || result.Status != linear.Stopped {
			t.Errorf("the MIP ended with status %d and %v", result.Status, err)
		}
	})
}

// The points of a master can cost that much although no number of its model does.
func TestACostAbove1e20IsFinite(t *testing.T) {
	program := testkit.HiGHS(t).NewLP()
	defer program.Close()
	program.AddRows([]linear.Row{{Lower: 1, Upper: 1}})
	entry := linear.Vector{Index: []int{0}, Value: []float64{1}}
	for _, cost := range []float64{4e20, 2e20} {
		program.AddColumns([]linear.Column{{Cost: cost, Upper: math.Inf(1), Vector: entry}})
		status, err := program.Solve(t.Context(), linear.Primal)
		if err != nil || status != linear.Optimal || program.Solution().Objective != cost {
			t.Fatalf("status %v and %v, want the optimum %v", status, err, cost)
		}
	}
}

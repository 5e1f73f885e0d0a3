package newel_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/lp"
	"github.com/newel-solver/newel/model"
)

func readAll(t *testing.T, pattern string) (models []*model.Model) {
	t.Helper()
	for _, path := range testkit.Data(t, pattern) {
		m, _, err := newel.ReadFile(t.Context(), path)
		if err != nil {
			t.Fatal(err)
		}
		models = append(models, m)
	}
	return models
}

func negated(m *model.Model) *model.Model {
	other := *m
	other.Sense, other.Offset, other.Variables = 1-m.Sense, -m.Offset, slices.Clone(m.Variables)
	for j := range other.Variables {
		other.Variables[j].Cost *= -1
	}
	return &other
}

func TestStrongDualityOnEveryLinearProgram(t *testing.T) {
	testkit.HiGHS(t)
	optima := 0
	for _, original := range readAll(t, "lp/*.gz") {
		for _, m := range []*model.Model{original, negated(original)} {
			for _, backend := range []lp.Backend{lp.HiGHS, lp.Simplex} {
				result := solve(t, m, newel.WithBackend(backend))
				if result.Status != newel.Optimal {
					continue
				}
				optima++
				if value, err := testkit.DualValue(m, result.Duals, result.ReducedCosts); err != nil || !testkit.Near(value, result.Objective) {
					t.Errorf("%s on %s: the duals are worth %v, not %v: %v", m.Name, backend, value, result.Objective, err)
				}
			}
		}
	}
	if optima != 4*12 {
		t.Errorf("%d optima", optima)
	}
}

func TestDualsOfAMIPAreThoseWithItsIntegersFixed(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.MIP(r.Between(0, 8), r.Between(0, 6))
		for j := range m.Variables {
			m.Variables[j].Integer = r.OneIn(3)
		}
		result, err := newel.Solve(t.Context(), m, newel.WithDuals(), newel.WithBackend([]lp.Backend{lp.Auto, lp.Simplex}[r.IntN(2)]))
		if err != nil {
			t.Fatal(err)
		}
		if result.Status != newel.Optimal {
			return
		}
		for j := range m.Variables {
			if v := &m.Variables[j]; v.Integer {
				v.Lower, v.Upper = result.Solution[j], result.Solution[j]
			}
		}
		if value, err := testkit.DualValue(m, result.Duals, result.ReducedCosts); err != nil || !testkit.Near(value, result.Objective) {
			t.Fatalf("the duals are worth %v, not %v: %v %v", value, result.Objective, err, result.Warnings)
		}
	})
}

// keeping returns the model with only some of its rows and bounds. The other bounds are wide, so that it can still be enumerated.
func keeping(m *model.Model, members []newel.Member, wide float64) *model.Model {
	part := &model.Model{}
	for _, v := range m.Variables {
		if v.Binary() {
			part.Variables = append(part.Variables, model.Variable{Upper: 1, Integer: true})
		} else {
			part.Variables = append(part.Variables, model.Variable{Lower: -wide, Upper: wide, Integer: v.Integer})
		}
	}
	for _, member := range members {
		switch member.Kind {
		case newel.Row:
			part.Rows = append(part.Rows, m.Rows[member.Index])
		case newel.LowerBound:
			part.Variables[member.Index].Lower = m.Variables[member.Index].Lower
		case newel.UpperBound:
			part.Variables[member.Index].Upper = m.Variables[member.Index].Upper
		}
	}
	return part
}

func checkConflict(t rapid.TB, m *model.Model, c *newel.Conflict, feasible func([]newel.Member) bool) {
	if c == nil || !c.Minimal || feasible(c.Members) {
		t.Fatalf("no minimal conflict in %.2000v:\n%v", m, c)
	}
	for k := range c.Members {
		if !feasible(slices.Delete(slices.Clone(c.Members), k, k+1)) {
			t.Fatalf("%s is not needed in\n%v", c.Members[k].Text, c)
		}
	}
}

func TestConflictsOfBinariesAreMinimalByEnumeration(t *testing.T) {
	found := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.MIP(r.Between(1, 9), r.Between(1, 8))
		for j := range m.Variables {
			v := &m.Variables[j]
			v.Lower, v.Upper = float64(r.IntN(5)/4), 1
			v.Upper = max(v.Lower, float64(min(r.IntN(5), 1)))
		}
		result, err := newel.Solve(t.Context(), m, newel.WithConflict())
		if err != nil {
			t.Fatal(err)
		}
		if result.Status == newel.Infeasible {
			found++
			checkConflict(t, m, result.Conflict, func(members []newel.Member) bool { return !math.IsNaN(testkit.Optimum(keeping(m, members, 1))) })
		} else if result.Conflict != nil {
			t.Fatal("a feasible model has a conflict")
		}
	})
	if found == 0 {
		t.Error("no model was infeasible")
	}
}

func TestConflictsOfTheInfeasibleLinearPrograms(t *testing.T) {
	testkit.HiGHS(t)
	for _, m := range readAll(t, "lp/[bfgkrw]*.gz") {
		result := solve(t, m, newel.WithConflict())
		if result.Status == newel.Infeasible {
			checkConflict(t, m, result.Conflict, func(members []newel.Member) bool {
				return !math.IsNaN(testkit.Reference(t, keeping(m, members, math.Inf(1))))
			})
		}
	}
}

func TestAConflictThatOnlyIntegersHave(t *testing.T) {
	b := model.Edit(hard(t))
	x, y := b.Integer("x", 0, 9), b.Integer("y", 0, 9)
	b.Add("parity", x.Times(2).Plus(y.Times(4)).Equal(7))
	b.Add("link", model.AtMost(b.Variable("x1"), x))
	m, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	if c := solve(t, m, newel.WithConflict()).Conflict; c.String() != "parity: 2 x + 4 y = 7" || !c.Minimal {
		t.Errorf("got %v", c)
	}
}

func TestStartsAreCompletedRepairedOrDropped(t *testing.T) {
	m := hard(t)
	best := solve(t, m)
	first := func(m *model.Model, start newel.Solution) (x newel.Solution, warnings string) {
		result := solve(t, m, newel.WithStart(start), newel.OnSolution(func(found newel.Solution, _ float64) {
			if x == nil {
				x = found
			}
		}))
		return x, strings.Join(result.Warnings, "\n")
	}

	half := len(m.Variables) / 2
	if x, warnings := first(m, best.Solution[:half]); !slices.Equal(x[:half], best.Solution[:half]) || warnings != "" {
		t.Errorf("a short start gave the warnings %q", warnings)
	}

	b, rejected := model.Edit(m), slices.Index(best.Solution, 0)
	b.Fix(b.Variable(m.VariableName(rejected)), 1)
	changed, err := b.Model()
	if err != nil {
		t.Fatal(err)
	}
	if x, warnings := first(changed, best.Solution); m.Objective(x) < 0.95*best.Objective || !strings.Contains(warnings, "was repaired") {
		t.Errorf("the last solution became %v, from %v, with %q", m.Objective(x), best.Objective, warnings)
	}

	changed.Rows[0].Upper = -1
	if _, warnings := first(changed, best.Solution); !strings.Contains(warnings, "the start is dropped") {
		t.Errorf("got %q", warnings)
	}
}

func TestLazyRowsGiveTheOptimumOfAllRows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		whole := r.MIP(r.Between(1, 7), r.Between(1, 6))
		listed := *whole
		listed.Rows = whole.Rows[:r.IntN(len(whole.Rows))]
		lazy := func(_ context.Context, x []float64) ([]model.Row, error) {
			for i := range whole.Rows {
				holds := (&model.Model{Variables: whole.Variables, Rows: whole.Rows[i : i+1]}).Check(x) == nil
				if !holds {
					return whole.Rows[i : i+1], nil
				}
			}
			return nil, nil
		}
		result, err := newel.Solve(t.Context(), &listed, newel.WithLazyRows(lazy), newel.WithMethod([]newel.Method{newel.Auto, newel.BB, newel.BCP}[r.IntN(3)]),
			newel.OnSolution(func(x newel.Solution, _ float64) {
				if err := whole.Check(x); err != nil {
					t.Error("a rejected solution was reported:", err)
				}
			}))
		if want := testkit.Optimum(whole); err != nil || !testkit.Near(result.Objective, want) || result.Status != newel.Optimal && result.Status != newel.Infeasible {
			t.Fatalf("got %+v, %v, want %v", result, err, want)
		}
	})
}

func TestLazyRowsApplyToTheTotalsOfColumns(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		c := newColumnCase(t, testkit.Draw(t))
		listed, hidden := *c.model, c.model.Rows[len(c.model.Rows)-1]
		listed.Rows = listed.Rows[:len(listed.Rows)-1]
		result, err := newel.SolveColumns(t.Context(), &listed, c.blocks, newel.WithLazyRows(func(_ context.Context, x []float64) ([]model.Row, error) {
			activity := 0.0
			for k, j := range hidden.Variables {
				activity += hidden.Coefficients[k] * x[j]
			}
			if activity < hidden.Lower || activity > hidden.Upper {
				return []model.Row{hidden}, nil
			}
			return nil, nil
		}))
		if err != nil || !testkit.Near(result.Objective, c.optimum()) {
			t.Fatalf("got %+v, %v, want %v", result, err, c.optimum())
		}
		c.check(t, result)
	})
}

func TestALazyRowMustCutTheSolutionOff(t *testing.T) {
	idle := func(context.Context, []float64) ([]model.Row, error) { return []model.Row{{Upper: 1}}, nil }
	if _, err := newel.Solve(t.Context(), hard(t), newel.WithLazyRows(idle)); err == nil || !strings.Contains(err.Error(), "rows that it satisfies") {
		t.Errorf("got %v", err)
	}
}

// The rows against subtours are too many to list, so they are given when a solution has one.
func ExampleWithLazyRows() {
	places := []complex128{0, 1, 1i, 9, 10, 9 + 1i}
	b, arcs := model.NewBuilder("tour"), model.Pairs(len(places), len(places))
	drive := model.Binaries(b, "drive", arcs)
	b.Minimize(model.SumOver(arcs, func(a [2]int) model.Expr {
		return drive.At(a).Times(math.Hypot(real(places[a[0]]-places[a[1]]), imag(places[a[0]]-places[a[1]])))
	}))
	for p := range places {
		b.Fix(drive.At([2]int{p, p}), 0)
		b.Add("", model.SumOver(model.Range(len(places)), func(q int) model.Var { return drive.At([2]int{p, q}) }).Equal(1))
		b.Add("", model.SumOver(model.Range(len(places)), func(q int) model.Var { return drive.At([2]int{q, p}) }).Equal(1))
	}
	m, _ := b.Model()

	result, _ := newel.Solve(context.Background(), m, newel.WithLazyRows(func(_ context.Context, x []float64) ([]model.Row, error) {
		reached := map[int]bool{0: true}
		for range places {
			for _, a := range arcs {
				reached[a[1]] = reached[a[1]] || reached[a[0]] && model.Value(drive.At(a), x) > 0.5
			}
		}
		leaving := slices.DeleteFunc(slices.Clone(arcs), func(a [2]int) bool { return !reached[a[0]] || reached[a[1]] })
		if len(leaving) == 0 {
			return nil, nil
		}
		return []model.Row{model.SumOver(leaving, drive.At).AtLeast(1).Row()}, nil
	}))
	fmt.Printf("%s %.2f\n", result.Status, result.Objective)
	// Output: optimal 21.41
}

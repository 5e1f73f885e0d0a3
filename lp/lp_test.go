package lp_test

import (
	"context"
	"fmt"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/lp"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func Example() {
	b := model.NewBuilder("bakery")
	bread, cake := b.Continuous("bread", 0, 8), b.Continuous("cake", 0, 8)
	b.Maximize(bread.Times(2).Plus(cake.Times(5)))
	flour := b.Add("flour", bread.Plus(cake.Times(2)).AtMost(20))
	m, _ := b.Model()

	program, err := lp.New(m, lp.Auto)
	if err != nil {
		panic(err)
	}
	defer program.Close()
	s, _ := program.Solve(context.Background())
	fmt.Println(s.Objective, s.Value(bread), s.Duals[flour], s.ReducedCosts[cake.Index()])

	program.SetRowBounds(flour, 0, 10)
	program.AddRow(model.AtMost(cake, bread.Times(2)).Row())
	s, _ = program.Solve(context.Background())
	fmt.Printf("%.1f %.1f\n", s.Objective, s.Values)
	// Output:
	// 48 4 2 1
	// 24.0 [2.0 4.0]
}

func change(r testkit.Random, p *lp.Program) {
	m := p.Model()
	j, i, lower := r.IntN(len(m.Variables)), r.IntN(len(m.Rows)), r.Whole(-4, 2)
	switch r.IntN(5) {
	case 0:
		p.SetBounds(j, lower, lower+r.Whole(-1, 9))
	case 1:
		p.SetCost(j, r.Whole(-9, 9))
	case 2:
		p.SetRowBounds(i, lower-5, lower+r.Whole(-6, 30))
	case 3:
		p.AddRow(model.Row{Lower: math.Inf(-1), Upper: r.Whole(0, 9), Variables: []int{j}, Coefficients: []float64{r.Whole(-3, 3)}})
	case 4:
		if len(m.Variables) < 4 {
			p.AddVariable(model.Variable{Cost: r.Whole(-9, 9), Upper: 3}, []int{i}, []float64{r.Whole(-3, 3)})
		}
	}
}

func TestChangedProgramsAgreeWithExactArithmetic(t *testing.T) {
	testkit.HiGHS(t)
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, err := lp.New(r.MIP(r.Between(1, 3), r.Between(1, 3)), []lp.Backend{lp.HiGHS, lp.Simplex}[r.IntN(2)])
		if err != nil {
			t.Fatal(err)
		}
		defer p.Close()
		for range 6 {
			s, err := p.Solve(t.Context())
			m := p.Model()
			if want := testkit.ExactOptimum(m) + m.Offset; err != nil || !testkit.Near(s.Objective, want) {
				t.Fatalf("got %+v, %v, want %v for\n%v", s, err, want, m)
			}
			if s.Status == lp.Optimal {
				if value, err := testkit.DualValue(m, s.Duals, s.ReducedCosts); err != nil || !testkit.Near(value, s.Objective) {
					t.Fatalf("the duals are worth %v, not %v: %v", value, s.Objective, err)
				}
			}
			change(r, p)
		}
	})
}

func TestAMistakenChangeIsReported(t *testing.T) {
	for want, spoil := range map[string]func(*lp.Program){
		"SetCost: there is no variable with index 7": func(p *lp.Program) { p.SetCost(7, 1) },
		"SetBounds: variable x1: the bounds are NaN": func(p *lp.Program) { p.SetBounds(0, math.NaN(), 1) },
		"AddVariable: there is no row with index 0":  func(p *lp.Program) { p.AddVariable(model.Variable{}, []int{0}, []float64{1}) },
		"closed": func(p *lp.Program) { p.Close(); p.SetCost(0, 1) },
	} {
		p, err := lp.New(&model.Model{Variables: []model.Variable{{Upper: 1}}}, lp.Simplex)
		if err != nil {
			t.Fatal(err)
		}
		spoil(p)
		if _, err := p.Solve(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestExtremeNumbersAgreeWithExactArithmetic(t *testing.T) {
	testkit.HiGHS(t)
	for seed := range uint64(500) {
		m := testkit.Seeded(seed).Extreme()
		for j := range m.Variables {
			m.Variables[j].Integer = false
		}
		exact, _ := testkit.RationalVerdict(m, testkit.AsDecimal)
		for _, backend := range []lp.Backend{lp.HiGHS, lp.Simplex} {
			program, err := lp.New(m, backend)
			if err != nil {
				t.Fatal(err)
			}
			got, err := program.Solve(t.Context())
			program.Close()
			if err != nil {
				t.Fatalf("seed %d on %s: %v", seed, backend, err)
			}
			right := got.Status == lp.Optimal && m.Check(got.Values) == nil && testkit.Near(got.Objective, exact.Optimum)
			if exact.Unbounded {
				right = got.Status == lp.Unbounded
			} else if exact.Infeasible {
				// The rows may yet hold within their tolerance.
				right = got.Status != lp.Optimal || m.Check(got.Values) == nil
			}
			if !right {
				t.Errorf("seed %d on %s: %s with %v, want %+v", seed, backend, got.Status, got.Objective, exact)
			}
		}
	}
}

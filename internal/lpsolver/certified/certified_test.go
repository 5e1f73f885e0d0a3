package certified_test

import (
	"context"
	"flag"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/lpsolver/simplex"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

var mostRows = flag.Int("rows", 250, "the most rows of the netlib models that are tried")

func TestMain(m *testing.M) { testkit.Main(m) }

func decide(t *testing.T, backend linear.Backend, m *model.Model) certified.Outcome {
	t.Helper()
	program := certified.Open(backend, m)
	defer program.Close()
	outcome, err := program.Decide(t.Context(), linear.Dual)
	if err != nil {
		t.Fatalf("%s: %v", backend.Name(), err)
	}
	if outcome.Status == linear.Optimal && (!outcome.IsTight() || m.Check(outcome.Values) != nil) {
		t.Fatalf("%s: %v with the bound %v: %v", backend.Name(), outcome.Objective, outcome.Bound, m.Check(outcome.Values))
	}
	return outcome
}

// liar gives a status of its own, and zeros for every witness.
type liar struct {
	*simplex.LP
	status linear.Status
}

func (l liar) Solve(context.Context, linear.Algorithm) (linear.Status, error) { return l.status, nil }
func (l liar) DualRay() ([]float64, error)                                    { return l.Solution().Duals, nil }
func (l liar) PrimalRay() ([]float64, error)                                  { return l.Solution().Values, nil }

func (l liar) Solution() linear.Solution {
	m := l.Model()
	return linear.Solution{Values: make([]float64, len(m.Variables)), Duals: make([]float64, len(m.Rows))}
}

func TestNoBackEndsWordIsTaken(t *testing.T) {
	seen := map[linear.Status]int{}
	for seed := range uint64(200) {
		r := testkit.Seeded(seed)
		m := matrix.Normalize(r.Loosen(r.MIP(r.Between(2, 5), r.Between(1, 4))))
		for j := range m.Variables {
			m.Variables[j].Integer = false
		}
		exact, _ := testkit.RationalVerdict(m, testkit.AsDecimal)
		for _, lie := range []linear.Status{linear.Optimal, linear.Infeasible, linear.Unbounded} {
			backend := branchbound.Backend{Label: "liar", New: func() linear.LP { return liar{simplex.New(), lie} }}
			for _, form := range []*model.Model{m, testkit.Padded(m)} {
				outcome := decide(t, backend, form)
				seen[outcome.Status]++
				right := outcome.Status == linear.Unbounded
				if exact.Infeasible {
					right = outcome.Status != linear.Optimal
				} else if !exact.Unbounded {
					right = outcome.Status == linear.Optimal && testkit.Near(outcome.Objective+m.Offset, exact.Optimum)
				}
				if !right {
					t.Fatalf("seed %d, after the lie %v: %+v, want %+v", seed, lie, outcome, exact)
				}
			}
		}
	}
	if len(seen) != 3 {
		t.Errorf("not every status occurs: %v", seen)
	}
}

// These are too large for rational arithmetic at first, and most have variables without bounds.
func TestNetlibModelsAndTheirVariantsGetWitnesses(t *testing.T) {
	backends := []linear.Backend{testkit.HiGHS(t), branchbound.Embedded()}
	agreed := func(t *testing.T, m *model.Model) certified.Outcome {
		first, second := decide(t, backends[0], m), decide(t, backends[1], m)
		if first.Status != second.Status || !testkit.Near(first.Objective, second.Objective) {
			t.Fatalf("HiGHS has status %v and %v, the simplex %v and %v", first.Status, first.Objective, second.Status, second.Objective)
		}
		return first
	}
	for _, path := range testkit.Data(t, "lp/*.mps.gz") {
		input, err := formats.ReadModel(t.Context(), path, formats.Options{})
		if err != nil {
			t.Fatal(err)
		}
		m, name := matrix.Normalize(input.Model), filepath.Base(path)
		if len(m.Rows) > *mostRows {
			continue
		}
		var optimum certified.Outcome
		t.Run(name, func(t *testing.T) { optimum = agreed(t, m) })
		for _, factor := range []float64{-1, 1e6} {
			t.Run(name+" with other costs", func(t *testing.T) {
				other := &model.Model{Variables: slices.Clone(m.Variables), Rows: m.Rows}
				for j := range other.Variables {
					other.Variables[j].Cost *= factor
				}
				agreed(t, other)
			})
		}
		if optimum.Values == nil {
			continue
		}
		t.Run(name+" below its optimum", func(t *testing.T) {
			limit := optimum.Objective - 1e-4*math.Abs(optimum.Objective)
			cut := model.Row{Lower: math.Inf(-1), Upper: limit, Variables: model.Range(len(m.Variables)), Coefficients: matrix.Costs(m)}
			below := matrix.Normalize(&model.Model{Variables: m.Variables, Rows: append(slices.Clip(m.Rows), cut)})
			if status := agreed(t, below).Status; status != linear.Infeasible {
				t.Errorf("the status is %v", status)
			}
		})
	}
}

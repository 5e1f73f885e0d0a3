package branchprice_test

import (
	"math"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/branchprice"
	"github.com/newel-solver/newel/internal/pricer/chainpricer"
	"github.com/newel-solver/newel/internal/pricer/mip"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// TestThePapersExample follows sections 2.1, 3.1 and 5.3 of Clausen, Lusby and
// Ropke, as a minimization: the bound 6.5, four violated cuts, then 6 and integer.
func TestThePapersExample(t *testing.T) {
	m := &model.Model{Rows: []model.Row{
		{Lower: math.Inf(-1), Upper: 2, Variables: []int{0, 1, 2}, Coefficients: []float64{2, 1, 1}},
		{Lower: math.Inf(-1), Upper: 2, Variables: []int{1, 2, 3}, Coefficients: []float64{1, 1, 1}},
	}}
	for _, profit := range []float64{3, 2, 2, 3} {
		m.Variables = append(m.Variables, model.Variable{Cost: -profit, Upper: 1, Integer: true})
	}
	backend := branchbound.Embedded()
	for name, pricer := range map[string]subproblem.Factory{
		"chain": func(b *subproblem.Block) (subproblem.Pricer, error) { return chainpricer.New(b, 0) },
		"mip":   func(b *subproblem.Block) (subproblem.Pricer, error) { return mip.New(b, backend, 0), nil },
	} {
		settings, watch := branchprice.DefaultSettings(), tracker.New(m, nil)
		settings.FullRoot = true
		problem := branchprice.Problem{Model: m, Decomposition: blockform.Consecutive(m, []int{0, 1}, 1), Backend: backend, Pricer: pricer}
		if err := branchprice.Solve(t.Context(), problem, settings, watch); err != nil {
			t.Fatal(err)
		}
		s := watch.State()
		if !testkit.Near(s.RootBoundBeforeCuts, -6.5) || s.Cuts != 4 || s.CutRounds != 1 || !testkit.Near(s.RootBound, -6) ||
			s.Nodes != 1 || s.Bound != -6 || !slices.Equal(s.Solution, []float64{1, 0, 0, 1}) {
			t.Errorf("%s pricer: got %+v", name, s)
		}
	}
}

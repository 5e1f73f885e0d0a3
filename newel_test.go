package newel_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/lpsolver/simplex"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func ExampleSolve() {
	b := model.NewBuilder("picnic")
	bread, wine := b.Integer("bread", 0, 5), b.Integer("wine", 0, 2)
	b.Maximize(bread.Times(4).Plus(wine.Times(9)))
	b.Add("basket", bread.Times(2).Plus(wine.Times(4)).AtMost(11))
	m, err := b.Model()
	if err != nil {
		panic(err)
	}
	result, err := newel.Solve(context.Background(), m)
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Status, result.Objective, result.Value(bread), result.Value(wine))
	// Output: optimal 22 1 2
}

func ExampleReadFile() {
	m, _, err := newel.ReadFile(context.Background(), "examples/bookings.tkp")
	if err != nil {
		panic(err)
	}
	result, err := newel.Solve(context.Background(), m, newel.WithMethod(newel.BCP))
	if err != nil {
		panic(err)
	}
	fmt.Println(result.Status, "in", result.Nodes, "node")
	// Output: optimal in 1 node
}

func hard(t *testing.T) *model.Model {
	t.Helper()
	usual := tkp.Range{Min: 1, Max: 100}
	in, err := tkp.ClassU{Items: 600, Horizon: 600, Duration: 140, Capacity: 700, Profit: usual, Weight: usual}.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	return testkit.Must(in)
}

func solve(t rapid.TB, m *model.Model, options ...newel.Option) *newel.Result {
	t.Helper()
	result, err := newel.Solve(context.Background(), m, options...)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestCancellingKeepsTheBestSolutionAndAValidBound(t *testing.T) {
	m := hard(t)
	optimum := solve(t, m).Objective
	for _, method := range []newel.Method{newel.BCP, newel.BP, newel.Chain, newel.BB, newel.SSDP} {
		ctx, cancel := context.WithCancel(t.Context())
		var seen []float64
		result, err := newel.Solve(ctx, m, newel.WithMethod(method),
			newel.OnSolution(func(x newel.Solution, objective float64) { seen = append(seen, m.Objective(x), objective) }),
			newel.OnProgress(func(p newel.Progress) {
				if !math.IsNaN(p.Gap) {
					cancel()
				}
			}))
		cancel()
		if err != nil {
			t.Fatal(err)
		}
		if result.Status != newel.Interrupted || m.Check(result.Solution) != nil || !(result.Objective <= optimum && result.Bound >= optimum) ||
			!slices.IsSorted(seen) || seen[len(seen)-1] != result.Objective {
			t.Errorf("%s: %s with %+v after %v, for the optimum %v", method, result.Status, result.Progress, seen, optimum)
		}
	}
}

func TestLimitsAndStartingSolutions(t *testing.T) {
	m := hard(t)
	best := solve(t, m)
	if r := solve(t, m, newel.WithMethod(newel.BB), newel.WithNodeLimit(3), newel.WithStart(best.Solution)); r.Status != newel.NodeLimit || r.Nodes != 3 || r.Objective != best.Objective {
		t.Errorf("%s with %+v", r.Status, r.Progress)
	}
	if r := solve(t, m, newel.WithMethod(newel.BCP), newel.WithGap(0.05)); r.Status != newel.GapLimit || r.Gap > 0.05 {
		t.Errorf("%s with %+v", r.Status, r.Progress)
	}
	if r := solve(t, m, newel.WithMethod(newel.BCP), newel.WithAbsoluteGap(best.Objective/20)); r.Status != newel.GapLimit || r.Bound-r.Objective > best.Objective/20 {
		t.Errorf("%s with %+v", r.Status, r.Progress)
	}
	if r := solve(t, m, newel.WithMethod(newel.BB), newel.WithMemoryLimit(1)); r.Status != newel.MemoryLimit {
		t.Errorf("%s with %+v", r.Status, r.Progress)
	}
	if r := solve(t, m, newel.WithBlocks([][]int{model.Range(len(m.Rows))})); r.Blocks != 1 || r.Objective != best.Objective {
		t.Errorf("%s with %+v", r.Status, r.Progress)
	}
	if r := solve(t, m, newel.WithTimeLimit(1)); r.Status != newel.TimeLimit {
		t.Errorf("%s with %+v", r.Status, r.Progress)
	}
	if _, err := newel.Solve(t.Context(), m, newel.WithStart(make([]float64, len(m.Variables)+1))); err == nil || !strings.Contains(err.Error(), "values for") {
		t.Errorf("a start for a larger model gave %v", err)
	}
}

func TestManySolvesAtOnce(t *testing.T) {
	m := testkit.Must(testkit.Seeded(1).TKP(16))
	want := testkit.Optimum(m)
	var group sync.WaitGroup
	for k := range 16 {
		group.Go(func() {
			method := []newel.Method{newel.Auto, newel.BCP, newel.BP, newel.BB}[k%4]
			if result, err := newel.Solve(t.Context(), m, newel.WithMethod(method), newel.WithBlockSize(k/8), newel.WithSeed(uint64(k))); err != nil || result.Objective != want {
				t.Errorf("%s: %+v, %v", method, result, err)
			}
		})
	}
	group.Wait()
}

// enumerator is a pricer. If it is blind, it ignores patterns; if it is lazy, it finds only some points.
type enumerator struct {
	block       plugin.Block
	blind, lazy bool
}

func (e enumerator) HandlesPatterns() bool { return !e.blind }

func (e enumerator) Price(_ context.Context, request *plugin.Request) (plugin.Prices, error) {
	if e.blind {
		request.Patterns = nil
	}
	bounded := &model.Model{Variables: slices.Clone(e.block.Model.Variables), Rows: e.block.Model.Rows}
	for j := range bounded.Variables {
		bounded.Variables[j].Lower, bounded.Variables[j].Upper = request.Lower[j], request.Upper[j]
	}
	prices := plugin.Prices{Exact: !e.lazy}
	for x := range testkit.Points(bounded) {
		if prices.Points == nil || !e.lazy && request.Cost(x) < request.Cost(prices.Points[0]) {
			prices.Points = [][]float64{slices.Clone(x)}
		}
	}
	return prices, nil
}

type fixedBlocks [][]int

func (f fixedBlocks) Detect(context.Context, *model.Model) ([][]int, error) { return f, nil }

// supports separates the tightest valid row in the direction of the objective, found by enumeration.
type supports struct {
	m     *model.Model
	calls *int
}

func (s supports) Separate(context.Context, []float64) ([]model.Row, error) {
	*s.calls++
	row := model.Row{Lower: math.Inf(1), Upper: math.Inf(-1), Variables: model.Range(len(s.m.Variables))}
	for _, v := range s.m.Variables {
		row.Coefficients = append(row.Coefficients, v.Cost)
	}
	for x := range testkit.Points(s.m) {
		value := s.m.Objective(x) - s.m.Offset
		row.Lower, row.Upper = min(row.Lower, value), max(row.Upper, value)
	}
	if row.Lower > row.Upper {
		return nil, nil
	}
	return []model.Row{row}, nil
}

type brancher func(x []float64, candidates []int) int

func (b brancher) Choose(x []float64, candidates []int) int { return b(x, candidates) }

// coldSimplex is an LP solver that can be made to lie about its duals.
type coldSimplex struct{ lie float64 }

func (coldSimplex) Name() string { return "cold" }

func (c coldSimplex) SolveLP(ctx context.Context, m *model.Model) (plugin.LPSolution, error) {
	program := simplex.New()
	linear.Load(program, m)
	if status, err := program.Solve(ctx, linear.Dual); err != nil || status != linear.Optimal {
		return plugin.LPSolution{Infeasible: status == linear.Infeasible, Unbounded: status == linear.Unbounded}, err
	}
	s := program.Solution()
	for i := range s.Duals {
		s.Duals[i] += c.lie
	}
	return plugin.LPSolution{Values: s.Values, Duals: s.Duals}, nil
}

func TestPluginsKeepTheAnswer(t *testing.T) {
	separations, choices, cuts := 0, 0, 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := []*model.Model{testkit.Must(r.TKP(14)), r.MIP(9, 6)}[r.IntN(2)]
		blind, lazy, want := r.OneIn(2), r.OneIn(3), testkit.Optimum(m)
		for _, extra := range []newel.Option{
			newel.WithPricer(func(b plugin.Block) (plugin.Pricer, error) { return enumerator{b, blind, lazy}, nil }),
			newel.WithSeparator(supports{m, &separations}),
			newel.WithBrancher(brancher(func(_ []float64, candidates []int) int { choices++; return candidates[len(candidates)-1] })),
			newel.WithLPSolver(coldSimplex{}),
		} {
			result := solve(t, m, newel.WithDetector(fixedBlocks(r.Blocks(len(m.Rows)))), extra)
			cuts += result.Cuts
			if !testkit.Near(result.Objective, want) || !testkit.Near(result.Bound, want) || result.Method != newel.BCP {
				t.Fatalf("%s by %s with %+v, want %v", result.Status, result.Method, result.Progress, want)
			}
		}
	})
	if separations == 0 || choices == 0 || cuts == 0 {
		t.Errorf("%d separations, %d choices and %d cuts", separations, choices, cuts)
	}
}

type pricerFunc func(*plugin.Request) (plugin.Prices, error)

func (pricerFunc) HandlesPatterns() bool { return true }

func (p pricerFunc) Price(_ context.Context, request *plugin.Request) (plugin.Prices, error) {
	return p(request)
}

func TestAPluginsFaultIsAnError(t *testing.T) {
	m := testkit.Must(testkit.Seeded(1).TKP(60))
	pricer := func(p pricerFunc) newel.Option {
		return newel.WithPricer(func(plugin.Block) (plugin.Pricer, error) { return p, nil })
	}
	for want, options := range map[string][]newel.Option{
		"a point that breaks row c": {pricer(func(r *plugin.Request) (plugin.Prices, error) {
			return plugin.Prices{Points: [][]float64{r.Upper}}, nil
		})},
		"has 0 values for":          {pricer(func(*plugin.Request) (plugin.Prices, error) { return plugin.Prices{Points: [][]float64{{}}}, nil })},
		": out of ideas":            {pricer(func(*plugin.Request) (plugin.Prices, error) { return plugin.Prices{}, errors.New("out of ideas") })},
		"panic: slipped":            {pricer(func(*plugin.Request) (plugin.Prices, error) { panic("slipped") })},
		"row c1 is listed twice":    {newel.WithDetector(fixedBlocks{{0}, {0}})},
		"not one of the candidates": {newel.WithBrancher(brancher(func([]float64, []int) int { return -1 }))},
		"the LP solver cold":        {newel.WithLPSolver(coldSimplex{lie: 1}), newel.WithMethod(newel.BB)},
		"chain takes no detector":   {newel.WithDetector(fixedBlocks{}), newel.WithMethod(newel.Chain)},
	} {
		if _, err := newel.Solve(t.Context(), m, options...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

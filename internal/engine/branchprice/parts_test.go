package branchprice

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/chainpricer"
	"github.com/newel-solver/newel/internal/pricer/packing"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// triangle packs three items of weight 2 into three bins of 5. The master takes
// each pair by one half, for 1.5 bins, and each item's dual is 0.5. The optimum is 2.
func triangle() *model.Model {
	const bins, items = 3, 3
	m, packed := &model.Model{}, make([]model.Row, items)
	for range bins {
		first := len(m.Variables)
		m.Variables = append(m.Variables, model.Variable{Cost: 1, Upper: 1, Integer: true})
		for i := range packed {
			m.Variables = append(m.Variables, model.Variable{Upper: 1, Integer: true})
			packed[i] = model.Row{Lower: 1, Upper: 1, Variables: append(packed[i].Variables, first+1+i), Coefficients: append(packed[i].Coefficients, 1)}
		}
		m.Rows = append(m.Rows, model.Row{Lower: math.Inf(-1), Variables: model.Range(len(m.Variables))[first:], Coefficients: []float64{-5, 2, 2, 2}})
	}
	m.Rows = append(m.Rows, packed...)
	return m
}

// emptyRoot returns the generator of the triangle's root.
func emptyRoot(t *testing.T, settings Settings) *generator {
	t.Helper()
	return rootOf(t, triangle(), testkit.FirstBlocks(3, 1), settings, func(b *subproblem.Block) (subproblem.Pricer, error) { return packing.New(b) })
}

// rootOf returns the generator of a root, before it has a column.
func rootOf(t *testing.T, m *model.Model, blocks [][]int, settings Settings, pricer subproblem.Factory) *generator {
	t.Helper()
	ctx, effort := work.Limit(t.Context(), math.MaxInt64)
	t.Cleanup(effort.Close)
	in := &instance{ctx: ctx, settings: settings, tracker: tracker.New(m, nil), scale: tracker.NewScale(m), effort: effort, problem: Problem{
		Model: m, Decomposition: blockform.New(m, "given", blocks), Backend: branchbound.Embedded(), Pricer: pricer,
	}}
	classes := in.restate()
	first, err := in.start(classes)
	if err != nil {
		t.Fatal(err)
	}
	master := newMaster(in, classes, first)
	master.enter(decision{}, settings.Stabilization.Penalty)
	return newGenerator(master, first)
}

// solveNode returns the master's bound under a decision.
func solveNode(t *testing.T, g *generator, d decision) float64 {
	t.Helper()
	g.master.enter(d, g.in.settings.Stabilization.Penalty)
	sought := &goal{bound: math.Inf(-1), exact: true}
	result, err := g.generate(sought)
	if err != nil {
		t.Fatal(err)
	}
	if result == closed {
		return math.Inf(1)
	}
	return sought.bound
}

func TestColumnGenerationFindsTheKnownDuals(t *testing.T) {
	for _, penalty := range []float64{0, 0.1} {
		settings := DefaultSettings()
		settings.Stabilization.Penalty = penalty
		g := emptyRoot(t, settings)
		bound, duals := solveNode(t, g, decision{}), g.master.solution.Duals[:3]
		if !testkit.Near(bound, 1.5) || !slices.EqualFunc(duals, []float64{0.5, 0.5, 0.5}, testkit.Near) || len(g.master.blocks) != 1 {
			t.Errorf("penalty %v: the bound is %v, the duals are %v, from %d blocks", penalty, bound, duals, len(g.master.blocks))
		}
	}
}

type failingLP struct{ linear.LP }

func (failingLP) Solve(context.Context, linear.Algorithm) (linear.Status, error) {
	return linear.Infeasible, linear.ErrNumerical
}

func TestTheBackEndTakesOverFromASmallLPThatFails(t *testing.T) {
	g := emptyRoot(t, DefaultSettings())
	g.master.program, g.master.small = failingLP{g.master.program}, true
	if bound := solveNode(t, g, decision{}); !testkit.Near(bound, 1.5) {
		t.Errorf("the bound is %v", bound)
	}
}

// With λ ≥ 1 at a cost of 10 the dual is 10. A box around 4 that is strong enough holds it at its edge.
func TestTheBoxHoldsADualUntilItsPenaltyIsGone(t *testing.T) {
	b := box{settings: Stabilization{Width: 1, Floor: 0.01}, penalty: 2}
	b.hold(0, 4)
	dual := func() float64 {
		program := branchbound.Embedded().NewLP()
		defer program.Close()
		program.AddRows([]linear.Row{{Lower: 1, Upper: 1}})
		columns := []linear.Column{{Cost: 10, Upper: math.Inf(1), Vector: linear.Vector{Index: []int{0}, Value: []float64{1}}}}
		for _, sign := range []float64{1, -1} {
			slack := b.slack(0, sign)
			columns = append(columns, linear.Column{Cost: slack.cost, Upper: slack.upper, Vector: linear.Vector{Index: []int{0}, Value: []float64{sign}}})
		}
		program.AddColumns(columns)
		if status, err := program.Solve(t.Context(), linear.Dual); err != nil || status != linear.Optimal {
			t.Fatal(status, err)
		}
		return program.Solution().Duals[0]
	}
	for _, step := range []struct{ want, nextPenalty float64 }{{5, 2}, {6, 0.001}, {10, 0}} {
		got := dual()
		if !testkit.Near(got, step.want) {
			t.Fatalf("the dual is %v, want %v", got, step.want)
		}
		b.recentre([]float64{got}, step.nextPenalty)
	}
	if b.slack(1, 1) != (terms{}) {
		t.Error("a row without a centre is held")
	}
}

func TestSmoothingStaysNearTheBestDuals(t *testing.T) {
	s := smoothing{weight: firstWeight}
	if s.between([]float64{4, 0}) != nil {
		t.Error("it smooths without a centre")
	}
	s.observe([]float64{0, 2}, 7)
	s.observe([]float64{9, 9}, 6)
	if got := s.between([]float64{4, 0}); !slices.Equal(got, []float64{2, 1}) {
		t.Errorf("it prices at %v", got)
	}
	s.adapt(true)
	if got := s.between([]float64{4, 0}); !slices.EqualFunc(got, []float64{2.4, 0.8}, testkit.Near) {
		t.Errorf("after a rise it prices at %v", got)
	}
	s.forget()
	s.observe([]float64{9, 9}, 6)
	if !slices.Equal(s.centre, []float64{9, 9}) {
		t.Errorf("at a new node the centre is %v", s.centre)
	}
}

func TestThePoolRetiresOnlyIdleDearColumns(t *testing.T) {
	p, owner := pool{known: map[string]*column{}}, &block{}
	at := func(key string, cost float64) *column {
		return &column{block: owner, key: key, terms: terms{cost: cost}, entries: linear.Vector{Index: []int{0}, Value: []float64{1}}}
	}
	kept := at("kept", 9)
	kept.kept = true
	if fresh := p.add([]*column{at("used", 1), at("tied", 1), at("dear", 9), at("dear", 9), at("kept", 9), kept}); len(fresh) != 4 {
		t.Fatalf("%d columns are new", len(fresh))
	}
	duals := []float64{1}
	for range retireAge + 1 {
		if p.stale(duals, 1) != nil {
			t.Fatal("a young column retires")
		}
		p.weigh([]float64{1, 0, 0, 0})
	}
	marked := p.stale(duals, 1)
	if !slices.Equal(marked, []bool{false, false, true, false}) {
		t.Fatalf("%v retire", marked)
	}
	p.remove(marked)
	if len(p.add([]*column{at("dear", 9)})) != 1 {
		t.Error("a retired column cannot come back")
	}
}

func TestBranchesOnIdenticalBlocksCutOffTheTriangle(t *testing.T) {
	for name, children := range map[string]func(*master) []decision{
		"pairs":   func(m *master) []decision { return newPairBrancher(m).children(decision{}) },
		"regions": func(m *master) []decision { return (&regionBrancher{master: m}).children(decision{}) },
	} {
		g := emptyRoot(t, DefaultSettings())
		solveNode(t, g, decision{})
		decisions := children(g.master)
		if len(decisions) != 2 {
			t.Fatalf("%s: %d children", name, len(decisions))
		}
		if bounds := []float64{solveNode(t, g, decisions[0]), solveNode(t, g, decisions[1])}; !testkit.Near(slices.Min(bounds), 2) {
			t.Errorf("%s: the children's bounds are %v", name, bounds)
		}
	}
}

func TestPseudoCostsPreferWhatRaisedBothSides(t *testing.T) {
	p := pseudoCosts{byVariable: map[int]*[2]mean{}}
	for j, values := range [][2]float64{{12, 12}, {10, 30}} {
		for side, s := range stepsAt(j, 0.5, 10) {
			p.learn(s, values[side])
		}
	}
	// The third variable has no history, and gets the means of 2 down and 22 up.
	if both, one, unknown := p.score(0, 0.5), p.score(1, 0.5), p.score(2, 0.5); both != 4 || one > 1e-3 || unknown != 11 {
		t.Errorf("the scores are %v, %v and %v", both, one, unknown)
	}
}

func TestEachHeuristicPacksTheTriangle(t *testing.T) {
	for name, run := range map[string]func(*generator) error{
		"greedy": func(g *generator) error { return newGreedy(g.master).run() },
		"dive":   func(g *generator) error { return newDive(g, 0).run(solveNode(t, g, decision{})) },
		"MIP": func(g *generator) error {
			solveNode(t, g, decision{})
			return solveInIntegers(g.master, promisingColumns(g.master))
		},
	} {
		g := emptyRoot(t, DefaultSettings())
		if err := run(g); err != nil || g.in.tracker.State().Objective != 2 {
			t.Errorf("%s: %v bins, and %v", name, g.in.tracker.State().Objective, err)
		}
	}
}

func TestTheRootsCutsGiveTheCompactLPTheMastersBound(t *testing.T) {
	g, root := emptyRoot(t, DefaultSettings()), rootDuals{bound: math.Inf(-1)}
	if _, err := g.generate(&goal{bound: math.Inf(-1), exact: true, onBound: root.observe}); err != nil {
		t.Fatal(err)
	}
	m := triangle()
	for _, want := range []float64{1.2, 1.5} {
		program := linear.Relaxation(branchbound.Embedded(), m)
		if _, err := program.Solve(t.Context(), linear.Dual); err != nil || math.Abs(program.Solution().Objective-want) > 1e-4 {
			t.Errorf("the bound is %v, want %v; %v", program.Solution().Objective, want, err)
		}
		m.Rows = append(m.Rows, root.cuts(g.master).Rows...)
	}
	if optimum := testkit.Optimum(m); optimum != 2 {
		t.Errorf("with the cuts the optimum is %v", optimum)
	}
}

// The core starts from the empty solution or from the best but one, so that it must not fix the optimum away.
func TestTheCoreKeepsTheOptimumBesideABudget(t *testing.T) {
	fixed := 0
	for seed := range uint64(60) {
		r := testkit.Seeded(seed)
		m := testkit.Must(r.TKP(14))
		m.Sense = model.Minimize
		rows, budget := model.Range(len(m.Rows)), model.Row{Lower: math.Inf(-1), Upper: 40, Variables: model.Range(len(m.Variables))}
		for j := range m.Variables {
			m.Variables[j].Cost *= -1
			budget.Coefficients = append(budget.Coefficients, r.Whole(5, 20))
		}
		m.Rows = append(m.Rows, budget)
		g := rootOf(t, m, slices.Collect(slices.Chunk(rows, 2)), DefaultSettings(), func(b *subproblem.Block) (subproblem.Pricer, error) { return chainpricer.New(b, 0) })
		root, optimum := rootDuals{bound: math.Inf(-1)}, testkit.Optimum(m)
		for x := range testkit.Points(m) {
			if value := m.Objective(x); value > optimum && (seed%2 == 0 || value == 0) {
				g.in.tracker.Offer(x)
			}
		}
		start := g.in.tracker.State().Solution
		if _, err := g.generate(&goal{bound: math.Inf(-1), exact: true, onBound: root.observe}); err != nil {
			t.Fatal(err)
		}
		g.in.tracker = tracker.New(m, nil)
		g.in.tracker.Offer(start)
		c := newCore(g.master, &root)
		if err := c.probe(); err != nil {
			t.Fatal(err)
		}
		fixes := slices.ContainsFunc(c.loss, func(loss [2]float64) bool { return g.in.tracker.Prunes(root.bound + max(loss[0], loss[1])) })
		proven := c.search() // it declines a model that is mostly its budget
		if proven && g.in.tracker.State().Objective != optimum {
			t.Errorf("seed %d: it proves %v, want %v", seed, g.in.tracker.State().Objective, optimum)
		}
		if fixes && proven {
			fixed++
		}
	}
	if fixed < 25 {
		t.Errorf("only %d cores were proven with a binary fixed", fixed)
	}
}

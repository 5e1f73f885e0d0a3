package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestTheChainSearchAgreesWithEnumerationOnAnyRows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		for _, m := range []*model.Model{r.Plan(r.Between(1, 13)), r.MIP(r.Between(1, 9), r.Between(0, 7))} {
			optimum := testkit.Optimum(m)
			for _, presolve := range []bool{true, false} {
				expect(t, run(t, r.Shuffled(m), "chain", func(c *solve.Config) { c.Presolve, c.Threads = presolve, r.Between(1, 3) }), optimum)
			}
		}
	})
}

func TestTheChainSearchAndItsPricerAgreeWithHiGHSOnLongerPlans(t *testing.T) {
	testkit.HiGHS(t)
	rapid.Check(t, func(rt *rapid.T) {
		r := testkit.Draw(rt)
		m := r.Plan(r.Between(30, 150))
		optimum := testkit.Reference(t, m)
		expect(rt, run(rt, r.Shuffled(m), "chain", func(c *solve.Config) { c.Threads = r.Between(1, 3) }), optimum)
		if len(m.Variables) < 60 {
			expect(rt, run(rt, m, "bcp", func(c *solve.Config) { c.Pricer, c.BlockSize = "chain", r.Between(4, 12) }), optimum)
		}
	})
}

func TestRingsAndTreesAgreeWithHiGHS(t *testing.T) {
	testkit.HiGHS(t)
	for seed := range uint64(12) {
		r := testkit.Seeded(seed)
		for _, parent := range [][]int{testkit.Ring(70), r.Tree(70)} {
			m := r.Network(parent, 110, 7)
			optimum := testkit.Reference(t, m)
			for _, method := range []string{"chain", "auto", "bcp"} {
				expect(t, run(t, r.Shuffled(m), method, nil), optimum)
			}
		}
	}
}

func TestATreeOfBlocksTakesOneNode(t *testing.T) {
	trees, cuts := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.Network(r.Tree(r.Between(5, 30)), 50, 6)
		var blocks [][]int
		for i := range m.Rows {
			blocks = append(blocks, []int{i})
		}
		d := blockform.New(m, "", blocks)
		if err := d.Theorem(m); err != nil {
			t.Fatal(err)
		}
		result := run(t, m, "bcp", func(c *solve.Config) { c.Blocks, c.NodeLimit = blocks, 1 })
		expect(t, result, run(t, m, "chain", nil).Objective)
		if !d.IsChain() {
			trees++
			cuts += result.Cuts
		}
	})
	if trees == 0 || cuts == 0 {
		t.Errorf("%d trees needed %d cuts", trees, cuts)
	}
}

func TestTheStructureIsToldInPlainWords(t *testing.T) {
	r := testkit.Seeded(1)
	line := testkit.Line(300)
	with := func(m *model.Model, name string, variables []int, coefficient func(k int) float64, upper float64) *model.Model {
		row := model.Row{Name: name, Lower: math.Inf(-1), Upper: upper, Variables: variables}
		for k := range variables {
			row.Coefficients = append(row.Coefficients, coefficient(k))
		}
		m.Rows = append(m.Rows, row)
		return m
	}
	continuous := r.Network(line, 900, 12)
	continuous.Variables[7].Integer = false
	for _, c := range []struct {
		m     *model.Model
		suits bool
		want  string
	}{
		{r.Network(line, 900, 12), true, "knapsack rows in a band"},
		{r.Network(testkit.Ring(300), 900, 12), true, "from a ring that is cut through"},
		{with(r.Network(line, 900, 12), "budget", model.Range(900), func(k int) float64 { return float64(1 + k%7) }, 900), true, "beside the dense row budget"},
		{continuous, false, "is continuous"},
		{r.Packing(30, 100, 1), false, "rows"},
	} {
		m := matrix.Normalize(r.Shuffled(c.m))
		if suits, reason := solve.DescribeChain(t.Context(), detect.Analyze(t.Context(), m)); suits != c.suits || !strings.Contains(reason, c.want) {
			t.Errorf("got %v and %q, want %v and %q", suits, reason, c.suits, c.want)
		}
	}
}

func TestMandatoryRowsKeepTheKnapsackSearch(t *testing.T) {
	r := testkit.Seeded(1)
	m := r.Network(testkit.Line(200), 600, 12)
	best := run(t, m, "chain", nil)
	for j := 0; len(m.Rows) < 205; j++ {
		if best.Solution[j] == 1 {
			m.Rows = append(m.Rows, model.Row{Lower: 1, Upper: 1, Variables: []int{j}, Coefficients: []float64{1}})
		}
	}
	var notes []string
	result := run(t, m, "auto", func(c *solve.Config) { c.OnNote = func(note string) { notes = append(notes, note) } })
	expect(t, result, best.Objective)
	if result.BoundEngine != "chain" || !slices.ContainsFunc(notes, func(note string) bool { return strings.HasPrefix(note, "auto picks chain") }) {
		t.Errorf("the bound is by %s, after %q", result.BoundEngine, notes)
	}
}

// The model is hard enough for all engines to join, and has two parts.
func TestEnginesThatWorkTogetherRepeatARun(t *testing.T) {
	testkit.HiGHS(t)
	r := testkit.Seeded(3)
	m := r.Network(slices.Concat(testkit.Ring(100), model.Range(200)[101:], []int{-1}), 900, 25)
	for i := range m.Rows {
		m.Rows[i].Upper *= 4
	}
	m.Variables[0].Integer = false
	for _, threads := range []int{1, 3} {
		limit := func(c *solve.Config) { c.Threads, c.Gap = threads, 0.006 }
		first, second := run(t, m, "auto", limit), run(t, m, "auto", limit)
		if !slices.Equal(first.Solution, second.Solution) || first.Bound != second.Bound || first.SolutionEngine != second.SolutionEngine {
			t.Errorf("%d threads: %v by %s with the bound %v, then %v by %s with %v", threads,
				first.Objective, first.SolutionEngine, first.Bound, second.Objective, second.SolutionEngine, second.Bound)
		}
		if first.Status != solve.GapLimit || !strings.Contains(first.SolutionEngine, "+") {
			t.Errorf("%d threads: %v with a solution by %s, so the engines did not meet", threads, first.Status, first.SolutionEngine)
		}
	}
}

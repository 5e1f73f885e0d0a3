package subproblem_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/pricer/setups"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// machine returns a block with setups, and with pairs that go together or apart, as branching leaves them.
func machine(t *rapid.T, r testkit.Random) (*subproblem.Block, *setups.Pricer) {
	m, _ := r.ToolGroups(1, r.Between(2, 7), r.Between(2, 4), true)
	for range r.IntN(3) {
		pair := model.Row{Lower: math.Inf(-1), Upper: 1, Variables: r.Perm(len(m.Variables))[:2], Coefficients: []float64{1, 1}}
		if r.OneIn(2) {
			pair.Lower, pair.Upper, pair.Coefficients[1] = 0, 0, -1
		}
		m.Rows = append(m.Rows, pair)
	}
	block := &subproblem.Block{Model: r.Shuffled(m)}
	pricer, err := setups.New(block)
	if err != nil {
		t.Fatal(err)
	}
	return block, pricer
}

func TestSetupsAgreeWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		block, pricer := machine(t, r)
		for range 8 {
			request := randomRequest(r, block)
			bounded := block.Problem(request)
			want := leastCost(block, request, bounded)
			if got := exhaust(t, pricer, block, *request, bounded); !testkit.Near(got, want) {
				t.Fatalf("the least cost is %v, want %v", got, want)
			}
		}
	})
}

// A search that runs out of work has only its root's bound, which the exact search never shows.
func TestTheBoundOfAnUnfinishedSearchForSetupsHolds(t *testing.T) {
	unfinished := 0
	for seed := range uint64(10) {
		r := testkit.Seeded(seed)
		m, _ := r.ToolGroups(1, 150, 40, true)
		m.Rows[0].Coefficients[0], m.Rows[1].Upper = -60, 12
		block := &subproblem.Block{Model: m}
		pricer, err := setups.New(block)
		if err != nil {
			t.Fatal(err)
		}
		request := randomRequest(r, block)
		clear(request.Lower)
		request.Upper = slices.Repeat([]float64{1}, len(request.Upper))
		for j, v := range m.Variables {
			request.Costs[j] = v.Cost
		}
		request.Effort = 0
		result, err := pricer.Price(t.Context(), request)
		want := testkit.Reference(t, block.Problem(request))
		if err != nil || result.Bound > want+1e-6 || len(result.Points) == 0 {
			t.Fatalf("seed %d: the bound is %v and the optimum %v; %v", seed, result.Bound, want, err)
		}
		if result.Bound < want-1 {
			unfinished++
		}
	}
	if unfinished == 0 {
		t.Error("every search ended")
	}
}

func TestHarmlessMovesLeadFromEveryPointToOneOfTheList(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		block, pricer := machine(t, r)
		request := randomRequest(r, block)
		request.Cutoff, request.Columns = r.Whole(-20, 5), 100_000
		var harmless subproblem.Harmless
		for j := range request.Costs {
			if r.OneIn(5) {
				request.Costs[j] = 0
			}
			harmless.Rise = append(harmless.Rise, request.Costs[j] <= 0 && r.OneIn(2))
			harmless.Fall = append(harmless.Fall, request.Costs[j] >= 0 && !r.OneIn(4))
		}
		points, complete := pricer.List(t.Context(), request, harmless)
		bounded, listed := block.Problem(request), map[string]bool{}
		for _, x := range points {
			if err := bounded.Check(x); err != nil || cost(block, request, x) >= request.Cutoff+1e-9 || listed[fmt.Sprint(x)] {
				t.Fatalf("the point %v is there twice or above the cutoff, or %v", x, err)
			}
			listed[fmt.Sprint(x)] = true
		}
		for x := range testkit.Points(bounded) {
			standsFor := func(y []float64) bool {
				return !slices.ContainsFunc(model.Range(len(x)), func(j int) bool {
					return y[j] > x[j] && !harmless.Rise[j] || y[j] < x[j] && !harmless.Fall[j]
				})
			}
			if !complete || cost(block, request, x) < request.Cutoff-1e-9 && !slices.ContainsFunc(points, standsFor) {
				t.Fatalf("nothing stands for the point %v in a list of %d", x, len(points))
			}
		}
	})
}

func TestSetupsRefuseOtherRows(t *testing.T) {
	binaries := slices.Repeat([]model.Variable{{Upper: 1, Integer: true}}, 3)
	needs := model.Row{Lower: math.Inf(-1), Variables: []int{0, 1}, Coefficients: []float64{1, -1}}
	for name, row := range map[string]model.Row{
		"a covering row":     {Lower: 1, Upper: math.Inf(1), Variables: []int{0, 2}, Coefficients: []float64{1, 1}},
		"one of two setups":  {Lower: math.Inf(-1), Variables: []int{0, 1, 2}, Coefficients: []float64{1, -1, -1}},
		"capacity is bought": {Lower: math.Inf(-1), Upper: 3, Variables: []int{0, 1, 2}, Coefficients: []float64{2, 2, -1}},
	} {
		if _, err := setups.New(&subproblem.Block{Model: &model.Model{Variables: binaries, Rows: []model.Row{needs, row}}}); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

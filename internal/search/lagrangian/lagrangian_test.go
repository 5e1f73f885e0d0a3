package lagrangian_test

import (
	"math"
	"testing"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/search/lagrangian"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// check solves from duals of 0, and returns the number of nodes. An optimum of NaN stands for no solution.
func check(t *testing.T, seed uint64, m *model.Model, agents int, optimum float64) int {
	t.Helper()
	if math.IsNaN(optimum) {
		optimum = math.Inf(1)
	}
	d := blockform.New(m, "agents", testkit.FirstBlocks(agents, 1))
	problem := lagrangian.Recognize(m, d)
	if problem == nil {
		t.Fatalf("seed %d: the model was refused", seed)
	}
	watch := tracker.New(m, nil)
	search := problem.Start(t.Context(), make([]float64, len(d.Coupling)), seed, watch)
	if _, bound := search.Root(); bound > optimum && !testkit.Near(bound, optimum) {
		t.Fatalf("seed %d: the root's bound %v is above the optimum %v", seed, bound, optimum)
	}
	if err := search.Run(); err != nil {
		t.Fatal(err)
	}
	state := watch.State()
	if !testkit.Near(state.Objective, optimum) || !watch.Proven() {
		t.Fatalf("seed %d: %v with the bound %v, want %v", seed, state.Objective, state.Bound, optimum)
	}
	return state.Nodes
}

func TestSmallModelsAgreeWithEnumeration(t *testing.T) {
	infeasible := 0
	for seed := range uint64(200) {
		r := testkit.Seeded(seed)
		agents := r.Between(2, 3)
		m := r.Assignment(agents, 12/agents)
		optimum := testkit.Optimum(m)
		check(t, seed, m, agents, optimum)
		if math.IsNaN(optimum) {
			infeasible++
		}
	}
	if infeasible == 0 {
		t.Error("every model was feasible")
	}
}

func TestMediumModelsAgreeWithHiGHS(t *testing.T) {
	branched := 0
	for seed := range uint64(40) {
		r := testkit.Seeded(seed)
		agents := r.Between(3, 5)
		m := r.Assignment(agents, r.Between(12, 22))
		if check(t, seed, m, agents, testkit.Reference(t, m)) > 3 {
			branched++
		}
	}
	if branched < 5 {
		t.Errorf("only %d models branched", branched)
	}
}

func TestOtherBlocksAreRefused(t *testing.T) {
	m := testkit.Seeded(1).Assignment(4, 5)
	if lagrangian.Recognize(m, blockform.New(m, "pairs", testkit.FirstBlocks(2, 2))) != nil {
		t.Error("blocks of two rows were taken")
	}
	m.Variables[1].Upper = 2
	if lagrangian.Recognize(m, blockform.New(m, "agents", testkit.FirstBlocks(4, 1))) != nil {
		t.Error("a general integer was taken")
	}
}

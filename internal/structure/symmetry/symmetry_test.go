package symmetry_test

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/structure/symmetry"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// carries checks that a map takes every solution of one model to one of another, at the same cost.
func carries(t rapid.TB, from, to *model.Model, by func([]float64) []float64) {
	for x := range testkit.Points(from) {
		y := by(x)
		if err := to.Check(y); err != nil || to.Objective(y) != from.Objective(x) {
			t.Fatalf("%v of cost %v becomes %v of cost %v: %v", x, from.Objective(x), y, to.Objective(y), err)
		}
	}
}

func equivalent(t rapid.TB, m *model.Model, restated symmetry.Restatement) {
	carries(t, m, restated.Model, restated.Project)
	carries(t, restated.Model, m, restated.Restore)
}

func drop(m *model.Model, bins int) (symmetry.Restatement, bool) {
	order := symmetry.FindOrder(m)
	restated, sound := order.Drop(blockform.New(m, "", testkit.FirstBlocks(bins, 1)).Classes(order.Relaxed))
	return restated, sound && order.Found()
}

func TestCountingEqualItemsKeepsAllSolutions(t *testing.T) {
	merged := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		const bins = 2
		m := r.Packing(bins, r.Between(2, 4), r.Between(1, 2))
		r.RepeatItems(m, bins, r.Between(1, 2))
		m = r.Shuffled(m)
		restated := symmetry.FindItems(m).Merge()
		equivalent(t, m, restated)
		merged += len(m.Variables) - len(restated.Model.Variables)
	})
	if merged == 0 {
		t.Error("no items were equal")
	}
}

// Both the workers and the jobs are equal, and only one of the two can be counted.
func TestEqualRowsThatCrossAreMergedOneWay(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		const size = 3
		m := &model.Model{Rows: make([]model.Row, 2*size)}
		for j := range size * size {
			m.Variables = append(m.Variables, model.Variable{Cost: 1, Upper: 1, Integer: true})
			for _, row := range []*model.Row{&m.Rows[j/size], &m.Rows[size+j%size]} {
				row.Lower, row.Upper = 1, 2
				row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, 1)
			}
		}
		m = r.Shuffled(m)
		restated := symmetry.FindItems(m).Merge()
		equivalent(t, m, restated)
		if len(restated.Model.Variables) != size {
			t.Fatalf("%d variables are left, want %d", len(restated.Model.Variables), size)
		}
	})
}

func TestSortingASolutionSatisfiesTheDroppedRows(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		const bins = 4
		m := r.Packing(bins, 2, 1)
		r.SortBins(m, bins)
		restated, dropped := drop(m, bins)
		if !dropped {
			t.Fatal("the order was not found")
		}
		equivalent(t, m, restated)
	})
}

func TestFullCopiesSortIntoNestedBlocks(t *testing.T) {
	const bins = 4
	filled, sortedToo := 0, 0
	for seed := range uint64(150) {
		r := testkit.Seeded(seed)
		m := r.Packing(bins, 3, 1)
		r.NestBins(m, bins)
		for b := 1; b < bins && seed%2 == 0; b++ {
			uses := []int{m.Rows[b-1].Variables[0], m.Rows[b].Variables[0]}
			m.Rows = append(m.Rows, model.Row{Upper: math.Inf(1), Variables: uses, Coefficients: []float64{1, -1}})
		}
		if r.OneIn(4) {
			m.Rows[r.IntN(bins)].Coefficients[r.IntN(4)] -= 3
		}
		if r.OneIn(6) {
			r.SortBins(m, bins)
		}
		order := symmetry.FindOrder(m)
		restated, copies := order.Fill(blockform.New(m, "", testkit.FirstBlocks(bins, 1)))
		if copies == nil {
			continue
		}
		equivalent(t, m, restated)
		if classes := copies.Classes(restated.Model); len(classes) != 1 {
			t.Fatalf("seed %d: the copies make %d classes", seed, len(classes))
		}
		filled++
		if order.Found() {
			sortedToo++
		}
	}
	if sortedToo == 0 || filled == sortedToo {
		t.Errorf("%d models were filled, and %d of them had rows that sort the bins", filled, sortedToo)
	}
}

func TestRowsThatNoSortingSatisfiesAreKept(t *testing.T) {
	const bins, size = 4, 3 // a bin's variables are its use and two items
	atLeast := func(higher, lower int) model.Row {
		return model.Row{Upper: math.Inf(1), Variables: []int{higher, lower}, Coefficients: []float64{1, -1}}
	}
	run := func(offset int) []model.Row {
		return []model.Row{atLeast(offset, size+offset), atLeast(size+offset, 2*size+offset), atLeast(2*size+offset, 3*size+offset)}
	}
	for name, spoil := range map[string]func(m *model.Model){
		"a cycle":         func(m *model.Model) { m.Rows = append(m.Rows, atLeast(3*size, 0)) },
		"two orders":      func(m *model.Model) { m.Rows = append(m.Rows, run(1)...) },
		"one smaller bin": func(m *model.Model) { m.Rows[1].Coefficients[0]++ },
	} {
		m := testkit.Seeded(1).Packing(bins, size-1, 1)
		m.Rows = append(m.Rows, run(0)...)
		if _, dropped := drop(m, bins); !dropped {
			t.Fatal("the plain order was not found")
		}
		spoil(m)
		if _, dropped := drop(m, bins); dropped {
			t.Errorf("the rows were dropped despite %s", name)
		}
	}
}

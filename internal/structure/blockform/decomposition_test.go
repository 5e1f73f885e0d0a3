package blockform_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// sums returns binaries with one row Σ x ≥ 1 for each list.
func sums(variables int, rows ...[]int) *model.Model {
	m := &model.Model{}
	for range variables {
		m.Variables = append(m.Variables, model.Variable{Upper: 1, Integer: true})
	}
	for _, row := range rows {
		m.Rows = append(m.Rows, model.Row{Lower: 1, Upper: math.Inf(1), Variables: row, Coefficients: slices.Repeat([]float64{1}, len(row))})
	}
	return m
}

func TestTheoremNamesTheConditionThatFails(t *testing.T) {
	each := [][]int{{0}, {1}, {2}}
	chain := func(change func(v []model.Variable)) *model.Model {
		m := sums(4, []int{0, 1}, []int{1, 2}, []int{1, 2, 3})
		change(m.Variables)
		return m
	}
	for want, c := range map[string]struct {
		m      *model.Model
		blocks [][]int
	}{
		"<nil>":       {chain(func([]model.Variable) {}), each},
		"condition 1": {chain(func([]model.Variable) {}), each[:2]},
		"condition 2": {chain(func(v []model.Variable) { v[2].Upper = 2 }), each},
		"condition 3": {sums(3, []int{0, 1}, []int{1, 2}, []int{0, 2}), each},
		"condition 4": {chain(func(v []model.Variable) { v[3].Upper = math.Inf(1) }), each},
	} {
		if got := fmt.Sprint(blockform.New(c.m, "", c.blocks).Theorem(c.m)); !strings.HasPrefix(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestPairsFollowLemma5(t *testing.T) {
	each := [][]int{{0}, {1}, {2}}
	through := sums(3, []int{0, 1}, []int{0, 1}, []int{0, 2})
	if got := fmt.Sprint(blockform.New(through, "", each).Pairs(through)); got != "[{0 1 [0 1]} {1 2 [0]}]" {
		t.Errorf("a chain has the pairs %s", got)
	}
	star := sums(3, []int{0, 1, 2}, []int{1}, []int{0, 2})
	if d := blockform.New(star, "", each); d.Theorem(star) != nil || fmt.Sprint(d.Pairs(star)) != "[{0 1 [1]} {0 2 [0 2]}]" {
		t.Errorf("a tree: %v, with the pairs %v", d.Theorem(star), d.Pairs(star))
	}
	ring := sums(3, []int{0, 1}, []int{1, 2}, []int{0, 2})
	d := blockform.New(ring, "", each)
	if got := fmt.Sprint(d.Pairs(ring)); got != "[{0 1 [1]} {0 2 [0]} {1 2 [2]}]" {
		t.Errorf("a ring has the pairs %s", got)
	}
	if filled := d.Filled(); filled.Theorem(ring) != nil || len(filled.Pairs(ring)) != 2 {
		t.Errorf("after filling: %v, with the pairs %v", filled.Theorem(ring), filled.Pairs(ring))
	}
}

// acyclic is Graham's reduction: it removes variables of a single set, and sets that lie in another.
func acyclic(sets []uint) bool {
	for k, set := range sets {
		others, shared := slices.Delete(slices.Clone(sets), k, k+1), uint(0)
		for _, other := range others {
			shared |= set & other
		}
		if slices.ContainsFunc(others, func(other uint) bool { return shared&^other == 0 }) {
			return acyclic(others)
		}
	}
	return len(sets) == 1
}

func TestTheTreeIsFoundWheneverThereIsOne(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		const variables = 8
		var rows, each [][]int
		var sets []uint
		for b := range r.Between(1, 7) {
			row, set := r.Perm(variables)[:r.Between(1, 4)], uint(0)
			for _, j := range row {
				set |= 1 << j
			}
			rows, each, sets = append(rows, row), append(each, []int{b}), append(sets, set)
		}
		tree := blockform.New(sums(variables, rows...), "", each).Tree()
		if got, want := tree.Broken < 0, acyclic(sets); got != want {
			t.Fatalf("%v: a tree is %v, want %v", rows, got, want)
		}
		if walk, _ := tree.Walk(); !slices.Equal(slices.Sorted(slices.Values(walk)), model.Range(len(sets))) {
			t.Fatalf("%v: the walk is %v", rows, walk)
		}
	})
}

func TestBinarizeKeepsSolutions(t *testing.T) {
	m := sums(2, []int{0, 1}, []int{0, 1})
	m.Variables[0].Lower, m.Variables[0].Upper = -2, 3
	b := blockform.Consecutive(m, []int{0, 1}, 1).Binarize(m)
	count := 0
	for x := range testkit.Points(m) {
		count++
		if b.Model.Check(b.Lift(x)) != nil {
			t.Errorf("%v is lost", x)
		}
	}
	for range testkit.Points(b.Model) {
		count--
	}
	if count != 0 || len(b.Model.Variables) != 5 {
		t.Errorf("%d solutions more than with the %d variables", count, len(b.Model.Variables))
	}
}

func TestClassesSeeThroughShufflingButNotThroughADifference(t *testing.T) {
	r := testkit.Seeded(1)
	m := r.Packing(5, 6, 2)
	m.Variables[0].Cost++
	for _, m := range []*model.Model{m, r.ShuffledVariables(m)} {
		if classes := blockform.New(m, "", [][]int{{0}, {1}, {2}, {3}, {4}}).Classes(m); len(classes) != 2 || len(classes[1].Copies) != 4 {
			t.Errorf("got the classes %v", classes)
		}
	}
}

func TestABlockWithoutItsImpliedRowsHasTheSamePoints(t *testing.T) {
	dropped := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		const size = 5
		m := sums(size, model.Range(size))
		m.Rows[0].Lower, m.Rows[0].Upper = math.Inf(-1), r.Whole(-2, 6)
		if r.OneIn(3) {
			m.Rows[0].Lower = m.Rows[0].Upper - r.Whole(0, 6)
		}
		for k := range size {
			m.Rows[0].Coefficients[k] = r.Whole(1, 6)
		}
		m.Rows[0].Coefficients[0] = r.Whole(-9, -1)
		for range 3 {
			pair := model.Row{Lower: math.Inf(-1), Upper: r.Whole(0, 1), Variables: r.Perm(size)[:2]}
			pair.Coefficients = []float64{1, []float64{1, -1}[r.IntN(2)]}
			m.Rows = append(m.Rows, pair)
		}
		bare := blockform.New(m, "", [][]int{model.Range(len(m.Rows))}).WithoutImplied(m).BlockModel(m, 0)
		dropped += len(m.Rows) - len(bare.Rows)
		for x := range testkit.Points(bare) {
			if err := m.Check(x); err != nil {
				t.Fatalf("the block has gained the point %v: %v", x, err)
			}
		}
	})
	if dropped == 0 {
		t.Error("no row was implied")
	}
}

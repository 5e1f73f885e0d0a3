package integerrows

import (
	"math"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// batches makes products in whole batches on one line. Each row's block is its product, counted from 1, or 0 for the line.
func batches(r testkit.Random, products, periods int) *model.Model {
	m := &model.Model{}
	integer := func(cost, upper float64) int {
		m.Variables = append(m.Variables, model.Variable{Cost: cost, Upper: upper, Integer: true})
		return len(m.Variables) - 1
	}
	stocks := make([]int, products)
	for period := range periods {
		line := model.Row{Lower: math.Inf(-1), Upper: 13}
		for product := range products {
			made, setup, short, stock := integer(r.Whole(0, 3), 4), integer(r.Whole(20, 60), 1), integer(40, 5), integer(r.Whole(1, 3), 12)
			demand := r.Whole(0, 5)
			flow := model.Row{Lower: demand, Upper: demand, Variables: []int{made, short, stock}, Coefficients: []float64{3, 1, -1}, Block: product + 1}
			if period > 0 {
				flow.Variables, flow.Coefficients = append(flow.Variables, stocks[product]), append(flow.Coefficients, 1)
			}
			stocks[product] = stock
			m.Rows = append(m.Rows, flow, model.Row{Lower: math.Inf(-1), Variables: []int{made, setup}, Coefficients: []float64{1, -4}, Block: product + 1})
			line.Variables, line.Coefficients = append(line.Variables, made, setup), append(line.Coefficients, 2, 3)
		}
		m.Rows = append(m.Rows, line)
	}
	return m
}

func TestEachProductIsOneStrandInAnyOrder(t *testing.T) {
	const products, periods = 3, 12
	r := testkit.Seeded(1)
	m := r.Shuffled(batches(r, products, periods))
	layout, err := Arrange(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	form, err := layout.Restate(matrix.Bounds(m))
	if err != nil {
		t.Fatal(err)
	}
	var found []int
	for _, strand := range form.strands() {
		var blocks []int
		for _, row := range slices.Concat(strand.Rings...) {
			blocks = append(blocks, m.Rows[slices.Index(form.rowOf, row)].Block)
		}
		if len(blocks) != 2*periods || slices.Min(blocks) != slices.Max(blocks) {
			t.Errorf("a strand has rows of the products %v", blocks)
		}
		found = append(found, blocks[0])
	}
	slices.Sort(found)
	if !slices.Equal(found, []int{1, 2, 3}) {
		t.Errorf("the strands are those of the products %v", found)
	}
}

func TestStocksAgreeWithHiGHS(t *testing.T) {
	for seed := range uint64(4) {
		m := batches(testkit.Seeded(seed), 2, 9)
		want := testkit.Reference(t, m)
		layout, err := Arrange(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		own := tracker.New(m, nil)
		if err := layout.Solve(t.Context(), own, 1, 0); err != nil || !own.Proven() || !testkit.Near(own.State().Objective, want) {
			t.Errorf("seed %d: got %v and %v, want %v", seed, own.State().Objective, err, want)
		}
	}
}

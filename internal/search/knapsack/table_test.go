package knapsack

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/newel-solver/newel/model"
)

// enumerate returns the best profit of the subsets that fit and that a test admits.
func enumerate(items []Item, room int, admits func(subset int) bool) float64 {
	best := math.Inf(-1)
	for subset := range 1 << len(items) {
		weight, profit := 0, 0.0
		for k, item := range items {
			if subset>>k&1 == 1 {
				weight, profit = weight+item.Weight, profit+item.Profit
			}
		}
		if weight <= room && admits(subset) {
			best = max(best, profit)
		}
	}
	return best
}

func TestOptimaAndForcingAgreeWithEnumeration(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var table Table // reused, as its callers do
	var forcing Forcing
	for range 500 {
		room, items := random.IntN(40), make([]Item, random.IntN(9))
		for k := range items {
			items[k] = Item{random.IntN(room + 1), float64(random.IntN(80)) / 4}
		}
		table.Fill(items, room)
		weight, profit := 0, 0.0
		for _, k := range table.AppendOptimum(nil) {
			weight, profit = weight+items[k].Weight, profit+items[k].Profit
		}
		want := enumerate(items, room, func(int) bool { return true })
		if table.Best(0, room) != want || profit != want || weight > room {
			t.Fatalf("%v in %d: the table has %v, its solution %v with weight %d, want %v", items, room, table.Best(0, room), profit, weight, want)
		}
		forcing.Start(&table)
		for k := range items {
			without, with := forcing.Next()
			wantWithout := enumerate(items, room, func(subset int) bool { return subset>>k&1 == 0 })
			wantWith := enumerate(items, room, func(subset int) bool { return subset>>k&1 == 1 })
			if without != wantWithout || with != wantWith {
				t.Fatalf("%v in %d, item %d: %v without and %v with it, want %v and %v", items, room, k, without, with, wantWithout, wantWith)
			}
		}
	}
}

func TestAnItemThatDoesNotFitIsLeftOut(t *testing.T) {
	var table Table
	table.Fill([]Item{{11, 9}, {4, 1}}, 10)
	if got := table.AppendOptimum(nil); !slices.Equal(got, []int{1}) {
		t.Errorf("took %v", got)
	}
}

func TestRestate(t *testing.T) {
	lower, upper := []float64{0, 0, 2}, []float64{3, 3, 2}
	infinity := math.Inf(1)
	for name, c := range map[string]struct {
		lower, upper float64
		coefficients []float64
		want         Row
		ok           bool
	}{
		"a common factor":    {-infinity, 25, []float64{4, 6, 1}, Row{[]int{0, 1}, []int{2, 3}, 11}, true},
		"decimals":           {-infinity, 0.3, []float64{0.1, 0.2, 0}, Row{[]int{0, 1}, []int{1, 2}, 3}, true},
		"a demand":           {5, infinity, []float64{2, 3, 0}, Row{[]int{0, 1}, []int{-2, -3}, -5}, true},
		"a row that is idle": {-infinity, 99, []float64{2, 3, 1}, Row{}, true},
		"two sides":          {1, 5, []float64{2, 3, 0}, Row{}, false},
	} {
		got, ok := Restate(&model.Row{Lower: c.lower, Upper: c.upper, Variables: []int{0, 1, 2}, Coefficients: c.coefficients}, lower, upper)
		if ok != c.ok || got.Limit != c.want.Limit || !slices.Equal(got.Weights, c.want.Weights) || !slices.Equal(got.Variables, c.want.Variables) {
			t.Errorf("%s: got %v and %v, want %v and %v", name, got, ok, c.want, c.ok)
		}
	}
}

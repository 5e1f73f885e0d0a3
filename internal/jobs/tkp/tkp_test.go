package tkp_test

import (
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func cliques(in *tkp.Instance) (all [][]int) {
	for clique := range in.Cliques {
		all = append(all, slices.Sorted(slices.Values(clique)))
	}
	return all
}

func TestCliquesAreTheMaximalActiveSets(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		in := testkit.Draw(t).TKP(20)
		var sets, want [][]int
		for now := int64(-5); now < 20; now++ {
			sets = append(sets, slices.DeleteFunc(model.Range(len(in.Items)), func(i int) bool { return now < in.Items[i].Start || now >= in.Items[i].End }))
		}
		for _, set := range slices.CompactFunc(slices.Clone(sets), slices.Equal) {
			dominated := slices.ContainsFunc(sets, func(other []int) bool {
				return len(other) > len(set) && !slices.ContainsFunc(set, func(i int) bool { return !slices.Contains(other, i) })
			})
			if len(set) > 0 && !dominated {
				want = append(want, set)
			}
		}
		if got := cliques(in); !reflect.DeepEqual(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestFromModelKeepsTheOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m := testkit.Must(testkit.Draw(t).TKP(10))
		back, err := tkp.FromModel(m, model.Range(len(m.Rows)))
		if err != nil || testkit.Optimum(testkit.Must(back)) != testkit.Optimum(m) {
			t.Fatalf("the optimum has changed, or %v", err)
		}
	})
}

func TestClassIHasExactlyItsRows(t *testing.T) {
	usual := tkp.Range{Min: 10, Max: 100}
	class := tkp.ClassI{Rows: 768, Active: tkp.Range{Min: 25, Max: 35}, KeptPercent: tkp.Range{Min: 90, Max: 95}, Profit: usual, Weight: usual, Capacity: 100}
	in, err := class.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	rows := cliques(in)
	// The published instance with these parameters has 2916 items.
	if len(rows) != 768 || len(in.Items) < 2600 || len(in.Items) > 3300 || slices.ContainsFunc(rows, func(row []int) bool { return len(row) < 25 || len(row) > 35 }) {
		t.Errorf("%d rows and %d items, or a row of the wrong size", len(rows), len(in.Items))
	}
}

func TestClassUFollowsItsSeed(t *testing.T) {
	usual := tkp.Range{Min: 1, Max: 100}
	class := tkp.ClassU{Items: 1000, Horizon: 1000, Duration: 50, Profit: usual, Weight: usual, Alpha: 0.01}
	first, _ := class.Generate(1)
	again, _ := class.Generate(1)
	other, _ := class.Generate(2)
	if !reflect.DeepEqual(first, again) || reflect.DeepEqual(first, other) {
		t.Error("the seed does not decide the instance")
	}
	// The published instances have about 450 rows, and a capacity of about 505.
	if rows := len(cliques(first)); rows < 410 || rows > 510 || first.Capacity < 470 || first.Capacity > 540 {
		t.Errorf("%d rows and the capacity %v", rows, first.Capacity)
	}
}

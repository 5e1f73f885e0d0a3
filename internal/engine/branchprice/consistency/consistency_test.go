package consistency_test

import (
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/engine/branchprice/consistency"
)

func TestSeparateWeighsPatternsAgainstEachOther(t *testing.T) {
	use := func(weight float64, x ...float64) consistency.Use {
		return consistency.Use{Cut: consistency.Cut{Pattern: consistency.Extract(x, []int{0, 1})}, Weight: weight}
	}
	// The linking rows hold here, but no pattern has the same weight on both sides.
	uses := []consistency.Use{use(0.5, 0, 0), use(0.5, 1, 1), use(-0.5, 1, 0), use(-0.5, 0, 1)}
	if got := consistency.Separate(uses, 0.05); len(got) != 4 || got[0].Amount != 0.5 {
		t.Errorf("got %v, want four cuts violated by 0.5", got)
	}
	got := consistency.Separate(append(uses, use(-0.48, 0, 0), use(-0.2, 1, 1), use(0.5, 1, 0), use(0.5, 0, 1)), 0.05)
	if len(got) != 1 || !slices.Equal(got[0].Pattern.Values(2), []bool{true, true}) {
		t.Errorf("got %v, want the pattern 1, 1 alone", got)
	}
}

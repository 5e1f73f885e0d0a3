package solve_test

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// blockModel draws one of the classics of branch-and-price, with its blocks.
func blockModel(r testkit.Random) (*model.Model, [][]int) {
	count := r.Between(3, 4)
	switch r.IntN(5) {
	case 3:
		m, rows := r.ToolGroups(count, r.Between(6, 12), r.Between(3, 6), r.OneIn(2))
		return m, testkit.FirstBlocks(count, rows)
	case 0:
		return r.Assignment(count, r.Between(6, 12)), testkit.FirstBlocks(count, 1)
	case 1:
		return r.Packing(count, r.Between(3, 5), r.Between(1, 3)), testkit.FirstBlocks(count, 1)
	case 2:
		vertices := r.Between(5, 8)
		m := r.Colouring(count, vertices)
		return m, testkit.FirstBlocks(count, (len(m.Rows)-vertices)/count)
	}
	periods := r.Between(3, 4)
	return r.LotSizing(count, periods), testkit.FirstBlocks(count, 2*periods)
}

func TestTheClassicsAgreeWithHiGHS(t *testing.T) {
	testkit.HiGHS(t)
	rapid.Check(t, func(random *rapid.T) {
		r := testkit.Draw(random)
		m, blocks := blockModel(r)
		want := testkit.Reference(t, m)
		results := []*solve.Result{run(random, r.Shuffled(m), "auto", nil), run(random, r.Shuffled(m), "bcp", nil)}
		for _, method := range []string{"bcp", "bp", "blockcuts"} {
			results = append(results, run(random, m, method, func(c *solve.Config) {
				vary(r, c)
				c.Blocks = blocks
			}))
		}
		for _, result := range results {
			// HiGHS's solutions use up its feasibility tolerance.
			if math.Abs(result.Objective-want) < 1e-3 {
				want = result.Objective
			}
			expect(random, result, want)
		}
	})
}

func TestBlockCutsReachTheBoundOfTheMaster(t *testing.T) {
	gains := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m, size := testkit.Must(r.TKP(30)), r.Between(1, 3)
		root := func(method string) *solve.Result {
			return run(t, m, method, func(c *solve.Config) { c.BlockSize, c.NodeLimit = size, 1 })
		}
		cuts, columns := root("blockcuts"), root("bp")
		if math.Abs(cuts.RootBound-columns.RootBound) > 0.02 {
			t.Fatalf("the bound is %v by cuts, and %v by columns", cuts.RootBound, columns.RootBound)
		}
		if cuts.RootBound < cuts.RootBoundBeforeCuts-0.1 {
			gains++
		}
	})
	if gains == 0 {
		t.Error("no cut improved a bound")
	}
}

// cheapestPacking tries every bin, and none, for each item from the given one on.
func cheapestPacking(m *model.Model, loads []float64, items []int) float64 {
	bin := &m.Rows[0] // its first variable opens it
	if len(items) == 0 {
		return 0
	}
	best := cheapestPacking(m, loads, items[1:])
	for b, load := range loads {
		loads[b] += bin.Coefficients[items[0]]
		if loads[b] <= -bin.Coefficients[0] {
			cost := m.Variables[items[0]].Cost + cheapestPacking(m, loads, items[1:])
			if load == 0 {
				cost += m.Variables[0].Cost
			}
			best = min(best, cost)
		}
		loads[b] = load
	}
	return best
}

// Bins with profits have a gap at the root. bcp closes it by a list of columns. bp branches: on pairs
// where each item is there once, and on regions where there are two of each.
func TestBranchingOnIdenticalBlocksAgreesWithEnumeration(t *testing.T) {
	const bins, pieces = 3, 10
	for _, copies := range []int{1, 2} {
		branched := 0
		for seed := range uint64(100) {
			r := testkit.Seeded(seed)
			m := r.Packing(bins, pieces/copies, copies)
			var items []int
			for i := bins; i < len(m.Rows); i++ {
				m.Rows[i].Lower, m.Rows[i].Upper = math.Inf(-1), float64(copies)
				profit := r.Whole(20, 60)
				for _, j := range m.Rows[i].Variables {
					m.Variables[j].Cost = -profit
				}
				for range copies {
					items = append(items, m.Rows[i].Variables[0])
				}
			}
			want := cheapestPacking(m, make([]float64, bins), items)
			embedded := func(c *solve.Config) { c.Backend, c.Blocks = "simplex", testkit.FirstBlocks(bins, 1) }
			expect(t, run(t, m, "bcp", embedded), want)
			expect(t, run(t, m, "bcp", func(c *solve.Config) { c.Backend = "simplex" }), want)
			result := run(t, m, "bp", embedded)
			expect(t, result, want)
			if result.Nodes > 1 {
				branched++
			}
		}
		if branched < 5 {
			t.Errorf("with %d of each item only %d models branched", copies, branched)
		}
	}
}

// Users sort their bins by rows or by their first items, repeat items, and tie each item to its bin's binary.
func TestRestatedBinsAgreeWithHiGHS(t *testing.T) {
	testkit.HiGHS(t)
	notes := map[string]int{}
	rapid.Check(t, func(random *rapid.T) {
		r := testkit.Draw(random)
		bins, mostDemand := r.Between(4, 6), r.Between(1, 2)
		m := r.Packing(bins, r.Between(4, 8), mostDemand)
		r.RepeatItems(m, bins, r.Between(1, 4))
		for range r.IntN(3) {
			r.SortBins(m, bins)
		}
		if r.OneIn(4) {
			tieToBins(m, bins, float64(mostDemand))
		}
		if r.OneIn(2) {
			r.NestBins(m, bins)
		}
		want := testkit.Reference(t, m)
		listen := func(c *solve.Config) {
			c.OnNote = func(note string) {
				if !strings.HasSuffix(note, "presolve finds no solution") {
					notes[strings.Join(strings.Fields(note)[:3], " ")]++
				}
			}
		}
		expect(random, run(random, r.Shuffled(m), "auto", listen), want)
		var start []float64
		for range 2 {
			result := run(random, m, "bcp", func(c *solve.Config) {
				listen(c)
				c.Blocks, c.Start = testkit.FirstBlocks(bins, 1), start
			})
			expect(random, result, want)
			start = result.Solution
		}
	})
	if notes["what breaks the"] == 0 || notes["counting equal items"] == 0 || notes["the solve starts"] > 0 {
		t.Errorf("both restatements must occur, and no solve may start again but to confirm presolve: %v", notes)
	}
}

func tieToBins(m *model.Model, bins int, most float64) {
	for _, bin := range m.Rows[:bins] {
		for _, j := range bin.Variables[1:] {
			m.Rows = append(m.Rows, model.Row{Lower: math.Inf(-1), Variables: []int{bin.Variables[0], j}, Coefficients: []float64{-most, 1}})
		}
	}
}

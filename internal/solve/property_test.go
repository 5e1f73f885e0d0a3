package solve_test

import (
	"context"
	"math"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

func TestMain(m *testing.M) { testkit.Main(m) }

func run(t rapid.TB, m *model.Model, method string, change func(*solve.Config)) *solve.Result {
	t.Helper()
	config := solve.DefaultConfig()
	config.Method = method
	if change != nil {
		change(&config)
	}
	// Every bound on the way is checked too, against the end.
	var bounds []float64
	config.OnProgress = func(p solve.Progress) { bounds = append(bounds, p.Bound, p.RootBound, p.RootBoundBeforeCuts) }
	ctx, cancel := context.WithTimeout(context.Background(), time.Minute) // a hang fails with its seed
	defer cancel()
	result, err := solve.Solve(ctx, m, config)
	if err != nil {
		t.Fatalf("%s: %v", method, err)
	}
	for _, bound := range bounds {
		if above := bound > result.Objective; !math.IsNaN(bound+result.Objective) && !testkit.Near(bound, result.Objective) && above == (m.Sense == model.Minimize) {
			t.Fatalf("%s: the bound %v rules out the solution %v", method, bound, result.Objective)
		}
	}
	return result
}

// expect takes NaN for an infeasible model.
func expect(t rapid.TB, result *solve.Result, optimum float64) {
	t.Helper()
	status := solve.Optimal
	if math.IsNaN(optimum) {
		status = solve.Infeasible
	}
	if result.Status != status || !testkit.Near(result.Objective, optimum) || !testkit.Near(result.Bound, optimum) {
		t.Fatalf("%s: %s with %v and bound %v, want %s with %v", result.Method, result.Status, result.Objective, result.Bound, status, optimum)
	}
}

// vary draws the settings that must not change an answer.
func vary(r testkit.Random, c *solve.Config) {
	c.Threads, c.Seed, c.BCP.EvenSplit = r.Between(1, 3), r.Uint64N(5), r.OneIn(3)
	c.BCP.Stabilization.Penalty, c.BCP.Stabilization.Width = r.Whole(0, 2)/2, r.Whole(0, 1)/4
	c.BCP.CutThreshold, c.BCP.Binarize, c.BCP.Fill = r.Whole(0, 2)*0.4, r.OneIn(3), r.OneIn(3)
	c.Backend = []string{"auto", "simplex"}[r.IntN(2)]
}

// methods returns those given, and HiGHS's own if it is there.
func methods(t *testing.T, names ...string) []string {
	t.Helper()
	if t.Run("find HiGHS", func(t *testing.T) {
		testkit.HiGHS(t)
		names = append(names, "highs")
	}) {
		return names
	}
	return nil
}

func TestEveryMethodAgreesWithEnumerationOnTKP(t *testing.T) {
	whole := methods(t, "auto", "chain", "bb", "ssdp")
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.Shuffled(testkit.Must(r.TKP(15)))
		optimum := testkit.Optimum(m)
		for _, method := range whole {
			expect(t, run(t, m, method, nil), optimum)
		}
		for _, method := range []string{"bcp", "bp"} {
			for _, pricer := range solve.Pricers {
				result := run(t, m, method, func(c *solve.Config) {
					vary(r, c)
					c.Pricer, c.BlockSize = pricer, r.Between(0, 4)
				})
				expect(t, result, optimum)
				if method == "bcp" && result.Nodes > 1 {
					t.Fatalf("a chain took %d nodes", result.Nodes)
				}
			}
		}
	})
}

func TestLongerChainsTakeOneNode(t *testing.T) {
	cuts := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := testkit.Must(r.TKP(120))
		result := run(t, m, "bcp", func(c *solve.Config) {
			vary(r, c)
			c.BlockSize, c.NodeLimit = r.Between(1, 3), r.IntN(2)
		})
		expect(t, result, run(t, m, "chain", nil).Objective)
		if result.Nodes != 1 {
			t.Fatalf("a chain took %d nodes", result.Nodes)
		}
		cuts += result.Cuts
	})
	if cuts == 0 {
		t.Error("no instance needed a cut")
	}
}

func TestStabilizationAndCostSplitKeepTheBound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m, size := testkit.Must(r.TKP(60)), r.Between(1, 4)
		bound := func(penalty float64, even bool) float64 {
			return run(t, m, "bp", func(c *solve.Config) {
				c.BlockSize, c.NodeLimit, c.BCP.Stabilization.Penalty, c.BCP.EvenSplit = size, 1, penalty, even
			}).RootBound
		}
		if off, on, even := bound(0, false), bound(0.1, false), bound(1, true); !testkit.Near(off, on) || !testkit.Near(off, even) {
			t.Fatalf("the bound is %v without stabilization, %v with it, and %v with an even split", off, on, even)
		}
	})
}

func TestKnapsackRowsInAnySignAgreeWithEnumeration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.Band(r.Between(1, 11), r.Between(1, 6))
		optimum := testkit.Optimum(m)
		expect(t, run(t, m, "chain", nil), optimum)
		expect(t, run(t, r.Shuffled(m), "auto", nil), optimum)
		expect(t, run(t, m, "bcp", func(c *solve.Config) {
			vary(r, c)
			c.BlockSize = r.Between(1, 3)
		}), optimum)
	})
}

func TestRandomDecompositionsAgreeWithEnumeration(t *testing.T) {
	whole := methods(t, "auto", "bb")
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.MIP(r.Between(0, 10), r.Between(0, 7))
		optimum := testkit.Optimum(m)
		for _, method := range whole {
			expect(t, run(t, m, method, nil), optimum)
		}
		for _, method := range []string{"bcp", "bp", "bcp", "blockcuts"} {
			expect(t, run(t, m, method, func(c *solve.Config) {
				vary(r, c)
				c.Pricer = []string{"auto", "mip", "dd"}[r.IntN(3)]
				if r.OneIn(4) {
					c.BlockCount = r.IntN(4)
				} else {
					c.Blocks = r.Blocks(len(m.Rows))
				}
			}), optimum)
		}
	})
}

func TestContinuousAndUnboundedVariablesAgreeWithHiGHS(t *testing.T) {
	testkit.HiGHS(t)
	seen := map[solve.Status]int{}
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		m := r.Loosen(r.MIP(r.Between(2, 8), r.Between(1, 7)))
		// Branching on unbounded integers need not end.
		const nodeLimit = 100
		want := run(t, m, "highs", func(c *solve.Config) { c.NodeLimit = nodeLimit })
		for _, method := range []string{"bb", "bcp", "bp"} {
			got := run(t, m, method, func(c *solve.Config) {
				vary(r, c)
				c.Blocks, c.NodeLimit = r.Blocks(len(m.Rows)), nodeLimit
			})
			if got.Status == solve.NodeLimit || want.Status == solve.NodeLimit || want.Status == solve.TimeLimit {
				continue
			}
			// HiGHS's solutions use up its feasibility tolerance.
			seen[got.Status]++
			if got.Status != want.Status || math.Abs(got.Objective-want.Objective) > 1e-3 {
				t.Fatalf("%s: %s with %v, but HiGHS: %s with %v", method, got.Status, got.Objective, want.Status, want.Objective)
			}
		}
	})
	if seen[solve.Optimal] == 0 || seen[solve.Unbounded] == 0 {
		t.Errorf("the models were too alike: %v", seen)
	}
}

func TestIdenticalBlocksAgreeWithBranchAndBound(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		demand := r.Between(1, 2)
		bins := r.Between(2, 4)
		m := r.Packing(bins, r.Between(3, 8)/demand+1, demand)
		want := run(t, m, "bb", nil).Objective
		expect(t, run(t, r.Shuffled(m), "auto", nil), want)
		expect(t, run(t, m, "bcp", func(c *solve.Config) {
			vary(r, c)
			for b := range bins {
				c.Blocks = append(c.Blocks, []int{b})
			}
		}), want)
	})
}

// An objective step that is finer than the master's accuracy must not keep an integer root from closing.
func TestCostsWithManyDecimalsTakeOneNode(t *testing.T) {
	r := testkit.Seeded(1)
	m := testkit.Must(r.TKP(200))
	for j := range m.Variables {
		m.Variables[j].Cost = (m.Variables[j].Cost*1e8 + r.Whole(0, 1e8)) / 1e8
	}
	result := run(t, m, "bcp", func(c *solve.Config) { c.BlockSize, c.NodeLimit = 2, 5 })
	expect(t, result, run(t, m, "chain", nil).Objective)
	if result.Nodes != 1 {
		t.Errorf("a chain took %d nodes", result.Nodes)
	}
}

// Near 10¹² one unit is below what an LP solver can see. A method must see it all the same.
func TestHugeNumbersGiveTheOptimum(t *testing.T) {
	all := methods(t, "auto", "chain", "ssdp", "bcp", "bp", "bb")
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		in, weightUnit, profitUnit := r.TKP(12), math.Pow10(r.IntN(2)*r.Between(6, 11)), math.Pow10(r.IntN(2)*r.Between(6, 11))
		in.Capacity *= weightUnit
		for i := range in.Items {
			item := &in.Items[i]
			item.Weight, item.Profit = max(item.Weight*weightUnit+r.Whole(-1, 1), 0), item.Profit*profitUnit+r.Whole(-2, 2)
		}
		m := testkit.Must(in)
		optimum := testkit.Optimum(m)
		for _, method := range all {
			config := solve.DefaultConfig()
			config.Method = method
			if method == "bcp" || method == "bp" {
				config.BlockSize = r.Between(1, 3)
			}
			result, err := solve.Solve(context.Background(), m, config)
			if err != nil || result.Status != solve.Optimal || result.Objective != optimum {
				t.Fatalf("%s, units %v and %v: %+v and %v, want %v", method, weightUnit, profitUnit, result, err, optimum)
			}
		}
	})
}

// HiGHS's presolve makes 94 of this.
func TestWeightsInTheMillionsThatDifferByOne(t *testing.T) {
	testkit.HiGHS(t)
	in := &tkp.Instance{Capacity: 18e6}
	for _, item := range [][4]int64{
		{14, 11000000, -3, 0}, {11, 3000001, -1, 4}, {12, 12000000, 4, 7}, {0, 0, 5, 5}, {12, 8000001, -1, 4},
		{15, 10000000, 1, 7}, {12, 12000001, 1, 2}, {21, 7000000, 2, 3}, {17, 2999999, 1, 4}, {19, 2000001, 5, 9},
	} {
		in.Items = append(in.Items, tkp.Item{Profit: float64(item[0]), Weight: float64(item[1]), Start: item[2], End: item[3]})
	}
	m := testkit.Must(in)
	expect(t, run(t, m, "highs", nil), 95)
	expect(t, run(t, m, "bcp", func(c *solve.Config) { c.Pricer, c.BlockSize = "mip", 2 }), 95)
	// A continuous variable that changes nothing hides the chain, so that auto starts with HiGHS.
	m.Variables = append(m.Variables, model.Variable{Upper: 1})
	m.Rows[0].Variables, m.Rows[0].Coefficients = append(m.Rows[0].Variables, len(in.Items)), append(m.Rows[0].Coefficients, 1)
	expect(t, run(t, m, "auto", nil), 95)
}

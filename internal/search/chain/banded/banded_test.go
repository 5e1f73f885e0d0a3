package banded

import (
	"context"
	"fmt"
	"math/big"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/internal/testkit"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// randomProblem has rows enough for several dolls, and about nine items in a row.
func randomProblem(r testkit.Random, rows int) (*Problem, *Objective) {
	unit, profitUnit := int64([]int{1, 1, 1000, 1e11}[r.IntN(4)]), int64([]int{1, 1, 1e9}[r.IntN(3)])
	even, noisy, alike := r.OneIn(2), r.OneIn(2), r.OneIn(4)
	amount := func(low, high int, unit int64) int64 {
		value := int64(r.Between(low, high)) * unit
		if noisy {
			value += r.Int64N(unit)
		}
		return value
	}
	p, o := &Problem{}, &Objective{}
	for t := range rows {
		p.Capacity = append(p.Capacity, amount(21, 50, unit))
		if even && t > 0 && !r.OneIn(8) {
			p.Capacity[t] = p.Capacity[t-1]
		}
	}
	for range r.Between(0, 2*rows+8) {
		first, length := r.Between(-3, rows-1), r.Between(1, 7)
		if r.OneIn(30) {
			length = r.Between(1, rows)
		}
		item := Item{First: max(first, 0)}
		item.Weights = slices.Repeat([]int64{amount(1, 20, unit)}, min(max(first+length, item.First+1), rows)-item.First)
		for k := range item.Weights {
			if !even {
				item.Weights[k] = amount(0, 20, unit)
			}
		}
		profit := amount(-3, 30, profitUnit)
		if alike {
			profit = item.Weights[0] / unit * profitUnit
		}
		p.Items, o.Profit = append(p.Items, item), append(o.Profit, Profit(profit))
	}
	if r.OneIn(3) {
		addBranches(r, p)
	}
	if r.OneIn(2) {
		addPatterns(r, p, o, profitUnit)
	}
	return p, o
}

// addBranches makes stretches of rows into side branches: an item ends in one, or passes over it without weight.
func addBranches(r testkit.Random, p *Problem) {
	for range 2 {
		first := r.IntN(len(p.Capacity))
		end := min(first+r.Between(5, 30), len(p.Capacity)-1)
		for i := range p.Items {
			switch item := &p.Items[i]; {
			case end <= first || item.First >= end || item.end() <= first:
			case item.First < first && r.OneIn(2):
				moved := item.Weights[first-item.First:]
				item.Weights = slices.Concat(item.Weights[:first-item.First], make([]int64, end-first), moved[:min(len(moved), len(p.Capacity)-end)])
			case !r.OneIn(40):
				item.Weights = item.Weights[:min(item.end(), end)-item.First]
			}
		}
	}
}

func addPatterns(r testkit.Random, p *Problem, o *Objective, unit int64) {
	anywhere := r.OneIn(3)
	for side := range Sides {
		for i, item := range p.Items {
			atEnd := side == 0 && item.First == 0 || side == 1 && item.end() == len(p.Capacity)
			if len(p.Shared[side]) < 4 && (atEnd && !r.OneIn(4) || anywhere && r.OneIn(len(p.Items))) {
				p.Shared[side] = append(p.Shared[side], i)
			}
		}
		for members := range 1 << len(p.Shared[side]) {
			pattern := Pattern{Bonus: Profit(int64(r.Between(-25, 25)) * unit)}
			for k := range p.Shared[side] {
				pattern.Taken = append(pattern.Taken, members&(1<<k) != 0)
			}
			if r.OneIn(2) {
				o.Patterns[side] = append(o.Patterns[side], pattern)
			}
		}
	}
}

func fits(p *Problem, t int, taken func(i int) bool) bool {
	load := int64(0)
	for i, item := range p.Items {
		if item.First <= t && t < item.end() && taken(i) {
			load += item.Weights[t-item.First]
		}
	}
	return load <= p.Capacity[t]
}

func bonuses(p *Problem, o *Objective, taken func(i int) bool) (total Profit) {
	for side, patterns := range o.Patterns {
		for _, pattern := range patterns {
			if slices.EqualFunc(p.Shared[side], pattern.Taken, func(i int, wanted bool) bool { return taken(i) == wanted }) {
				total += pattern.Bonus
			}
		}
	}
	return total
}

// optimum is a plain dynamic program over the sets of the items that still matter.
func optimum(p *Problem, o *Objective) Profit {
	type choice struct {
		set   *big.Int
		value Profit
	}
	choices := []choice{{new(big.Int), 0}}
	for t := range p.Capacity {
		for i, item := range p.Items {
			for _, c := range choices {
				if item.First != t {
					break
				}
				choices = append(choices, choice{new(big.Int).SetBit(c.set, i, 1), c.value + o.Profit[i]})
			}
		}
		best := map[string]choice{}
		for _, c := range choices {
			if !fits(p, t, func(i int) bool { return c.set.Bit(i) == 1 }) {
				continue
			}
			for i, item := range p.Items {
				if item.end() == t+1 && !slices.Contains(p.Shared[0], i) && !slices.Contains(p.Shared[1], i) {
					c.set.SetBit(c.set, i, 0)
				}
			}
			if old, seen := best[string(c.set.Bytes())]; !seen || c.value > old.value {
				best[string(c.set.Bytes())] = c
			}
		}
		choices = choices[:0]
		for _, c := range best {
			choices = append(choices, c)
		}
	}
	most := Profit(NoCutoff)
	for _, c := range choices {
		most = max(most, c.value+bonuses(p, o, func(i int) bool { return c.set.Bit(i) == 1 }))
	}
	return most
}

// sound checks what every result must satisfy, however early it ended.
func sound(t rapid.TB, p *Problem, o *Objective, result Result, cutoff, want Profit) {
	t.Helper()
	if result.Bound < want {
		t.Fatalf("the bound %d is below the optimum %d", result.Bound, want)
	}
	for _, s := range result.Solutions {
		taken := func(i int) bool { return s.Taken[i] }
		value := bonuses(p, o, taken)
		for i, profit := range o.Profit {
			if taken(i) {
				value += profit
			}
		}
		for row := range p.Capacity {
			if !fits(p, row, taken) {
				t.Fatalf("a solution overfills row %d", row)
			}
		}
		if value != s.Value || value <= cutoff || value > result.Solutions[0].Value {
			t.Fatalf("a solution claims %d and has %d, with the cutoff %d", s.Value, value, cutoff)
		}
	}
}

func TestBothSolversAgreeWithAPlainDynamicProgram(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomProblem(r, r.Between(1, 45))
		want := optimum(p, o)
		for _, solver := range []*Solver{NewSolver(p), {problem: p, counted: true}, {problem: p, counted: true, wide: true}} {
			for effort := Beam; effort <= Optimize; effort++ {
				options := Options{Effort: effort, Cutoff: NoCutoff, Solutions: r.Between(1, 4), Threads: r.Between(1, 3)}
				// A small budget takes a proof through its later rounds, on problems that a plain program can check.
				options.budget = work.Units(1) << r.Between(10, 28)
				if r.OneIn(2) {
					options.Cutoff = want - Profit(r.Between(-1, 3))*max(want/100*Profit(r.IntN(2)), 1)
				}
				options.Progress = func(partial Result) { sound(t, p, o, partial, options.Cutoff, want) }
				result := solver.Solve(context.Background(), o, options)
				sound(t, p, o, result, options.Cutoff, want)
				switch found := len(result.Solutions) > 0; {
				case effort < Improve:
				case want <= options.Cutoff && result.Bound > options.Cutoff, want > options.Cutoff && !found:
					t.Fatalf("effort %d: bound %d and %d solutions, for the cutoff %d and optimum %d", effort, result.Bound, len(result.Solutions), options.Cutoff, want)
				case effort == Optimize && found && (result.Solutions[0].Value != want || result.Bound != want):
					t.Fatalf("value %d and bound %d, want %d", result.Solutions[0].Value, result.Bound, want)
				}
			}
		}
	})
}

// Any set of split items gives a relaxation, and one that is exact where no item has two rows.
func TestSplitItemsRelaxTheProblem(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomProblem(r, r.Between(1, 45))
		p.Shared, o.Patterns = [Sides][]int{}, [Sides][]Pattern{}
		want, split, onlyShort := optimum(p, o), make([]bool, len(p.Items)), r.OneIn(2)
		for i, item := range p.Items {
			split[i] = onlyShort && len(item.Weights) == 1 || !onlyShort && r.OneIn(3)
		}
		options := Options{Effort: Optimize, Cutoff: NoCutoff, Threads: r.Between(1, 3), budget: work.Units(1) << r.Between(10, 28)}
		prices := []smoothness{sharp, forSketch, forProof}[r.IntN(3)].duals(context.Background(), p, asFloats(o.Profit), NoCutoff)
		s := newSearch(context.Background(), task{p, o, prices, split, r.OneIn(2)}, options.withDefaults())
		defer s.release()
		result := s.solve()
		sound(t, p, o, result, NoCutoff, want)
		if exact := onlyShort && !s.relaxation.rounded && s.relaxation.units.coarseBits == 0; exact && result.Bound != want {
			t.Fatalf("the bound is %d, want %d", result.Bound, want)
		}
	})
}

func TestRepackingAllItemsWithAWideBeamFindsTheOptimum(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomProblem(r, r.Between(1, 25))
		p.Shared, o.Patterns = [Sides][]int{}, [Sides][]Pattern{}
		want, packing := optimum(p, o), newPacking(p, o.Profit, nil)
		for _, count := range []int{len(p.Items) / 2, len(p.Items) / 2, len(p.Items)} {
			before := packing.value
			packing.repack(context.Background(), r.Perm(len(p.Items))[:count], 1<<20, Options{})
			sound(t, p, o, Result{Solutions: []Solution{packing.solution()}, Bound: want}, before-1, want)
		}
		if packing.value != want {
			t.Fatalf("got %d, want %d", packing.value, want)
		}
	})
}

func TestLimitsLeaveAValidResult(t *testing.T) {
	outOfMemory := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomProblem(r, r.Between(10, 45))
		want, reports := optimum(p, o), r.Between(0, 12)
		ctx, cancel := context.WithCancel(context.Background())
		defer cancel()
		result := (&Solver{problem: p, counted: true}).Solve(ctx, o, Options{
			Effort: Optimize, Cutoff: NoCutoff, Memory: 1 << r.Between(10, 18),
			Progress: func(Result) {
				reports--
				if reports == 0 {
					cancel()
				}
			},
		})
		sound(t, p, o, result, NoCutoff, want)
		if result.OutOfMemory {
			outOfMemory++
		} else if ctx.Err() == nil && (result.Bound != want || result.Solutions[0].Value != want) {
			t.Fatalf("no limit was reached, but the bound is %d for the optimum %d", result.Bound, want)
		}
	})
	if outOfMemory == 0 {
		t.Error("no search ran out of memory")
	}
}

func TestSmoothDualsPriceMoreRowsAndBoundNearlyAsWell(t *testing.T) {
	p, o := classU(t, 600, 60, 400)
	var bounds []float64
	var pricedRows []int
	for _, s := range []smoothness{sharp, forSketch, forProof} {
		prices := s.duals(t.Context(), p, asFloats(o.Profit), NoCutoff)
		bounds = append(bounds, newPriceFilter(p, o.Profit, prices).bound)
		least := slices.Max(prices) / 100
		pricedRows = append(pricedRows, len(slices.DeleteFunc(prices, func(price float64) bool { return price < least })))
	}
	if !slices.IsSorted(bounds) || bounds[2] > 1.01*bounds[0] {
		t.Errorf("from sharp to smooth, the bounds are %v", bounds)
	}
	if !slices.IsSorted(pricedRows) || pricedRows[2] < pricedRows[0]*3/2 {
		t.Errorf("from sharp to smooth, %v rows have a price", pricedRows)
	}
}

func classU(t testing.TB, items, duration, capacity int) (*Problem, *Objective) {
	t.Helper()
	usual := tkp.Range{Min: 1, Max: 100}
	in, err := tkp.ClassU{Items: items, Horizon: items, Duration: duration, Capacity: capacity, Profit: usual, Weight: usual}.Generate(1)
	if err != nil {
		t.Fatal(err)
	}
	p, o := &Problem{Items: make([]Item, items)}, &Objective{}
	for clique := range in.Cliques {
		for _, i := range clique {
			if p.Items[i].Weights == nil {
				p.Items[i].First = len(p.Capacity)
			}
			p.Items[i].Weights = append(p.Items[i].Weights, int64(in.Items[i].Weight))
		}
		p.Capacity = append(p.Capacity, int64(capacity))
	}
	for _, item := range in.Items {
		o.Profit = append(o.Profit, Profit(item.Profit))
	}
	return p, o
}

func TestThreadsChangeNoValueAndRunsRepeat(t *testing.T) {
	p, o := classU(t, 400, 80, 400)
	solve := func(threads int) Solution {
		return NewSolver(p).Solve(context.Background(), o, Options{Effort: Optimize, Cutoff: NoCutoff, Threads: threads}).Solutions[0]
	}
	one, first, second := solve(1), solve(3), solve(3)
	if one.Value != first.Value || !slices.Equal(first.Taken, second.Taken) {
		t.Errorf("values %d, %d and %d, or two runs differ", one.Value, first.Value, second.Value)
	}
}

func TestTheSearchAgreesWithTheSubsetProgramOnALongChain(t *testing.T) {
	p, o := classU(t, 3000, 25, 100)
	subsets, options := NewSolver(p), Options{Effort: Optimize, Cutoff: NoCutoff, Threads: 2}
	if compileSubsets(context.Background(), p) == nil {
		t.Fatal("the subset program was not chosen")
	}
	want := subsets.Solve(context.Background(), o, options).Bound
	options.Memory = 16 << 20 // so that tables are evicted
	result := (&Solver{problem: p, counted: true}).Solve(context.Background(), o, options)
	sound(t, p, o, result, NoCutoff, want)
	if result.Solutions[0].Value != want || result.Bound != want {
		t.Errorf("value %d and bound %d, want %d", result.Solutions[0].Value, result.Bound, want)
	}
}

func BenchmarkClassU(b *testing.B) {
	for _, duration := range []int{50, 100, 150} {
		for _, threads := range []int{1, 2} {
			b.Run(fmt.Sprintf("duration=%d/threads=%d", duration, threads), func(b *testing.B) {
				p, o := classU(b, 1000, duration, max(500, 5*duration))
				b.ReportAllocs()
				for b.Loop() {
					result := NewSolver(p).Solve(context.Background(), o, Options{Effort: Optimize, Cutoff: NoCutoff, Threads: threads})
					b.ReportMetric(float64(result.States), "states")
				}
			})
		}
	}
}

func BenchmarkHorizon(b *testing.B) {
	for _, items := range []int{1000, 10_000} {
		b.Run(fmt.Sprintf("items=%d", items), func(b *testing.B) {
			p, o := classU(b, items, 100, 500)
			b.ReportAllocs()
			for b.Loop() {
				b.ReportMetric(float64(NewSolver(p).Solve(context.Background(), o, Options{Effort: Optimize, Cutoff: NoCutoff, Threads: 2}).States), "states")
			}
		})
	}
}

// Most weights are one or two units and profits follow them, so a small budget leads through the core and its prices.
func TestAlikeItemsAgreeWithTheSubsetProgram(t *testing.T) {
	const unit, rows = 7, 90
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := &Problem{Capacity: slices.Repeat([]int64{int64(r.Between(3*unit, 5*unit))}, rows)}, &Objective{}
		for range 2 * rows {
			first, weight := r.IntN(rows), int64(unit*r.Between(1, 2))
			if r.OneIn(12) {
				weight = int64(r.Between(3, 2*unit))
			}
			item := Item{first, slices.Repeat([]int64{weight}, min(r.Between(1, 8), rows-first))}
			p.Items, o.Profit = append(p.Items, item), append(o.Profit, Profit(int(weight)*len(item.Weights)*r.Between(8, 12)))
		}
		want := NewSolver(p).Solve(t.Context(), o, Options{Effort: Optimize, Cutoff: NoCutoff}).Bound
		options := Options{Effort: Optimize, Cutoff: NoCutoff, budget: work.Units(1) << r.Between(12, 19)}
		options.Progress = func(result Result) { sound(t, p, o, result, NoCutoff, want) }
		result := (&Solver{problem: p, counted: true}).Solve(t.Context(), o, options)
		if result.Bound != want || result.Solutions[0].Value != want {
			t.Fatalf("got %d with the bound %d, want %d", result.Solutions[0].Value, result.Bound, want)
		}
	})
}

func TestTheSubsetProgramByHalvesAgreesWithAPlainDynamicProgram(t *testing.T) {
	halved := 0
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		p, o := randomProblem(r, r.Between(2, 30))
		p.Shared, o.Patterns = [Sides][]int{}, [Sides][]Pattern{}
		if !suitsSubsets(p) {
			return
		}
		want := optimum(p, o)
		result, solved := solveSubsetsByHalves(t.Context(), p, o.Profit, r.Between(1, len(p.Capacity)-1), Options{Cutoff: NoCutoff})
		if !solved {
			return
		}
		halved++
		sound(t, p, o, result, NoCutoff, want)
		if result.Bound != want || result.Solutions[0].Value != want {
			t.Fatalf("got %d with the bound %d, want %d", result.Solutions[0].Value, result.Bound, want)
		}
	})
	if halved == 0 {
		t.Error("no problem suited the subset program")
	}
}

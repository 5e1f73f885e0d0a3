package dd_test

import (
	"context"
	"fmt"
	"iter"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"github.com/newel-solver/newel"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/plugin"
	"github.com/newel-solver/newel/pricing/dd"
)

func TestMain(m *testing.M) { testkit.Main(m) }

// knapsack is the bounded knapsack problem. Its state is the room that is left.
type knapsack struct {
	values               []float64
	weights, least, most []int
	capacity             int
}

func (k knapsack) Stages() int               { return len(k.values) }
func (k knapsack) Root() int                 { return k.capacity }
func (k knapsack) Merge(_ int, a, b int) int { return max(a, b) }

func (k knapsack) Decisions(item, room int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for count := k.least[item]; count <= min(k.most[item], room/k.weights[item]); count++ {
			if !yield(count) {
				return
			}
		}
	}
}

func (k knapsack) Transition(item, room, count int) (int, float64) {
	return room - count*k.weights[item], float64(count) * k.values[item]
}

// bounded adds the rough bound that ignores the capacity.
type bounded struct{ knapsack }

func (b bounded) RoughBound(item, _ int) (bound float64) {
	for ; item < len(b.values); item++ {
		bound += max(b.values[item], 0) * float64(b.most[item])
	}
	return bound
}

// ordered adds that more room is never worse.
type ordered struct{ bounded }

func (ordered) Class(int, int) int         { return 0 }
func (ordered) Dominates(_, a, b int) bool { return a >= b }

// paper is the instance of Coppé, Gillard and Schaus, Figure 1.
var paper = knapsack{[]float64{2, 3, 6, 6, 1}, []int{4, 6, 4, 2, 5}, make([]int, 5), []int{1, 1, 2, 2, 1}, 15}

func ExampleSolve() {
	result := dd.Solve[int](context.Background(), paper, dd.Options{Width: 3})
	fmt.Println(result.Proven, result.Solutions[0].Value, result.Solutions[0].Decisions)
	// Output: true 24 [0 0 2 2 0]
}

func ExampleBounds() {
	fmt.Println(dd.Bounds[int](paper, 3))
	// Output: 21 26
}

func randomKnapsack(r testkit.Random, items, heaviest int) knapsack {
	k := knapsack{capacity: items * heaviest / 3}
	for range items {
		weight := r.Between(1, heaviest)
		k.weights, k.values = append(k.weights, weight), append(k.values, float64(weight)+r.Whole(-3, 6))
		k.least, k.most = append(k.least, r.IntN(12)/11), append(k.most, r.Between(1, 3))
	}
	return k
}

// table is the textbook dynamic program.
func (k knapsack) table() float64 {
	best := map[int]float64{k.capacity: 0}
	for item := range k.values {
		next := map[int]float64{}
		for room, value := range best {
			for count := range k.Decisions(item, room) {
				left, gain := k.Transition(item, room, count)
				if old, seen := next[left]; !seen || value+gain > old {
					next[left] = value + gain
				}
			}
		}
		best = next
	}
	optimum := math.Inf(-1)
	for _, value := range best {
		optimum = max(optimum, value)
	}
	return optimum
}

func TestEverySettingAgreesWithTheTable(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		k := randomKnapsack(r, r.Between(0, 12), 15)
		want := k.table()
		for _, problem := range []dd.Problem[int]{k, bounded{k}, ordered{bounded{k}}} {
			for settings := range 4 {
				options := dd.Options{Width: r.Between(1, 6), Cutset: dd.Cutset(settings % 2), NoCache: settings >= 2, Threads: r.Between(0, 3)}
				result := dd.Solve(context.Background(), problem, options)
				if !result.Proven || result.Bound != want || len(result.Solutions) > 0 == math.IsInf(want, -1) {
					t.Fatalf("%+v: got %+v, want %v", options, result, want)
				}
				for _, solution := range result.Solutions {
					room, value := k.capacity, 0.0
					for item, count := range solution.Decisions {
						room, value = room-count*k.weights[item], value+float64(count)*k.values[item]
					}
					if room < 0 || value != solution.Value || result.Solutions[0].Value != want {
						t.Fatalf("%+v: the solution %+v has the value %v and leaves %d", options, solution, value, room)
					}
				}
				options.NodeLimit = r.Between(1, 5)
				if limited := dd.Solve(context.Background(), problem, options); limited.Bound < want || limited.Nodes > options.NodeLimit {
					t.Fatalf("%+v: got %+v for the optimum %v", options, limited, want)
				}
			}
		}
	})
}

// cancelling ends its context after so many transitions.
type cancelling struct {
	knapsack
	left   *atomic.Int64
	cancel func()
}

func (c cancelling) Transition(item, room, count int) (int, float64) {
	if c.left.Add(-1) == 0 {
		c.cancel()
	}
	return c.knapsack.Transition(item, room, count)
}

func TestTheBoundHoldsWheneverThreadsAreStopped(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		r := testkit.Draw(t)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		c := cancelling{randomKnapsack(r, 12, 25), new(atomic.Int64), cancel}
		c.left.Store(int64(r.Between(1, 600)))
		result, want := dd.Solve[int](ctx, c, dd.Options{Width: 3, Threads: r.Between(1, 3)}), c.table()
		if result.Bound < want || result.Proven && result.Bound != want {
			t.Fatalf("got %+v for the optimum %v", result, want)
		}
	})
}

func TestAPanicInAThreadReachesTheCaller(t *testing.T) {
	defer func() {
		if cause := recover(); cause != "spoilt" {
			t.Errorf("got %v", cause)
		}
	}()
	c := cancelling{randomKnapsack(testkit.Seeded(1), 16, 40), new(atomic.Int64), func() { panic("spoilt") }}
	c.left.Store(500)
	dd.Solve[int](t.Context(), c, dd.Options{Width: 2, Threads: 3})
}

func TestTheCacheSavesWork(t *testing.T) {
	k := bounded{randomKnapsack(testkit.Seeded(1), 16, 40)}
	with, without := dd.Solve[int](t.Context(), k, dd.Options{Width: 8}), dd.Solve[int](t.Context(), k, dd.Options{Width: 8, NoCache: true})
	if with.Bound != without.Bound || with.Expanded >= without.Expanded {
		t.Errorf("with the cache %+v, without %+v", with, without)
	}
}

func TestADynamicProgramServesAsPricer(t *testing.T) {
	r := testkit.Seeded(3)
	m, calls := r.Packing(4, 7, 1), 0
	for b := range 4 {
		m.Rows[b].Block = b + 1
		// With the bin's own variable fixed, the row is a plain knapsack.
		m.Variables[m.Rows[b].Variables[0]].Lower = 1
	}
	result, err := newel.Solve(t.Context(), m, newel.WithThreads(1), newel.WithPricer(func(block plugin.Block) (plugin.Pricer, error) {
		row := block.Model.Rows[0]
		return dd.Pricer[int]{Problem: func(request *plugin.Request) dd.Problem[int] {
			calls++
			k := knapsack{capacity: 1 - int(row.Coefficients[0])}
			for j, cost := range request.Costs {
				k.values, k.weights = append(k.values, -cost), append(k.weights, max(int(row.Coefficients[slices.Index(row.Variables, j)]), 1))
				k.least, k.most = append(k.least, int(request.Lower[j])), append(k.most, int(request.Upper[j]))
			}
			return k
		}}, nil
	}))
	if err != nil {
		t.Fatal(err)
	}
	if want, _ := newel.Solve(t.Context(), m, newel.WithMethod(newel.BB)); !testkit.Near(result.Objective, want.Objective) || calls == 0 {
		t.Errorf("got %v after %d calls, want %v", result.Objective, calls, want.Objective)
	}
}

func BenchmarkCache(b *testing.B) {
	k := bounded{randomKnapsack(testkit.Seeded(1), 22, 100)}
	for _, cutset := range []dd.Cutset{dd.Frontier, dd.LastExactLayer} {
		for _, cache := range []bool{true, false} {
			b.Run(fmt.Sprintf("frontier=%t/cache=%t", cutset == dd.Frontier, cache), func(b *testing.B) {
				for b.Loop() {
					b.ReportMetric(float64(dd.Solve[int](b.Context(), k, dd.Options{Width: 32, Cutset: cutset, NoCache: !cache}).Expanded), "expanded")
				}
			})
		}
	}
}

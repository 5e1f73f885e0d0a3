package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/jobs/tkp"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// route is the way that auto takes through one small model of a family.
type route struct {
	family string
	draw   func(r testkit.Random) *model.Model
	picks  string // the start of the note that says which engine leads, and why
	ran    string // the engines that get a turn, in order
	prover string
	// budget is about twice the work that the proof takes.
	budget work.Units
}

const (
	band         = "chain: the rows are knapsack rows in a band"
	lotSizing    = "highs: it is quick on easy lot sizing"
	shapeless    = "highs: no structure was found"
	milliseconds = work.Millisecond
)

var routes = []route{
	{"temporal knapsack", bookings, band, "chain", "chain", 2 * milliseconds},
	{"dense temporal knapsack", denseBookings, band, "chain bb windows highs", "chain", 1600 * milliseconds},
	{"one knapsack row", func(r testkit.Random) *model.Model { return knapsacks(r, 1, 300) }, "chain: the model is one knapsack row", "chain", "chain", milliseconds},
	{"connections on a tree", func(r testkit.Random) *model.Model { return r.Network(r.Tree(60), 500, 5) }, "chain: the rows are knapsack rows in a tree", "chain", "chain", 20 * milliseconds},
	{"connections on a ring", func(r testkit.Random) *model.Model { return r.Network(testkit.Ring(60), 400, 4) }, "chain: the model is a chain of 404 decisions, about 13 bits wide, from a ring", "chain", "chain", 24 * milliseconds},
	{"temporal knapsack with a budget", bookingsWithBudget, "chain: the model is a chain of 300 decisions", "chain", "chain", 16 * milliseconds},
	{"generalized assignment", assignment, "bcp: 5 knapsack blocks share assignment rows", "bcp", "bcp", 5 * milliseconds},
	{"bin packing", func(r testkit.Random) *model.Model { return r.Packing(14, 20, 1) }, "bcp: 14 packing blocks are copies of 1", "bcp", "bcp", milliseconds},
	{"colouring", func(r testkit.Random) *model.Model { return r.Colouring(9, 14) }, "bcp: 9 packing blocks are copies of 1", "bcp", "bcp", 2 * milliseconds},
	{"easy lot sizing", func(r testkit.Random) *model.Model { return r.LotSizing(4, 8) }, lotSizing, "highs bb", "highs", 500 * milliseconds},
	{"hard lot sizing", tightLots, lotSizing, "highs windows bcp", "bcp", 5000 * milliseconds},
	{"dense knapsack rows", func(r testkit.Random) *model.Model { return knapsacks(r, 5, 25) }, shapeless, "highs bb", "highs", 600 * milliseconds},
	{"linear program", func(r testkit.Random) *model.Model { return relaxed(knapsacks(r, 5, 25)) }, "highs: the model is a linear program", "highs bb witness", "highs", 2 * milliseconds},
	{"a few integers without bounds", func(r testkit.Random) *model.Model { return widened(knapsacks(r, 3, 8), math.Inf(1)) }, "bb: the model is tiny", "bb", "bb", 14 * milliseconds},
	{"integers with many values", func(r testkit.Random) *model.Model { return widened(knapsacks(r, 3, 24), 1000) }, shapeless, "bb", "bb", 2 * milliseconds},
	{"many tiny parts", tinyParts, "bb for 20 of 20 independent parts", "bb", "bb", 4 * milliseconds},
}

func bookings(r testkit.Random) *model.Model {
	class := tkp.ClassU{Items: 300, Horizon: 300, Duration: 20, Capacity: 200, Profit: tkp.Range{Min: 1, Max: 100}, Weight: tkp.Range{Min: 10, Max: 100}}
	instance, _ := class.Generate(r.Uint64())
	return testkit.Must(instance)
}

// denseBookings takes just long enough for the other engines to join.
func denseBookings(testkit.Random) *model.Model {
	class := tkp.ClassU{Items: 600, Horizon: 600, Duration: 200, Capacity: 1000, Profit: tkp.Range{Min: 1, Max: 100}, Weight: tkp.Range{Min: 1, Max: 100}}
	instance, _ := class.Generate(8)
	return testkit.Must(instance)
}

func bookingsWithBudget(r testkit.Random) *model.Model {
	m := bookings(r)
	m.Rows = append(m.Rows, knapsacks(r, 1, len(m.Variables)).Rows...)
	return m
}

// knapsacks returns dense rows, each of which has room for about half of the items.
func knapsacks(r testkit.Random, rows, items int) *model.Model {
	m := &model.Model{Sense: model.Maximize, Variables: slices.Repeat([]model.Variable{{Upper: 1, Integer: true}}, items)}
	for range rows {
		row := model.Row{Lower: math.Inf(-1), Upper: float64(25 * items), Variables: model.Range(items)}
		for j := range items {
			row.Coefficients = append(row.Coefficients, r.Whole(1, 100))
			m.Variables[j].Cost += row.Coefficients[j] + r.Whole(0, 30)
		}
		m.Rows = append(m.Rows, row)
	}
	return m
}

func relaxed(m *model.Model) *model.Model {
	for j := range m.Variables {
		m.Variables[j].Integer = false
	}
	return m
}

// widened gives the items a new upper bound, and a continuous one that adds capacity, so that no row bounds them.
func widened(m *model.Model, upper float64) *model.Model {
	for j := range m.Variables {
		m.Variables[j].Upper = upper
	}
	for i := range m.Rows {
		row := &m.Rows[i]
		row.Variables, row.Coefficients = append(row.Variables, len(m.Variables)), append(row.Coefficients, -1.7)
	}
	m.Variables = append(m.Variables, model.Variable{Cost: -1000, Upper: math.Inf(1)})
	return m
}

func assignment(r testkit.Random) *model.Model {
	const agents, jobs = 5, 40
	m := &model.Model{Rows: slices.Repeat([]model.Row{{Lower: 1, Upper: 1}}, jobs)}
	for range agents {
		capacity := model.Row{Lower: math.Inf(-1), Upper: 12 * jobs / agents}
		for job := range jobs {
			j, once := len(m.Variables), &m.Rows[job]
			m.Variables = append(m.Variables, model.Variable{Cost: r.Whole(10, 50), Upper: 1, Integer: true})
			capacity.Variables, capacity.Coefficients = append(capacity.Variables, j), append(capacity.Coefficients, r.Whole(5, 25))
			once.Variables, once.Coefficients = append(once.Variables, j), append(once.Coefficients, 1)
		}
		m.Rows = append(m.Rows, capacity)
	}
	return m
}

// tightLots is lot sizing with setup times, and with little capacity to spare.
func tightLots(r testkit.Random) *model.Model {
	const products, periods, capacity = 6, 9, 690
	m := &model.Model{}
	shared := slices.Repeat([]model.Row{{Lower: math.Inf(-1), Upper: capacity}}, periods)
	for range products {
		setupCost, setupTime := 100*r.Whole(2, 10), 10*r.Whole(1, 5)
		for t := range periods {
			lot, setup, stock := len(m.Variables), len(m.Variables)+1, len(m.Variables)+2
			m.Variables = append(m.Variables, model.Variable{Upper: math.Inf(1)}, model.Variable{Cost: setupCost, Upper: 1, Integer: true}, model.Variable{Cost: r.Whole(1, 3), Upper: math.Inf(1)})
			demand := r.Whole(40, 140)
			if t == 0 {
				demand /= 2
			}
			balance := model.Row{Lower: demand, Upper: demand, Variables: []int{lot, stock}, Coefficients: []float64{1, -1}}
			if t > 0 {
				balance.Variables, balance.Coefficients = append(balance.Variables, lot-1), append(balance.Coefficients, 1)
			}
			m.Rows = append(m.Rows, balance, model.Row{Lower: math.Inf(-1), Variables: []int{lot, setup}, Coefficients: []float64{1, -capacity}})
			shared[t].Variables, shared[t].Coefficients = append(shared[t].Variables, lot, setup), append(shared[t].Coefficients, 1, setupTime)
		}
	}
	m.Rows = append(m.Rows, shared...)
	return m
}

func tinyParts(r testkit.Random) *model.Model {
	m := &model.Model{Sense: model.Maximize}
	for range 20 {
		part := widened(knapsacks(r, 3, 6), 1)
		for _, row := range part.Rows {
			for k := range row.Variables {
				row.Variables[k] += len(m.Variables)
			}
			m.Rows = append(m.Rows, row)
		}
		m.Variables = append(m.Variables, part.Variables...)
	}
	return m
}

// No answer is wrong when an engine or a route to it is lost, so this test alone would notice.
func TestEachFamilyTakesItsRouteWithinItsBudget(t *testing.T) {
	testkit.HiGHS(t)
	for _, want := range routes {
		t.Run(want.family, func(t *testing.T) {
			var picks string
			result := run(t, want.draw(testkit.Seeded(1)), "auto", func(c *solve.Config) {
				c.Threads = 1
				c.OnNote = func(note string) {
					if choice, found := strings.CutPrefix(note, "auto picks "); found {
						picks = choice
					}
				}
			})
			var ran []string
			var spent work.Units
			for _, engine := range result.Engines {
				ran, spent = append(ran, engine.Name), spent+engine.Work
			}
			if result.Status != solve.Optimal || result.BoundEngine != want.prover || !strings.HasPrefix(picks, want.picks) || strings.Join(ran, " ") != want.ran {
				t.Errorf("%s by %s, after %v ran and auto picked %q", result.Status, result.BoundEngine, ran, picks)
			}
			if spent > want.budget {
				t.Errorf("the work is %d µs, above %d µs", spent/work.Microsecond, want.budget/work.Microsecond)
			}
		})
	}
}

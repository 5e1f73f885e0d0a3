package solve_test

import (
	"math"
	"runtime"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/formats"
	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// allocating solves a model on one thread, and also returns the bytes that this allocates.
func allocating(t *testing.T, m *model.Model, method string) (*solve.Result, uint64) {
	t.Helper()
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	result := run(t, m, method, func(c *solve.Config) { c.Threads = 1 })
	runtime.ReadMemStats(&after)
	return result, after.TotalAlloc - before.TotalAlloc
}

func largeFault(t *testing.T, name string) *model.Model {
	t.Helper()
	input, err := formats.ReadModel(t.Context(), testkit.Data(t, "faults/models/"+name)[0], formats.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return input.Model
}

func TestMemoryDoesNotGrowWithTheWidthOfBounds(t *testing.T) {
	const mostBytes = 4 << 20
	input, _ := fault{file: "wide-bounds.lp"}.read(t)
	m := input.Model
	twoRows := *m
	twoRows.Rows = append(slices.Clone(m.Rows), m.Rows[0])
	twoRows.Rows[1].Coefficients = []float64{-0.8, 0.7, 0.7}
	for _, width := range []float64{1e3, 6e4, 1e6, 1e9, 1e12, 1e15} {
		m.Variables[0].Upper, m.Variables[1].Upper = width, width
		for _, c := range []struct {
			model  *model.Model
			method string
		}{{m, "auto"}, {m, "chain"}, {&twoRows, "auto"}} {
			result, bytes := allocating(t, c.model, c.method)
			expect(t, result, -9)
			if bytes > mostBytes {
				t.Errorf("%s takes %d bytes for %d rows at the width %g", c.method, bytes, len(c.model.Rows), width)
			}
		}
	}
}

func TestOneRowOfWideIntegersAgreesWithATableOfLoads(t *testing.T) {
	for seed := range uint64(300) {
		r := testkit.Seeded(seed)
		capacity, unit := r.Between(1000, 20_000), []float64{1, 0.7, 1.0 / 3}[r.IntN(3)]
		m := &model.Model{Sense: model.Maximize, Rows: []model.Row{{Lower: math.Inf(-1), Upper: float64(capacity) * unit}}}
		row, best, constant := &m.Rows[0], make([]float64, capacity+1), 0.0
		for j := range r.Between(2, 5) {
			weight, units := r.Between(1, 30), []int{1, 5, 300, 1 << 30}[r.IntN(4)]
			profit := []float64{r.Whole(-5, 60), float64(2 * weight), float64(2*weight + 1)}[r.IntN(3)]
			for size, left := 1, units; left > 0; size, left = 2*size, left-size {
				for load, count := capacity, min(size, left); load >= count*weight; load-- {
					best[load] = max(best[load], best[load-count*weight]+float64(count)*profit)
				}
			}
			// The variable counts the units from its lower bound up, or from its upper bound down.
			from, sign := r.Whole(-3, 3), []float64{1, -1}[r.IntN(2)]
			to := from + sign*float64(units)
			m.Variables = append(m.Variables, model.Variable{Cost: sign * profit, Lower: min(from, to), Upper: max(from, to), Integer: true})
			row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, sign*float64(weight)*unit)
			row.Upper += row.Coefficients[j] * from
			constant += sign * profit * from
		}
		result := run(t, m, "chain", func(c *solve.Config) { c.Presolve = seed%2 == 0 })
		if result.Status != solve.Optimal || result.Objective != best[capacity]+constant {
			t.Fatalf("seed %d: %s with %v, want %v in\n%v", seed, result.Status, result.Objective, best[capacity]+constant, m)
		}
	}
}

func TestOneLongKnapsackRowIsProvenByTheChainSearch(t *testing.T) {
	const mostBytes = 16 << 20
	m := largeFault(t, "one-knapsack.lp.gz")
	result, bytes := allocating(t, m, "auto")
	if result.Status != solve.Optimal || result.Objective != 247799 || result.BoundEngine != "chain" || bytes > mostBytes {
		t.Errorf("%s with %v by %s, in %d bytes", result.Status, result.Objective, result.BoundEngine, bytes)
	}
}

// sideBySide returns so many copies of a model, which share nothing.
func sideBySide(part *model.Model, copies int) *model.Model {
	m := &model.Model{Sense: part.Sense}
	for range copies {
		for _, row := range part.Rows {
			row.Variables = slices.Clone(row.Variables)
			for k := range row.Variables {
				row.Variables[k] += len(m.Variables)
			}
			m.Rows = append(m.Rows, row)
		}
		m.Variables = append(m.Variables, part.Variables...)
	}
	return m
}

func TestSmallPartsCostWhatTheyAre(t *testing.T) {
	const copies, mostBytes = 200, 96 << 10 // for each
	// band has rows of so many neighbouring variables. Those from the given one on are continuous.
	band := func(variables, span, integers int, lower float64, weight func(i, j int) int) *model.Model {
		m := &model.Model{Sense: model.Maximize}
		for j := range variables {
			m.Variables = append(m.Variables, model.Variable{Cost: float64(20 + j*j%17), Upper: 1, Integer: j < integers})
		}
		for i := range variables - span + 1 {
			row := model.Row{Lower: lower, Upper: 13}
			for j := i; j < i+span; j++ {
				row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, float64(weight(i, j)))
			}
			m.Rows = append(m.Rows, row)
		}
		return m
	}
	steady, varying := func(_, j int) int { return 4 + j%4 }, func(i, j int) int { return 4 + (i+j*j)%4 }
	for name, c := range map[string]struct {
		part   *model.Model
		engine string
	}{
		"one row":         {band(4, 4, 4, math.Inf(-1), steady), "chain"},
		"few at once":     {band(19, 17, 19, math.Inf(-1), steady), "chain"},
		"varying weights": {band(12, 3, 12, math.Inf(-1), varying), "chain"},
		"two sides":       {band(6, 4, 6, 9, steady), "chain"},
		"mixed":           {band(6, 4, 4, math.Inf(-1), steady), "bb"},
		"mixed, not tiny": {band(24, 22, 20, math.Inf(-1), steady), "bb"},
	} {
		optimum := run(t, c.part, "bb", func(*solve.Config) {}).Objective
		result, bytes := allocating(t, sideBySide(c.part, copies), "auto")
		expect(t, result, copies*optimum)
		if result.BoundEngine != c.engine || bytes > copies*mostBytes {
			t.Errorf("%s: a part takes %d bytes, by %s", name, bytes/copies, result.BoundEngine)
		}
	}
}

func TestTensOfThousandsOfParts(t *testing.T) {
	const mostBytes = 400 << 20
	m := largeFault(t, "many-parts.lp.gz")
	result, bytes := allocating(t, m, "auto")
	if result.Status != solve.Optimal || result.Objective != 3190881 || bytes > mostBytes {
		t.Errorf("%s with %v, in %d bytes", result.Status, result.Objective, bytes)
	}
}

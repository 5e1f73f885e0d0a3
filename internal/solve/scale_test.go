package solve_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/newel-solver/newel/internal/solve"
	"github.com/newel-solver/newel/internal/testkit"
	"github.com/newel-solver/newel/model"
)

// bakery has the optimum 48 at (4, 8), and the dual 2 on its row, before the costs and the row are put in other units.
func bakery(costUnit, rowUnit float64, integer bool) *model.Model {
	return &model.Model{
		Sense:     model.Maximize,
		Variables: []model.Variable{{Cost: 2 * costUnit, Upper: 8}, {Cost: 5 * costUnit, Upper: 8, Integer: integer}},
		Rows:      []model.Row{{Lower: math.Inf(-1), Upper: 20 * rowUnit, Variables: []int{0, 1}, Coefficients: []float64{rowUnit, 2 * rowUnit}}},
	}
}

func TestTinyUnitsChangeNeitherSolutionNorDuals(t *testing.T) {
	for _, method := range methods(t, "auto", "bb", "bcp") {
		for _, units := range [][2]float64{{1e-9, 1}, {1, 1e-10}, {1e-12, 1e-9}} {
			for _, integer := range []bool{false, true} {
				result := run(t, bakery(units[0], units[1], integer), method, func(c *solve.Config) { c.Duals = true })
				got := slices.Concat(result.Solution, []float64{result.Objective / units[0], result.Bound / units[0], result.Duals[0] * units[1] / units[0]})
				if result.Status != solve.Optimal || !slices.EqualFunc(got, []float64{4, 8, 48, 48, 2}, testkit.Near) {
					t.Errorf("%s in the units %v: %s with %v", method, units, result.Status, got)
				}
			}
		}
	}
}

func TestAPenaltyGainsNothingFromTheFeasibilityTolerance(t *testing.T) {
	// The demand of 1e-7 is within the tolerance of 0, but costs 100.
	m := &model.Model{
		Variables: []model.Variable{{Cost: 1e9, Upper: math.Inf(1)}, {Cost: 1, Upper: math.Inf(1)}, {Cost: 1, Upper: 1, Integer: true}},
		Rows: []model.Row{
			{Lower: 1e-7, Upper: math.Inf(1), Variables: []int{0, 1}, Coefficients: []float64{1, -1}},
			{Lower: 0.5, Upper: math.Inf(1), Variables: []int{1, 2}, Coefficients: []float64{1, 1}},
		},
	}
	for _, method := range methods(t, "auto", "bb", "bcp") {
		result := run(t, m, method, nil)
		expect(t, result, 101)
	}
}

func TestPresolvesInfeasibleIsConfirmedWithoutIt(t *testing.T) {
	for _, integer := range []bool{false, true} {
		m := bakery(1, 1, integer)
		m.Rows[0].Lower, m.Rows[0].Upper = 25, 30
		for _, method := range methods(t, "auto", "chain", "ssdp", "bcp") {
			result := run(t, m, method, nil)
			if result.Status != solve.Infeasible || result.BoundEngine == "" || result.BoundEngine == "presolve" {
				t.Errorf("%s: %s by %q", method, result.Status, result.BoundEngine)
			}
		}
	}
}

func TestWhatNoFloatCanHoldEndsUnprovenWithAReason(t *testing.T) {
	// The only solution is x = 1e400.
	free := model.Variable{Lower: math.Inf(-1), Upper: math.Inf(1)}
	m := &model.Model{Variables: []model.Variable{{Lower: 1, Upper: 1}}}
	for j := range 40 {
		m.Variables = append(m.Variables, free)
		m.Rows = append(m.Rows, model.Row{Variables: []int{j, j + 1}, Coefficients: []float64{1e10, -1}})
	}
	result := run(t, m, "bb", nil)
	if result.Status != solve.Unproven || !strings.Contains(result.Reason, "numerical trouble") || result.Solution != nil {
		t.Errorf("%s, because %q", result.Status, result.Reason)
	}
}

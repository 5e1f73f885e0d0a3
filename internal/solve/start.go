package solve

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/model"
)

// begin makes x, which may be nil, the first solution.
func (s *call) begin(m *model.Model, x []float64, known *answer) {
	if x == nil {
		return
	}
	x = matrix.Admit(m, x)
	if x != nil {
		known.Solution, known.Objective, known.solutionEngine = x, m.Objective(x), portfolio.StartName
		s.publish(*known)
	}
}

// repair returns a solution that keeps much of a start that is partial or infeasible, or warns and returns nil.
// It solves the model with the start's values fixed, and frees more of them after each failure.
func (s *call) repair(ctx context.Context, m *model.Model) []float64 {
	const rings, stepWork = 4, 500 * work.Millisecond
	if matrix.HasCrossedBounds(m) {
		return nil
	}
	// 1. The values that can stand, each by itself.
	lower, upper := matrix.Bounds(m)
	free := func(j int) { lower[j], upper[j] = m.Variables[j].Lower, m.Variables[j].Upper }
	for j, value := range s.Start {
		if v := &m.Variables[j]; !math.IsNaN(value) && !math.IsInf(value, 0) && (!v.Integer || tolerance.Integral(value)) {
			if v.Integer {
				value = math.Round(value)
			}
			lower[j] = min(max(value, v.Lower), v.Upper)
			upper[j] = lower[j]
		}
	}
	var tried []float64
	attempt := func() []float64 {
		if bounds := slices.Concat(lower, upper); !slices.Equal(bounds, tried) && ctx.Err() == nil {
			tried = bounds
			return s.solveWithin(ctx, m, lower, upper, stepWork)
		}
		return nil
	}
	x := attempt()

	// 2. The integers alone.
	for j, v := range m.Variables {
		if !v.Integer {
			free(j)
		}
	}
	if x == nil {
		x = attempt()
	}

	// 3. Not those in the rows that fail, and then ring after ring of their neighbours.
	for ring := 0; x == nil && ring < rings; ring++ {
		for _, i := range rowsToFree(m, lower, upper, ring == 0) {
			for _, j := range m.Rows[i].Variables {
				free(j)
			}
		}
		x = attempt()
	}
	s.reportRepair(ctx, m, x)
	return x
}

func (s *call) solveWithin(ctx context.Context, m *model.Model, lower, upper []float64, limit work.Units) []float64 {
	ctx, budget := work.Limit(ctx, limit)
	defer budget.Close()
	x := (&job{call: s}).solveWindow(ctx, matrix.Within(m, lower, upper), nil)
	if x == nil {
		return nil
	}
	return matrix.Admit(m, x)
}

// rowsToFree returns the rows that cannot hold within the bounds, or those that have a free variable.
func rowsToFree(m *model.Model, lower, upper []float64, failing bool) []int {
	return slices.DeleteFunc(model.Range(len(m.Rows)), func(i int) bool {
		row := &m.Rows[i]
		if failing {
			least, most := matrix.Activity(row, lower, upper)
			return max(least-row.Upper, row.Lower-most) <= tolerance.Feasibility
		}
		return !slices.ContainsFunc(row.Variables, func(j int) bool { return lower[j] < upper[j] })
	})
}

func (s *call) reportRepair(ctx context.Context, m *model.Model, x []float64) {
	if x == nil {
		cause := "it could not be completed"
		if len(s.Start) == len(m.Variables) && !slices.ContainsFunc(s.Start, math.IsNaN) {
			first, _, _ := strings.Cut(fmt.Sprint(m.Check(s.Start)), "\n")
			cause = "it could not be repaired: " + first
		}
		if ctx.Err() == nil {
			s.tell(s.OnWarning, "the start is dropped, since "+cause)
		}
		return
	}
	given, changed := 0, 0
	for j, value := range s.Start {
		if !math.IsNaN(value) {
			given++
		}
		if math.Abs(value-x[j]) > tolerance.Feasibility {
			changed++
		}
	}
	if changed > 0 {
		s.tell(s.OnWarning, fmt.Sprintf("the start is not feasible, and was repaired by changing %d of its %d values", changed, given))
	} else {
		s.note("the start was completed from %d of %d values", given, len(x))
	}
}

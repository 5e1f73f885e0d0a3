package linear

import (
	"context"
	"fmt"
	"math"

	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/model"
)

// DualsAt returns optimal duals of the LP in which the integer variables have their values in the solution x.
//
// It solves that LP from the basis that x suggests, which takes few pivots if x is
// optimal. So it needs no way back through any presolve that x has come from.
func DualsAt(ctx context.Context, backend Backend, m *model.Model, x []float64) ([]float64, error) {
	// 1. Fix the integers.
	lower, upper := matrix.Bounds(m)
	for j, v := range m.Variables {
		if v.Integer {
			lower[j], upper[j] = x[j], x[j]
		}
	}
	fixed := matrix.Within(m, lower, upper)

	// 2. Read a basis off x. It may use more of a row's tolerance than the LP solver allows, so the row gives way.
	basis := make(Basis, 0, len(x)+len(m.Rows))
	for j, value := range x {
		basis = append(basis, positionOf(value, lower[j], upper[j]))
	}
	for i, activity := range matrix.Activities(fixed, x) {
		row := &fixed.Rows[i]
		basis = append(basis, positionOf(activity, row.Lower, row.Upper))
		if max(row.Lower-activity, activity-row.Upper) > tolerance.Zero {
			row.Lower, row.Upper = min(row.Lower, activity), max(row.Upper, activity)
		}
	}

	// 3. Pivot until the duals are feasible.
	program := Relaxation(backend, fixed)
	defer program.Close()
	if len(x) > 0 {
		program.SetBasis(basis)
	}
	status, err := program.Solve(ctx, Primal)
	if err != nil {
		return nil, err
	}
	if status != Optimal {
		return nil, fmt.Errorf("%w: the LP of a solution has no optimum", ErrNumerical)
	}
	return program.Solution().Duals, nil
}

func positionOf(value, lower, upper float64) int8 {
	near := tolerance.Zero * (1 + math.Abs(value))
	switch {
	case value <= lower+near:
		return AtLower
	case value >= upper-near:
		return AtUpper
	case value == 0 && math.IsInf(lower, -1) && math.IsInf(upper, 1):
		return AtZero
	}
	return Basic
}

package certified

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/linear"
	"github.com/newel-solver/newel/internal/witness"
	"github.com/newel-solver/newel/model"
)

// refine corrects the duals y of an optimum, as in the iterative refinement of Gleixner, Steffy and Wolter (2016).
// With a variable s for each row's activity, the program is the same as
//
//	minimize (c − Aᵀy)·x + y·s   subject to   Ax − s = 0.
//
// What the solver took for 0 in those costs is magnified until it sees it. The duals of that LP are the corrections.
func (p *Program) refine(ctx context.Context, outcome Outcome) (Outcome, error) {
	const mostRounds = 3
	n, m := len(p.model.Variables), len(p.model.Rows)
	program := p.withActivities()
	defer program.Close()
	program.SetBasis(slices.Concat(outcome.basis, make(linear.Basis, m)))

	duals, basis := witness.Duals{Values: slices.Clone(outcome.Duals), Corrections: make([]float64, m)}, outcome.basis
	for range mostRounds {
		// 1. The costs that are left, magnified.
		costs := append(p.checker.ReducedCosts(duals), duals.Values...)
		factor := p.magnify(costs, basis)
		program.SetCosts(model.Range(n+m), costs)
		status, err := program.Solve(ctx, linear.Primal)
		if err != nil {
			return Outcome{}, err
		} else if status != linear.Optimal {
			return Outcome{}, linear.ErrNumerical
		}

		// 2. The corrected duals, and what they prove.
		solution := program.Solution()
		basis = program.Basis()[:n+m]
		for i, correction := range solution.Duals {
			correct(duals, i, correction, factor, basis[n+i] == linear.Basic)
		}
		refined := p.optimum(solution.Values[:n], slices.Clone(duals.Values))
		refined.Bound, refined.basis = p.checker.Bound(p.Box, duals, refined.Objective, p.rigour()), basis
		if refined.Bound > outcome.Bound {
			outcome = refined
		}
		if outcome.IsTight() {
			break
		}
	}
	return outcome, nil
}

// withActivities returns the LP of Ax − s = 0, without costs.
func (p *Program) withActivities() linear.LP {
	columns, rows := make([]linear.Column, len(p.Lower)), make([]linear.Row, len(p.model.Rows))
	for j := range columns {
		columns[j].Lower, columns[j].Upper = p.Lower[j], p.Upper[j]
	}
	for i, row := range p.model.Rows {
		rows[i].Index, rows[i].Value = append(slices.Clip(row.Variables), len(columns)), append(slices.Clip(row.Coefficients), -1)
		columns = append(columns, linear.Column{Lower: row.Lower, Upper: row.Upper})
	}
	program := p.backend.NewLP()
	program.AddColumns(columns)
	program.AddRows(rows)
	return program
}

// magnify multiplies reduced costs by the power of two that brings the largest of a wrong sign near 1, and returns that.
// Those of the right sign are cut to a size that troubles no solver. Duals that suit the lower cost suit the true one too.
func (p *Program) magnify(costs []float64, basis linear.Basis) (factor float64) {
	const largestCost, largestExponent = 1e4, 100
	worst := 0.0
	for j, cost := range costs {
		right := basis[j] == linear.AtLower && cost > 0 || basis[j] == linear.AtUpper && cost < 0
		if !right && !p.isFixed(j) {
			worst = max(worst, math.Abs(cost))
		}
	}
	_, exponent := math.Frexp(worst)
	factor = math.Ldexp(1, min(-exponent, largestExponent))
	for j, cost := range costs {
		costs[j] = min(max(factor*cost, -largestCost), largestCost)
	}
	return factor
}

// isFixed numbers the variables first and the rows after them.
func (p *Program) isFixed(j int) bool {
	if i := j - len(p.Lower); i >= 0 {
		return p.model.Rows[i].Lower == p.model.Rows[i].Upper
	}
	return p.Lower[j] == p.Upper[j]
}

// correct adds a magnified correction to the dual of row i. A dual that
// is no more than the solver's noise becomes 0, which no rounding can spoil.
func correct(duals witness.Duals, i int, correction, factor float64, slack bool) {
	const noise = 1e-11
	dual := witness.Sum{}.Plus(duals.Values[i]).Plus(duals.Corrections[i]).Plus(correction / factor)
	if slack || math.Abs(dual.Value())*factor < noise {
		dual = witness.Sum{}
	}
	duals.Values[i] = dual.Value()
	duals.Corrections[i] = dual.Plus(-dual.Value()).Value()
}

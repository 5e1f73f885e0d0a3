package certified

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

const (
	// mostRounds is enough for any LP that floating point can solve at all: each round gains about seven digits.
	mostRounds = 3
	// noise is the size below which a magnified value is the solver's own error.
	noise = 1e-11
)

// refine mends what an optimum lacks, by the iterative refinement of Gleixner, Steffy and Wolter (2016).
func (p *Program) refine(ctx context.Context, outcome Outcome) (Outcome, error) {
	var err error
	if !outcome.IsTight() {
		if outcome, err = p.refineDuals(ctx, outcome); err != nil {
			return Outcome{}, err
		}
	}
	if p.isSharp(outcome) || math.IsInf(outcome.Bound, -1) {
		return outcome, nil
	}
	withValues := func(x []float64) Outcome {
		refined := p.optimum(x, outcome.Duals)
		refined.Bound, refined.basis = outcome.Bound, outcome.basis
		return refined
	}
	x, err := p.refineValues(ctx, outcome.Values, outcome.basis, func(x []float64) bool { return p.isSharp(withValues(x)) })
	if errors.Is(err, linear.ErrNumerical) {
		return outcome, nil
	} else if err != nil {
		return Outcome{}, err
	}
	return withValues(x), nil
}

// refineValues corrects the values x of a vertex until they are good enough, or the rounds are over.
// The corrections solve the program with its origin at x, magnified until the solver sees what x misses.
func (p *Program) refineValues(ctx context.Context, x []float64, basis linear.Basis, enough func(x []float64) bool) ([]float64, error) {
	for round := 0; round < mostRounds && !enough(x); round++ {
		shifted, factor := p.around(x, basis)
		program := linear.Relaxation(p.backend, shifted)
		defer program.Close()
		program.SetBasis(basis)
		if status, err := program.Solve(ctx, linear.Dual); err != nil || status != linear.Optimal {
			return nil, cmp.Or(err, linear.ErrNumerical)
		}
		x, basis = slices.Clone(x), program.Basis()
		for j, correction := range program.Solution().Values {
			x[j] = min(max(x[j]+correction/factor, p.Lower[j]), p.Upper[j])
			if math.Abs(x[j])*factor < noise {
				x[j] = min(max(0, p.Lower[j]), p.Upper[j])
			}
		}
	}
	return x, nil
}

// around returns the program with its origin at x, and its bounds and sides times a factor.
func (p *Program) around(x []float64, basis linear.Basis) (shifted *model.Model, factor float64) {
	shifted = p.boxed()
	var limits [][2]*float64
	worst := 0.0
	shift := func(value witness.Sum, lower, upper *float64) {
		for _, limit := range []*float64{lower, upper} {
			if !math.IsInf(*limit, 0) {
				*limit = value.Negated().Plus(*limit).Value()
			}
		}
		worst = max(worst, *lower, -*upper)
		if position := basis[len(limits)]; position != linear.Basic && position != linear.AtZero {
			worst = max(worst, min(math.Abs(*lower), math.Abs(*upper)))
		}
		limits = append(limits, [2]*float64{lower, upper})
	}
	for j := range shifted.Variables {
		shift(witness.Sum{}.Plus(x[j]), &shifted.Variables[j].Lower, &shifted.Variables[j].Upper)
	}
	for i := range shifted.Rows {
		activity, _ := witness.Activity(&shifted.Rows[i], x)
		shift(activity, &shifted.Rows[i].Lower, &shifted.Rows[i].Upper)
	}
	factor = magnification(worst)
	for _, pair := range limits {
		for _, limit := range pair {
			// A correction never comes near a limit that is this far away.
			const far = 1e9
			*limit *= factor
			if math.Abs(*limit) > far {
				*limit = math.Copysign(math.Inf(1), *limit)
			}
		}
	}
	return shifted, factor
}

// magnification returns the power of two that brings an error near 1.
func magnification(worst float64) float64 {
	const largestExponent = 100
	_, exponent := math.Frexp(worst)
	return math.Ldexp(1, min(-exponent, largestExponent))
}

// refineDuals corrects the duals y of an optimum.
// With a variable s for each row's activity, the program is the same as
//
//	minimize (c − Aᵀy)·x + y·s   subject to   Ax − s = 0.
//
// What the solver took for 0 in those costs is magnified until it sees it. The duals of that LP are the corrections.
func (p *Program) refineDuals(ctx context.Context, outcome Outcome) (Outcome, error) {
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
	const largestCost = 1e4
	worst := 0.0
	for j, cost := range costs {
		right := basis[j] == linear.AtLower && cost > 0 || basis[j] == linear.AtUpper && cost < 0
		if !right && !p.isFixed(j) {
			worst = max(worst, math.Abs(cost))
		}
	}
	factor = magnification(worst)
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
	dual := witness.Sum{}.Plus(duals.Values[i]).Plus(duals.Corrections[i]).Plus(correction / factor)
	if slack || math.Abs(dual.Value())*factor < noise {
		dual = witness.Sum{}
	}
	duals.Values[i] = dual.Value()
	duals.Corrections[i] = dual.Plus(-dual.Value()).Value()
}

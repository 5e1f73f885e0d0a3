// Package certified solves linear programs to verdicts that package witness has confirmed.
//
// A back end finds an answer in floating point. If its witness fails, these are tried in turn:
// a refined witness, a fresh start, the embedded simplex, and the simplex method in rational numbers.
// A small program goes to that last one at once, and its witnesses are checked strictly.
package certified

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/exact"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/lpsolver/simplex"
	"github.com/newel-solver/newel/model"
)

// The sizes are rows times variables.
const (
	// Up to smallSize, rational arithmetic takes about a millisecond.
	smallSize = 500
	// Up to largestExactSize it is the last resort, until it has once taken exactWork in vain.
	largestExactSize = 250_000
	exactWork        = 3 * work.Second
)

var errOutOfReach = fmt.Errorf("%w: rational arithmetic does not settle an LP", linear.ErrNumerical)

// Program is the relaxation of a minimization within a box, with the back end's LP that holds it.
type Program struct {
	linear.LP
	witness.Box

	backend    linear.Backend
	model      *model.Model
	checker    *witness.Checker
	crossed    bool // a row's sides are
	exactFails bool
}

// Open returns the relaxation of a model, which must be closed.
func Open(backend linear.Backend, m *model.Model) *Program {
	return Adopt(backend, linear.Relaxation(backend, m), m)
}

// OpenWithin is Open for a box that will not change. Its fixed variables are out of the LP's rows.
func OpenWithin(backend linear.Backend, m *model.Model, lower, upper []float64) *Program {
	p := Adopt(backend, linear.Relaxation(backend, matrix.Within(m, lower, upper)), m)
	p.Lower, p.Upper = lower, upper
	return p
}

// Adopt returns the program of an LP that holds a model's relaxation already.
func Adopt(backend linear.Backend, program linear.LP, m *model.Model) *Program {
	p := &Program{LP: program, backend: backend}
	p.Lower, p.Upper = matrix.Bounds(m)
	p.Restate(m)
	return p
}

// Restate says that the LP now holds another model's rows and costs.
func (p *Program) Restate(m *model.Model) {
	p.model, p.checker = m, witness.NewChecker(m)
	p.crossed = slices.ContainsFunc(m.Rows, func(row model.Row) bool { return row.Lower > row.Upper })
}

// MoveTo changes the box.
func (p *Program) MoveTo(lower, upper []float64) {
	var changed []int
	var newLower, newUpper []float64
	for j := range lower {
		if p.Lower[j] != lower[j] || p.Upper[j] != upper[j] {
			p.Lower[j], p.Upper[j] = lower[j], upper[j]
			changed, newLower, newUpper = append(changed, j), append(newLower, lower[j]), append(newUpper, upper[j])
		}
	}
	p.SetBounds(changed, newLower, newUpper)
}

func (p *Program) size() int { return len(p.model.Rows) * len(p.model.Variables) }

func (p *Program) rigour() witness.Rigour {
	if p.size() <= smallSize && !p.exactFails {
		return witness.Strict
	}
	return witness.Lenient
}

// Certify solves the program. The bound of an optimum holds, and is nearly always close to its objective.
// The error wraps [linear.ErrNumerical] if no verdict could be confirmed.
func (p *Program) Certify(ctx context.Context, algorithm linear.Algorithm) (Outcome, error) {
	for j, lower := range p.Lower {
		if lower > p.Upper[j] {
			return infeasible(), nil
		}
	}
	if p.crossed {
		return infeasible(), nil
	}
	first, err := p.ask(ctx, p.LP, algorithm)
	if err != nil && !errors.Is(err, linear.ErrNumerical) || err == nil && first.isClose() {
		return first, err
	}
	return p.escalate(ctx, first, err, Outcome.isClose)
}

// Sharpen returns an optimum whose values are a solution and whose bound meets
// its objective, or another verdict, or else the best that it could find.
func (p *Program) Sharpen(ctx context.Context, outcome Outcome) (Outcome, error) {
	if p.isSharp(outcome) {
		return outcome, nil
	}
	return p.escalate(ctx, outcome, nil, p.isSharp)
}

// Decide is Certify and then Sharpen.
func (p *Program) Decide(ctx context.Context, algorithm linear.Algorithm) (Outcome, error) {
	outcome, err := p.Certify(ctx, algorithm)
	if err != nil {
		return outcome, err
	}
	return p.Sharpen(ctx, outcome)
}

// escalate tries one remedy after another until an outcome is good enough. The best so far counts only if its failure is nil.
func (p *Program) escalate(ctx context.Context, best Outcome, failure error, enough func(Outcome) bool) (Outcome, error) {
	type remedy func() (Outcome, error)
	refined := func() (Outcome, error) {
		switch {
		case errors.Is(failure, errNoFarkasRay):
			return p.seekFarkasRay(ctx)
		case errors.Is(failure, errNoImprovingRay):
			return p.seekImprovingRay(ctx)
		case failure != nil:
			return Outcome{}, failure
		}
		return p.refine(ctx, best)
	}
	exactly := func() (Outcome, error) { return p.solveExactly(ctx, best.basis) }
	embedded := func() (Outcome, error) { return p.afresh(ctx, simplex.New()) }
	remedies := []remedy{refined, func() (Outcome, error) { return p.afresh(ctx, p.backend.NewLP()) }, refined}
	if _, same := p.LP.(*simplex.LP); !same {
		remedies = append(remedies, embedded, refined)
	}
	if p.rigour() == witness.Strict {
		remedies = slices.Insert(remedies, 0, remedy(exactly))
	} else {
		remedies = append(remedies, exactly)
	}

	if failure == nil && best.basis == nil {
		best.basis = p.Basis()
	}
	for _, try := range remedies {
		outcome, err := try()
		switch {
		case ctx.Err() != nil:
			return Outcome{}, ctx.Err()
		case errors.Is(err, linear.ErrNumerical):
			if failure != nil && !errors.Is(err, errOutOfReach) {
				failure = err
			}
		case err != nil || enough(outcome):
			return outcome, err
		case failure != nil || outcome.Bound > best.Bound:
			best, failure = outcome, nil
		}
	}
	return best, failure
}

// ask solves an LP that holds the program, and checks the witness of its answer.
func (p *Program) ask(ctx context.Context, program linear.LP, algorithm linear.Algorithm) (Outcome, error) {
	status, err := program.Solve(ctx, algorithm)
	if err != nil {
		return Outcome{}, err
	}
	switch status {
	case linear.Infeasible:
		if ray, err := program.DualRay(); err != nil || !p.isFarkas(ray) {
			return Outcome{}, errNoFarkasRay
		}
		return infeasible(), nil
	case linear.Unbounded:
		if ray, err := program.PrimalRay(); err != nil || !p.improves(ray) {
			return Outcome{}, errNoImprovingRay
		}
		return unbounded(), nil
	}
	solution := program.Solution()
	outcome := p.optimum(solution.Values, solution.Duals)
	outcome.Bound = p.checker.Bound(p.Box, witness.Duals{Values: solution.Duals}, outcome.Objective, p.rigour())
	return outcome, nil
}

// afresh solves the program in an empty LP, without a basis, and with the fixed variables out of the rows.
func (p *Program) afresh(ctx context.Context, program linear.LP) (Outcome, error) {
	defer program.Close()
	linear.Load(program, matrix.Within(p.model, p.Lower, p.Upper))
	outcome, err := p.ask(ctx, program, linear.Dual)
	if err == nil && outcome.Status == linear.Optimal {
		outcome.basis = program.Basis()
	}
	return outcome, err
}

func (p *Program) solveExactly(ctx context.Context, start linear.Basis) (Outcome, error) {
	if p.exactFails || p.size() > largestExactSize {
		return Outcome{}, errOutOfReach
	}
	limited, budget := work.Limit(ctx, exactWork)
	defer budget.Close()
	answer, err := exact.Solve(limited, p.model, p.Box, start)
	switch {
	case err != nil:
	case answer.Status == linear.Optimal:
		outcome := p.optimum(exact.Floats(answer.Values), exact.Floats(answer.Duals))
		outcome.Bound, outcome.basis, outcome.exact = p.checker.RationalBound(p.Box, answer.Duals), answer.Basis, true
		return outcome, nil
	case answer.Status == linear.Infeasible && p.checker.RationalInfeasible(p.Box, answer.Duals):
		return infeasible(), nil
	case answer.Status == linear.Unbounded && p.checker.RationalImproves(p.Box, answer.Values):
		return unbounded(), nil
	}
	// The work is used up, or a ray gains less than the rounding of the model's own numbers.
	p.exactFails = ctx.Err() == nil
	return Outcome{}, errOutOfReach
}

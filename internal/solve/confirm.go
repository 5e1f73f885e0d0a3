package solve

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// confirmed runs a search, and holds its end against the model itself, whatever presolve and the engines have made of that.
// A linear program gets a witness for each verdict, and any model for "unbounded".
func (s *call) confirmed(ctx context.Context, m *model.Model, known *answer, publish func(answer), search func(publish func(answer)) error) error {
	if matrix.HasInteger(m) || matrix.HasCrossedBounds(m) {
		err := search(publish)
		if errors.Is(err, tracker.ErrUnbounded) {
			return s.accounts.Charge(ctx, witnessName, func(ctx context.Context) error { return s.confirmRay(ctx, m) })
		}
		return err
	}

	err := search(func(claim answer) {
		if claim.proven {
			claim.withdrawBound()
		}
		publish(claim)
	})
	ended := known.proven || errors.Is(err, tracker.ErrUnbounded) || errors.Is(err, linear.ErrNumerical) || errors.Is(err, errPresolveInfeasible)
	if !ended {
		return err
	}
	err = s.accounts.Charge(ctx, witnessName, func(ctx context.Context) error { return s.confirmLP(ctx, m, known) })
	publish(*known)
	return err
}

// confirmRay returns [tracker.ErrUnbounded] if a model has an improving ray.
func (s *call) confirmRay(ctx context.Context, m *model.Model) error {
	backend, err := s.backend()
	if err != nil {
		return err
	}
	return cmp.Or(certified.ConfirmRay(ctx, backend, m), tracker.ErrUnbounded)
}

// confirmLP replaces what is claimed of a linear program by what a witness proves.
func (s *call) confirmLP(ctx context.Context, m *model.Model, known *answer) error {
	claimant := known.boundEngine
	known.withdrawBound()
	backend, err := s.backend()
	if err != nil {
		return err
	}
	outcome, err := solveFrom(ctx, backend, m, known.Solution)
	if claimant == "" || claimant == presolveName && known.Solution == nil {
		claimant = witnessName
	}
	switch {
	case err != nil:
		return err
	case outcome.Status == linear.Unbounded:
		return tracker.ErrUnbounded
	case outcome.Status == linear.Infeasible && known.Solution != nil:
		return errDoesNotCarryOver
	case outcome.Status == linear.Infeasible:
		known.Bound, known.boundEngine, known.proven = math.Inf(1), claimant, true
		return nil
	}

	// The vertex replaces a solution that it beats, and one that owes its value to the feasibility tolerance.
	scale, bound := tracker.NewScale(m), outcome.Bound+m.Offset
	if x := matrix.Admit(m, outcome.Values); x != nil {
		if bound+outcome.Rounding < scale.Level(known.Objective) || scale.Refutes(known.Objective, bound) {
			known.Solution, known.Objective, known.solutionEngine = x, m.Objective(x), witnessName
		}
	}
	known.Bound, known.boundEngine = min(bound, known.Objective), claimant
	if known.Solution == nil {
		return fmt.Errorf("%w: neither a solution of the linear program was found, nor a proof that it has none", linear.ErrNumerical)
	} else if bound+outcome.Rounding < scale.Level(known.Objective) {
		return fmt.Errorf("%w: no duals were found that prove a solution of the linear program optimal", linear.ErrNumerical)
	}
	known.Bound, known.proven, known.duals = known.Objective, true, outcome.Duals
	return nil
}

// solveFrom solves a model's relaxation from the basis that a solution x suggests, which takes few pivots if x is
// optimal. So it needs no way back through any presolve that x has come from. Without a solution, x is nil.
func solveFrom(ctx context.Context, backend linear.Backend, m *model.Model, x []float64) (certified.Outcome, error) {
	solve := func(m *model.Model) (certified.Outcome, error) {
		program := certified.Open(backend, m)
		defer program.Close()
		if len(x) == 0 {
			return program.Decide(ctx, linear.Dual)
		}
		program.SetBasis(linear.BasisAt(m, x))
		return program.Decide(ctx, linear.Primal)
	}
	outcome, err := solve(m)
	if x != nil && (errors.Is(err, linear.ErrNumerical) || err == nil && outcome.Status == linear.Infeasible) {
		return solve(widenedTo(m, x))
	}
	return outcome, err
}

// widenedTo returns the model whose rows and bounds give way to x, where x needs the feasibility tolerance. Its bounds hold for the model itself.
func widenedTo(m *model.Model, x []float64) *model.Model {
	wider := &model.Model{Offset: m.Offset, Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j, value := range x {
		v := &wider.Variables[j]
		v.Lower, v.Upper = min(v.Lower, value), max(v.Upper, value)
	}
	for i := range wider.Rows {
		row := &wider.Rows[i]
		activity, _ := witness.Activity(row, x)
		row.Lower, row.Upper = min(row.Lower, activity.Lower()), max(row.Upper, activity.Upper())
	}
	return wider
}

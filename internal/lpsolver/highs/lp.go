package highs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

// NewLP returns an empty linear program, which must be closed.
func (l *Library) NewLP() linear.LP {
	in := l.newInstance()
	// Presolve hides rays, and can answer "unbounded or infeasible".
	in.check("set an option", in.setString(in.h, "presolve", "off"))
	// This is the least that HiGHS allows. Its MIP solver keeps the default, which is also its own idea of 0.
	in.check("set an option", in.setDouble(in.h, "small_matrix_value", 1e-12))
	// HiGHS takes a cost of 1e20 for infinite, and corrupts its memory if such an LP then gains columns.
	in.check("set an option", in.setDouble(in.h, "infinite_cost", math.Inf(1)))
	in.check("start a callback", in.startCallback(in.h, onSimplexInterrupt))
	return in
}

func (in *instance) Solve(ctx context.Context, algorithm linear.Algorithm) (linear.Status, error) {
	if in.err != nil {
		return 0, in.err
	}
	if in.columns == 0 {
		return in.emptyStatus(), nil
	}
	first, second := int32(strategyDual), int32(strategyPrimal)
	if algorithm == linear.Primal {
		first, second = second, first
	}
	// After a failure, the other method or a fresh start usually succeeds.
	var status int32
	for attempt, strategy := range []int32{first, second, strategyDual, strategyPrimal} {
		if attempt >= 2 {
			in.clearSolver(in.h)
		}
		in.setInt(in.h, "simplex_strategy", strategy)
		in.effort.primal = strategy == strategyPrimal
		status = in.execute(ctx, 1)
		switch {
		case status == modelOptimal:
			return linear.Optimal, nil
		case status == modelInfeasible:
			return linear.Infeasible, nil
		case status == modelUnbounded:
			return linear.Unbounded, nil
		case status == modelMemoryLimit:
			return 0, linear.ErrMemory
		case status == modelTimeLimit || ctx.Err() != nil:
			<-ctx.Done()
			return 0, ctx.Err()
		}
	}
	return 0, fmt.Errorf("%w: HiGHS ended an LP with status %d", linear.ErrNumerical, status)
}

func (in *instance) emptyStatus() linear.Status {
	if in.excludesZero() {
		return linear.Infeasible
	}
	return linear.Optimal
}

func (in *instance) Solution() linear.Solution {
	s := linear.Solution{Values: make([]float64, in.columns), Duals: make([]float64, in.rows)}
	if in.columns > 0 {
		in.getSolution(in.h, s.Values, nil, nil, s.Duals)
		s.Objective = in.objective(in.h)
	}
	return s
}

func (in *instance) Basis() linear.Basis {
	status := make([]int32, in.columns+in.rows)
	if in.err == nil {
		in.getBasis(in.h, status[:in.columns], status[in.columns:])
	}
	return convert[int8](status)
}

// SetBasis ignores a refusal: the next solve then starts from the basis at hand.
func (in *instance) SetBasis(basis linear.Basis) {
	status := convert[int32](basis)
	if in.err == nil {
		in.setBasis(in.h, status[:in.columns], status[in.columns:])
	}
}

func (in *instance) DualRay() ([]float64, error) {
	if in.columns == 0 && in.excludesZero() {
		return slices.Clone(in.zeroSides), nil
	}
	return in.ray(in.dualRay, in.rows, strategyDual)
}

func (in *instance) PrimalRay() ([]float64, error) {
	return in.ray(in.primalRay, in.columns, strategyPrimal)
}

// ray solves anew if the last run left none: each kind comes from its own simplex method.
func (in *instance) ray(get func(handle, *int32, []float64) int32, size int, strategy int32) ([]float64, error) {
	exists, ray := int32(0), make([]float64, size)
	if get(in.h, &exists, ray) != callFailed && exists != 0 {
		return ray, nil
	}
	in.clearSolver(in.h)
	in.setInt(in.h, "simplex_strategy", strategy)
	in.execute(in.ctx, 1)
	if get(in.h, &exists, ray) == callFailed || exists == 0 {
		return nil, fmt.Errorf("%w: HiGHS has no ray", linear.ErrNumerical)
	}
	return ray, nil
}

// Summary is what HiGHS's own reader makes of a file.
type Summary struct {
	Rows, Columns, NonZeros int
	Status                  linear.Status // of the LP relaxation
	Objective               float64
}

// ReadFile reads a model with HiGHS's own reader, the yardstick for Newel's.
// With relax set, it also solves the LP relaxation.
func (l *Library) ReadFile(ctx context.Context, path string, relax bool) (Summary, error) {
	in := l.newInstance()
	defer in.Close()
	if in.readModel(in.h, path) == callFailed {
		return Summary{}, fmt.Errorf("HiGHS cannot read %s", path)
	}
	in.columns, in.rows = int(in.columnCount(in.h)), int(in.rowCount(in.h))
	summary := Summary{Rows: in.rows, Columns: in.columns, NonZeros: int(in.nonZeroCount(in.h))}
	if !relax {
		return summary, nil
	}
	in.setBool(in.h, "solve_relaxation", 1)
	status, err := in.Solve(ctx, linear.Dual)
	summary.Status, summary.Objective = status, in.objective(in.h)
	return summary, err
}

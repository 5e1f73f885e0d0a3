package highs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/lp"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/model"
)

// SolveMIP runs HiGHS's MIP solver, at gap 0.
func (l *Library) SolveMIP(ctx context.Context, m *model.Model, options lp.MIPOptions) (lp.MIPResult, error) {
	in := l.newInstance()
	defer in.Close()
	lp.Load(in, m)
	var integers, marks []int32
	for j, v := range m.Variables {
		if v.Integer {
			integers, marks = append(integers, int32(j)), append(marks, 1)
		}
	}
	if len(integers) > 0 {
		in.check("mark integers", in.setIntegrality(in.h, int32(len(integers)), integers, marks))
	}
	in.configure(options, m.Offset, len(integers) > 0)
	switch {
	case in.err != nil:
		return lp.MIPResult{}, in.err
	case in.columns == 0 && in.emptyStatus() == lp.Optimal:
		return lp.MIPResult{Solution: []float64{}, Bound: m.Offset}, nil
	case in.columns == 0:
		return lp.MIPResult{Status: lp.Infeasible, Bound: math.Inf(1)}, nil
	}
	if outgrowsTolerance(m) {
		// On such rows presolve has been seen to cut off the optimum, and even every solution.
		in.setString(in.h, "presolve", "off")
	}
	return in.mipResult(in.execute(ctx, options.Time, options.Threads), m.Offset, len(integers) > 0)
}

// outgrowsTolerance reports whether some row weighs integers against each other
// that can each move it by a whole unit and still count as unmoved. A lone big M does not.
func outgrowsTolerance(m *model.Model) bool {
	return slices.ContainsFunc(m.Rows, func(row model.Row) bool {
		large := 0
		for k, j := range row.Variables {
			if m.Variables[j].Integer && math.Abs(row.Coefficients[k])*tolerance.Integrality >= 1 {
				large++
			}
		}
		return large > 1
	})
}

func (in *instance) configure(options lp.MIPOptions, offset float64, integers bool) {
	in.options = options
	in.check("set an option", in.setDouble(in.h, "mip_rel_gap", 0))
	in.check("set an option", in.setDouble(in.h, "mip_abs_gap", 0))
	in.setInt(in.h, "random_seed", int32(options.Seed%math.MaxInt32))
	if options.Nodes > 0 {
		in.setInt(in.h, "mip_max_nodes", int32(min(options.Nodes, math.MaxInt32)))
	}
	if options.Solutions > 0 {
		in.setInt(in.h, "mip_max_improving_sols", int32(options.Solutions))
	}
	if options.Small {
		// Older releases lack some of these, and do without.
		for _, name := range []string{
			"mip_heuristic_run_feasibility_jump", "mip_heuristic_run_rins", "mip_heuristic_run_rens",
			"mip_heuristic_run_root_reduced_cost", "mip_detect_symmetry", "mip_allow_restart",
		} {
			in.setBool(in.h, name, 0)
		}
	}
	if len(options.Start) > 0 && integers {
		in.setSolution(in.h, options.Start, nil, nil, nil)
	}
	if options.OnSolution != nil {
		in.startCallback(in.h, onImprovingSolution)
	}
	if report := options.OnBound; report != nil {
		in.options.OnBound = func(bound float64, nodes int) { report(bound+offset, nodes) }
	}
	in.startCallback(in.h, onMIPInterrupt)
	if !integers {
		in.startCallback(in.h, onSimplexInterrupt)
	}
}

func (in *instance) mipResult(status int32, offset float64, integers bool) (lp.MIPResult, error) {
	result := lp.MIPResult{Bound: math.Inf(-1)}
	switch status {
	case modelOptimal, modelEmpty:
		result.Bound = in.objective(in.h) + offset
	case modelInfeasible:
		return lp.MIPResult{Status: lp.Infeasible, Bound: math.Inf(1)}, nil
	case modelUnbounded, modelUnboundedOrInfeasible:
		result.Status = lp.Unbounded
		return result, nil
	case modelTimeLimit, modelSolutionLimit, modelInterrupt:
		result.Status = lp.Stopped
	default:
		return result, fmt.Errorf("%w: HiGHS ended a MIP with status %d", lp.ErrNumerical, status)
	}
	var primal int32
	if in.getInt(in.h, "primal_solution_status", &primal); primal == solutionFeasible || status == modelOptimal {
		result.Solution = in.Solution().Values
	}
	if integers {
		var nodes int64
		in.getInt64(in.h, "mip_node_count", &nodes)
		result.Nodes = int(max(nodes, 0))
		// A run that stops before the search has started leaves the bound unset, at 0.
		if result.Status == lp.Stopped && nodes >= 0 {
			in.getDouble(in.h, "mip_dual_bound", &result.Bound)
			result.Bound += offset
		}
	}
	return result, nil
}

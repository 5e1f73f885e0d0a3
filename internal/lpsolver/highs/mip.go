package highs

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// SolveMIP runs HiGHS's MIP solver, at gap 0.
func (l *Library) SolveMIP(ctx context.Context, m *model.Model, options linear.MIPOptions) (linear.MIPResult, error) {
	in := l.newInstance()
	defer in.Close()
	linear.Load(in, withoutHugeBounds(m))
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
		return linear.MIPResult{}, in.err
	case in.columns == 0 && in.emptyStatus() == linear.Optimal:
		return linear.MIPResult{Solution: []float64{}, Bound: m.Offset}, nil
	case in.columns == 0:
		return linear.MIPResult{Status: linear.Infeasible, Bound: math.Inf(1)}, nil
	}
	// On rows that outgrow the tolerance, presolve has been seen to cut off the optimum, and even every solution.
	if outgrowsTolerance(m) != options.Contrary {
		in.setString(in.h, "presolve", "off")
	}
	status := in.execute(ctx, options.Threads)
	if len(integers) > 0 && !in.effort.started {
		work.Spend(ctx, in.effort.since(0, 0)) // presolve has settled it, without a callback
	}
	return in.mipResult(status, m.Offset, len(integers) > 0)
}

// withoutHugeBounds relaxes the bounds that HiGHS cannot count up to: it stalls
// on those of an integer from 2³¹ − 1 on, also where a row implies them. Its
// bounds hold for the model itself, and its solutions are checked anyway.
func withoutHugeBounds(m *model.Model) *model.Model {
	const huge = 1 << 30
	relaxed := &model.Model{Variables: slices.Clone(m.Variables), Rows: slices.Clone(m.Rows)}
	for j := range relaxed.Variables {
		v := &relaxed.Variables[j]
		if !v.Integer || v.Upper-v.Lower < huge {
			continue
		}
		if v.Upper >= huge/2 {
			v.Upper = math.Inf(1)
		}
		if v.Lower <= -huge/2 {
			v.Lower = math.Inf(-1)
		}
	}
	wide := func(j int) bool { v := &relaxed.Variables[j]; return v.Integer && math.IsInf(v.Upper-v.Lower, 1) }
	for i := range relaxed.Rows {
		row := &relaxed.Rows[i]
		if !slices.ContainsFunc(row.Variables, wide) {
			continue
		}
		far := huge * max(slices.Max(row.Coefficients), -slices.Min(row.Coefficients))
		if row.Upper >= far {
			row.Upper = math.Inf(1)
		}
		if row.Lower <= -far {
			row.Lower = math.Inf(-1)
		}
	}
	return relaxed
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

func (in *instance) configure(options linear.MIPOptions, offset float64, integers bool) {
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
	if options.Incumbent != nil && in.giveSolution != nil {
		in.startCallback(in.h, onUserSolution)
	}
	if report := options.OnBound; report != nil {
		in.options.OnBound = func(bound float64, nodes int) { report(bound+offset, nodes) }
	}
	in.startCallback(in.h, onMIPInterrupt)
	if !integers {
		in.startCallback(in.h, onSimplexInterrupt)
	}
}

func (in *instance) mipResult(status int32, offset float64, integers bool) (linear.MIPResult, error) {
	result := linear.MIPResult{Bound: math.Inf(-1)}
	switch status {
	case modelOptimal, modelEmpty:
		result.Bound = in.objective(in.h) + offset
	case modelInfeasible:
		return linear.MIPResult{Status: linear.Infeasible, Bound: math.Inf(1)}, nil
	case modelUnbounded, modelUnboundedOrInfeasible:
		result.Status = linear.Unbounded
		return result, nil
	case modelTimeLimit, modelSolutionLimit, modelInterrupt:
		result.Status = linear.Stopped
	case modelMemoryLimit:
		return result, linear.ErrMemory
	default:
		return result, fmt.Errorf("%w: HiGHS ended a MIP with status %d", linear.ErrNumerical, status)
	}
	var primal int32
	in.getInt(in.h, "primal_solution_status", &primal)
	if primal == solutionFeasible || status == modelOptimal {
		result.Solution = in.Solution().Values
	}
	if integers {
		var nodes int64
		in.getInt64(in.h, "mip_node_count", &nodes)
		result.Nodes = int(max(nodes, 0))
		// A run that stops before the search has started leaves the bound unset, at 0.
		if result.Status == linear.Stopped && nodes >= 0 {
			in.getDouble(in.h, "mip_dual_bound", &result.Bound)
			result.Bound += offset
		}
	}
	return result, nil
}

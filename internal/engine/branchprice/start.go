package branchprice

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/chain/banded"
	"github.com/newel-solver/newel/internal/search/chain/integerrows"
	"github.com/newel-solver/newel/internal/search/chain/knapsackrows"
	"github.com/newel-solver/newel/internal/search/lagrangian"
	"github.com/newel-solver/newel/internal/structure/blockform"
	"github.com/newel-solver/newel/model"
)

// start is what is known before there is a master.
type start struct {
	duals []float64 // of the compact LP, by row of the model
	bound float64   // of that LP, or −∞

	// From the tables, if they apply.
	bestDuals []float64   // of the coupling rows
	points    [][]float64 // whose part in each block is a point of it
}

func (s *start) couplingDuals(d *blockform.Decomposition) []float64 {
	if s.bestDuals != nil {
		return s.bestDuals
	}
	duals := make([]float64, len(d.Coupling))
	for position, i := range d.Coupling {
		duals[position] = s.duals[i]
	}
	return duals
}

// centre takes the first duals and columns of the master from a Lagrangian ascent.
func (s *start) centre(search *lagrangian.Search) {
	s.bestDuals, _ = search.Root()
	s.points = search.Points()
}

// start solves the compact LP, and returns nil if that is infeasible. On a chain of knapsack rows the
// banded interior-point method does it much faster than a general solver, and a beam gives a solution.
func (in *instance) start(classes []blockform.Class) (*start, error) {
	defer in.tracker.Enter(in.tracker.Enter(tracker.Starting))
	if in.theorem {
		var order []int
		for _, block := range in.blocks.Blocks {
			order = append(order, block.Rows...)
		}
		if form, err := knapsackrows.Whole(in.model, order); err == nil {
			objective := form.Objective(matrix.Costs(in.model), [banded.Sides][]knapsackrows.Pattern{})
			duals, x := objective.Start(in.ctx, len(in.model.Rows))
			in.offer(x)
			return &start{duals: duals, bound: math.Inf(-1)}, nil
		}
	}

	summed, rows := in.withOneCopy(classes)
	program := certified.Open(in.problem.Backend, summed)
	defer program.Close()
	solution, err := program.Certify(in.ctx, linear.Dual)
	switch {
	case err != nil:
		return nil, err
	case solution.Status == linear.Unbounded:
		return nil, tracker.ErrUnbounded
	case solution.Status == linear.Infeasible:
		in.tracker.Raise(math.Inf(1))
		return nil, nil
	}
	first := &start{duals: make([]float64, len(in.model.Rows)), bound: solution.Bound + in.model.Offset}
	for position, i := range rows {
		first.duals[i] = solution.Duals[position]
	}
	in.tracker.Raise(first.bound)
	if in.blocks.Linking() > 0 {
		if layout, err := integerrows.Arrange(in.ctx, in.model); err == nil && layout.Promising() {
			in.offer(layout.Beam(in.ctx))
		}
	}
	return first, nil
}

// withOneCopy returns the model in which the first block of each class stands for the sum of all. Its
// relaxation has the same optimum, since the mean of a solution over the copies is one too. It also returns the rows that it keeps.
func (in *instance) withOneCopy(classes []blockform.Class) (summed *model.Model, rows []int) {
	if len(classes) == len(in.blocks.Blocks) {
		return in.model, model.Range(len(in.model.Rows))
	}
	factor := slices.Repeat([]float64{1}, len(in.model.Variables))
	for _, class := range classes {
		for number, variables := range class.Copies {
			for _, j := range variables {
				factor[j] = 0
				if number == 0 {
					factor[j] = float64(len(class.Copies))
				}
			}
		}
	}
	summed, place := &model.Model{}, make([]int, len(factor))
	for j, v := range in.model.Variables {
		if factor[j] > 0 {
			place[j] = len(summed.Variables)
			v.Lower, v.Upper = factor[j]*v.Lower, factor[j]*v.Upper
			summed.Variables = append(summed.Variables, v)
		}
	}
	for i, row := range in.model.Rows {
		copies := 1.0
		if _, couples := slices.BinarySearch(in.blocks.Coupling, i); !couples && len(row.Variables) > 0 {
			copies = factor[row.Variables[0]]
		}
		if copies == 0 {
			continue
		}
		kept := model.Row{Lower: copies * row.Lower, Upper: copies * row.Upper}
		for k, j := range row.Variables {
			if factor[j] > 0 {
				kept.Variables, kept.Coefficients = append(kept.Variables, place[j]), append(kept.Coefficients, row.Coefficients[k])
			}
		}
		summed.Rows = append(summed.Rows, kept)
		rows = append(rows, i)
	}
	return summed, rows
}

// askMIPSolver takes a first solution from the back end, but never its bound or its verdict.
func (in *instance) askMIPSolver() error {
	first, err := in.solveHeuristically(in.model, linear.MIPOptions{Solutions: 1, Nodes: 20, Seed: in.settings.Seed})
	if err != nil && !errors.Is(err, linear.ErrNumerical) {
		return err
	}
	in.offerPolished(first.Solution)
	return nil
}

// solveHeuristically guards against a MIP that its node limit does not stop.
func (in *instance) solveHeuristically(m *model.Model, options linear.MIPOptions) (linear.MIPResult, error) {
	const mostWork, timeDivisor = 3 * work.Second, 10
	ctx, budget := work.Limit(in.ctx, mostWork)
	defer budget.Close()
	// HiGHS reports its work only now and then, so under a time limit the clock guards too.
	if deadline, limited := ctx.Deadline(); limited && !in.settings.Accompanied {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Until(deadline)/timeDivisor)
		defer cancel()
	}
	return in.problem.Backend.SolveMIP(ctx, m, options)
}

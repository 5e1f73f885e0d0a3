package mip

import (
	"context"
	"errors"
	"slices"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/model"
)

// kept is a branch-and-bound that keeps its LP from call to call. On a small block it
// ends before a full MIP solver has set itself up, and is used for as long as it mostly does.
type kept struct {
	instance branchbound.Instance
	last     []float64 // the best point of the last call
	credit   int       // successes, less a multiple of the failures
}

const (
	// keptWork is about what a full MIP solver takes on the smallest block, with its second opinion.
	keptWork                = 8 * work.Millisecond
	firstCredit, mostCredit = 8, 20
	failureCost             = 2
	mostKeptVariables       = 2000
	largestKeptCoefficient  = 1e6
)

// newKept returns nil for a block that is large, or that needs presolve against its big Ms.
func newKept(block *model.Model) *kept {
	huge := func(row model.Row) bool {
		return slices.ContainsFunc(row.Coefficients, func(a float64) bool { return max(a, -a) >= largestKeptCoefficient })
	}
	if len(block.Variables) > mostKeptVariables || slices.ContainsFunc(block.Rows, huge) || hasUnboundedInteger(block) {
		return nil
	}
	return &kept{credit: firstCredit}
}

// price reports false if its answer is of no use.
func (k *kept) price(ctx context.Context, m *model.Model, request *subproblem.Request) (result subproblem.Result, useful bool) {
	if k == nil || k.credit <= 0 || len(m.Variables) > len(request.Costs) {
		return result, false
	}
	limited, budget := work.Limit(ctx, keptWork)
	defer budget.Close()
	var found [][]float64
	best := request.Cutoff
	t := tracker.New(m, func(state tracker.State) {
		if state.Objective < best {
			found, best = append(found, state.Solution), state.Objective
		}
	})
	// The last point makes a good cutoff. The master has it already, so it is no news.
	t.Offer(k.last)
	old := len(found)
	err := k.instance.Solve(limited, m, t, 0)
	state := t.State()
	k.last = state.Solution

	if err == nil {
		k.credit = min(k.credit+1, mostCredit)
	} else if !errors.Is(err, tracker.ErrUnbounded) && (len(found) == old || request.Effort > 0) {
		k.credit -= failureCost
	}
	slices.Reverse(found)
	result = subproblem.Result{Points: found[:min(len(found), request.Columns)], Bound: state.Bound}
	return result, err == nil || limited.Err() != nil && len(found) > old && request.Effort == 0
}

package solve

import (
	"context"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/engine/windows"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/presolve"
	"github.com/newel-solver/newel/internal/search/branchbound"
	"github.com/newel-solver/newel/internal/strategy/portfolio"
	"github.com/newel-solver/newel/internal/structure/detect"
	"github.com/newel-solver/newel/model"
)

func (j *job) windows() portfolio.Engine {
	return portfolio.Engine{Name: "windows", Model: j.model, Heuristic: true, Improver: true, Run: func(ctx context.Context, t *tracker.Tracker) error {
		problem := windows.Problem{Model: j.model, Columns: j.structure.Columns, Order: j.structure.Order().Rows, Seed: j.Seed, Solve: j.solveWindow}
		d := j.given
		if d == nil && !j.structure.Order().Exact && len(j.bordered()) > 0 {
			d = j.bordered()[0].Decomposition
		}
		if d != nil {
			for _, block := range d.Blocks {
				problem.Blocks = append(problem.Blocks, block.Variables)
			}
		}
		return windows.Improve(ctx, problem, t)
	}}
}

// solveWindow needs no second opinion, since only its solution is used.
func (j *job) solveWindow(ctx context.Context, window *model.Model, start []float64) []float64 {
	const memory = 256 << 20
	reduction, err := presolve.Reduce(ctx, window)
	if err != nil {
		return nil
	}
	m := presolve.Whole(reduction.Model).Model
	if len(m.Variables) == 0 {
		return reduction.Restore(nil)
	}
	start = reduction.Project(start)

	integral := presolve.ImplyIntegers(m)
	search, err := newChainSearch(ctx, integral, detect.Analyze(ctx, m), func() bool { return false })
	if err == nil && (search.likely != "" || search.general && j.narrow) {
		t := tracker.New(integral, nil)
		t.Offer(start)
		_ = search.solve(ctx, t, 1, memory) // what it found counts however it ended
		return restored(reduction, t.State().Solution)
	}
	backend, err := j.backend()
	if err != nil {
		return nil
	}
	result, _ := backend.SolveMIP(ctx, m, linear.MIPOptions{Seed: j.Seed, Small: true, Start: start})
	if result.Solution == nil {
		return nil
	} else if ctx.Err() != nil {
		return restored(reduction, matrix.Rounded(m, result.Solution))
	}
	return restored(reduction, branchbound.Polish(ctx, backend, m, result.Solution))
}

func restored(reduction *presolve.Reduction, x []float64) []float64 {
	if x == nil {
		return nil
	}
	return reduction.Restore(x)
}

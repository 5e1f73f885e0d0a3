package branchbound

import (
	"context"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/tree"
	"github.com/newel-solver/newel/model"
)

// Instance solves one model after another that differ only in costs and bounds. It keeps
// its LP on the embedded simplex, with the last basis, and its pseudo-costs.
type Instance struct{ engine *engine }

// Solve is [Solve] for the next model.
func (in *Instance) Solve(ctx context.Context, m *model.Model, t *tracker.Tracker, nodeLimit int) error {
	if in.engine == nil {
		in.engine = newEngine(m, Embedded())
	}
	e := in.engine
	e.ctx, e.model, e.tracker, e.current = ctx, m, t, nil
	e.program.SetCosts(model.Range(len(m.Variables)), matrix.Costs(m))
	e.program.Restate(m)
	return tree.Search(ctx, t, nodeLimit, node{}, e.expand)
}

func newEngine(m *model.Model, backend linear.Backend) *engine {
	e := &engine{
		model: m, backend: backend, fractions: tree.NewFractions(m),
		program: certified.Open(backend, m), pseudoCosts: make([][2]pseudoCost, len(m.Variables)),
	}
	e.nextLower, e.nextUpper = matrix.Bounds(m)
	return e
}

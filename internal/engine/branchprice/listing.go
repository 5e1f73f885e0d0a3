package branchprice

import (
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/branchbound"
)

// rootDuals is the round of the root that had the best bound before any cut.
// Every solution pays at least that bound, plus what each of its points costs above its block's optimum.
type rootDuals struct {
	bound    float64
	requests []subproblem.Request // by block
	optima   []float64            // bounds on those

	listedAt  float64    // the gap at the last attempt, or 0
	nextTrial work.Units // before which the same gap is not tried again
	tooMany   bool       // that gap had too many columns
}

func (d *rootDuals) observe(r *round, bound float64) {
	m := r.master
	if bound <= d.bound || len(m.cutRow) > 0 || math.IsInf(bound, 0) {
		return
	}
	d.bound, d.requests, d.optima = bound, d.requests[:0], d.optima[:0]
	for _, b := range m.blocks {
		d.requests, d.optima = append(d.requests, b.oracle.request), append(d.optima, b.oracle.bound)
	}
}

// provesByList lists all columns that a better solution could have, and solves that one MIP
// (Baldacci, Christofides and Mingozzi, 2008). It reports whether the best solution is then proven.
func (d *rootDuals) provesByList(m *master) bool {
	const leastWork, nextFactor = 100 * work.Millisecond, 6
	in := m.in
	gap, spent := in.tracker.Level()-d.bound, in.effort.Spent()
	if math.IsInf(gap, 1) || in.settings.keepsToTree() || in.blocks.Linking() > 0 || in.problem.Separator != nil {
		return false
	}
	if gap == d.listedAt && (d.tooMany || spent < d.nextTrial) {
		return false
	}
	columns, complete := d.list(m, gap)
	d.listedAt, d.tooMany, d.nextTrial = gap, !complete, nextFactor*max(spent, leastWork)
	if !complete {
		return false
	}

	ctx, budget := work.Limit(in.ctx, max(spent, leastWork))
	defer budget.Close()
	defer in.tracker.Enter(in.tracker.Enter(tracker.Searching))
	listed := integerMaster(m, columns)
	// The columns of the best solution are among those listed, so that the MIP can start from it.
	options := linear.MIPOptions{Seed: in.settings.Seed, Small: true, Start: weightsOfBest(m, columns)}
	result, err := branchbound.SolveChecked(ctx, in.problem.Backend, listed, options)
	offerWeights(m, columns, result.Solution)
	return err == nil && result.Status == linear.Optimal && in.tracker.Closes(in.scale.Round(result.Bound), tolerance.Convergence*math.Abs(result.Bound))
}

// list returns the direct columns, those of the best solution, and the points within the gap.
func (d *rootDuals) list(m *master, gap float64) (columns []*column, complete bool) {
	const most = 5000 // points, on which a MIP solver is still quick
	listed := pool{known: map[string]*column{}}
	listed.add(slices.DeleteFunc(slices.Clone(m.pool.columns), func(c *column) bool { return c.kind != directColumn }))
	listed.add(m.columnsOf(m.in.lift(m.in.tracker.State().Solution)))
	for n, b := range m.blocks {
		request := d.requests[n]
		request.Cutoff, request.Columns = d.optima[n]+gap+tolerance.ReducedCost, most-listed.generated
		points, complete := subproblem.List(m.in.ctx, b.oracle.plain, &request, subproblem.Harmless{Rise: harmless(m, b, 1), Fall: harmless(m, b, -1)})
		if !complete {
			return nil, false
		}
		for _, x := range points {
			listed.add([]*column{m.newColumn(b, pointColumn, x)})
		}
	}
	return listed.columns, true
}

// harmless marks the variables of a block whose move in a direction harms neither the cost nor any row of the master.
func harmless(m *master, b *block, direction float64) []bool {
	marked := make([]bool, len(b.cost))
	for k, entries := range b.entries {
		marked[k] = direction*b.cost[k] <= 0
		for position, i := range entries.Index {
			side := m.rows[i].upper
			if direction*entries.Value[position] < 0 {
				side = m.rows[i].lower
			}
			marked[k] = marked[k] && math.IsInf(side, 0)
		}
	}
	return marked
}

func weightsOfBest(m *master, columns []*column) []float64 {
	x := m.in.lift(m.in.tracker.State().Solution)
	counts := map[string]float64{}
	for _, c := range m.columnsOf(x) {
		counts[c.key]++
	}
	weights := make([]float64, len(columns))
	for k, c := range columns {
		weights[k] = counts[c.key]
		if c.kind == directColumn {
			weights[k] = x[c.index]
		}
	}
	return weights
}

package branchprice

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/chain/integerrows"
	"github.com/newel-solver/newel/model"
)

// neighbourhood returns the model with the integers fixed on which the best solution agrees with the master's (relaxation
// induced neighbourhood search; Danna, Rothberg and Le Pape, 2005). Where variables link the blocks the gap
// is small, and it must also agree with every column that could be part of a better solution.
func neighbourhood(m *master, best tracker.State, bound float64) *model.Model {
	x, gap := m.in.lift(best.Solution), best.Objective-bound
	if m.in.blocks.Linking() == 0 {
		gap = math.Inf(-1)
	}
	free := make([]bool, len(x))
	for _, c := range m.pool.columns {
		switch {
		case c.kind == directColumn:
			free[c.index] = true
		case c.kind == pointColumn && !c.forbidden && (c.weight > 0 || c.reducedCost(m.solution.Duals) < gap):
			for k, j := range c.block.copies[0] {
				free[j] = free[j] || c.x[k] != x[j]
			}
		}
	}
	restricted := *m.in.model
	restricted.Variables = slices.Clone(m.in.model.Variables)
	for j := range restricted.Variables {
		if v := &restricted.Variables[j]; v.Integer && !free[j] {
			v.Lower, v.Upper = x[j], x[j]
		}
	}
	return &restricted
}

// searchNear looks for a better solution than x in its neighbourhood.
func searchNear(m *master, restricted *model.Model, x []float64) error {
	const nodeLimit, mostWork = 200, 200 * work.Millisecond
	layout, err := integerrows.Arrange(m.in.ctx, restricted)
	if err != nil || !layout.Narrow() {
		result, err := m.in.solveHeuristically(restricted, linear.MIPOptions{Nodes: nodeLimit, Seed: m.in.settings.Seed, Small: true, Start: x})
		m.in.offerPolished(result.Solution)
		return err
	}
	ctx, budget := work.Limit(m.in.ctx, mostWork)
	defer budget.Close()
	m.in.searchChain(ctx, layout, restricted, x)
	return nil
}

// searchChain offers what the chain search finds in a restriction of the model, from x
// on. It reports whether the restriction is proven to hold nothing better than the best solution.
func (in *instance) searchChain(ctx context.Context, layout *integerrows.Layout, restricted *model.Model, x []float64) bool {
	own := tracker.New(restricted, nil)
	own.Offer(x)
	err := layout.Solve(ctx, own, 1, 0)
	in.offerPolished(own.State().Solution) // it counts however the search ended
	return err == nil && in.tracker.Prunes(own.State().Objective)
}

// promisingColumns returns the direct columns, those of the best solution, and
// a limited number of others by least reduced cost.
func promisingColumns(m *master) []*column {
	const most = 1000
	duals := m.solution.Duals
	var always, others []*column
	for _, c := range m.pool.columns {
		if c.kind == directColumn || c.kept {
			always = append(always, c)
		} else if c.block != nil {
			others = append(others, c)
		}
	}
	slices.SortStableFunc(others, func(a, b *column) int { return cmp.Compare(a.reducedCost(duals), b.reducedCost(duals)) })
	return append(always, others[:min(len(others), most)]...)
}

// integerMaster returns the master as a MIP on some columns, without the rows of branches.
func integerMaster(m *master, columns []*column) *model.Model {
	restricted := &model.Model{Offset: m.in.model.Offset, Rows: make([]model.Row, len(m.rows))}
	for i, r := range m.rows {
		restricted.Rows[i] = model.Row{Lower: r.lower, Upper: r.upper}
		if r.kind == countRow {
			restricted.Rows[i].Upper = math.Inf(1)
		}
	}
	for position, c := range columns {
		v := model.Variable{Cost: c.cost, Upper: math.Inf(1)}
		switch c.kind {
		case pointColumn:
			v.Upper, v.Integer = float64(len(c.block.copies)), true
		case directColumn:
			v = m.in.model.Variables[c.index]
		}
		for k, i := range c.entries.Index {
			row := &restricted.Rows[i]
			row.Variables, row.Coefficients = append(row.Variables, position), append(row.Coefficients, c.entries.Value[k])
		}
		restricted.Variables = append(restricted.Variables, v)
	}
	return restricted
}

// offerWeights offers a solution of an integer master, which may be nil.
func offerWeights(m *master, columns []*column, weights []float64) {
	if weights == nil {
		return
	}
	weighted := make([]*column, len(columns))
	for k, c := range columns {
		weighted[k] = &column{kind: c.kind, index: c.index, block: c.block, x: c.x, weight: weights[k]}
		if c.kind == pointColumn {
			weighted[k].weight = math.Round(weights[k])
		}
	}
	m.in.offerPolished(m.original(weighted))
}

// solveInIntegers looks for a solution among some columns.
func solveInIntegers(m *master, columns []*column) error {
	const nodeLimit = 200
	result, err := m.in.solveHeuristically(integerMaster(m, columns), linear.MIPOptions{Nodes: nodeLimit, Seed: m.in.settings.Seed, Small: true})
	offerWeights(m, columns, result.Solution)
	return err
}

package branchprice

import (
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/tracker"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
)

// variableWork is the master's own work in a round of pricing, for each variable and column.
const variableWork = 60

// round is the pricing problems at one vector of duals.
type round struct {
	master *master
	duals  []float64
	// constant is the part of the Lagrangian bound that does not come from pricing.
	constant float64
	open     []float64 // by block: the copies that no dive has fixed
	// The bound gives up margin for the rounding of the pricers' costs, and is at most ceiling.
	margin, ceiling float64
}

// newRound works out the constant, and leaves the blocks alone.
func (m *master) newRound(given []float64) *round {
	r := &round{master: m, duals: slices.Clone(given), ceiling: math.Inf(1)}
	var constant witness.Sum
	if !m.farkas {
		constant = constant.Plus(m.in.model.Offset)
	}
	for i, row := range m.rows {
		lower, upper := row.lower, row.upper
		if row.kind == countRow {
			lower, upper = row.least, row.most
		}
		side := lower
		if r.duals[i] < 0 {
			side = upper
		}
		// The bound holds for any duals of the right sign, so noise can be cleared.
		if math.Abs(r.duals[i]) < tolerance.Zero || math.IsInf(side, 0) {
			r.duals[i] = 0
		} else if row.kind != convexityRow {
			constant = constant.PlusProduct(r.duals[i], side)
		}
	}
	fixed := map[*block]float64{}
	for _, c := range m.pool.columns {
		if c.kind == directColumn {
			constant = constant.Plus(r.directTerm(c))
		} else if c.fixed > 0 {
			constant = constant.PlusProduct(c.fixed, r.price(c))
			fixed[c.block] += c.fixed
		}
	}
	r.constant = constant.Lower()
	for _, b := range m.blocks {
		r.open = append(r.open, float64(len(b.copies))-fixed[b])
	}
	return r
}

// price is what a point costs in its block's pricing problem.
func (r *round) price(c *column) float64 { return c.reducedCost(r.duals) + r.duals[c.block.convexity] }

// pose turns duals into each block's request.
func (m *master) pose(duals []float64) (*round, error) {
	r := m.newRound(duals)
	for _, b := range m.blocks {
		if err := b.oracle.prepare(b, m.in.problem.Pricer); err != nil {
			return nil, err
		}
		r.request(b)
		b.oracle.carryOver()
	}
	return r, nil
}

func (r *round) request(b *block) {
	m, o := r.master, &b.oracle
	o.request.Costs = make([]float64, len(b.cost))
	margin := 0.0
	for k, cost := range b.cost {
		j := b.copies[0][k]
		splitError := m.splitError[j]
		if m.farkas {
			cost, splitError = 0, 0
		}
		reduced, size, roundingError := reducedCost(cost, &b.entries[k], r.duals)
		roundingError += splitError
		switch {
		case math.Abs(reduced) <= tolerance.Zero && math.IsInf(b.upper[k]-b.lower[k], 1):
			// A trace of a cost must not make a block unbounded.
			reduced, roundingError = 0, roundingError+math.Abs(reduced)
		case roundingError > tolerance.Zero && reduced > 2*roundingError && b.lower[k] >= 0:
			// A penalty is rounded down, so that the bound loses nothing unless it is paid.
			reduced, roundingError = reduced-2*roundingError, 0
		}
		o.request.Costs[k] = reduced
		margin += r.loss(j, roundingError, size)
	}
	r.margin += margin * float64(len(b.copies))
	o.request.Patterns, o.cutCost = make([][]subproblem.Pattern, len(b.pairs)), nil
	for k, side := range b.pairs {
		for _, cut := range m.pairs[side.pair].cuts {
			cost := -side.sign * r.duals[cut.row]
			if cost == 0 {
				continue
			}
			if o.cutCost == nil {
				o.cutCost = map[int]float64{}
			}
			o.request.Patterns[k] = append(o.request.Patterns[k], subproblem.Pattern{Values: cut.values, Cost: cost})
			o.cutCost[cut.row] = cost
		}
	}
	o.offsets = o.offsets[:0]
	for _, leaf := range b.leaves {
		offset := 0.0
		for around := leaf; around != nil; around = around.Parent {
			if i, counted := m.regionRow[around]; counted {
				offset -= r.duals[i]
			}
		}
		o.offsets = append(o.offsets, offset)
	}
	o.request.Cutoff, o.request.Columns = r.duals[b.convexity]-tolerance.ReducedCost, m.columnsPerCall(b)
}

// pricesCheaply reports whether a call of a pricer has taken less work than a solve of a small LP.
func (m *master) pricesCheaply() bool {
	const cheap = 150 * work.Microsecond
	return m.pricingWork < cheap*work.Units(m.calls)
}

// columnsPerCall is small for a block of its own under coupling rows, where the LP takes the time.
func (m *master) columnsPerCall(b *block) int {
	const onChain, fewest, most = 8, 4, 10
	if m.in.theorem {
		return onChain
	}
	return min(max(len(b.copies), fewest), most)
}

// bound returns the Lagrangian bound, and what it would be if no block had a column below its convexity dual.
func (r *round) bound() (bound, estimate float64) {
	sum, estimate := witness.Sum{}.Plus(r.constant).Plus(-r.margin), r.constant
	for n, b := range r.master.blocks {
		if r.open[n] == 0 {
			continue
		}
		if math.IsInf(b.oracle.bound, 1) {
			return math.Inf(1), math.Inf(1)
		}
		sum = sum.PlusProduct(r.open[n], b.oracle.bound)
		estimate += r.open[n] * max(b.oracle.bound, r.duals[b.convexity])
	}
	return min(sum.Lower(), r.ceiling), estimate
}

// value returns the Lagrangian as it would be if the points that were last found were the best at this round's duals.
func (r *round) value() float64 {
	value := r.constant
	for n, b := range r.master.blocks {
		if c := b.oracle.best; c != nil {
			value += r.open[n] * r.price(c)
		} else {
			value += r.open[n] * r.duals[b.convexity]
		}
	}
	return value
}

// tightDuals returns the duals, with those of the convexity rows at the prices of the best points.
func (r *round) tightDuals() []float64 {
	duals := slices.Clone(r.duals)
	for _, b := range r.master.blocks {
		if c := b.oracle.best; c != nil {
			duals[b.convexity] = r.price(c)
		}
	}
	return duals
}

func (r *round) settled() bool {
	for n, b := range r.master.blocks {
		if r.open[n] > 0 && !b.oracle.settled() {
			return false
		}
	}
	return true
}

// wantBestPoints asks each block for its optimum, whether or not that would improve the master.
func (r *round) wantBestPoints() {
	for _, b := range r.master.blocks {
		b.oracle.request.Cutoff = math.Inf(1)
		b.oracle.last.effort = -1
	}
}

// lowerCutoffs shares among the blocks the room by which the bound may fall short of
// its estimate and still close the node. Columns that gain less are not sought.
func (r *round) lowerCutoffs(room float64) {
	share := 0.9 * room / float64(len(r.master.in.blocks.Blocks))
	for _, b := range r.master.blocks {
		b.oracle.request.Cutoff = r.duals[b.convexity] - max(share, tolerance.ReducedCost)
	}
}

// run calls the pricers that have not failed at this effort and these duals, and adds their columns.
// It returns how many of them improve the master.
func (r *round) run(s stage) (improving int, err error) {
	m, ctx := r.master, r.master.in.ctx
	defer m.in.tracker.Enter(m.in.tracker.Enter(tracker.Pricing))
	results := make([]*subproblem.Result, len(m.blocks))
	var group errgroup.Group
	threads := work.Threads(ctx, min(m.in.settings.Threads, len(m.blocks)))
	if s.effort == 0 && m.pricesCheaply() {
		threads = 1
	}
	group.SetLimit(threads)
	size, calls, before := len(m.pool.columns), 0, m.in.effort.Spent()
	for n, b := range m.blocks {
		o := &b.oracle
		size += len(b.cost)
		if o.settled() || o.last.effort >= s.effort || r.open[n] == 0 {
			continue
		}
		if s.sparesResting && o.rest > 0 {
			o.rest--
			continue
		}
		o.request.Effort = s.effort
		calls++
		ask := func() (err error) {
			defer tracker.Recover(&err)
			result, err := o.ask(ctx, b.leaves)
			results[n] = &result
			return err
		}
		if threads > 1 {
			group.Go(ask)
		} else if err := ask(); err != nil {
			return 0, err
		}
	}
	err = group.Wait()
	if s.effort == 0 {
		m.calls, m.pricingWork = m.calls+calls, m.pricingWork+m.in.effort.Spent()-before
	}
	work.Spend(ctx, variableWork*work.Units(size))
	if ctx.Err() != nil {
		return 0, ctx.Err()
	} else if err != nil {
		return 0, err
	}

	first := len(m.pool.columns)
	for n, b := range m.blocks {
		if results[n] != nil {
			improving += r.receive(b, results[n], s.smoothed)
		}
	}
	m.load(m.pool.columns[first:])
	return improving, nil
}

// receive puts the columns of an answer into the pool. Those of smoothed duals need not improve the master.
func (r *round) receive(b *block, result *subproblem.Result, smoothed bool) (improving int) {
	m := r.master
	var columns []*column
	for _, x := range result.Points {
		c := m.pool.known[keyOf(b, pointColumn, x)]
		if c == nil {
			c = m.newColumn(b, pointColumn, x)
		}
		if b.oracle.best == nil || r.price(c) < r.price(b.oracle.best) {
			b.oracle.best = c
		}
		columns = append(columns, c)
	}
	if result.Ray != nil {
		columns = append(columns, m.newColumn(b, rayColumn, result.Ray))
	}
	if smoothed {
		columns = slices.DeleteFunc(columns, func(c *column) bool { return c.reducedCost(m.solution.Duals) > -tolerance.ReducedCost })
	}
	improving = len(m.pool.add(columns))
	b.oracle.remember(result.Bound, improving > 0)
	return improving
}

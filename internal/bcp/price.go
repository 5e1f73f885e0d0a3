package bcp

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/newel-solver/newel/internal/matrix"
	"github.com/newel-solver/newel/internal/pricing"
	"github.com/newel-solver/newel/internal/tolerance"
	"github.com/newel-solver/newel/internal/tracker"
	"github.com/newel-solver/newel/internal/work"
)

// variableWork is the master's own work in a round of pricing, for each variable and column.
const variableWork = 80

// pricingState is what a block remembers between calls of its pricer.
type pricingState struct {
	pricer  pricing.Pricer
	rules   []pairRule // those that pricer obeys
	request pricing.Request
	cutCost map[int]float64 // the request's pattern costs, by row
	bound   float64         // on the request's optimum

	// The last call. Its bound, less what the duals have moved since, still holds.
	last struct {
		costs         []float64
		cutCost       map[int]float64
		cutoff, bound float64
		effort        int // the greatest that failed, or −1
	}
	failures int // calls in a row that gave no column
	rest     int // iterations for which it is still skipped
}

// settled reports whether the block is proven to have no improving column.
func (b *block) settled() bool { return b.bound >= b.request.Cutoff-tolerance.ReducedCost }

// enter gives a block the bounds and rules of the current node.
func (m *master) enter(b *block) (err error) {
	lower, upper := make([]float64, len(b.cost)), make([]float64, len(b.cost))
	for k, j := range b.copies[0] {
		lower[k], upper[k] = m.lower[j], m.upper[j]
	}
	rules := slices.DeleteFunc(slices.Clone(m.rules), func(r pairRule) bool { return r.block != b })
	if b.pricer == nil || !slices.Equal(rules, b.rules) {
		b.rules, b.last.costs = rules, nil
		if b.pricer, err = newRulePricer(&b.Block, rules, m.Pricer); err != nil {
			return fmt.Errorf("block %d: %w", b.Index+1, err)
		}
	}
	if !slices.Equal(lower, b.request.Lower) || !slices.Equal(upper, b.request.Upper) {
		b.request.Lower, b.request.Upper, b.last.costs = lower, upper, nil
	}
	return nil
}

// pose turns the master's duals into each block's request. It returns the part
// of the Lagrangian bound that does not come from the blocks.
func (m *master) pose() float64 {
	duals, constant, scale := slices.Clone(m.solution.Duals), m.Model.Offset, 1.0
	if m.farkas {
		constant, scale = 0, 0
	}
	for i, r := range m.rows {
		// The bound holds for any duals of the right sign, so noise can be cleared.
		term := matrix.Least(duals[i], r.lower, r.upper)
		if math.Abs(duals[i]) < tolerance.Zero || math.IsInf(term, 0) {
			duals[i] = 0
		} else if !r.convexity {
			constant += term
		}
	}
	for _, c := range m.columns {
		if c.kind == directColumn {
			reduced := c.terms.cost - c.entries.Dot(duals)
			if term := matrix.Least(reduced, c.terms.lower, c.terms.upper); !math.IsInf(term, 0) || math.Abs(reduced) > tolerance.ReducedCost {
				constant += term
			}
		}
	}
	for _, b := range m.blocks {
		b.request.Costs = make([]float64, len(b.cost))
		for k, cost := range b.cost {
			reduced := scale*cost - b.entries[k].Dot(duals)
			if math.Abs(reduced) > tolerance.Zero || !math.IsInf(b.request.Upper[k]-b.request.Lower[k], 1) {
				b.request.Costs[k] = reduced
			}
		}
		b.request.Patterns, b.cutCost = make([][]pricing.Pattern, len(b.pairs)), map[int]float64{}
		for k, side := range b.pairs {
			for _, cut := range m.pairs[side.pair].cuts {
				if cost := -side.sign * duals[cut.row]; cost != 0 {
					b.request.Patterns[k] = append(b.request.Patterns[k], pricing.Pattern{Values: cut.values, Cost: cost})
					b.cutCost[cut.row] = cost
				}
			}
		}
		b.request.Cutoff, b.request.Columns = duals[b.convexity]-tolerance.ReducedCost, m.columnsPerCall()
		b.carryOver()
	}
	return constant
}

// columnsPerCall is generous on a chain, where pricing takes the time. Under coupling rows the LP does.
func (m *master) columnsPerCall() int {
	if m.chain {
		return 20
	}
	return 4
}

// carryOver applies what the last call proved to the new request.
func (b *block) carryOver() {
	if b.last.costs == nil {
		b.bound, b.last.effort = math.Inf(-1), -1
		return
	}
	fall, change := 0.0, 0.0
	for k, cost := range b.request.Costs {
		if difference := cost - b.last.costs[k]; difference != 0 {
			fall += matrix.Least(difference, b.request.Lower[k], b.request.Upper[k])
			change = max(change, math.Abs(difference))
		}
	}
	// A point matches at most one pattern of each neighbour.
	worst := 0.0
	for _, rows := range []map[int]float64{b.cutCost, b.last.cutCost} {
		for i := range rows {
			difference := b.cutCost[i] - b.last.cutCost[i]
			worst, change = min(worst, difference), max(change, math.Abs(difference))
		}
	}
	if b.bound = b.last.bound; !math.IsInf(b.bound, 1) {
		b.bound += fall + worst*float64(len(b.pairs))
	}
	if change > tolerance.Zero || b.request.Cutoff > b.last.cutoff+tolerance.Zero {
		b.last.effort = -1
	}
}

// lagrangian returns the bound at the posed duals, and what it would be if no block had a better column.
func (m *master) lagrangian(constant float64) (bound, estimate float64) {
	bound, estimate = constant, constant
	for _, b := range m.blocks {
		if math.IsInf(b.bound, 1) {
			return b.bound, b.bound
		}
		bound += float64(len(b.copies)) * b.bound
		estimate += float64(len(b.copies)) * max(b.bound, m.solution.Duals[b.convexity])
	}
	return bound, estimate
}

// price calls the pricers that have not failed at this effort and these duals,
// and adds their columns. Unless all is set, it skips blocks that have failed lately.
func (m *master) price(effort int, all bool) (added int, err error) {
	defer m.tracker.Enter(m.tracker.Enter(tracker.Pricing))
	results := make([]*pricing.Result, len(m.blocks))
	var group errgroup.Group
	group.SetLimit(work.Threads(m.ctx, m.Threads))
	work.Spend(m.ctx, variableWork*work.Units(len(m.Model.Variables)+len(m.columns)))
	for n, b := range m.blocks {
		if b.settled() || b.last.effort >= effort {
			continue
		}
		if !all && b.rest > 0 {
			b.rest--
			continue
		}
		b.request.Effort = effort
		group.Go(func() (err error) {
			defer tracker.Recover(&err)
			result, err := b.pricer.Price(m.ctx, &b.request)
			results[n] = &result
			return err
		})
	}
	if err := group.Wait(); m.ctx.Err() != nil {
		return 0, m.ctx.Err()
	} else if err != nil {
		return 0, err
	}

	var columns []*column
	for n, b := range m.blocks {
		if results[n] != nil {
			columns = append(columns, m.receive(b, results[n])...)
		}
	}
	m.addColumns(columns)
	return len(columns), nil
}

func (m *master) receive(b *block, result *pricing.Result) (columns []*column) {
	const longestRest = 2
	for _, x := range result.Points {
		if c := m.newColumn(b, pointColumn, x); c != nil {
			columns = append(columns, c)
		}
	}
	if result.Ray != nil {
		if c := m.newColumn(b, rayColumn, result.Ray); c != nil {
			columns = append(columns, c)
		}
	}
	b.bound = max(b.bound, result.Bound)
	b.last.costs, b.last.cutCost, b.last.cutoff, b.last.bound = b.request.Costs, b.cutCost, b.request.Cutoff, b.bound
	if len(columns) > 0 {
		b.last.effort, b.failures, b.rest = -1, 0, 0
	} else {
		b.last.effort, b.failures, b.rest = b.request.Effort, b.failures+1, min(b.failures, longestRest)
	}
	return columns
}

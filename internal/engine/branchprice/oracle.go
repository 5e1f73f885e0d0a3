package branchprice

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/regions"
)

// oracle is a block's pricer, with its current request and what its last call has shown.
type oracle struct {
	pricer subproblem.Pricer
	plain  subproblem.Pricer // the one for no rules
	rules  []pairRule        // that pricer obeys

	request subproblem.Request
	cutCost map[int]float64 // the request's pattern costs, by row
	offsets []float64       // what a point costs for lying in each of the block's leaves
	bound   float64         // on the request's optimum
	best    *column         // the cheapest that was found for the request, or nil
	last    call

	failures int // calls in a row that gave no column
	rest     int // iterations for which it is still skipped
}

// call is a request that was answered. Its bound, less what the duals have moved since, still holds.
type call struct {
	costs         []float64 // nil if nothing carries over
	cutCost       map[int]float64
	cutoff, bound float64
	effort        int // the greatest that failed, or −1
}

// settled reports whether the block is proven to have no improving column.
func (o *oracle) settled() bool { return o.bound >= o.request.Cutoff-tolerance.ReducedCost }

// prepare gives the oracle the bounds and rules that its block has now.
func (o *oracle) prepare(b *block, factory subproblem.Factory) (err error) {
	if o.plain == nil {
		if o.plain, err = factory(&b.own); err != nil {
			return fmt.Errorf("block %d: %w", b.own.Index+1, err)
		}
		o.pricer = o.plain
	}
	if !slices.Equal(b.rules, o.rules) {
		o.rules, o.pricer, o.last.costs = b.rules, o.plain, nil
		if len(b.rules) > 0 {
			o.pricer, err = newRulePricer(&b.own, b.rules, factory)
		}
	}
	if len(o.request.Lower) == 0 || &o.request.Lower[0] != &b.lower[0] {
		o.request.Lower, o.request.Upper, o.last.costs = b.lower, b.upper, nil
	}
	return err
}

// carryOver applies what the last call proved to the new request.
func (o *oracle) carryOver() {
	o.best = nil
	if o.last.costs == nil || len(o.offsets) > 0 {
		o.bound, o.last.effort = math.Inf(-1), -1
		return
	}
	fall, change := 0.0, 0.0
	for k, cost := range o.request.Costs {
		if difference := cost - o.last.costs[k]; difference != 0 {
			fall += matrix.Least(difference, o.request.Lower[k], o.request.Upper[k])
			change = max(change, math.Abs(difference))
		}
	}
	// A point matches at most one pattern of each neighbour.
	worst := 0.0
	for _, rows := range []map[int]float64{o.cutCost, o.last.cutCost} {
		for i := range rows {
			difference := o.cutCost[i] - o.last.cutCost[i]
			worst, change = min(worst, difference), max(change, math.Abs(difference))
		}
	}
	o.bound = o.last.bound
	if !math.IsInf(o.bound, 1) {
		o.bound += fall + worst*float64(len(o.request.Patterns))
	}
	if change > tolerance.Zero || o.request.Cutoff > o.last.cutoff+tolerance.Zero {
		o.last.effort = -1
	}
}

// ask solves the request, once for each leaf if there are any.
func (o *oracle) ask(ctx context.Context, leaves []*regions.Region) (subproblem.Result, error) {
	if len(leaves) == 0 {
		return o.pricer.Price(ctx, &o.request)
	}
	result := subproblem.Result{Bound: math.Inf(1)}
	for k, leaf := range leaves {
		request := o.request
		request.Lower, request.Upper = slices.Clone(request.Lower), slices.Clone(request.Upper)
		request.Cutoff -= o.offsets[k]
		request.Columns = 1
		if !leaf.Narrow(request.Lower, request.Upper) {
			continue
		}
		own, err := o.pricer.Price(ctx, &request)
		if err != nil {
			return result, err
		}
		own.Bound += o.offsets[k]
		result.Join(own)
	}
	return result, nil
}

// remember takes the bound of an answer, and whether it was of use.
func (o *oracle) remember(bound float64, useful bool) {
	const longestRest = 2
	o.bound = max(o.bound, bound)
	o.last = call{costs: o.request.Costs, cutCost: o.cutCost, cutoff: o.request.Cutoff, bound: o.bound, effort: -1}
	if len(o.offsets) > 0 {
		o.last.costs = nil
	}
	if useful {
		o.failures, o.rest = 0, 0
		return
	}
	o.last.effort, o.rest = o.request.Effort, min(o.failures, longestRest)
	o.failures++
}

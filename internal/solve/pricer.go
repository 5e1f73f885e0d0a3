package solve

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/plugin"
)

// pluggedPricer fits a caller's pricer to the engines, and checks what it returns.
type pluggedPricer struct {
	block    *subproblem.Block
	own      plugin.Pricer
	fallback subproblem.Pricer // nil if the caller's pricer defines the block
	// strayed, if set, is called for the first point outside the bounds of a request.
	strayed func()
}

// Price asks the plugin at effort 0, and the built-in pricer if that has settled nothing.
func (p *pluggedPricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	if request.Effort > 0 && p.fallback != nil {
		return p.fallback.Price(ctx, request)
	}
	result, err := p.ask(ctx, request)
	if err != nil {
		return result, fmt.Errorf("the pricer of block %d%w", p.block.Index+1, err)
	}
	if len(result.Points) == 0 && result.Bound < request.Cutoff && p.fallback != nil {
		return p.fallback.Price(ctx, request)
	}
	return result, nil
}

// ask returns errors that read on from the pricer's name.
func (p *pluggedPricer) ask(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	var prices plugin.Prices
	var err error
	promised := math.Inf(-1)
	if bounding, ok := p.own.(plugin.BoundingPricer); ok {
		prices, promised, err = bounding.PriceWithBound(ctx, p.restate(request))
	} else {
		prices, err = p.own.Price(ctx, p.restate(request))
	}
	result := subproblem.Result{Bound: math.Inf(-1)}
	if err != nil {
		return result, fmt.Errorf(": %w", err)
	}

	// A defining pricer may ignore what branching has narrowed: its points still belong to the block.
	truth, within := p.restate(request), p.block.Problem(&subproblem.Request{Costs: request.Costs, Lower: request.Lower, Upper: request.Upper})
	allowed := within
	if p.fallback == nil {
		allowed = p.block.Model
	}
	counted := len(truth.Patterns) == 0 || p.own.HandlesPatterns()
	least := request.Cutoff
	for _, x := range prices.Points {
		if err := allowed.Check(x); err != nil {
			return result, fmt.Errorf(" returned a point that breaks %w", err)
		}
		x = matrix.Rounded(allowed, x)
		cost, inside := truth.Cost(x), p.fallback != nil || within.Check(x) == nil
		if !inside && p.strayed != nil {
			p.strayed()
			p.strayed = nil
		}
		if counted && cost < promised-tolerance.Convergence*(1+math.Abs(cost)) && inside {
			return result, fmt.Errorf(" promised the bound %v, and returned a point that costs %v", promised, cost)
		}
		if cost < request.Cutoff {
			result.Points, least = append(result.Points, x), min(least, cost)
		}
	}
	switch {
	case !counted:
	case prices.Exact:
		result.Bound = least
	case !math.IsNaN(promised):
		result.Bound = min(promised, least)
	}
	return result, nil
}

// restate returns a copy of a request that the plugin may change.
func (p *pluggedPricer) restate(request *subproblem.Request) *plugin.Request {
	r := &plugin.Request{Costs: slices.Clone(request.Costs), Lower: slices.Clone(request.Lower), Upper: slices.Clone(request.Upper), Cutoff: request.Cutoff}
	for k, patterns := range request.Patterns {
		for _, pattern := range patterns {
			r.Patterns = append(r.Patterns, plugin.Pattern{
				Variables: slices.Clone(p.block.Neighbours[k].Variables), Values: slices.Clone(pattern.Values), Cost: pattern.Cost,
			})
		}
	}
	return r
}

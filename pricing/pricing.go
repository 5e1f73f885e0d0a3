// Package pricing gives a program Newel's own pricers. Package pricing/dd is for writing others.
package pricing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/pricer/pricers"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/backends"
	"github.com/newel-solver/newel/model"
	"github.com/newel-solver/newel/plugin"
)

// Kind is one of Newel's pricers.
type Kind string

// The kinds.
const (
	Auto  Kind = "auto"  // the first that suits: a knapsack table, a flow, and then those below
	Chain Kind = "chain" // the chain search, for bounded integers whose rows form a chain
	DD    Kind = "dd"    // decision diagrams, for integers with few values
	MIP   Kind = "mip"   // a MIP solver, for any block
)

type pricer struct {
	block   subproblem.Block // its neighbours are the sets of variables that patterns have had so far
	choice  pricers.Choice
	current subproblem.Pricer
}

// New returns an exact pricer for the rows and variables of a model, or says why the kind does not suit it.
//
// The pricer returns the best point first. A request may have nil for the model's own bounds, and +∞ as its cutoff.
// If the context ends, the prices are not exact.
func New(block *model.Model, kind Kind) (plugin.Pricer, error) {
	if !slices.Contains(pricers.Kinds, string(kind)) {
		return nil, fmt.Errorf("the pricer must be one of %v, not %q", pricers.Kinds, kind)
	}
	if err := block.Validate(); err != nil {
		return nil, err
	}
	backend, err := backends.Choose("auto", highs.Load, func(string) {})
	if err != nil {
		return nil, err
	}
	p := &pricer{block: subproblem.Block{Model: matrix.Conditioned(matrix.Normalize(block))}, choice: pricers.Choice{Kind: string(kind), Backend: backend}}
	if err := p.rebuild(); err != nil {
		return nil, err
	}
	return p, nil
}

func (p *pricer) rebuild() (err error) {
	block := p.block
	p.current, err = p.choice.Factory(context.Background())(&block)
	return err
}

func (p *pricer) HandlesPatterns() bool { return true }

func (p *pricer) Price(ctx context.Context, request *plugin.Request) (plugin.Prices, error) {
	const lastEffort, mostPoints = 6, 8
	own, err := p.restate(request)
	if err != nil {
		return plugin.Prices{}, err
	}
	for k := range own.Lower {
		if own.Lower[k] > own.Upper[k] {
			return plugin.Prices{Exact: true}, nil
		}
	}
	var prices plugin.Prices
	own.Columns = mostPoints
	for attempt := 0; !prices.Exact && ctx.Err() == nil; attempt++ {
		own.Effort = min(attempt, lastEffort)
		result, err := p.current.Price(ctx, own)
		if err != nil {
			return prices, err
		}
		if result.Ray != nil {
			return prices, errors.New("the block is unbounded at these costs")
		}
		before := own.Cutoff
		for _, x := range result.Points {
			if cost := request.Cost(x); cost < own.Cutoff {
				prices.Points, own.Cutoff = slices.Insert(prices.Points, 0, x), cost
			}
		}
		prices.Exact = result.Bound >= own.Cutoff || result.Bound >= own.Cutoff-3*tolerance.ReducedCost-tolerance.Rounding*math.Abs(own.Cutoff)
		if attempt >= lastEffort && own.Cutoff == before {
			break
		}
	}
	return prices, nil
}

// restate checks a request, and sorts its patterns by their variables.
func (p *pricer) restate(request *plugin.Request) (*subproblem.Request, error) {
	own := &subproblem.Request{Costs: request.Costs, Cutoff: request.Cutoff}
	own.Lower, own.Upper = matrix.Bounds(p.block.Model)
	n := len(own.Lower)
	if len(request.Costs) != n || request.Lower != nil && len(request.Lower) != n || request.Upper != nil && len(request.Upper) != n {
		return nil, fmt.Errorf("a request needs a cost for each of the %d variables, and as many bounds or none", n)
	}
	for k, lower := range request.Lower {
		own.Lower[k] = max(own.Lower[k], lower)
	}
	for k, upper := range request.Upper {
		own.Upper[k] = min(own.Upper[k], upper)
	}
	asked := p.block.Problem(own)
	if err := asked.Validate(); err != nil {
		return nil, err
	}
	own.Lower, own.Upper = matrix.Bounds(matrix.Normalize(asked))

	known := len(p.block.Neighbours)
	own.Patterns = make([][]subproblem.Pattern, known)
	for _, pattern := range request.Patterns {
		notBinary := func(j int) bool { return j < 0 || j >= n || !p.block.Model.Variables[j].Binary() }
		if len(pattern.Values) != len(pattern.Variables) || len(pattern.Values) == 0 || slices.ContainsFunc(pattern.Variables, notBinary) {
			return nil, errors.New("a pattern needs a value for each of its variables, which must be binaries of the block")
		}
		k := slices.IndexFunc(p.block.Neighbours, func(other subproblem.Neighbour) bool { return slices.Equal(other.Variables, pattern.Variables) })
		if k < 0 {
			k = len(p.block.Neighbours)
			p.block.Neighbours = append(p.block.Neighbours, subproblem.Neighbour{Block: k + 1, Variables: slices.Clone(pattern.Variables)})
			own.Patterns = append(own.Patterns, nil)
		}
		if same := slices.IndexFunc(own.Patterns[k], func(other subproblem.Pattern) bool { return slices.Equal(other.Values, pattern.Values) }); same >= 0 {
			own.Patterns[k][same].Cost += pattern.Cost
		} else {
			own.Patterns[k] = append(own.Patterns[k], subproblem.Pattern{Values: pattern.Values, Cost: pattern.Cost})
		}
	}
	if len(p.block.Neighbours) > known && p.rebuild() != nil {
		// The patterns have spoilt a block that suited.
		p.choice.Kind = string(Auto)
		return own, p.rebuild()
	}
	return own, nil
}

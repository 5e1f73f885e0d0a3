// Package flow prices blocks that are a flow along a path with setup costs, such as the plan of one product in lot sizing.
//
// Without upper bounds some optimum parts the path into stretches that are each served by one source
// (Wagner and Whitin, 1958; Zangwill, 1969), and a dynamic program finds it. That is a bound,
// and the block's optimum if it happens to respect the bounds. If not, the same program with
// limited lots gives a good point, and another pricer gives the proof.
package flow

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/model"
)

// Pricer has a block as its nodes.
type Pricer struct {
	model    *model.Model
	nodes    []node
	isSetup  []bool
	fallback subproblem.Pricer
}

// New returns the pricer of a block, or says why the block does not suit it. The fallback must be exact.
func New(block *subproblem.Block, fallback subproblem.Pricer) (*Pricer, error) {
	nodes, err := recognize(block.Model)
	p := &Pricer{model: block.Model, nodes: nodes, isSetup: make([]bool, len(block.Model.Variables)), fallback: fallback}
	for _, n := range nodes {
		for _, s := range n.sources {
			if s.setup != none {
				p.isSetup[s.setup] = true
			}
		}
	}
	return p, err
}

// Price implements subproblem.Pricer.
func (p *Pricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	if len(request.Patterns) > 0 || !p.applies(request) {
		return p.fallback.Price(ctx, request)
	}
	work.Spend(ctx, work.Units(len(p.nodes)*(100+3*len(p.nodes))))
	x, cost := p.cheapestPlan(request, false)
	if cost >= request.Cutoff {
		return subproblem.Result{Bound: cost}, nil
	}
	if p.admits(request, x) {
		return subproblem.Result{Points: [][]float64{x}, Bound: cost}, nil
	}
	if request.Effort == 0 {
		result := subproblem.Result{Bound: cost}
		if x, limited := p.cheapestPlan(request, true); limited < request.Cutoff && p.admits(request, x) {
			result.Points = append(result.Points, x)
		}
		return result, nil
	}
	result, err := p.fallback.Price(ctx, request)
	result.Bound = max(result.Bound, cost)
	return result, err
}

// applies reports whether no flow is worth having for its own sake.
func (p *Pricer) applies(request *subproblem.Request) bool {
	for j, cost := range request.Costs {
		if request.Lower[j] > request.Upper[j] || !p.isSetup[j] && (cost < 0 || request.Lower[j] < 0) {
			return false
		}
	}
	return true
}

func (p *Pricer) admits(request *subproblem.Request, x []float64) bool {
	for j, value := range x {
		if value < request.Lower[j] || value > request.Upper[j] {
			return false
		}
	}
	return p.model.Check(x) == nil
}

// cheapestArc returns the cheapest of some arcs that may carry flow, and its cost, or none and +∞.
func cheapestArc(request *subproblem.Request, arcs []int) (best int, cost float64) {
	best, cost = none, math.Inf(1)
	for _, j := range arcs {
		if request.Upper[j] > 0 && request.Costs[j] < cost {
			best, cost = j, request.Costs[j]
		}
	}
	return best, cost
}

// stretch is the nodes from first on, served from one source at a node. A node without demand may be one without a source.
type stretch struct {
	cost      float64 // of all nodes up to its end
	first, at int
	source    source
}

// cheapestPlan returns the optimum without upper bounds, and its cost, which is +∞ if there is none.
// If lots are limited, no stretch needs more than its source can bring.
func (p *Pricer) cheapestPlan(request *subproblem.Request, limited bool) (x []float64, cost float64) {
	// 1. A setup that is forced or that pays is made anyway, and costs nothing more.
	x = make([]float64, len(request.Costs))
	for j, c := range request.Costs {
		if p.isSetup[j] && (request.Lower[j] > 0 || c < 0 && request.Upper[j] > 0) {
			x[j] = 1
			cost += c
		}
	}

	// 2. best[t] is the last stretch of the cheapest plan for the nodes before t.
	best := slices.Repeat([]stretch{{cost: math.Inf(1)}}, len(p.nodes)+1)
	best[0].cost = 0
	ahead, back := make([]float64, len(p.nodes)), make([]float64, len(p.nodes))
	for t, n := range p.nodes {
		_, ahead[t] = cheapestArc(request, n.forward)
		_, back[t] = cheapestArc(request, n.backward)
	}
	for at, n := range p.nodes {
		if n.demand == 0 && best[at].cost < best[at+1].cost {
			best[at+1] = stretch{best[at].cost, at, at, source{amount: none, setup: none}}
		}
		for _, s := range n.sources {
			terms := lot{unit: request.Costs[s.amount], largest: math.Inf(1)}
			if s.setup != none && x[s.setup] == 0 {
				terms.fixed = request.Costs[s.setup]
			}
			if limited {
				terms.largest = min(request.Upper[s.amount], s.most)
			}
			if request.Upper[s.amount] > 0 && (s.setup == none || request.Upper[s.setup] > 0) {
				p.serveFrom(at, s, terms, ahead, back, best)
			}
		}
	}
	cost += best[len(p.nodes)].cost
	if math.IsInf(cost, 1) {
		return nil, cost
	}

	// 3. The flows, from the last stretch to the first.
	for end := len(p.nodes); end > 0; end = best[end].first {
		p.route(request, best[end], end, x)
	}
	return x, cost
}

// lot is the terms on which a source delivers.
type lot struct{ fixed, unit, largest float64 }

// serveFrom tries the stretches that one source serves.
func (p *Pricer) serveFrom(at int, s source, terms lot, ahead, back []float64, best []stretch) {
	// The earlier nodes that it serves late do not depend on the later ones.
	chosen, size := stretch{best[at].cost, at, at, s}, 0.0
	late, lateSize, price := 0.0, 0.0, terms.unit
	for t := at - 1; t >= 0 && !math.IsInf(back[t], 1); t-- {
		price += back[t]
		late += price * p.nodes[t].demand
		lateSize += p.nodes[t].demand
		if best[t].cost+late < chosen.cost && lateSize+p.nodes[at].demand <= terms.largest {
			chosen.cost, chosen.first, size = best[t].cost+late, t, lateSize
		}
	}
	chosen.cost += terms.fixed
	for t, price := at, terms.unit; t < len(p.nodes) && !math.IsInf(price, 1); t++ {
		chosen.cost += price * p.nodes[t].demand
		size += p.nodes[t].demand
		if chosen.cost < best[t+1].cost && size <= terms.largest {
			best[t+1] = chosen
		}
		price += ahead[t]
	}
}

func (p *Pricer) route(request *subproblem.Request, s stretch, end int, x []float64) {
	if s.source.amount == none {
		return
	}
	before, after := 0.0, 0.0
	for t := s.first; t < s.at; t++ {
		before += p.nodes[t].demand
		arc, _ := cheapestArc(request, p.nodes[t].backward)
		x[arc] = before
	}
	for t := end - 1; t > s.at; t-- {
		after += p.nodes[t].demand
		arc, _ := cheapestArc(request, p.nodes[t-1].forward)
		x[arc] = after
	}
	x[s.source.amount] = before + p.nodes[s.at].demand + after
	if s.source.setup != none {
		x[s.source.setup] = 1
	}
}

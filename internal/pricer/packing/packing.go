// Package packing prices blocks of at most one knapsack row and any number of conflicts between
// binaries: bins, agents, rolls and colour classes, also under Ryan and Foster's rules.
//
// A depth-first search decides the items. Its bound is a table of the knapsack row, which
// without conflicts leads straight to the optimum, or else a cover of the conflicts by cliques.
package packing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
	"github.com/newel-solver/newel/internal/search/knapsack"
	"github.com/newel-solver/newel/model"
)

// Pricer has a block as Σ weight·x ≤ limit and a graph of conflicts.
type Pricer struct {
	lower, upper []float64 // as the rows imply them
	weights      []int     // by variable, of either sign
	limit        int
	conflicts    [][]int // by variable; each has a weight that is not negative
	conflicted   bool
	infeasible   bool
	search       search
}

// New returns the pricer of a block, or says why the block does not suit it.
func New(block *subproblem.Block) (*Pricer, error) {
	m := block.Model
	if len(block.Neighbours) > 0 {
		return nil, errors.New("it shares binaries with another block")
	}
	p := &Pricer{weights: make([]int, len(m.Variables)), conflicts: make([][]int, len(m.Variables))}
	p.lower, p.upper = matrix.Bounds(m)
	p.boundByRows(m)
	for j, v := range m.Variables {
		const mostUnits = 1 << 20
		if !v.Integer && v.Lower != v.Upper || !(p.upper[j]-p.lower[j] < mostUnits) {
			return nil, fmt.Errorf("variable %s is not a small integer", m.VariableName(j))
		}
	}

	var capacity knapsack.Row
	for i := range m.Rows {
		row, ok := knapsack.Restate(&m.Rows[i], p.lower, p.upper)
		switch {
		case ok && len(row.Variables) == 0:
			p.infeasible = p.infeasible || row.Limit < 0
		case ok && p.isClique(row):
			p.addClique(row.Variables)
		case ok && capacity.Variables == nil:
			capacity = row
		default:
			return nil, fmt.Errorf("row %s is neither a conflict nor the one knapsack row", m.RowName(i))
		}
	}
	p.limit = capacity.Limit
	for k, j := range capacity.Variables {
		p.weights[j] = capacity.Weights[k]
		if p.weights[j] < 0 && len(p.conflicts[j]) > 0 {
			return nil, fmt.Errorf("variable %s gives capacity and has conflicts", m.VariableName(j))
		}
	}
	return p, nil
}

// boundByRows limits each integer to what the others leave of its rows, where all of them are bounded on the side that counts.
func (p *Pricer) boundByRows(m *model.Model) {
	const tolerated = 1e-3 // of a unit: a looser bound is always safe
	for i := range m.Rows {
		row := &m.Rows[i]
		least, most := matrix.Activity(row, p.lower, p.upper)
		for sign, room := range [2]float64{row.Upper - least, most - row.Lower} {
			if math.IsInf(room, 0) || math.IsNaN(room) || room < 0 {
				continue
			}
			for k, j := range row.Variables {
				a := row.Coefficients[k] * float64(1-2*sign)
				units := math.Floor((room+tolerated)/math.Abs(a) + tolerated)
				if m.Variables[j].Integer && a > 0 {
					p.upper[j] = min(p.upper[j], p.lower[j]+units)
				} else if m.Variables[j].Integer && a < 0 {
					p.lower[j] = max(p.lower[j], p.upper[j]-units)
				}
			}
			break // the bounds have moved, and the other side's room with them
		}
	}
}

// isClique reports whether a row allows any one of its binaries, and no two.
func (p *Pricer) isClique(row knapsack.Row) bool {
	const largest = 1000 // of which the pairs are listed
	notBinary := func(j int) bool { return p.lower[j] != 0 || p.upper[j] != 1 }
	if len(row.Variables) > largest || slices.ContainsFunc(row.Variables, notBinary) {
		return false
	}
	weights := slices.Sorted(slices.Values(row.Weights))
	return len(weights) > 1 && weights[0] > 0 && weights[0]+weights[1] > row.Limit && weights[len(weights)-1] <= row.Limit
}

func (p *Pricer) addClique(members []int) {
	p.conflicted = true
	for k, j := range members {
		p.conflicts[j] = append(append(p.conflicts[j], members[:k]...), members[k+1:]...)
	}
}

// Empty reports whether the block has one point at most.
func (p *Pricer) Empty() bool { return p.infeasible || slices.Equal(p.lower, p.upper) }

// instance is a request as a choice of items: x = base + Σ direction·units.
type instance struct {
	base  []float64
	cost  float64 // of the base
	size  float64 // of the terms of that cost
	room  int
	items []item
}

// pose returns the items that fit, or false if the request has no point.
func (p *Pricer) pose(request *subproblem.Request) (in instance, feasible bool) {
	in = instance{base: make([]float64, len(p.weights)), room: p.limit}
	units := make([]int, len(p.weights))
	for j, weight := range p.weights {
		lower, upper := max(p.lower[j], request.Lower[j]), min(p.upper[j], request.Upper[j])
		if lower > upper {
			return in, false
		}
		in.base[j], units[j] = lower, int(upper-lower)
		if weight < 0 {
			in.base[j] = upper
		}
		in.room -= weight * int(in.base[j])
		in.cost += request.Costs[j] * in.base[j]
		in.size += math.Abs(request.Costs[j] * in.base[j])
	}
	for j, others := range p.conflicts {
		for k := 0; in.base[j] > 0 && k < len(others); k++ {
			if in.base[others[k]] > 0 {
				return in, false
			}
			units[others[k]] = 0
		}
	}
	if in.room < 0 || p.infeasible {
		return in, false
	}
	for j, weight := range p.weights {
		it := item{variable: j, direction: 1, weight: weight, units: units[j], profit: -request.Costs[j]}
		if weight < 0 {
			it.direction, it.weight, it.profit = -1, -weight, request.Costs[j]
		}
		if it.weight > 0 {
			it.units = min(it.units, in.room/it.weight)
		}
		if it.units > 0 {
			in.items = append(in.items, it)
		}
	}
	return in, true
}

func (in *instance) point(picks []pick) []float64 {
	x := slices.Clone(in.base)
	for _, p := range picks {
		x[p.variable] += float64(p.direction * p.units)
	}
	return x
}

func (p *Pricer) graph() [][]int {
	if !p.conflicted {
		return nil
	}
	return p.conflicts
}

// Price returns the best point first. Each further one shares no item with those before, which serves a master best.
func (p *Pricer) Price(ctx context.Context, request *subproblem.Request) (subproblem.Result, error) {
	const firstNodes, effortFactor, unlimitedFrom = 2000, 8, 5
	const roundoff = 0x1p-50 // the items may take back most of what the base costs
	request, shift := request.WithoutPenalties()
	in, feasible := p.pose(request)
	if !feasible {
		return subproblem.Result{Bound: math.Inf(1)}, nil
	}
	nodes := math.MaxInt
	if request.Effort < unlimitedFrom {
		nodes = firstNodes * int(math.Pow(effortFactor, float64(request.Effort)))
	}
	items := slices.DeleteFunc(in.items, func(it item) bool { return it.profit <= 0 })
	sortByPromise(items)
	var result subproblem.Result
	for len(result.Points) < max(request.Columns, 1) {
		p.search.prepare(items, in.room, p.graph())
		// The master's own columns lie just above the cutoff, and finding one makes the bound exact.
		picks, profit, bound := p.search.best(ctx, in.cost-request.Cutoff-2*tolerance.ReducedCost, nodes)
		if len(result.Points) == 0 {
			result.Bound = in.cost - bound - roundoff*(in.size+math.Abs(bound)) + shift
		}
		if in.cost-profit >= request.Cutoff {
			break
		}
		result.Points = append(result.Points, in.point(picks))
		if len(picks) == 0 {
			break
		}
		items = slices.DeleteFunc(items, func(it item) bool {
			return slices.ContainsFunc(picks, func(p pick) bool { return p.variable == it.variable })
		})
		nodes = firstNodes
	}
	return result, nil
}

// List implements subproblem.Lister.
func (p *Pricer) List(ctx context.Context, request *subproblem.Request, harmless subproblem.Harmless) (points [][]float64, complete bool) {
	const nodesPerPoint = 200
	request, _ = request.WithoutPenalties()
	in, feasible := p.pose(request)
	if !feasible {
		return nil, true
	}
	for k := range in.items {
		it := &in.items[k]
		it.wanted = harmless.Rise[it.variable] && it.direction > 0
	}
	sortByPromise(in.items)
	p.search.prepare(in.items, in.room, p.graph())
	complete = p.search.all(ctx, in.cost-request.Cutoff, nodesPerPoint*request.Columns, func(picks []pick) bool {
		points = append(points, in.point(picks))
		return len(points) <= request.Columns
	})
	return points, complete
}

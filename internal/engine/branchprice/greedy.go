package branchprice

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/pricer/subproblem"
)

// greedy fills one identical block after another with the most valuable demands that are left. The value
// of a variable starts as its size, and rises whenever a pass serves it late (after sequential
// value correction; Belov and Scheithauer, 2007). The points of all passes are the master's first columns.
type greedy struct {
	master  *master
	block   *block
	demands demands
	values  []float64 // by variable of the block; 0 for one that serves no demand
	random  *rand.Rand
}

// newGreedy returns nil unless the master is one class of identical blocks, under demands that it can serve.
func newGreedy(m *master) *greedy {
	if len(m.blocks) != 1 || !m.aggregates() {
		return nil
	}
	b := m.blocks[0]
	g := &greedy{master: m, block: b, demands: newDemands(m), values: make([]float64, len(b.cost)), random: rand.New(rand.NewPCG(m.in.settings.Seed, 0))}
	for _, row := range b.own.Model.Rows {
		largest := 0.0
		for _, a := range row.Coefficients {
			largest = max(largest, math.Abs(a))
		}
		for position, k := range row.Variables {
			g.values[k] += math.Abs(row.Coefficients[position]) / largest
		}
	}
	// Large items first: their value grows a little faster than their size.
	const largeFirst = 1.1
	none := make([]float64, len(g.demands.counting))
	for k, v := range b.own.Model.Variables {
		g.values[k] = math.Pow(g.values[k], largeFirst)
		if !v.Integer || g.demands.need(b, k, none) == 0 {
			g.values[k] = 0
		}
	}
	if slices.Max(g.values) == 0 {
		return nil
	}
	return g
}

func (g *greedy) run() error {
	const mostPasses, mostWork = 20, 100 * work.Millisecond
	in := g.master.in
	if err := g.block.oracle.prepare(g.block, in.problem.Pricer); err != nil {
		return err
	}
	end := in.effort.Spent() + mostWork
	for pass := 0; pass < mostPasses && in.effort.Spent() < end && !in.tracker.Proven(); pass++ {
		columns, served, err := g.pass()
		if err != nil || in.ctx.Err() != nil {
			return err
		}
		if served {
			g.offer(columns)
		}
		g.correct(columns)
		for _, c := range columns {
			c.fixed = 0
		}
		g.master.add(columns)
	}
	return nil
}

// pass returns columns that are fixed at their numbers of copies, and whether they serve all demands.
func (g *greedy) pass() (columns []*column, served bool, err error) {
	b := g.block
	used := g.demands.used(nil)
	for left := float64(len(b.copies)); ; {
		request, needs := g.request(used)
		served = slices.Max(needs) == 0
		if served && left <= 0 {
			return columns, left == 0, nil
		}
		result, err := b.oracle.pricer.Price(g.master.in.ctx, request)
		if err != nil || len(result.Points) == 0 {
			return columns, false, err
		}
		c := g.master.newColumn(b, pointColumn, slices.MinFunc(result.Points, byCost(request.Costs)))
		// A point is used as often as the demands take it. Once they are served, the cheapest fills the copies.
		c.fixed = math.Inf(1)
		for k, need := range needs {
			if need > 0 && c.x[k] > 0 {
				c.fixed = min(c.fixed, max(math.Floor(need/c.x[k]), 1))
			}
		}
		if served {
			c.fixed = left
		} else if math.IsInf(c.fixed, 1) {
			return columns, false, nil
		}
		columns, left = append(columns, c), left-c.fixed
		for i, more := range g.demands.used([]*column{c}) {
			used[i] += more
		}
	}
}

// request values the demands so highly that any of them is worth a block.
func (g *greedy) request(used []float64) (request *subproblem.Request, needs []float64) {
	b := g.block
	smallest, costs := math.Inf(1), 1.0
	for k, value := range g.values {
		costs += math.Abs(b.cost[k])
		if value > 0 {
			smallest = min(smallest, value)
		}
	}
	request = &subproblem.Request{Costs: slices.Clone(b.cost), Lower: b.lower, Upper: slices.Clone(b.upper), Cutoff: math.Inf(1), Columns: 1}
	needs = make([]float64, len(b.cost))
	for k, value := range g.values {
		if value > 0 {
			needs[k] = g.demands.need(b, k, used)
			request.Costs[k] -= costs * value / smallest
			request.Upper[k] = max(min(b.upper[k], needs[k], g.demands.room(b, k, used)), b.lower[k])
		}
	}
	return request, needs
}

func byCost(costs []float64) func(x, y []float64) int {
	return func(x, y []float64) int {
		difference := 0.0
		for k, cost := range costs {
			difference += cost * (x[k] - y[k])
		}
		return int(math.Copysign(1, difference))
	}
}

func (g *greedy) offer(columns []*column) {
	for _, c := range columns {
		c.weight = c.fixed
	}
	g.master.in.offer(g.master.original(columns))
}

// correct raises the values of what a pass served last, or not at all.
func (g *greedy) correct(columns []*column) {
	const mostRise = 0.1
	lateness := slices.Repeat([]float64{1}, len(g.values))
	for position, c := range columns {
		for k, value := range c.x {
			if value > 0 {
				lateness[k] = float64(position) / float64(len(columns))
			}
		}
	}
	for k := range g.values {
		g.values[k] *= 1 + mostRise*lateness[k]*lateness[k]*g.random.Float64()
	}
}

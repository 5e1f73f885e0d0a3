package general

import (
	"context"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/skyline"
	"github.com/newel-solver/newel/internal/base/work"
)

// centralPath is a primal-dual interior-point method for the LP relaxation
//
//	min Σ c·x   subject to   Σ a·x = 0,   x in a unit simplex for each block.
//
// A block is a decision, or the slack of a row, which mixes its two sides.
// Eliminating the simplices leaves normal equations with the rows' own band.
type centralPath struct {
	blocks []block
	y      []float64
	normal *skyline.Matrix
	values int
}

type block struct {
	rows   []int       // increasing
	a      [][]float64 // by value and row
	x, z   []float64   // each value's weight and reduced cost
	dx, dz []float64
	mean   []float64 // of a, weighted by x/z
}

// prices returns, for each row, what one unit of its activity costs at
// near-optimal duals. Nothing depends on their accuracy but speed. Central duals
// spread over neighbouring rows, which bounds better than a vertex does.
func (n *network) prices(ctx context.Context, shifts []float64) []float64 {
	const (
		mostSteps = 50
		// Mean complementarity, for costs of mean size 1.
		finalGap    = 1e-4
		productWork = 2
	)
	p := n.problem
	position, scale := rowPositions(p), make([]float64, len(p.Rows))
	unit := n.typicalCost()
	path, products := newCentralPath(p, n.objective, position, shifts, scale, unit)
	for step, residual := 0, 1.0; step < mostSteps && (path.gap() > finalGap || residual > finalGap) && ctx.Err() == nil; step++ {
		residual *= 1 - path.step()
		work.Spend(ctx, work.Units(productWork*products))
	}
	prices := make([]float64, len(p.Rows))
	for i := range prices {
		if price := -path.y[position[i]] * unit / scale[i]; !math.IsNaN(price) && !math.IsInf(price, 0) {
			prices[i] = price
		}
	}
	return prices
}

// typicalCost returns the median of what the decisions can change the cost by, or 1.
func (n *network) typicalCost() float64 {
	var ranges []Cost
	for _, costs := range n.objective.Costs {
		if spread := slices.Max(costs) - slices.Min(costs); spread > 0 {
			ranges = append(ranges, spread)
		}
	}
	if len(ranges) == 0 {
		return 1
	}
	slices.Sort(ranges)
	return float64(ranges[len(ranges)/2])
}

// rowPositions orders the rows by their last stage, which keeps the normal equations narrow. Dense rows come last.
func rowPositions(p *Problem) []int {
	last := make([]int, len(p.Rows))
	for k, decision := range p.Decisions {
		for _, term := range decision.Terms {
			last[term.Row] = k
			if p.Rows[term.Row].Dense {
				last[term.Row] = len(p.Decisions)
			}
		}
	}
	order, position := make([]int, len(last)), make([]int, len(last))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return last[a] - last[b] })
	for k, i := range order {
		position[i] = k
	}
	return position
}

// newCentralPath fills in each row's scale, and also returns the multiplications of a step.
func newCentralPath(p *Problem, objective *Objective, position []int, shifts, scale []float64, unit float64) (*centralPath, int) {
	total := make([]float64, len(p.Rows))
	for _, decision := range p.Decisions {
		for _, term := range decision.Terms {
			largest := float64(slices.Max(term.Coefficients))
			scale[term.Row], total[term.Row] = max(scale[term.Row], largest, 1), total[term.Row]+largest
		}
	}
	path := &centralPath{y: make([]float64, len(p.Rows))}
	for k, decision := range p.Decisions {
		terms := slices.Clone(decision.Terms)
		slices.SortFunc(terms, func(a, b Term) int { return position[a.Row] - position[b.Row] })
		b, cheapest := newBlock(decision.Values, len(terms)), slices.Min(objective.Costs[k])
		for r, term := range terms {
			b.rows[r] = position[term.Row]
			for v, a := range term.Coefficients {
				b.a[v][r] = float64(a) / scale[term.Row]
			}
		}
		for v, cost := range objective.Costs[k] {
			b.z[v] += float64(cost-cheapest) / unit
		}
		path.blocks = append(path.blocks, b)
	}
	for i, row := range p.Rows {
		// A side that cannot bind moves out, so that it does not draw a price.
		lower, upper := float64(row.Lower), float64(row.Upper)
		if row.Lower == 0 && row.Upper > 0 {
			lower = -scale[i]
		}
		if upper == total[i] && row.Lower < row.Upper {
			upper += scale[i]
		}
		// However far it is shifted, the row must stay able to hold.
		shift := min(max(shifts[i], -upper/2), (total[i]-lower)/2)
		lower, upper = lower+shift, upper+shift
		b := newBlock(2, 1)
		b.rows[0], b.a[0][0], b.a[1][0] = position[i], -lower/scale[i], -upper/scale[i]
		path.blocks = append(path.blocks, b)
	}

	first, products := make([]int, len(p.Rows)), 0
	for t := range first {
		first[t] = t
	}
	for _, b := range path.blocks {
		const overhead = 40 // for each value
		path.values += len(b.x)
		products += len(b.x) * (overhead + len(b.rows)*(4+len(b.rows)/4))
		for _, t := range b.rows {
			first[t] = min(first[t], b.rows[0])
		}
	}
	path.normal = skyline.New(first)
	return path, products + path.normal.Products()/4
}

func newBlock(values, rows int) block {
	store := make([]float64, (values+1)*rows+4*values)
	carve := func(n int) []float64 {
		part := store[:n:n]
		store = store[n:]
		return part
	}
	b := block{rows: make([]int, rows), a: make([][]float64, values), x: carve(values), z: carve(values), dx: carve(values), dz: carve(values), mean: carve(rows)}
	for v := range values {
		b.a[v], b.x[v], b.z[v] = carve(rows), 1/float64(values), 1
	}
	return b
}

func (p *centralPath) gap() float64 {
	sum := 0.0
	for k := range p.blocks {
		for v, x := range p.blocks[k].x {
			sum += x * p.blocks[k].z[v]
		}
	}
	return sum / float64(max(p.values, 1))
}

// step takes one damped Newton step towards the point with a fifth of the gap, and returns its primal length.
//
// With θ = x/z, t = μ/z − x, and ā the mean of a block's columns by θ:
//
//	Σ θ(a − ā)(a − ā)ᵀ dy = −Σ a·x − Σ (a − ā)·t
//	dz = Σt/Σθ − (a − ā)·dy,   dx = t − θ·dz
func (p *centralPath) step() float64 {
	const reduction, regularization = 0.2, 1e-9
	mu := reduction * p.gap()
	dy := make([]float64, len(p.y))
	var centred []float64
	p.normal.Reset()
	for k := range p.blocks {
		b := &p.blocks[k]
		weight := 0.0
		clear(b.mean)
		for v, x := range b.x {
			weight += x / b.z[v]
			skyline.AddScaled(b.mean, b.a[v], x/b.z[v])
		}
		for r := range b.mean {
			b.mean[r] /= weight
		}
		for v, x := range b.x {
			centred = centred[:0]
			for r, a := range b.a[v] {
				centred = append(centred, a-b.mean[r])
				dy[b.rows[r]] -= a*x + centred[r]*(mu/b.z[v]-x)
			}
			if len(b.x) > 2 {
				p.normal.AddOuter(b.rows, centred, x/b.z[v])
			}
		}
		if len(b.x) == 2 {
			// The two columns lie on one line through their mean.
			for r := range centred {
				centred[r] = b.a[1][r] - b.a[0][r]
			}
			p.normal.AddOuter(b.rows, centred, b.x[0]/b.z[0]*b.x[1]/b.z[1]/weight)
		}
	}
	for t := range dy {
		p.normal.AddDiagonal(t, regularization)
	}
	p.normal.Solve(dy)

	primal, dual := 1.0, 1.0
	for k := range p.blocks {
		b := &p.blocks[k]
		weight, push := 0.0, 0.0
		for v, x := range b.x {
			weight, push = weight+x/b.z[v], push+mu/b.z[v]-x
		}
		for v, x := range b.x {
			b.dz[v] = push / weight
			for r, t := range b.rows {
				b.dz[v] -= (b.a[v][r] - b.mean[r]) * dy[t]
			}
			b.dx[v] = mu/b.z[v] - x - x/b.z[v]*b.dz[v]
			primal, dual = skyline.Shorten(primal, x, b.dx[v]), skyline.Shorten(dual, b.z[v], b.dz[v])
		}
	}
	for k := range p.blocks {
		b := &p.blocks[k]
		skyline.AddScaled(b.x, b.dx, primal)
		skyline.AddScaled(b.z, b.dz, dual)
	}
	skyline.AddScaled(p.y, dy, dual)
	return primal
}

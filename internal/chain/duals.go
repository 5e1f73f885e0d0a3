package chain

import (
	"context"
	"math"

	"github.com/newel-solver/newel/internal/skyline"
	"github.com/newel-solver/newel/internal/work"
)

// Duals returns a price for one unit of each row, close to an optimal dual
// solution of the LP relaxation. Nothing depends on their accuracy but speed.
//
// It follows the central path of
//
//	max p·x   subject to   Ax + s = 1,  x + u = 1,  x, s, u ≥ 0
//
// (rows scaled to capacity 1) and stops short of the end. Central duals spread
// over neighbouring rows, which bounds better than a vertex does. The normal
// equations are banded, so a step is linear in the length of the chain.
func Duals(ctx context.Context, p *Problem, profit []float64) []float64 {
	const (
		mostSteps = 40
		finalGap  = 1e-3 // mean complementarity, for profits of mean size 1
	)
	path := newCentralPath(p, profit)
	stepWork := 0.0
	for _, c := range path.columns {
		stepWork += 4*weightWork + productWork*float64(len(c.a)*min(len(c.a), widestBand))
	}
	for step := 0; step < mostSteps && path.gap() > finalGap && ctx.Err() == nil; step++ {
		path.step()
		work.Spend(ctx, work.Units(stepWork))
	}
	prices := make([]float64, len(p.Capacity))
	for t, y := range path.y {
		if price := y * path.unit / float64(max(p.Capacity[t], 1)); price >= 0 && !math.IsInf(price, 0) {
			prices[t] = price
		}
	}
	return prices
}

type centralPath struct {
	columns []pathColumn
	unit    float64   // the mean profit
	s, y    []float64 // each row's slack and dual
	normal  *skyline.Matrix
}

// pathColumn has the duals z of x ≥ 0 and v of x ≤ 1: a·y + v − z = profit.
type pathColumn struct {
	first         int
	a             []float64
	profit        float64
	x, z, v       float64
	theta, target float64
	dx, dz, dv    float64
}

func newCentralPath(p *Problem, profit []float64) *centralPath {
	rows := len(p.Capacity)
	path := &centralPath{s: make([]float64, rows), y: make([]float64, rows)}
	total := make([]float64, rows)
	for i, item := range p.Items {
		if profit[i] <= 0 {
			continue
		}
		column := pathColumn{first: item.First, a: make([]float64, len(item.Weights)), profit: profit[i]}
		for k, w := range item.Weights {
			column.a[k] = float64(w) / float64(max(p.Capacity[item.First+k], 1))
			total[item.First+k] += column.a[k]
		}
		path.unit += profit[i]
		path.columns = append(path.columns, column)
	}
	path.unit /= float64(max(len(path.columns), 1))
	for t := range rows {
		path.s[t], path.y[t] = 1, 0.5
	}
	// The start is feasible on both sides, and every step keeps it so.
	for i := range path.columns {
		c := &path.columns[i]
		c.profit /= path.unit
		crowd := 1.0
		for k := range c.a {
			crowd = max(crowd, total[c.first+k])
		}
		c.x = 0.5 / crowd
		skyline.AddScaled(path.s[c.first:], c.a, -c.x)
		reduced := c.profit - skyline.Dot(c.a, path.y[c.first:])
		c.v, c.z = 1+max(reduced, 0), 1+max(-reduced, 0)
	}
	path.normal = newNormalMatrix(rows, path.columns)
	return path
}

func (p *centralPath) gap() float64 {
	sum := skyline.Dot(p.s, p.y)
	for i := range p.columns {
		c := &p.columns[i]
		sum += c.x*c.z + (1-c.x)*c.v
	}
	return sum / float64(max(len(p.s)+2*len(p.columns), 1))
}

// step takes one damped Newton step towards the point with a fifth of the gap.
func (p *centralPath) step() {
	mu := p.gap() / 5
	dy := make([]float64, len(p.y))
	p.normal.Reset()
	for t := range dy {
		dy[t] = mu/p.y[t] - p.s[t]
		p.normal.AddDiagonal(t, p.s[t]/p.y[t])
	}
	for i := range p.columns {
		c := &p.columns[i]
		c.theta = 1 / (c.z/c.x + c.v/(1-c.x))
		c.target = mu/c.x - c.z - mu/(1-c.x) + c.v
		skyline.AddScaled(dy[c.first:], c.a, c.theta*c.target)
		c.addTo(p.normal)
	}
	p.normal.Solve(dy)

	ds := make([]float64, len(p.s))
	primal, dual := 1.0, 1.0
	for i := range p.columns {
		c := &p.columns[i]
		c.dx = c.theta * (c.target - skyline.Dot(c.a, dy[c.first:]))
		c.dz = (mu-c.z*c.dx)/c.x - c.z
		c.dv = (mu+c.v*c.dx)/(1-c.x) - c.v
		skyline.AddScaled(ds[c.first:], c.a, -c.dx)
		primal = skyline.Shorten(skyline.Shorten(primal, c.x, c.dx), 1-c.x, -c.dx)
		dual = skyline.Shorten(skyline.Shorten(dual, c.z, c.dz), c.v, c.dv)
	}
	for t := range dy {
		primal, dual = skyline.Shorten(primal, p.s[t], ds[t]), skyline.Shorten(dual, p.y[t], dy[t])
	}
	for i := range p.columns {
		c := &p.columns[i]
		c.x, c.z, c.v = c.x+primal*c.dx, c.z+dual*c.dz, c.v+dual*c.dv
	}
	skyline.AddScaled(p.s, ds, primal)
	skyline.AddScaled(p.y, dy, dual)
}

// widestBand limits the cost of a factorization to its square for each row.
// An item that spans more rows than that enters by a diagonal majorant, which
// shortens the Newton step but keeps the matrix positive definite.
const widestBand = 400

func newNormalMatrix(rows int, columns []pathColumn) *skyline.Matrix {
	first := make([]int, rows)
	for t := range first {
		first[t] = t
	}
	for i := range columns {
		if c := &columns[i]; len(c.a) <= widestBand {
			for t := c.first; t < c.first+len(c.a); t++ {
				first[t] = min(first[t], c.first)
			}
		}
	}
	return skyline.New(first)
}

// addTo adds the column's term theta·aaᵀ to the normal matrix.
func (c *pathColumn) addTo(normal *skyline.Matrix) {
	if len(c.a) <= widestBand {
		normal.AddRun(c.first, c.a, c.theta)
		return
	}
	for k, value := range c.a {
		normal.AddDiagonal(c.first+k, c.theta*value*value*float64(len(c.a)))
	}
}

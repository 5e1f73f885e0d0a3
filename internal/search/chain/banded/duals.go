package banded

import (
	"context"
	"math"

	"github.com/newel-solver/newel/internal/base/skyline"
	"github.com/newel-solver/newel/internal/base/work"
)

// Duals returns a price for one unit of each row, close to an optimal dual
// solution of the LP relaxation. Nothing depends on their accuracy but speed.
//
// It follows the central path nearly to its end.
func Duals(ctx context.Context, p *Problem, profit []float64) []float64 {
	path := newCentralPath(p, profit)
	path.follow(ctx, finalGap)
	return path.prices()
}

const (
	finalGap  = 3e-4 // of the path's duality, as a part of the LP's value
	mostSteps = 80
	reduction = 0.2 // of μ in a step
)

// centralPath is a primal-dual interior-point method for
//
//	max p·x   subject to   Ax + s = b,   0 ≤ x ≤ 1,   s ≥ 0,
//
// over the items of positive profit. Its duals satisfy Aᵀy + v − z = p, where z
// belongs to x ≥ 0 and v to x ≤ 1. The start is feasible on both sides, and every step keeps it so.
type centralPath struct {
	matrix  lpMatrix
	items   []int     // of the problem, by column
	unit    float64   // the mean profit, by which all are divided
	divisor []float64 // of each row

	profit, x, z, v []float64 // by column
	s, y            []float64 // by row
	steps           int

	// Space for one step.
	theta, target, dx, dz, dv []float64
	ds, dy, diagonal          []float64
}

func newCentralPath(p *Problem, profit []float64) *centralPath {
	path := &centralPath{}
	var columns []Item
	for i, item := range p.Items {
		if profit[i] > 0 {
			columns = append(columns, item)
			path.items = append(path.items, i)
			path.unit += profit[i]
		}
	}
	path.unit /= float64(max(len(columns), 1))
	path.matrix, path.divisor = newLPMatrix(p.Capacity, columns)
	for _, vector := range []*[]float64{&path.profit, &path.x, &path.z, &path.v, &path.theta, &path.target, &path.dx, &path.dz, &path.dv} {
		*vector = make([]float64, len(columns))
	}
	for _, vector := range []*[]float64{&path.s, &path.y, &path.ds, &path.dy, &path.diagonal} {
		*vector = make([]float64, len(p.Capacity))
	}

	// 1. Each item takes so little that even its most crowded row is at most half full.
	crowding := make([]float64, len(p.Capacity))
	for j := range path.x {
		path.x[j] = 1
	}
	path.matrix.addProduct(crowding, path.x, 1)
	for t, capacity := range p.Capacity {
		path.s[t] = float64(max(capacity, 1)) / path.divisor[t]
		path.y[t] = 0.5 / path.s[t]
		crowding[t] /= path.s[t]
	}
	for j, item := range columns {
		worst := 1.0
		for _, c := range crowding[item.First:item.end()] {
			if c > worst {
				worst = c
			}
		}
		path.x[j] = 0.5 / worst
	}
	path.matrix.addProduct(path.s, path.x, -1)

	// 2. The duals of the bounds take up the reduced profit.
	path.matrix.transposedProduct(path.dx, path.y)
	for j, i := range path.items {
		path.profit[j] = profit[i] / path.unit
		reduced := path.profit[j] - path.dx[j]
		path.v[j] = 1 + max(reduced, 0)
		path.z[j] = 1 + max(-reduced, 0)
	}
	return path
}

// follow takes steps until the duality gap is this part of the value.
func (p *centralPath) follow(ctx context.Context, finalGap float64) {
	for !p.ended(ctx, finalGap) {
		p.step(ctx, reduction*p.mu())
	}
}

// followTo takes steps until μ is near a target, or the path ends. It returns their number.
func (p *centralPath) followTo(ctx context.Context, target func() float64) (steps int) {
	const near = 1.5
	for ; !p.ended(ctx, finalGap) && p.mu() > near*target(); steps++ {
		p.step(ctx, max(reduction*p.mu(), target()))
	}
	return steps
}

func (p *centralPath) ended(ctx context.Context, leastGap float64) bool {
	return p.steps >= mostSteps || ctx.Err() != nil || len(p.x) == 0 || p.gap() <= leastGap*p.value()
}

func (p *centralPath) value() float64 { return max(skyline.Dot(p.profit, p.x), 1) }

// mu returns the mean of the complementary products.
func (p *centralPath) mu() float64 { return p.gap() / float64(len(p.s)+2*len(p.x)) }

func (p *centralPath) prices() []float64 {
	prices := make([]float64, len(p.y))
	for t, y := range p.y {
		if price := y * p.unit / p.divisor[t]; price >= 0 && !math.IsInf(price, 0) {
			prices[t] = price
		}
	}
	return prices
}

func (p *centralPath) gap() float64 {
	sum := skyline.Dot(p.s, p.y)
	for j, x := range p.x {
		sum += x*p.z[j] + (1-x)*p.v[j]
	}
	return sum
}

// step is one damped Newton step towards the point at which every complementary product is mu.
func (p *centralPath) step(ctx context.Context, mu float64) {
	p.steps++
	work.Spend(ctx, p.matrix.stepWork())

	// 1. With 1/θ = z/x + v/(1−x) and τ = μ/x − z − μ/(1−x) + v:
	//    (AΘAᵀ + S/Y) dy = μ/y − s + AΘτ.
	for t, y := range p.y {
		p.dy[t] = mu/y - p.s[t]
		p.diagonal[t] = p.s[t] / y
	}
	for j, x := range p.x {
		p.theta[j] = 1 / (p.z[j]/x + p.v[j]/(1-x))
		p.target[j] = mu/x - p.z[j] - mu/(1-x) + p.v[j]
		p.dx[j] = p.theta[j] * p.target[j]
	}
	p.matrix.addProduct(p.dy, p.dx, 1)
	p.matrix.solveNormal(p.theta, p.diagonal, p.dy)

	// 2. dx = Θ(τ − Aᵀdy) and ds = −A dx. The step is as long as keeps all positive.
	primal, dual := 1.0, 1.0
	p.matrix.transposedProduct(p.dx, p.dy)
	for j, x := range p.x {
		dx := p.theta[j] * (p.target[j] - p.dx[j])
		p.dx[j] = dx
		p.dz[j] = (mu-p.z[j]*dx)/x - p.z[j]
		p.dv[j] = (mu+p.v[j]*dx)/(1-x) - p.v[j]
		primal = skyline.Shorten(skyline.Shorten(primal, x, dx), 1-x, -dx)
		dual = skyline.Shorten(skyline.Shorten(dual, p.z[j], p.dz[j]), p.v[j], p.dv[j])
	}
	clear(p.ds)
	p.matrix.addProduct(p.ds, p.dx, -1)
	for t := range p.y {
		primal = skyline.Shorten(primal, p.s[t], p.ds[t])
		dual = skyline.Shorten(dual, p.y[t], p.dy[t])
	}

	// 3. Take it.
	skyline.AddScaled(p.x, p.dx, primal)
	skyline.AddScaled(p.s, p.ds, primal)
	skyline.AddScaled(p.z, p.dz, dual)
	skyline.AddScaled(p.v, p.dv, dual)
	skyline.AddScaled(p.y, p.dy, dual)
}

package banded

import (
	"slices"

	"github.com/newel-solver/newel/internal/base/skyline"
	"github.com/newel-solver/newel/internal/base/work"
)

// lpMatrix is the matrix A of the LP relaxation, with each row divided by some number.
type lpMatrix interface {
	// addProduct adds factor·Ax to sum.
	addProduct(sum, x []float64, factor float64)
	// transposedProduct writes Aᵀy.
	transposedProduct(product, y []float64)
	// solveNormal overwrites r with the solution of (A diag(theta) Aᵀ + diag(diagonal)) dy = r.
	solveNormal(theta, diagonal, r []float64)
	stepWork() work.Units
}

// newLPMatrix also returns the divisor of each row.
func newLPMatrix(capacity []int64, columns []Item) (lpMatrix, []float64) {
	// Differences of rows lose as many digits as their sizes differ by.
	const mostRatio = 1e4
	divisor := make([]float64, len(capacity))
	for t, c := range capacity {
		divisor[t] = float64(max(c, 1))
	}
	if len(divisor) == 0 || slices.Max(divisor) > mostRatio*slices.Min(divisor) || slices.ContainsFunc(columns, Item.varies) {
		return newRuns(columns, divisor), divisor
	}
	common := slices.Max(divisor)
	return newIntervals(columns, len(capacity), common), slices.Repeat([]float64{common}, len(capacity))
}

// intervals is a matrix in which each column has one weight, as in a temporal knapsack.
// Subtracting each row from the next, by D, leaves a column only two entries: the LP is a
// flow along the rows. So a product takes one step for each column, and the normal matrix is D⁻¹LD⁻ᵀ for a sparse Laplacian L.
type intervals struct {
	columns   []interval
	laplacian *skyline.Matrix
	sums      []float64 // one more than there are rows
	work      work.Units
}

type interval struct {
	first, end int
	weight     float64
}

func newIntervals(columns []Item, rows int, divisor float64) *intervals {
	m := &intervals{columns: make([]interval, len(columns)), sums: make([]float64, rows+1)}
	first := make([]int, rows)
	for t := range first {
		first[t] = max(t-1, 0)
	}
	for j, item := range columns {
		end := item.end()
		m.columns[j] = interval{item.First, end, float64(item.Weights[0]) / divisor}
		if end < rows {
			first[end] = min(first[end], item.First)
		}
	}
	m.laplacian = skyline.New(first)
	m.work = work.Units(columnStepWork*float64(len(columns)+rows) + productWork*float64(m.laplacian.Products()))
	return m
}

func (m *intervals) stepWork() work.Units { return m.work }

func (m *intervals) addProduct(sum, x []float64, factor float64) {
	changes := m.sums
	clear(changes)
	for j, c := range m.columns {
		changes[c.first] += c.weight * x[j]
		changes[c.end] -= c.weight * x[j]
	}
	load := 0.0
	for t := range sum {
		load += changes[t]
		sum[t] += factor * load
	}
}

func (m *intervals) transposedProduct(product, y []float64) {
	before := m.sums
	before[0] = 0
	for t := range y {
		before[t+1] = before[t] + y[t]
	}
	for j, c := range m.columns {
		product[j] = c.weight * (before[c.end] - before[c.first])
	}
}

func (m *intervals) solveNormal(theta, diagonal, r []float64) {
	// 1. L has an edge for each column, and one for each row's slack. The node after the last row is the ground.
	m.laplacian.Reset()
	for j, c := range m.columns {
		m.laplacian.AddEdge(c.first, c.end, theta[j]*c.weight*c.weight)
	}
	for t, d := range diagonal {
		m.laplacian.AddEdge(t, t+1, d)
	}
	// 2. L u = D r, and dy = Dᵀu.
	for t := len(r) - 1; t > 0; t-- {
		r[t] -= r[t-1]
	}
	m.laplacian.Solve(r)
	for t := range len(r) - 1 {
		r[t] -= r[t+1]
	}
}

// runs is a matrix in which each column has any weights on one run of rows.
type runs struct {
	columns []run
	normal  *skyline.Matrix
	work    work.Units
}

type run struct {
	first   int
	weights []float64
}

// widestBand limits the cost of a factorization to its square for each row.
// An item that spans more rows than that enters by a diagonal majorant, which
// shortens the Newton step but keeps the matrix positive definite.
const widestBand = 400

func newRuns(columns []Item, divisor []float64) *runs {
	m := &runs{columns: make([]run, len(columns))}
	first := make([]int, len(divisor))
	for t := range first {
		first[t] = t
	}
	for j, item := range columns {
		c := run{item.First, make([]float64, len(item.Weights))}
		for k, w := range item.Weights {
			c.weights[k] = float64(w) / divisor[c.first+k]
			if len(c.weights) <= widestBand {
				first[c.first+k] = min(first[c.first+k], c.first)
			}
		}
		m.columns[j] = c
		m.work += work.Units(runStepWork + productWork*float64(len(c.weights)*min(len(c.weights), widestBand)))
	}
	m.normal = skyline.New(first)
	return m
}

func (m *runs) stepWork() work.Units { return m.work }

func (m *runs) addProduct(sum, x []float64, factor float64) {
	for j, c := range m.columns {
		skyline.AddScaled(sum[c.first:], c.weights, factor*x[j])
	}
}

func (m *runs) transposedProduct(product, y []float64) {
	for j, c := range m.columns {
		product[j] = skyline.Dot(c.weights, y[c.first:])
	}
}

func (m *runs) solveNormal(theta, diagonal, r []float64) {
	m.normal.Reset()
	for t, d := range diagonal {
		m.normal.AddDiagonal(t, d)
	}
	for j, c := range m.columns {
		if len(c.weights) <= widestBand {
			m.normal.AddRun(c.first, c.weights, theta[j])
			continue
		}
		for k, w := range c.weights {
			m.normal.AddDiagonal(c.first+k, theta[j]*w*w*float64(len(c.weights)))
		}
	}
	m.normal.Solve(r)
}

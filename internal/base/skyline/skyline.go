// Package skyline has the linear algebra of the interior-point methods: symmetric
// positive definite matrices whose rows begin near the diagonal.
package skyline

import "math"

// Matrix is a lower triangle. Row t holds the columns from t+1−len(rows[t]) to t.
// Cholesky's factor fits the same places, so a band costs time linear in its length.
type Matrix struct {
	rows    [][]float64
	entries []float64
}

// New returns a matrix of zeros in which row t begins at column first[t].
func New(first []int) *Matrix {
	total := 0
	for t, column := range first {
		total += t - column + 1
	}
	m := &Matrix{rows: make([][]float64, len(first)), entries: make([]float64, total)}
	rest := m.entries
	for t, column := range first {
		m.rows[t], rest = rest[:t-column+1], rest[t-column+1:]
	}
	return m
}

// Products returns the number of multiplications in Solve.
func (m *Matrix) Products() (products int) {
	for t, row := range m.rows {
		for k := range row {
			products += min(k, len(m.rows[t-len(row)+1+k])) + 1
		}
	}
	return products
}

// Reset sets all entries to zero.
func (m *Matrix) Reset() { clear(m.entries) }

// AddDiagonal adds to one entry of the diagonal.
func (m *Matrix) AddDiagonal(t int, value float64) { m.rows[t][len(m.rows[t])-1] += value }

// AddEdge adds weight·(eₛ − eₜ)(eₛ − eₜ)ᵀ for s < t. A t beyond the last row stands for eₜ = 0.
func (m *Matrix) AddEdge(s, t int, weight float64) {
	m.AddDiagonal(s, weight)
	if t < len(m.rows) {
		row := m.rows[t]
		row[len(row)-1] += weight
		row[len(row)-1-t+s] -= weight
	}
}

// AddRun adds theta·aaᵀ, where a has the rows from first on.
func (m *Matrix) AddRun(first int, a []float64, theta float64) {
	for k, value := range a {
		row := m.rows[first+k]
		AddScaled(row[len(row)-k-1:], a[:k+1], theta*value)
	}
}

// AddOuter adds theta·aaᵀ, where a has the given rows, in increasing order.
func (m *Matrix) AddOuter(rows []int, a []float64, theta float64) {
	if len(rows) > 0 && rows[len(rows)-1]-rows[0] < len(rows) {
		m.AddRun(rows[0], a, theta)
		return
	}
	for k, t := range rows {
		row, factor := m.rows[t], theta*a[k]
		for l, column := range rows[:k+1] {
			row[len(row)-1-t+column] += factor * a[l]
		}
	}
}

// Solve overwrites the matrix with its Cholesky factor and x with the solution.
func (m *Matrix) Solve(x []float64) {
	const leastPivot = 1e-12 // of the diagonal, where rows depend on each other
	for t, row := range m.rows {
		last := len(row) - 1
		for k := range last {
			above := m.rows[t-last+k]
			n := min(k, len(above)-1)
			row[k] = (row[k] - Dot(row[k-n:k], above[len(above)-1-n:])) / above[len(above)-1]
		}
		row[last] = math.Sqrt(max(row[last]-Dot(row[:last], row), leastPivot*row[last]))
		x[t] = (x[t] - Dot(row[:last], x[t-last:])) / row[last]
	}
	for t := len(m.rows) - 1; t >= 0; t-- {
		row := m.rows[t]
		last := len(row) - 1
		x[t] /= row[last]
		AddScaled(x[t-last:], row[:last], -x[t])
	}
}

// Shorten limits a step so that value + step·change stays clearly positive.
func Shorten(step, value, change float64) float64 {
	const toBoundary = 0.99
	if step*change < -toBoundary*value {
		return -toBoundary * value / change
	}
	return step
}

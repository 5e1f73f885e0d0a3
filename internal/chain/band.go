package chain

import "math"

// widestBand limits the cost of a factorization to its square for each row.
// An item that spans more rows than that enters by a diagonal majorant, which
// shortens the Newton step but keeps the matrix positive definite.
const widestBand = 400

// bandMatrix is the lower triangle of a symmetric positive definite matrix.
// Row t holds the columns from t+1−len(rows[t]) to t.
type bandMatrix struct {
	rows    [][]float64
	entries []float64
}

func newBandMatrix(size int, columns []pathColumn) *bandMatrix {
	length, total := make([]int, size), size
	for i := range columns {
		if c := &columns[i]; len(c.a) <= widestBand {
			for k := range c.a {
				total += max(k-length[c.first+k], 0)
				length[c.first+k] = max(length[c.first+k], k)
			}
		}
	}
	b := &bandMatrix{rows: make([][]float64, size), entries: make([]float64, total)}
	rest := b.entries
	for t := range size {
		b.rows[t], rest = rest[:length[t]+1], rest[length[t]+1:]
	}
	return b
}

func (b *bandMatrix) reset() { clear(b.entries) }

func (b *bandMatrix) addDiagonal(t int, value float64) { b.rows[t][len(b.rows[t])-1] += value }

// addOuter adds theta·aaᵀ, where a starts at row first.
func (b *bandMatrix) addOuter(first int, a []float64, theta float64) {
	for k, value := range a {
		if len(a) > widestBand {
			b.addDiagonal(first+k, theta*value*value*float64(len(a)))
			continue
		}
		row := b.rows[first+k]
		addScaled(row[len(row)-k-1:], a[:k+1], theta*value)
	}
}

// solve overwrites the matrix with its Cholesky factor and x with the solution.
func (b *bandMatrix) solve(x []float64) {
	for t, row := range b.rows {
		last := len(row) - 1
		for k := range last {
			above := b.rows[t-last+k]
			n := min(k, len(above)-1)
			row[k] = (row[k] - dot(row[k-n:k], above[len(above)-1-n:])) / above[len(above)-1]
		}
		row[last] = math.Sqrt(max(row[last]-dot(row[:last], row), 1e-12*row[last]))
		x[t] = (x[t] - dot(row[:last], x[t-last:])) / row[last]
	}
	for t := len(b.rows) - 1; t >= 0; t-- {
		row := b.rows[t]
		last := len(row) - 1
		x[t] /= row[last]
		addScaled(x[t-last:], row[:last], -x[t])
	}
}

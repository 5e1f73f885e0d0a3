package skyline

import (
	"math"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/testkit"
)

func TestVectorKernels(t *testing.T) {
	r := testkit.Seeded(1)
	for n := range 40 {
		a, b := make([]float64, n+4), make([]float64, n+4)
		for k := range a {
			a[k], b[k] = r.Whole(-99, 99), r.Whole(-99, 99)
		}
		if got, want := Dot(a[:n], b), dotPortable(a[:n], b); math.Abs(got-want) > 0 {
			t.Errorf("length %d: product %v, want %v", n, got, want)
		}
		want := slices.Clone(b)
		AddScaled(b, a[:n], 0.5)
		addScaledPortable(want, a[:n], 0.5)
		if !slices.Equal(b, want) {
			t.Errorf("length %d: sum %v, want %v", n, b, want)
		}
	}
}

func TestSolveSatisfiesTheEquations(t *testing.T) {
	const size = 30
	r := testkit.Seeded(1)
	first, want, right := make([]int, size), make([]float64, size), make([]float64, size)
	for row := range size {
		first[row], want[row] = max(row-9, 0), r.Whole(-9, 9)
	}
	m := New(first)
	for row := range size {
		rows := slices.Compact([]int{first[row], (first[row] + row) / 2, row})
		a, product := make([]float64, len(rows)), 0.0
		for k := range a {
			a[k] = r.Whole(-5, 5)
			product += a[k] * want[rows[k]]
		}
		m.AddOuter(rows, a, 2)
		m.AddDiagonal(row, 1)
		right[row] += want[row]
		for k := range a {
			right[rows[k]] += 2 * a[k] * product
		}
	}
	m.Solve(right)
	if !slices.EqualFunc(right, want, testkit.Near) {
		t.Errorf("got %v, want %v", right, want)
	}
}

// Package testkit has what the tests of several packages share: random models,
// an enumerator to judge by, and the way to the benchmark data and to HiGHS.
package testkit

import (
	"flag"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// Main runs a package's tests with a fixed seed for the property tests, unless
// -rapid.seed gives another. A seed of 0 is a random one.
func Main(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// Data returns the benchmark files that match a pattern, and skips the test if there are none.
func Data(t testing.TB, pattern string) []string {
	t.Helper()
	_, here, _, _ := runtime.Caller(0)
	checkout := filepath.Join(filepath.Dir(here), "..", "..")
	paths, _ := filepath.Glob(filepath.Join(checkout, "..", "shared", "data", pattern))
	if len(paths) == 0 {
		paths, _ = filepath.Glob(filepath.Join(checkout, "data", pattern)) // from "make data"
	}
	if len(paths) == 0 {
		t.Skipf("the benchmark data is absent: %s is neither in ../shared/data nor in data", pattern)
	}
	return paths
}

// HiGHS returns the library. Without it the test is skipped, or in CI fails.
func HiGHS(t testing.TB) *highs.Library {
	t.Helper()
	library, err := highs.Load()
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal(err)
	} else if err != nil {
		t.Skip(err)
	}
	return library
}

// Reference returns the optimum that HiGHS finds for a model, or NaN if it is infeasible.
func Reference(t testing.TB, m *model.Model) float64 {
	t.Helper()
	minimized, sign := *m, 1.0
	if m.Sense == model.Maximize {
		sign, minimized.Offset, minimized.Variables = -1, -m.Offset, slices.Clone(m.Variables)
		for j := range m.Variables {
			minimized.Variables[j].Cost *= -1
		}
	}
	result, err := HiGHS(t).SolveMIP(t.Context(), &minimized, linear.MIPOptions{})
	if err != nil || result.Status > linear.Infeasible {
		t.Fatalf("HiGHS ended with status %d and error %v", result.Status, err)
	} else if result.Status == linear.Infeasible {
		return math.NaN()
	}
	return sign * result.Bound
}

// Near reports whether two values agree to about six digits. Equal infinities and two NaNs agree.
func Near(a, b float64) bool {
	return a == b || math.IsNaN(a) && math.IsNaN(b) || math.Abs(a-b) <= 2e-6*max(1, min(math.Abs(a), math.Abs(b)))
}

// Points yields each feasible point of a model whose variables are all bounded integers.
func Points(m *model.Model) func(yield func(x []float64) bool) {
	return func(yield func([]float64) bool) {
		x := make([]float64, len(m.Variables))
		var assign func(j int) bool
		assign = func(j int) bool {
			if j == len(x) {
				return slices.ContainsFunc(m.Rows, func(row model.Row) bool { return violated(row, x) }) || yield(x)
			}
			for x[j] = math.Ceil(m.Variables[j].Lower); x[j] <= m.Variables[j].Upper; x[j]++ {
				if !assign(j + 1) {
					return false
				}
			}
			return true
		}
		assign(0)
	}
}

func violated(row model.Row, x []float64) bool {
	activity := 0.0
	for k, j := range row.Variables {
		activity += row.Coefficients[k] * x[j]
	}
	return activity < row.Lower-1e-9 || activity > row.Upper+1e-9
}

// Optimum enumerates a model, and returns NaN if it is infeasible.
func Optimum(m *model.Model) float64 {
	best := math.NaN()
	for x := range Points(m) {
		if value := m.Objective(x); math.IsNaN(best) || value != best && value < best == (m.Sense == model.Minimize) {
			best = value
		}
	}
	return best
}

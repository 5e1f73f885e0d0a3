package knapsack

import (
	"math"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

// Row is Σ Weights·x ≤ Limit in whole numbers, which may have either sign. A row that cannot bind has no variables.
type Row struct {
	Variables, Weights []int
	Limit              int
}

// Restate returns a row of bounded integers in its own unit, with the fixed variables in the limit.
// It fails if the row binds on both sides, or its numbers are not exact in a float64.
func Restate(row *model.Row, lower, upper []float64) (restated Row, ok bool) {
	const largest = 1 << 50
	sign, limit := 1.0, row.Upper
	switch least, most := matrix.Activity(row, lower, upper); {
	case least < row.Lower && most > row.Upper:
		return Row{}, false
	case least < row.Lower:
		sign, limit = -1, -row.Lower
	case most <= row.Upper:
		return Row{}, true
	}

	var coefficients []float64
	size := math.Abs(limit)
	for k, j := range row.Variables {
		a := sign * row.Coefficients[k]
		size += math.Abs(a) * max(math.Abs(lower[j]), math.Abs(upper[j]))
		if lower[j] == upper[j] {
			limit -= a * lower[j]
		} else if a != 0 {
			restated.Variables = append(restated.Variables, j)
			coefficients = append(coefficients, a)
		}
	}
	unit := 1.0
	if len(coefficients) > 0 {
		unit = matrix.Step(coefficients)
	}
	if !(size < largest*unit) {
		return Row{}, false
	}
	for _, a := range coefficients {
		restated.Weights = append(restated.Weights, int(math.Round(a/unit)))
	}
	// A row holds where the check says so, and decimal data is a little off the number that was meant.
	slack := tolerance.Feasibility
	if unit != math.Round(unit) {
		slack += size * 0x1p-46
	}
	restated.Limit = int(math.Floor((limit + slack) / unit))
	return restated, true
}

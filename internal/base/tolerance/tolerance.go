// Package tolerance defines each numerical tolerance of Newel once.
package tolerance

import "math"

const (
	// Feasibility is how far a solution may lie outside a row or a bound. It is
	// the default of HiGHS's MIP solver, whose solutions must pass our check.
	Feasibility = 1e-6

	// Integrality is how far an integer variable may lie from an integer.
	Integrality = 1e-6

	// Rounding is the relative error allowed for a sum of floating-point terms.
	Rounding = 1e-9

	// Ulps is the relative error of a number that was read from a decimal, or rounded to a
	// float64, with room for a few products. No verdict may rest on less than this part of its terms.
	Ulps = 0x1p-50

	// Optimality is the absolute gap below which a bound proves a solution optimal.
	Optimality = 1e-6

	// RelativeOptimality is the part of the objective's size that is added to
	// Optimality. It is small enough to see a cent beside a paid penalty of 1e9.
	RelativeOptimality = 1e-12

	// Step is the least step of an objective that bounds are rounded to. A finer
	// one would demand more accuracy of a bound than an LP solver gives.
	Step = 1e-3

	// Convergence is the relative gap at which a master with an integer solution
	// and no improving column counts as solved. Each block leaves an error of
	// ReducedCost in the bound, so that gap cannot be brought down to Optimality.
	Convergence = 1e-6

	// ReducedCost is the gain below which a column does not improve the master.
	// It is ten times Dual, so a column in the master is never priced out again.
	ReducedCost = 1e-6

	// Dual is the dual feasibility tolerance of the LP solver.
	Dual = 1e-7

	// Zero is the size below which a value from the LP solver is noise.
	Zero = 1e-9

	// Negligible is the largest reduced cost that may count as 0 on a variable without
	// a bound, where a model is too large for rational arithmetic. See package witness.
	Negligible = 1e-11

	// Infinity is the size from which a bound in a file means "no bound".
	Infinity = 1e20
)

// Fractionality returns the distance from x to the nearest integer.
func Fractionality(x float64) float64 { return math.Abs(x - math.Round(x)) }

// Integral reports whether x is an integer within Integrality.
func Integral(x float64) bool { return Fractionality(x) <= Integrality }

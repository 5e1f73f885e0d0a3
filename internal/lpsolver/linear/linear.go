// Package linear defines what the engines need from a linear programming back end.
// Everything here minimizes.
package linear

import (
	"context"
	"errors"

	"github.com/newel-solver/newel/model"
)

// ErrNumerical means that a solver could not reach an answer that it trusts.
var ErrNumerical = errors.New("numerical trouble")

// ErrMemory means that a solver could not get the memory that it needs.
var ErrMemory = errors.New("the LP solver ran out of memory")

// Status is the outcome of a solve.
type Status int

const (
	// Optimal means that the solution is proven optimal.
	Optimal Status = iota
	// Infeasible means that no solution exists.
	Infeasible
	// Unbounded means that the objective falls without limit along a ray. A MIP
	// with this status may also have no solution at all.
	Unbounded
	// Stopped means that a MIP reached one of its limits.
	Stopped
)

// Algorithm chooses the simplex method: the dual after rows or bounds have
// changed, the primal after columns or costs have.
type Algorithm int

// The two simplex methods.
const (
	Dual Algorithm = iota
	Primal
)

// Vector is a sparse vector.
type Vector struct {
	Index []int
	Value []float64
}

// Append adds an entry, unless it is zero.
func (v *Vector) Append(index int, value float64) {
	if value != 0 {
		v.Index, v.Value = append(v.Index, index), append(v.Value, value)
	}
}

// Dot returns the product with a dense vector.
func (v *Vector) Dot(dense []float64) float64 {
	sum := 0.0
	for k, index := range v.Index {
		sum += v.Value[k] * dense[index]
	}
	return sum
}

// Row is a constraint on existing columns.
type Row struct {
	Lower, Upper float64
	Vector
}

// Column is a variable with entries in existing rows.
type Column struct {
	Cost, Lower, Upper float64
	Vector
}

// Solution is an optimal vertex. The reduced cost of a column is its cost minus
// the product of its entries with Duals.
type Solution struct {
	Objective float64
	Values    []float64
	Duals     []float64
}

// Basis has the position of each column and then of each row. It is valid while those stay the same.
// A back end completes one that has too few basic members, or too many.
type Basis []int8

// The positions, numbered as HiGHS does.
const (
	AtLower int8 = iota
	Basic
	AtUpper
	AtZero // free, and outside the basis
)

// LP is a linear program that starts each solve from the last basis. A failed
// change is reported by the next Solve. One goroutine at a time may use it.
type LP interface {
	AddRows(rows []Row)
	AddColumns(columns []Column)
	// DeleteColumns removes the marked columns; the others keep their order.
	DeleteColumns(marked []bool)
	// SetBounds and SetCosts take columns in increasing order.
	SetBounds(columns []int, lower, upper []float64)
	SetCosts(columns []int, costs []float64)
	SetRowBounds(row int, lower, upper float64)

	// Solve returns Optimal, Infeasible or Unbounded, or an error: that of ctx if it ended.
	Solve(ctx context.Context, algorithm Algorithm) (Status, error)
	Solution() Solution
	Basis() Basis
	SetBasis(basis Basis)
	// DualRay returns multipliers y that prove infeasibility: the greatest value
	// of yᵀAx within the column bounds is less than its least within the row bounds.
	DualRay() ([]float64, error)
	// PrimalRay returns a direction that proves unboundedness.
	PrimalRay() ([]float64, error)
	Close()
}

// MIPOptions limit a MIP solve. Zero means no limit.
type MIPOptions struct {
	Nodes     int
	Solutions int // stop after so many improving solutions
	Threads   int // 0 means 1
	Seed      uint64
	Start     []float64
	Small     bool // one of many small solves, for which thorough heuristics do not pay
	Contrary  bool // a second try after a wrong answer, with the solver's presolve the other way

	Incumbent  func() []float64  // a solution from elsewhere that the solver has not seen, or nil
	OnSolution func(x []float64) // each improving solution, which the callee may keep
	OnBound    func(bound float64, nodes int)
}

// MIPResult is what a MIP solve found and proved, the objective's constant included.
type MIPResult struct {
	Status   Status
	Solution []float64 // nil if there is none
	Bound    float64
	Nodes    int
}

// Backend makes LPs and solves MIPs. It is safe for concurrent use.
type Backend interface {
	Name() string
	NewLP() LP
	// SolveMIP minimizes, whatever the model's sense. It returns Stopped if ctx ends.
	SolveMIP(ctx context.Context, m *model.Model, options MIPOptions) (MIPResult, error)
}

// Relaxation returns the LP relaxation of a model, without the objective's constant.
func Relaxation(backend Backend, m *model.Model) LP {
	program := backend.NewLP()
	Load(program, m)
	return program
}

// Load adds the variables and rows of a model to an empty LP.
func Load(program LP, m *model.Model) {
	columns := make([]Column, len(m.Variables))
	for j, v := range m.Variables {
		columns[j] = Column{Cost: v.Cost, Lower: v.Lower, Upper: v.Upper}
	}
	rows := make([]Row, len(m.Rows))
	for i, r := range m.Rows {
		rows[i] = Row{r.Lower, r.Upper, Vector{r.Variables, r.Coefficients}}
	}
	program.AddColumns(columns)
	program.AddRows(rows)
}

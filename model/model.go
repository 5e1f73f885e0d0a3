// Package model describes a mixed-integer linear program
//
//	minimize or maximize   offset + Σⱼ costⱼ xⱼ
//	subject to             lowerᵢ ≤ Σⱼ aᵢⱼ xⱼ ≤ upperᵢ   for each row i
//	                       lowerⱼ ≤ xⱼ ≤ upperⱼ          for each variable j
//	                       xⱼ integer                    where so marked
//
// and checks solutions against it. A missing bound is math.Inf of its sign.
//
// A [Builder] writes a model from variables and expressions. A [Model] can also
// be filled in directly; use field names, since later releases may add fields.
package model

import (
	"fmt"
	"math"
	"strconv"
)

// Sense is the direction of the objective.
type Sense int

// The two directions. The zero value minimizes.
const (
	Minimize Sense = iota
	Maximize
)

// Variable is one column of a model.
type Variable struct {
	Name         string // optional; see [Model.VariableName]
	Cost         float64
	Lower, Upper float64
	Integer      bool
}

// Binary reports whether the variable can take no value but 0 and 1.
func (v Variable) Binary() bool { return v.Integer && v.Lower >= 0 && v.Upper <= 1 }

// Row is the constraint Lower ≤ Σₖ Coefficients[k]·x[Variables[k]] ≤ Upper.
type Row struct {
	Name         string // optional; see [Model.RowName]
	Lower, Upper float64
	Variables    []int // indices into Model.Variables, each at most once
	Coefficients []float64

	// Block is the number of the row's block, if the model states its own
	// decomposition. A chain runs through the blocks in order of number. Rows of
	// block 0 are then the coupling rows. If all are 0, Newel looks for blocks.
	Block int
}

// Model is a mixed-integer linear program. The zero value is an empty model.
type Model struct {
	Name      string
	Sense     Sense
	Offset    float64
	Variables []Variable
	Rows      []Row
}

// VariableName returns the name of variable j, or "x" and j+1 if it has none.
func (m *Model) VariableName(j int) string {
	if name := m.Variables[j].Name; name != "" {
		return name
	}
	return "x" + strconv.Itoa(j+1)
}

// RowName returns the name of row i, or "c" and i+1 if it has none.
func (m *Model) RowName(i int) string {
	if name := m.Rows[i].Name; name != "" {
		return name
	}
	return "c" + strconv.Itoa(i+1)
}

// NonZeros returns the number of coefficients in the rows.
func (m *Model) NonZeros() int {
	count := 0
	for i := range m.Rows {
		count += len(m.Rows[i].Variables)
	}
	return count
}

// Objective returns the objective value of x, which has one value per variable.
func (m *Model) Objective(x []float64) float64 {
	// The constant comes last, or a large one would round each term.
	value := 0.0
	for j := range m.Variables {
		value += m.Variables[j].Cost * x[j]
	}
	return value + m.Offset
}

// Validate returns an error that names the first malformed variable or row.
// Crossed bounds are not malformed: they make the model infeasible.
func (m *Model) Validate() error {
	if m.Sense != Minimize && m.Sense != Maximize {
		return fmt.Errorf("the sense is %d, neither Minimize nor Maximize", m.Sense)
	}
	if !finite(m.Offset) {
		return fmt.Errorf("the objective constant is %v", m.Offset)
	}
	for j, v := range m.Variables {
		if !finite(v.Cost) {
			return fmt.Errorf("variable %s: the cost is %v", m.VariableName(j), v.Cost)
		}
		if !usableBounds(v.Lower, v.Upper) {
			return fmt.Errorf("variable %s: the bounds are %v and %v", m.VariableName(j), v.Lower, v.Upper)
		}
	}
	lastRow := make([]int, len(m.Variables))
	for i := range m.Rows {
		if err := m.validateRow(i, lastRow); err != nil {
			return fmt.Errorf("row %s: %w", m.RowName(i), err)
		}
	}
	return nil
}

// validateRow sets lastRow[j] to i+1 for each variable j of the row.
func (m *Model) validateRow(i int, lastRow []int) error {
	row := &m.Rows[i]
	if !usableBounds(row.Lower, row.Upper) {
		return fmt.Errorf("the bounds are %v and %v", row.Lower, row.Upper)
	}
	if len(row.Variables) != len(row.Coefficients) {
		return fmt.Errorf("%d variables but %d coefficients", len(row.Variables), len(row.Coefficients))
	}
	for k, j := range row.Variables {
		switch {
		case j < 0 || j >= len(m.Variables):
			return fmt.Errorf("there is no variable with index %d", j)
		case lastRow[j] == i+1:
			return fmt.Errorf("variable %s appears twice", m.VariableName(j))
		case !finite(row.Coefficients[k]):
			return fmt.Errorf("the coefficient of %s is %v", m.VariableName(j), row.Coefficients[k])
		}
		lastRow[j] = i + 1
	}
	return nil
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// usableBounds is false for NaN, which fails every comparison.
func usableBounds(lower, upper float64) bool { return lower < math.Inf(1) && upper > math.Inf(-1) }

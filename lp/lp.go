// Package lp solves a linear program, changes it, and solves it again from the last basis.
//
// A dual is the change of the optimum for each unit by which its row's bound moves, in the model's
// own sense. A reduced cost is the same for a variable's bound, and equals cost − Σ dual·coefficient.
package lp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/lpsolver/certified"
	"github.com/newel-solver/newel/internal/lpsolver/highs"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/internal/search/backends"
	"github.com/newel-solver/newel/model"
)

// Backend is a solver of linear programs.
type Backend string

// The back ends.
const (
	Auto    Backend = "auto"    // HiGHS if it is installed, and otherwise Simplex
	HiGHS   Backend = "highs"   // loaded at run time
	Simplex Backend = "simplex" // Newel's own, in pure Go
)

// ErrNoHiGHS is in the error of whatever needs HiGHS where it is not installed.
var ErrNoHiGHS = highs.ErrMissing

// Status says how a solve ended.
type Status string

// The statuses.
const (
	Optimal    Status = "optimal"
	Infeasible Status = "infeasible"
	Unbounded  Status = "unbounded"
)

// Solution is the outcome of a solve. Unless it is optimal, the objective is NaN and the slices are nil.
type Solution struct {
	Status               Status
	Objective            float64
	Values, ReducedCosts []float64 // by variable
	Activities, Duals    []float64 // by row
}

// Value returns the value of a variable or an expression, or NaN if there is no optimum.
func (s *Solution) Value(l model.Linear) float64 { return model.Value(l, s.Values) }

// Program is a linear program that keeps its basis. A change that makes no sense is not
// made, and every later Solve reports it. One goroutine at a time may use a Program.
type Program struct {
	model     model.Model
	backend   linear.Backend
	solver    linear.LP // nil once closed
	algorithm linear.Algorithm
	mistake   error
}

// New returns the LP relaxation of a model, which it copies. The result must be closed.
func New(m *model.Model, backend Backend) (*Program, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	chosen, err := backends.Choose(string(backend), highs.Load, func(string) {})
	if err != nil {
		return nil, err
	}
	p := &Program{model: *copyOf(m), backend: chosen}
	for j := range p.model.Variables {
		p.model.Variables[j].Integer = false
	}
	p.solver = linear.Relaxation(chosen, matrix.Normalize(&p.model))
	return p, nil
}

func copyOf(m *model.Model) *model.Model {
	c := *m
	c.Variables, c.Rows = slices.Clone(m.Variables), slices.Clone(m.Rows)
	for i, row := range c.Rows {
		c.Rows[i].Variables, c.Rows[i].Coefficients = slices.Clone(row.Variables), slices.Clone(row.Coefficients)
	}
	return &c
}

// Close frees the back end's memory.
func (p *Program) Close() {
	if p.solver != nil {
		p.solver.Close()
		p.solver, p.mistake = nil, errors.New("the program is closed")
	}
}

// Model returns a copy of the program as it stands.
func (p *Program) Model() *model.Model { return copyOf(&p.model) }

// Solve returns a status that is confirmed by duals or a ray. It returns an error where none can be, for a mistaken change, and at the end of ctx.
func (p *Program) Solve(ctx context.Context) (*Solution, error) {
	if p.mistake != nil {
		return nil, p.mistake
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	m, none := &p.model, &Solution{Status: Infeasible, Objective: math.NaN()}
	if matrix.HasCrossedBounds(m) {
		return none, nil
	}
	vertex, err := p.decide(ctx)
	switch {
	case err != nil:
		return nil, err
	case vertex.Status == linear.Infeasible:
		return none, nil
	case vertex.Status == linear.Unbounded:
		none.Status = Unbounded
		return none, nil
	}
	for j := range vertex.Values {
		vertex.Values[j] += 0 // turns −0 into 0
	}
	s := &Solution{Status: Optimal, Objective: m.Objective(vertex.Values), Values: vertex.Values, Activities: matrix.Activities(m, vertex.Values)}
	s.Duals, s.ReducedCosts = matrix.InOwnSense(m, vertex.Duals)
	return s, nil
}

// decide returns a verdict that has a witness.
func (p *Program) decide(ctx context.Context) (certified.Outcome, error) {
	normal := matrix.Normalize(&p.model)
	outcome, err := certified.Adopt(p.backend, p.solver, normal).Decide(ctx, p.algorithm)
	switch {
	case err != nil:
		return outcome, err
	case outcome.Status == linear.Optimal && !outcome.IsTight():
		return outcome, fmt.Errorf("%w: no duals were found that prove the optimum", linear.ErrNumerical)
	case outcome.Status == linear.Unbounded:
		// A ray needs a point to start from.
		program := certified.Open(p.backend, matrix.WithoutObjective(normal))
		defer program.Close()
		if point, err := program.Decide(ctx, linear.Dual); err != nil || point.Status == linear.Infeasible {
			return point, err
		}
	}
	return outcome, nil
}

// accepts reports whether a change may be made, given the fault that was found in it or nil.
func (p *Program) accepts(change string, fault error) bool {
	if p.mistake == nil && fault != nil {
		p.mistake = fmt.Errorf("%s: %w", change, fault)
	}
	return p.mistake == nil
}

func checkIndex(kind string, index, count int) error {
	if index < 0 || index >= count {
		return fmt.Errorf("there is no %s with index %d", kind, index)
	}
	return nil
}

func checkVariable(v model.Variable) error {
	return (&model.Model{Variables: []model.Variable{v}}).Validate()
}

// solverBounds keeps crossed bounds from the back end. Solve answers for them itself.
func solverBounds(lower, upper float64) (float64, float64) {
	return matrix.Widen(lower, max(lower, upper))
}

// SetBounds replaces the bounds of a variable.
func (p *Program) SetBounds(variable int, lower, upper float64) {
	if !p.accepts("SetBounds", checkIndex("variable", variable, len(p.model.Variables))) ||
		!p.accepts("SetBounds", checkVariable(model.Variable{Name: p.model.VariableName(variable), Lower: lower, Upper: upper})) {
		return
	}
	p.model.Variables[variable].Lower, p.model.Variables[variable].Upper = lower, upper
	lower, upper = solverBounds(lower, upper)
	p.solver.SetBounds([]int{variable}, []float64{lower}, []float64{upper})
	p.algorithm = linear.Dual
}

// SetCost replaces a variable's coefficient in the objective.
func (p *Program) SetCost(variable int, cost float64) {
	if !p.accepts("SetCost", checkIndex("variable", variable, len(p.model.Variables))) ||
		!p.accepts("SetCost", checkVariable(model.Variable{Name: p.model.VariableName(variable), Cost: cost})) {
		return
	}
	p.model.Variables[variable].Cost = cost
	p.solver.SetCosts([]int{variable}, []float64{matrix.Sign(&p.model) * cost})
	p.algorithm = linear.Primal
}

// SetRowBounds replaces the bounds of a row. Two infinite ones turn it off.
func (p *Program) SetRowBounds(row int, lower, upper float64) {
	if !p.accepts("SetRowBounds", checkIndex("row", row, len(p.model.Rows))) ||
		!p.accepts("SetRowBounds", (&model.Model{Rows: []model.Row{{Name: p.model.RowName(row), Lower: lower, Upper: upper}}}).Validate()) {
		return
	}
	p.model.Rows[row].Lower, p.model.Rows[row].Upper = lower, upper
	lower, upper = solverBounds(lower, upper)
	p.solver.SetRowBounds(row, lower, upper)
	p.algorithm = linear.Dual
}

// AddRow adds a row, and returns its index.
func (p *Program) AddRow(row model.Row) int {
	i := len(p.model.Rows)
	if !p.accepts("AddRow", (&model.Model{Variables: p.model.Variables, Rows: []model.Row{row}}).Validate()) {
		return i
	}
	row.Variables, row.Coefficients = slices.Clone(row.Variables), slices.Clone(row.Coefficients)
	p.model.Rows = append(p.model.Rows, row)
	var added linear.Row
	added.Lower, added.Upper = solverBounds(row.Lower, row.Upper)
	for k, j := range row.Variables {
		added.Append(j, row.Coefficients[k])
	}
	p.solver.AddRows([]linear.Row{added})
	p.algorithm = linear.Dual
	return i
}

// AddVariable adds a continuous variable with coefficients in some rows, and returns its index.
func (p *Program) AddVariable(v model.Variable, rows []int, coefficients []float64) int {
	j := len(p.model.Variables)
	if !p.accepts("AddVariable", errors.Join(checkVariable(v), p.checkColumn(rows, coefficients))) {
		return j
	}
	v.Integer = false
	p.model.Variables = append(p.model.Variables, v)
	added := linear.Column{Cost: matrix.Sign(&p.model) * v.Cost}
	added.Lower, added.Upper = solverBounds(v.Lower, v.Upper)
	for k, i := range rows {
		row := &p.model.Rows[i]
		row.Variables, row.Coefficients = append(row.Variables, j), append(row.Coefficients, coefficients[k])
		added.Append(i, coefficients[k])
	}
	p.solver.AddColumns([]linear.Column{added})
	p.algorithm = linear.Primal
	return j
}

func (p *Program) checkColumn(rows []int, coefficients []float64) error {
	if len(rows) != len(coefficients) {
		return fmt.Errorf("%d rows but %d coefficients", len(rows), len(coefficients))
	}
	seen := make(map[int]bool, len(rows))
	for k, i := range rows {
		if err := checkIndex("row", i, len(p.model.Rows)); err != nil {
			return err
		}
		if seen[i] || math.IsNaN(coefficients[k]) || math.IsInf(coefficients[k], 0) {
			return fmt.Errorf("row %s is listed twice, or its coefficient is not finite", p.model.RowName(i))
		}
		seen[i] = true
	}
	return nil
}

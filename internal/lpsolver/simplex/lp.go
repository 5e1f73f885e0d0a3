// Package simplex is a sparse bounded simplex method in pure Go, the back end
// for machines without HiGHS. It solves
//
//	minimize c·x   subject to   Ax − s = 0,   bounds on x and s,
//
// on a scaled copy of the data. The dual method, with costs shifted until the
// basis suits it, finds a feasible vertex; the primal method then finishes with
// the true costs. Either perturbs the problem against cycling. An answer is
// given only from a fresh factorization of the unperturbed problem, and an
// optimum only after a check on the caller's own numbers.
package simplex

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// position is where a variable stands.
type position = int8

const (
	atLower = linear.AtLower
	basic   = linear.Basic
	atUpper = linear.AtUpper
	atZero  = linear.AtZero
)

// variable is a column, or the activity s of a row. Its scaled value is its value divided by scale.
type variable struct {
	cost, lower, upper float64
	entries            linear.Vector // of a column
	scale              float64       // 0 until chosen
	position           position
}

// LP implements linear.LP.
type LP struct {
	columns, rows []variable
	solver        *solver // nil after the matrix has changed
}

// New returns an empty linear program.
func New() *LP { return &LP{} }

// AddRows implements linear.LP.
func (p *LP) AddRows(rows []linear.Row) {
	for _, row := range rows {
		for k, j := range row.Index {
			p.columns[j].entries.Append(len(p.rows), row.Value[k])
		}
		p.rows, p.solver = append(p.rows, variable{lower: row.Lower, upper: row.Upper, position: basic}), nil
	}
}

// AddColumns implements linear.LP.
func (p *LP) AddColumns(columns []linear.Column) {
	for _, c := range columns {
		v := variable{cost: c.Cost, lower: c.Lower, upper: c.Upper}
		for k, i := range c.Index {
			v.entries.Append(i, c.Value[k])
		}
		p.columns, p.solver = append(p.columns, v), nil
	}
}

// DeleteColumns implements linear.LP.
func (p *LP) DeleteColumns(marked []bool) {
	kept := p.columns[:0]
	for j, c := range p.columns {
		if !marked[j] {
			kept = append(kept, c)
		}
	}
	p.columns, p.solver = kept, nil
}

// SetBounds implements linear.LP.
func (p *LP) SetBounds(columns []int, lower, upper []float64) {
	for k, j := range columns {
		p.columns[j].lower, p.columns[j].upper = lower[k], upper[k]
	}
}

// SetCosts implements linear.LP.
func (p *LP) SetCosts(columns []int, costs []float64) {
	for k, j := range columns {
		p.columns[j].cost = costs[k]
	}
}

// SetRowBounds implements linear.LP.
func (p *LP) SetRowBounds(row int, lower, upper float64) {
	p.rows[row].lower, p.rows[row].upper = lower, upper
}

// variable numbers the columns first and the rows after them.
func (p *LP) variable(j int) *variable {
	if j < len(p.columns) {
		return &p.columns[j]
	}
	return &p.rows[j-len(p.columns)]
}

// Basis implements linear.LP.
func (p *LP) Basis() linear.Basis {
	basis := make(linear.Basis, len(p.columns)+len(p.rows))
	for j := range basis {
		basis[j] = p.variable(j).position
	}
	return basis
}

// SetBasis implements linear.LP.
func (p *LP) SetBasis(basis linear.Basis) {
	for j, position := range basis {
		p.variable(j).position = position
	}
}

// Model returns a copy of the linear program.
func (p *LP) Model() *model.Model {
	m := &model.Model{Rows: make([]model.Row, len(p.rows))}
	for i, row := range p.rows {
		m.Rows[i].Lower, m.Rows[i].Upper = row.lower, row.upper
	}
	for j, c := range p.columns {
		m.Variables = append(m.Variables, model.Variable{Cost: c.cost, Lower: c.lower, Upper: c.upper})
		for k, i := range c.entries.Index {
			m.Rows[i].Variables, m.Rows[i].Coefficients = append(m.Rows[i].Variables, j), append(m.Rows[i].Coefficients, c.entries.Value[k])
		}
	}
	return m
}

// Close implements linear.LP.
func (p *LP) Close() {}

// Solve implements linear.LP. It chooses the method from the state of the basis.
func (p *LP) Solve(ctx context.Context, _ linear.Algorithm) (linear.Status, error) {
	if p.solver == nil {
		p.chooseScales()
		p.solver = newSolver(p)
	}
	status, err := p.attempt(ctx)
	if err != nil && ctx.Err() == nil {
		// A fresh start usually gets around a bad basis.
		p.SetBasis(append(make(linear.Basis, len(p.columns)), slices.Repeat([]position{basic}, len(p.rows))...))
		status, err = p.attempt(ctx)
	}
	return status, err
}

func (p *LP) attempt(ctx context.Context) (linear.Status, error) {
	status, err := p.solver.solve(ctx)
	p.SetBasis(p.solver.position)
	if err == nil && status == linear.Optimal {
		err = p.Verify(p.Solution())
	}
	return status, err
}

// Solution implements linear.LP.
func (p *LP) Solution() linear.Solution {
	s := linear.Solution{Values: make([]float64, len(p.columns)), Duals: make([]float64, len(p.rows))}
	for j, c := range p.columns {
		s.Values[j] = p.solver.x[j] * c.scale
		s.Objective += c.cost * s.Values[j]
	}
	for i, row := range p.rows {
		s.Duals[i] = p.solver.reduced[len(p.columns)+i] / row.scale
	}
	return s
}

// Verify checks the optimality conditions on the unscaled data.
func (p *LP) Verify(s linear.Solution) error {
	check := func(v *variable, value, valueSize, reduced, reducedSize float64) bool {
		slack, noise := tolerance.Feasibility+tolerance.Rounding*valueSize, tolerance.ReducedCost+tolerance.Rounding*reducedSize
		return value >= v.lower-slack && value <= v.upper+slack &&
			(reduced <= noise || value <= v.lower+slack) && (reduced >= -noise || value >= v.upper-slack)
	}
	activity, size := make([]float64, len(p.rows)), make([]float64, len(p.rows))
	for j := range p.columns {
		c := &p.columns[j]
		priceSize := math.Abs(c.cost)
		for k, i := range c.entries.Index {
			term := c.entries.Value[k] * s.Values[j]
			activity[i], size[i] = activity[i]+term, size[i]+math.Abs(term)
			priceSize += math.Abs(c.entries.Value[k] * s.Duals[i])
		}
		if !check(c, s.Values[j], math.Abs(s.Values[j]), c.cost-c.entries.Dot(s.Duals), priceSize) {
			return fmt.Errorf("%w: an LP's optimum fails its check at column %d", linear.ErrNumerical, j+1)
		}
	}
	for i := range p.rows {
		if !check(&p.rows[i], activity[i], size[i], s.Duals[i], 0) {
			return fmt.Errorf("%w: an LP's optimum fails its check at row %d", linear.ErrNumerical, i+1)
		}
	}
	return nil
}

// DualRay implements linear.LP.
func (p *LP) DualRay() ([]float64, error) {
	if p.solver == nil || p.solver.dualRay == nil {
		return nil, fmt.Errorf("%w: the last solve gave no dual ray", linear.ErrNumerical)
	}
	ray := slices.Clone(p.solver.dualRay)
	for i, row := range p.rows {
		ray[i] /= row.scale
	}
	return ray, nil
}

// PrimalRay implements linear.LP.
func (p *LP) PrimalRay() ([]float64, error) {
	if p.solver == nil || p.solver.primalRay == nil {
		return nil, fmt.Errorf("%w: the last solve gave no primal ray", linear.ErrNumerical)
	}
	ray := slices.Clone(p.solver.primalRay[:len(p.columns)])
	for j, c := range p.columns {
		ray[j] *= c.scale
	}
	return ray, nil
}

// chooseScales gives each new row and column a power of two that brings the
// geometric mean of its extreme entries near 1.
func (p *LP) chooseScales() {
	const passes = 4
	var fresh []int
	for j := range len(p.columns) + len(p.rows) {
		if v := p.variable(j); v.scale == 0 {
			v.scale, fresh = 1, append(fresh, j)
		}
	}
	// A master gains a few columns before each solve, and those do not depend on each other.
	if len(fresh) == 0 || fresh[len(fresh)-1] < len(p.columns) {
		for _, j := range fresh {
			c, least, most := &p.columns[j], math.Inf(1), 0.0
			for k, i := range c.entries.Index {
				size := math.Abs(c.entries.Value[k]) / p.rows[i].scale
				least, most = min(least, size), max(most, size)
			}
			c.rescale(least, most, -1)
		}
		return
	}
	least, most := make([]float64, len(p.columns)+len(p.rows)), make([]float64, len(p.columns)+len(p.rows))
	for pass := range 2 * passes {
		for j := range least {
			least[j], most[j] = math.Inf(1), 0
		}
		for j, c := range p.columns {
			for k, i := range c.entries.Index {
				size, row := math.Abs(c.entries.Value[k])*c.scale/p.rows[i].scale, len(p.columns)+i
				least[j], most[j], least[row], most[row] = min(least[j], size), max(most[j], size), min(least[row], size), max(most[row], size)
			}
		}
		for _, j := range fresh {
			if isRow := j >= len(p.columns); isRow && pass%2 == 0 {
				p.variable(j).rescale(least[j], most[j], 1)
			} else if !isRow && pass%2 == 1 {
				p.variable(j).rescale(least[j], most[j], -1)
			}
		}
	}
}

// rescale takes the extreme entries of a line as they are scaled now. The direction is +1 for a row and −1 for a column.
func (v *variable) rescale(least, most, direction float64) {
	const mostExponent = 40
	if most == 0 {
		return
	}
	// An entry far below the others is noise, and must not pull the scale.
	change := direction * math.Round(math.Log2(max(least, most*1e-8)*most)/2)
	v.scale = math.Exp2(min(max(math.Log2(v.scale)+change, -mostExponent), mostExponent))
}

package simplex

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
)

const (
	// feasibility is the tolerance of both kinds on the scaled problem. It is
	// tightened for a variable whose scale would magnify it.
	feasibility = 1e-8
	// smallestPivot is the size below which an entry of the tableau is noise.
	smallestPivot = 1e-9
	// perturbation is the relative size of the random changes that break ties.
	perturbation = 1e-6
	// The work for each variable, in an iteration and in setting one solve up.
	iterationWork, solveWork = 30, 250
)

// solver holds the scaled problem. Variable n+i is the activity of row i, with the column −eᵢ.
type solver struct {
	source        *LP
	columns, rows []linear.Vector
	random        *rand.Rand

	cost, lower, upper     []float64 // perturbed while a method runs
	primalSlack, dualSlack []float64 // each variable's tolerances
	x, reduced             []float64
	position               []position
	basis                  []int // the variable at each place
	factor                 factor

	weight  []float64 // for pricing, by variable
	inverse []float64 // a row of B⁻¹
	row     []float64 // that row of the tableau, non-zero only at touched
	touched []int
	column  []float64 // a column of the tableau
	work    []float64

	ctx                context.Context
	budget             int // iterations
	dualRay, primalRay []float64
}

func newSolver(p *LP) *solver {
	n, m := len(p.columns), len(p.rows)
	s := &solver{source: p, columns: make([]linear.Vector, n+m), rows: make([]linear.Vector, m), random: rand.New(rand.NewPCG(1, 1))}
	lengths, entries := make([]int, m), m
	for j := range p.columns {
		for _, i := range p.columns[j].entries.Index {
			lengths[i]++
			entries++
		}
	}
	indices, values := make([]int, entries+m), make([]float64, 2*entries)
	carve := func(length int) []float64 {
		carved := values[:0:length]
		values = values[length:]
		return carved
	}
	for i, length := range lengths {
		s.rows[i] = linear.Vector{Index: indices[: 0 : length+1], Value: carve(length + 1)}
		s.columns[n+i] = linear.Vector{Index: indices[length+1 : length+1 : length+2], Value: carve(1)}
		indices = indices[length+2:]
	}
	for j := range p.columns {
		c := &p.columns[j]
		s.columns[j] = linear.Vector{Index: c.entries.Index, Value: carve(len(c.entries.Index))}
		for k, i := range c.entries.Index {
			value := c.entries.Value[k] * c.scale / p.rows[i].scale
			s.columns[j].Value = append(s.columns[j].Value, value)
			s.rows[i].Append(j, value)
		}
	}
	for i := range m {
		s.columns[n+i].Append(i, -1)
		s.rows[i].Append(n+i, -1)
	}
	for _, vector := range []*[]float64{&s.cost, &s.lower, &s.upper, &s.primalSlack, &s.dualSlack, &s.x, &s.reduced, &s.weight, &s.row} {
		*vector = make([]float64, n+m)
	}
	s.inverse, s.column, s.work, s.basis = make([]float64, m), make([]float64, m), make([]float64, m), make([]int, m)
	return s
}

// restore undoes all shifts and perturbations.
func (s *solver) restore() {
	for j := range s.x {
		v := s.source.variable(j)
		s.cost[j], s.lower[j], s.upper[j] = v.cost*v.scale, v.lower/v.scale, v.upper/v.scale
	}
}

func (s *solver) solve(ctx context.Context) (linear.Status, error) {
	const mostRounds = 30
	s.ctx, s.budget, s.dualRay, s.primalRay = ctx, 10_000+200*len(s.x), nil, nil
	work.Spend(ctx, solveWork*work.Units(len(s.x)))
	s.position = s.source.Basis()
	s.restore()
	for j := range s.x {
		if s.lower[j] > s.upper[j] {
			return linear.Infeasible, nil
		}
		s.primalSlack[j] = max(min(feasibility, tolerance.Dual/s.source.variable(j).scale), 1e-14)
	}
	for round := range mostRounds {
		s.restore()
		s.refactor()
		var status linear.Status
		var err error
		switch {
		case slices.ContainsFunc(s.basis, func(j int) bool { return s.excess(j) != 0 }):
			status, err = s.dual(round < 2)
		case s.entering() >= 0:
			status, err = s.primal()
		default:
			return linear.Optimal, nil
		}
		if err != nil || status != linear.Optimal {
			return status, err
		}
	}
	return 0, fmt.Errorf("%w: the simplex method does not settle", linear.ErrNumerical)
}

// tick counts an iteration.
func (s *solver) tick() error {
	s.budget--
	if s.budget < 0 {
		return fmt.Errorf("%w: the simplex method makes no progress", linear.ErrNumerical)
	}
	work.Spend(s.ctx, iterationWork*work.Units(len(s.x)))
	return s.ctx.Err()
}

// excess returns by how much a variable is above its upper bound, or negative, below its lower.
func (s *solver) excess(j int) float64 {
	slack := s.primalSlack[j] + 1e-13*math.Abs(s.x[j])
	if over := s.x[j] - s.upper[j]; over > slack {
		return over
	} else if under := s.x[j] - s.lower[j]; under < -slack {
		return under
	}
	return 0
}

// gain returns how fast the objective falls if a variable outside the basis moves, or 0.
func (s *solver) gain(j int) float64 {
	d := s.reduced[j]
	if math.Abs(d) <= s.dualSlack[j] || !s.canMove(j, -d) {
		return 0
	}
	return math.Abs(d)
}

// canMove reports whether a variable is outside the basis and free to move in a direction.
func (s *solver) canMove(j int, direction float64) bool {
	p := s.position[j]
	return s.lower[j] < s.upper[j] && (p == atZero || p == atLower && direction > 0 || p == atUpper && direction < 0)
}

// park puts a variable outside the basis at the wanted bound, or at one that it has.
func (s *solver) park(j int, wanted position) {
	hasLower, hasUpper := !math.IsInf(s.lower[j], 0), !math.IsInf(s.upper[j], 0)
	switch {
	case hasUpper && (wanted == atUpper || !hasLower):
		s.position[j], s.x[j] = atUpper, s.upper[j]
	case hasLower:
		s.position[j], s.x[j] = atLower, s.lower[j]
	default:
		s.position[j], s.x[j] = atZero, 0
	}
}

// refactor factors the basis anew, repairing it if need be, and recomputes values and reduced costs.
func (s *solver) refactor() {
	var variables []int
	var columns []linear.Vector
	for j, p := range s.position {
		if p == basic {
			variables, columns = append(variables, j), append(columns, s.columns[j])
		}
		s.park(j, p)
	}
	for i, k := range s.factor.decompose(columns, len(s.rows)) {
		s.basis[i] = len(s.x) - len(s.rows) + i
		if k >= 0 {
			s.basis[i] = variables[k]
		}
		s.position[s.basis[i]] = basic
	}
	s.computeValues()
	for i, j := range s.basis {
		s.work[i] = s.cost[j]
	}
	s.factor.solveTransposed(s.work)
	s.price(s.work)
}

// price sets the reduced costs for some duals. The tolerance of each allows
// for the rounding of its own terms, so a penalty that is not paid widens none.
func (s *solver) price(duals []float64) {
	const rounding = 1e-14
	for j := range s.reduced {
		price, size := 0.0, math.Abs(s.cost[j])
		for k, i := range s.columns[j].Index {
			term := s.columns[j].Value[k] * duals[i]
			price, size = price+term, size+math.Abs(term)
		}
		s.reduced[j] = 0
		if s.position[j] != basic {
			s.reduced[j] = s.cost[j] - price
		}
		s.dualSlack[j] = min(feasibility, tolerance.Dual*s.source.variable(j).scale) + rounding*size
	}
}

// computeValues solves for the basic variables, and once more for what rounding has left.
func (s *solver) computeValues() {
	for _, j := range s.basis {
		s.x[j] = 0
	}
	for range 2 {
		for i := range s.rows {
			s.work[i] = s.rows[i].Dot(s.x)
		}
		s.factor.solve(s.work)
		s.step(s.work, 1)
	}
}

// step moves the basic variables as a move of length along a solved column demands.
func (s *solver) step(column []float64, length float64) {
	for i, j := range s.basis {
		s.x[j] -= length * column[i]
	}
}

func (s *solver) computeColumn(j int) {
	clear(s.column)
	for k, i := range s.columns[j].Index {
		s.column[i] = s.columns[j].Value[k]
	}
	s.factor.solve(s.column)
}

// computeRow sets the row of the tableau at a place, for the variables outside the basis.
func (s *solver) computeRow(place int) {
	clear(s.inverse)
	s.inverse[place] = 1
	s.factor.solveTransposed(s.inverse)
	clear(s.row)
	for i, multiple := range s.inverse {
		if math.Abs(multiple) > dropTolerance {
			values := s.rows[i].Value
			for k, j := range s.rows[i].Index {
				s.row[j] += multiple * values[k]
			}
		}
	}
	s.touched = s.touched[:0]
	for j, value := range s.row {
		if value != 0 && s.position[j] != basic {
			s.touched = append(s.touched, j)
		}
	}
}

// unstable reports whether the pivot, computed by row and by column, shows that the updates have drifted.
func (s *solver) unstable(place, entering int) bool {
	return len(s.factor.updates) > 0 && math.Abs(s.row[entering]-s.column[place]) > 1e-7*math.Abs(s.column[place]) ||
		math.Abs(s.column[place]) < singularPivot
}

// pivot exchanges a variable for the one at a place, which moves to its given bound.
func (s *solver) pivot(place, entering int, bound position) {
	leaving := s.basis[place]
	target := s.lower[leaving]
	if bound == atUpper {
		target = s.upper[leaving]
	}
	length := (s.x[leaving] - target) / s.column[place]
	s.step(s.column, length)
	s.x[entering] += length

	ratio := s.reduced[entering] / s.column[place]
	for _, j := range s.touched {
		s.reduced[j] -= ratio * s.row[j]
	}
	s.reduced[entering], s.reduced[leaving] = 0, -ratio
	s.basis[place], s.position[entering] = entering, basic
	s.park(leaving, bound)
	s.factor.update(place, s.column)
}

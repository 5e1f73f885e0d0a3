// Package exact is the simplex method in rational numbers, for small linear programs that floating point cannot settle.
//
// It keeps a dense dictionary, which gives each basic variable and the cost as a sum over the variables outside
// the basis. Variable n+i is the activity of row i. Both phases choose by least index (Bland), so they end.
package exact

import (
	"context"
	"math"
	"math/big"

	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/internal/base/witness"
	"github.com/newel-solver/newel/internal/base/work"
	"github.com/newel-solver/newel/internal/lpsolver/linear"
	"github.com/newel-solver/newel/model"
)

// Answer is a status with its witness.
type Answer struct {
	Status linear.Status
	Values []*big.Rat // by variable: the optimum, or the improving ray
	Duals  []*big.Rat // by row: the optimal duals, or the Farkas ray
	Basis  linear.Basis
}

type dictionary struct {
	ctx   context.Context
	model *model.Model

	lower, upper []*big.Rat // by variable; nil if infinite
	x            []big.Rat
	basic        []int       // the variable of each line
	outside      []int       // the variable of each place in a line
	lines        [][]big.Rat // the last is that of the cost
	given        []float64   // by row: how far its sides have given way
}

// Solve minimizes a model's relaxation within a box, from a basis that may be nil. Its only error is that of ctx.
//
// If the rows contradict each other by far less than the feasibility tolerance, they give way, as they
// do in floating point. The duals are then those of a slightly larger problem, and their bound holds all the more.
func Solve(ctx context.Context, m *model.Model, box witness.Box, start linear.Basis) (Answer, error) {
	d := newDictionary(ctx, m, box)
	d.enter(start)
	if ray := d.becomeFeasible(); ray != nil || ctx.Err() != nil {
		return Answer{Status: linear.Infeasible, Duals: ray}, ctx.Err()
	}
	if ray := d.optimize(); ray != nil || ctx.Err() != nil {
		return Answer{Status: linear.Unbounded, Values: ray}, ctx.Err()
	}
	return Answer{Values: d.values(), Duals: d.ofRows(d.lines[len(d.basic)]), Basis: d.basis()}, nil
}

func newDictionary(ctx context.Context, m *model.Model, box witness.Box) *dictionary {
	n := len(m.Variables)
	d := &dictionary{ctx: ctx, model: m, x: make([]big.Rat, n+len(m.Rows)), outside: model.Range(n), given: make([]float64, len(m.Rows))}
	costs := make([]big.Rat, n)
	for j, v := range m.Variables {
		costs[j].Set(witness.Rational(v.Cost))
		d.lower, d.upper = append(d.lower, limit(box.Lower[j])), append(d.upper, limit(box.Upper[j]))
	}
	for i, row := range m.Rows {
		line := make([]big.Rat, n)
		for k, j := range row.Variables {
			line[j].Set(witness.Rational(row.Coefficients[k]))
		}
		d.lines, d.basic = append(d.lines, line), append(d.basic, n+i)
		d.lower, d.upper = append(d.lower, limit(row.Lower)), append(d.upper, limit(row.Upper))
	}
	d.lines = append(d.lines, costs)
	return d
}

func limit(bound float64) *big.Rat {
	if math.IsInf(bound, 0) {
		return nil
	}
	return witness.Rational(bound)
}

// enter takes as much of a basis as is not singular, and puts the other variables at their bounds.
func (d *dictionary) enter(start linear.Basis) {
	if len(start) != len(d.x) {
		start = make(linear.Basis, len(d.x))
	}
	for place, j := range d.outside {
		for line := 0; start[j] == linear.Basic && line < len(d.basic) && d.ctx.Err() == nil; line++ {
			if start[d.basic[line]] != linear.Basic && d.lines[line][place].Sign() != 0 {
				d.pivot(line, place)
				break
			}
		}
	}
	for place, j := range d.outside {
		if d.upper[j] != nil && (start[j] == linear.AtUpper || d.lower[j] == nil) {
			d.move(place, d.upper[j])
		} else if d.lower[j] != nil {
			d.move(place, d.lower[j])
		}
	}
}

// becomeFeasible brings one basic variable after another to the bound that it violates. It returns a Farkas ray if one cannot get there.
func (d *dictionary) becomeFeasible() (ray []*big.Rat) {
	for d.ctx.Err() == nil {
		line, direction := d.violated()
		if line < 0 {
			return nil
		}
		leaving := d.basic[line]
		shortfall := new(big.Rat).Sub(d.boundToward(leaving, -direction), &d.x[leaving])
		if place := d.entering(line, direction); place >= 0 {
			d.move(place, shortfall.Quo(shortfall, &d.lines[line][place]))
			d.pivot(line, place)
			continue
		}
		// The line says leaving − Σ entry·outside = 0, and the bounds contradict it.
		ray = d.ofRows(d.lines[line])
		if i := leaving - len(d.outside); i >= 0 {
			ray[i] = big.NewRat(-1, 1)
		}
		for i, multiplier := range ray {
			ray[i] = new(big.Rat).Mul(multiplier, big.NewRat(int64(-direction), 1))
		}
		if !d.giveWay(ray, shortfall.Abs(shortfall)) {
			return ray
		}
	}
	return nil
}

// violated returns the line of the first variable outside its bounds, or −1, and the direction in which it must move.
func (d *dictionary) violated() (first, direction int) {
	first = -1
	for line, j := range d.basic {
		switch {
		case first >= 0 && d.basic[first] < j:
		case d.lower[j] != nil && d.x[j].Cmp(d.lower[j]) < 0:
			first, direction = line, 1
		case d.upper[j] != nil && d.x[j].Cmp(d.upper[j]) > 0:
			first, direction = line, -1
		}
	}
	return first, direction
}

// giveWay moves one side of a Farkas ray's rows out until the contradiction is gone, if a row can afford that.
func (d *dictionary) giveWay(ray []*big.Rat, excess *big.Rat) bool {
	x := Floats(d.values())
	for i, multiplier := range ray {
		if multiplier.Sign() == 0 {
			continue
		}
		_, size := witness.Activity(&d.model.Rows[i], x)
		shift := new(big.Rat).Quo(excess, multiplier)
		distance, _ := shift.Float64()
		if given := d.given[i] + math.Abs(distance); given <= tolerance.Dual+min(tolerance.Ulps*size, tolerance.Step) {
			side := d.boundToward(len(x)+i, -multiplier.Sign())
			side.Sub(side, shift)
			d.given[i] = given
			return true
		}
	}
	return false
}

// values returns those of the model's variables.
func (d *dictionary) values() (values []*big.Rat) {
	for j := range d.outside {
		values = append(values, &d.x[j])
	}
	return values
}

// optimize pivots from a feasible basis to an optimal one, or returns an improving ray.
func (d *dictionary) optimize() (ray []*big.Rat) {
	costs := len(d.basic)
	for d.ctx.Err() == nil {
		place := d.entering(costs, -1)
		if place < 0 {
			return nil
		}
		direction := -d.lines[costs][place].Sign()
		line, step := d.ratioTest(place, direction)
		if step == nil {
			return d.ray(place, direction)
		}
		d.move(place, step)
		if line >= 0 {
			d.pivot(line, place)
		}
	}
	return nil
}

// entering returns the place of the first variable that can move a line in a direction, or −1.
func (d *dictionary) entering(line, direction int) int {
	first := -1
	for place, j := range d.outside {
		own := direction * d.lines[line][place].Sign()
		if own == 0 || first >= 0 && d.outside[first] < j {
			continue
		}
		if bound := d.boundToward(j, own); bound == nil || bound.Cmp(&d.x[j]) != 0 {
			first = place
		}
	}
	return first
}

// ratioTest returns the step after which a bound stops a variable's move, or nil, and
// the line of the basic variable with that bound, or −1 if it is the variable's own.
func (d *dictionary) ratioTest(place, direction int) (first int, step *big.Rat) {
	first = -1
	if j := d.outside[place]; d.boundToward(j, direction) != nil {
		step = new(big.Rat).Sub(d.boundToward(j, direction), &d.x[j])
	}
	for line, j := range d.basic {
		entry := &d.lines[line][place]
		bound := d.boundToward(j, direction*entry.Sign())
		if entry.Sign() == 0 || bound == nil {
			continue
		}
		own := new(big.Rat).Sub(bound, &d.x[j])
		own.Quo(own, entry)
		if step == nil || direction*own.Cmp(step) < 0 || own.Cmp(step) == 0 && first >= 0 && j < d.basic[first] {
			first, step = line, own
		}
	}
	return first, step
}

func (d *dictionary) boundToward(j, direction int) *big.Rat {
	if direction > 0 {
		return d.upper[j]
	}
	return d.lower[j]
}

// move adds a step to a variable outside the basis, and the basic ones follow.
func (d *dictionary) move(place int, step *big.Rat) {
	x := &d.x[d.outside[place]]
	x.Add(x, step)
	for line, j := range d.basic {
		d.addProduct(&d.x[j], &d.lines[line][place], step)
	}
}

// pivot solves a line for the variable at a place, and puts the result into the other lines.
func (d *dictionary) pivot(line, place int) {
	own := d.lines[line]
	inverse := new(big.Rat).Inv(&own[place])
	negated := new(big.Rat).Neg(inverse)
	for k := range own {
		if own[k].Sign() != 0 {
			own[k].Mul(&own[k], negated)
		}
	}
	own[place].Set(inverse)
	factor := new(big.Rat)
	for other, entries := range d.lines {
		if other == line || entries[place].Sign() == 0 || d.ctx.Err() != nil {
			continue
		}
		factor.Set(&entries[place])
		entries[place].SetInt64(0)
		for k := range entries {
			d.addProduct(&entries[k], factor, &own[k])
		}
	}
	d.basic[line], d.outside[place] = d.outside[place], d.basic[line]
}

// addProduct adds a·b to a sum. Its work is that of the greatest common divisors, which is quadratic in the length.
func (d *dictionary) addProduct(sum, a, b *big.Rat) {
	const leastWork, wordWork, squareWork = 500, 500, 10
	if a.Sign() == 0 || b.Sign() == 0 {
		return
	}
	sum.Add(sum, new(big.Rat).Mul(a, b))
	words := len(sum.Num().Bits()) + len(sum.Denom().Bits())
	work.Spend(d.ctx, work.Units(leastWork+wordWork*words+squareWork*words*words))
}

// ofRows returns the entries of a line by row, with 0 for the basic rows.
func (d *dictionary) ofRows(line []big.Rat) []*big.Rat {
	entries := zeros(len(d.basic))
	for place, j := range d.outside {
		if i := j - len(d.outside); i >= 0 {
			entries[i] = &line[place]
		}
	}
	return entries
}

// ray returns how the model's variables move with the one at a place.
func (d *dictionary) ray(place, direction int) []*big.Rat {
	ray, sign := zeros(len(d.x)), big.NewRat(int64(direction), 1)
	ray[d.outside[place]] = sign
	for line, j := range d.basic {
		ray[j].Mul(&d.lines[line][place], sign)
	}
	return ray[:len(d.outside)]
}

func (d *dictionary) basis() linear.Basis {
	basis := make(linear.Basis, len(d.x))
	for _, j := range d.basic {
		basis[j] = linear.Basic
	}
	for _, j := range d.outside {
		switch {
		case d.lower[j] == nil && d.upper[j] == nil:
			basis[j] = linear.AtZero
		case d.lower[j] == nil || d.upper[j] != nil && d.x[j].Cmp(d.upper[j]) == 0:
			basis[j] = linear.AtUpper
		}
	}
	return basis
}

func zeros(count int) []*big.Rat {
	values := make([]*big.Rat, count)
	for k := range values {
		values[k] = new(big.Rat)
	}
	return values
}

// Floats rounds each number to the nearest float64.
func Floats(values []*big.Rat) []float64 {
	floats := make([]float64, len(values))
	for k, value := range values {
		floats[k], _ = value.Float64()
	}
	return floats
}

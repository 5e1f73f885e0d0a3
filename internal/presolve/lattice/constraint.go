package lattice

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/matrix"
	"github.com/newel-solver/newel/internal/base/tolerance"
	"github.com/newel-solver/newel/model"
)

const (
	// roundoff bounds the relative error of a few floating-point operations. Sides move outward by it.
	roundoff = 0x1p-51
	// largestWhole is the size up to which a float64 has every whole number.
	largestWhole = 1 << 53
	// reach is how far from its least size a variable counts towards the relative tolerance of a row.
	// Without a limit, that tolerance would let any row hold where its terms are huge and cancel.
	reach = 1000
)

// Source names the rows that give a sum of terms its two sides: one row twice, or two that are multiples of each other.
type Source struct{ Row, Opposite int }

// constraint is lower ≤ Σ coefficients·x ≤ upper, without fixed variables. It holds exactly
// for each point that the model's check accepts, once the integers of that point are rounded.
type constraint struct {
	source       Source
	variables    []int
	coefficients []int64 // without a common divisor
	lower, upper float64
	slack        float64 // the part of each side that is tolerance
	step         int64   // the greatest common divisor of the integers' coefficients, or 0
	mixed        bool    // it has a continuous variable
}

// read reports false if the rows are no multiples of each other, or their coefficients no fractions of a common size.
func read(m *model.Model, source Source) (c constraint, readable bool) {
	c, readable = readRow(m, source.Row)
	if readable && source.Opposite != source.Row {
		other, _ := readRow(m, source.Opposite)
		c.standardize()
		other.standardize()
		readable = slices.Equal(c.variables, other.variables) && slices.Equal(c.coefficients, other.coefficients)
		c.lower, c.upper, c.slack = max(c.lower, other.lower), min(c.upper, other.upper), max(c.slack, other.slack)
	}
	if !readable {
		return constraint{}, false
	}
	c.source = source
	if c.mixed && c.step > 0 {
		c.absorbContinuous(m)
	}
	if c.mixed {
		return c, true
	}
	c.lower, c.upper, c.slack = math.Ceil(c.lower), math.Floor(c.upper), 0
	if len(c.variables) == 1 {
		least, most := termRange(float64(c.coefficients[0]), &m.Variables[c.variables[0]])
		c.lower, c.upper = max(c.lower, least), min(c.upper, most)
	}
	return c, true
}

func readRow(m *model.Model, i int) (c constraint, readable bool) {
	row := &m.Rows[i]
	scale := commonDenominator(row.Coefficients)
	if scale == 0 {
		return constraint{}, false
	}

	// 1. The terms, times scale. Those of fixed variables go to the sides.
	c.variables, c.coefficients = make([]int, 0, len(row.Variables)), make([]int64, 0, len(row.Variables))
	var constant, constantError, fractionalSize float64
	slack, divisor := tolerance.Feasibility*scale, int64(0)
	for k, j := range row.Variables {
		v, a := &m.Variables[j], math.Round(row.Coefficients[k]*scale)
		if !v.Integer || row.Coefficients[k] != math.Trunc(row.Coefficients[k]) {
			fractionalSize += math.Abs(a) * min(max(-v.Lower, v.Upper), max(v.Lower, -v.Upper, 0)+reach)
		}
		// The integers of a solution are exactly whole, so only a fixed continuous variable can stray.
		if !v.Integer && v.Lower == v.Upper {
			slack += math.Abs(a) * tolerance.Feasibility
		}
		if v.Lower == v.Upper {
			constant += a * v.Lower
			constantError += roundoff * (math.Abs(a*v.Lower) + math.Abs(constant))
			continue
		}
		if a == 0 {
			continue
		}
		c.variables, c.coefficients = append(c.variables, j), append(c.coefficients, int64(a))
		if divisor != 1 {
			divisor = matrix.GCD(magnitude(int64(a)), divisor)
		}
	}
	if divisor == 0 {
		return constraint{}, false
	}
	for k, j := range c.variables {
		if divisor > 1 {
			c.coefficients[k] /= divisor
		}
		if !m.Variables[j].Integer {
			c.mixed = true
		} else if c.step != 1 {
			c.step = matrix.GCD(magnitude(c.coefficients[k]), c.step)
		}
	}

	// 2. The sides, with all that the check tolerates.
	side := 0.0
	for _, limit := range [2]float64{row.Lower, row.Upper} {
		if !math.IsInf(limit, 0) {
			side = max(side, math.Abs(limit*scale))
		}
	}
	if fractionalSize > 0 {
		slack += tolerance.Rounding * (fractionalSize + side)
	}
	slack += constantError + roundoff*(side+float64(len(row.Variables)+1)*slack)
	c.lower = (row.Lower*scale - constant - slack) / float64(divisor)
	c.upper = (row.Upper*scale - constant + slack) / float64(divisor)
	c.slack = slack / float64(divisor)
	return c, true
}

// standardize sorts the terms by variable, and makes the first one positive.
func (c *constraint) standardize() {
	if len(c.variables) == 0 {
		return
	}
	order := model.Range(len(c.variables))
	slices.SortFunc(order, func(k, l int) int { return cmp.Compare(c.variables[k], c.variables[l]) })
	sign := int64(1)
	if c.coefficients[order[0]] < 0 {
		sign, c.lower, c.upper = -1, -c.upper, -c.lower
	}
	variables, coefficients := make([]int, len(order)), make([]int64, len(order))
	for position, k := range order {
		variables[position], coefficients[position] = c.variables[k], sign*c.coefficients[k]
	}
	c.variables, c.coefficients = variables, coefficients
}

// absorbContinuous moves the continuous terms to the sides, if that leaves the integers one sum at most.
func (c *constraint) absorbContinuous(m *model.Model) {
	lower, upper := c.lower, c.upper
	for k, j := range c.variables {
		if !m.Variables[j].Integer {
			least, most := termRange(float64(c.coefficients[k]), &m.Variables[j])
			lower -= most + 2*roundoff*(math.Abs(lower)+math.Abs(most))
			upper -= least - 2*roundoff*(math.Abs(upper)+math.Abs(least))
		}
	}
	lower, upper = lower/float64(c.step), upper/float64(c.step)
	if math.Ceil(lower) < math.Floor(upper) {
		return
	}
	kept := 0
	for k, j := range c.variables {
		if m.Variables[j].Integer {
			c.variables[kept], c.coefficients[kept] = j, c.coefficients[k]/c.step
			kept++
		}
	}
	c.variables, c.coefficients = c.variables[:kept], c.coefficients[:kept]
	c.lower, c.upper, c.step, c.mixed = lower, upper, 1, false
}

// isEquation reports whether the sides are one but for tolerance, or for much less than an integer moves the row.
func (c *constraint) isEquation() bool {
	const narrowPart = 0.25 // of a step
	if !(max(-c.lower, c.upper) < largestWhole) {
		return false
	}
	if !c.mixed {
		return c.lower == c.upper
	}
	return c.upper-c.lower <= max(3*c.slack, narrowPart*float64(c.step))
}

// side returns the simplest number that an equation's side can be meant to be.
func (c *constraint) side() number {
	middle := (c.lower + c.upper) / 2
	if nearest := math.Round(middle); nearest >= c.lower && nearest <= c.upper {
		return whole(int64(nearest))
	}
	const mostDenominator = 1 << 30
	q := cmp.Or(denominator(middle, (c.upper-c.lower)/2/mostDenominator+4*roundoff*math.Abs(middle), mostDenominator), mostDenominator)
	return exactly(math.Round(middle * q)).over(whole(int64(q)))
}

// valueRange returns the bounds of a variable: those of an integer once it is rounded, and otherwise with their tolerance.
func valueRange(v *model.Variable) (lower, upper float64) {
	if v.Integer {
		return v.Lower, v.Upper
	}
	return math.Nextafter(v.Lower-tolerance.Feasibility, math.Inf(-1)), math.Nextafter(v.Upper+tolerance.Feasibility, math.Inf(1))
}

func termRange(a float64, v *model.Variable) (least, most float64) {
	lower, upper := valueRange(v)
	if a < 0 {
		return a * upper, a * lower
	}
	return a * lower, a * upper
}

// commonDenominator returns a factor that makes all values whole but for the error of a
// float64, as 10 does for 0.1 and 3 for a third. It returns 0 if there is no small one.
func commonDenominator(values []float64) float64 {
	// Above largestScaled, that error would let any number pass for a fraction.
	const mostScale, largestScaled = 1 << 30, 1 << 40
	scale, largest, rounded := 1.0, 0.0, false
	for _, value := range values {
		if math.Abs(value) > largest {
			largest = math.Abs(value)
		}
		if value == math.Trunc(value) {
			continue
		}
		rounded = true
		scale *= denominator(value*scale, 2*roundoff*math.Abs(value*scale), mostScale/scale)
		if scale == 0 {
			return 0
		}
	}
	if largest >= largestWhole || rounded && largest*scale > largestScaled {
		return 0
	}
	return scale
}

// denominator returns that of the first convergent of a value's continued fraction that is within an error of it, or 0 if it exceeds most.
func denominator(value, within, most float64) float64 {
	rest := math.Abs(value)
	for q, previous := 1.0, 0.0; q <= most; {
		if math.Abs(value*q-math.Round(value*q)) <= within*q {
			return q
		}
		rest = 1 / (rest - math.Floor(rest))
		q, previous = math.Floor(rest)*q+previous, q
	}
	return 0
}

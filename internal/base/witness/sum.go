package witness

import "math"

// Sum adds numbers and products with twice the precision of a float64, and knows how far it may be from the true sum.
// The zero value is the empty sum. A sum in which nothing was rounded is exact.
type Sum struct {
	high, low float64
	rounded   float64 // the sizes of the results that went into low, each of which was rounded once
}

// twoSum is Knuth's error-free addition: a + b = sum + rest.
func twoSum(a, b float64) (sum, rest float64) {
	sum = a + b
	absorbed := sum - a
	return sum, (a - (sum - absorbed)) + (b - absorbed)
}

// Plus returns the sum with a further term.
func (s Sum) Plus(value float64) Sum {
	high, rest := twoSum(s.high, value)
	low := s.low + rest
	return Sum{high, low, s.rounded + math.Abs(low)}
}

// PlusProduct returns the sum with the further term a·b.
func (s Sum) PlusProduct(a, b float64) Sum {
	// The rest of a product below this size may be too small for a float64.
	const underflow = 0x1p-900
	product := float64(a * b) // the conversion keeps the compiler from fusing
	high, rest := twoSum(s.high, product)
	rest += math.FMA(a, b, -product)
	low := s.low + rest
	rounded := s.rounded + math.Abs(rest) + math.Abs(low)
	if math.Abs(product) < underflow && a != 0 && b != 0 {
		rounded += underflow
	}
	return Sum{high, low, rounded}
}

// Negated returns the sum with the opposite sign.
func (s Sum) Negated() Sum { return Sum{-s.high, -s.low, s.rounded} }

// Value returns the float64 that is nearest to the sum.
func (s Sum) Value() float64 { return s.high + s.low }

// Lower returns a number that is not above the true sum. It is −∞ after an overflow.
func (s Sum) Lower() float64 {
	// One rounding costs 2⁻⁵³ of its result. The other half covers the roundings of this estimate.
	const errorPerSize = 0x1p-52
	value, rest := twoSum(s.high, s.low)
	rest -= errorPerSize * s.rounded
	switch {
	case math.IsNaN(rest):
		return math.Inf(-1)
	case rest >= 0:
		return value
	}
	return math.Nextafter(value+rest, math.Inf(-1))
}

// Upper returns a number that is not below the true sum. It is +∞ after an overflow.
func (s Sum) Upper() float64 { return -s.Negated().Lower() }

// Size returns a number that is not below the absolute value of the true sum.
func (s Sum) Size() float64 { return max(s.Upper(), -s.Lower()) }

// PlusLeast returns the sum with a further term that is not above factor·x for any x between two bounds.
// If there is no such term, it returns the sum as it is, and false.
func (s Sum) PlusLeast(factor Sum, lower, upper float64) (sum Sum, finite bool) {
	least, most := factor.Lower(), factor.Upper()
	if most > 0 && math.IsInf(lower, -1) || least < 0 && math.IsInf(upper, 1) {
		return s, false
	}
	switch {
	case least == 0 && most == 0:
		return s, true
	case least >= 0:
		return s.plusLeastAt(least, most, lower), true
	case most <= 0:
		return s.plusLeastAt(least, most, upper), true
	}
	// The factor's sign is unknown, so both ends are charged.
	return s.PlusProduct(most, min(lower, 0)).PlusProduct(least, max(upper, 0)), true
}

func (s Sum) plusLeastAt(least, most, x float64) Sum {
	if x < 0 {
		return s.PlusProduct(most, x)
	}
	return s.PlusProduct(least, x)
}

// QuotientUp returns the least float64 that is not below a/b, for b > 0.
func QuotientUp(a, b float64) float64 {
	quotient := a / b
	if math.FMA(quotient, b, -a) < 0 {
		return math.Nextafter(quotient, math.Inf(1))
	}
	return quotient
}

package lattice

import (
	"cmp"
	"math/big"
	"math/bits"

	"github.com/newel-solver/newel/internal/base/work"
)

// number is an exact rational that never changes. Most are small and whole, and then need no memory.
type number struct {
	small int64    // below 2^smallBits in size
	large *big.Rat // nil exactly if the number is small and whole
}

// smallBits leaves room to add two small numbers.
const smallBits = 61

func whole(n int64) number { return number{small: n} }

func exactly(x float64) number { return fromRat(new(big.Rat).SetFloat64(x)) }

func fromRat(r *big.Rat) number {
	if r.IsInt() && r.Num().BitLen() <= smallBits {
		return whole(r.Num().Int64())
	}
	return number{large: r}
}

func (x number) rat() *big.Rat {
	if x.large != nil {
		return x.large
	}
	return new(big.Rat).SetInt64(x.small)
}

func (x number) isZero() bool  { return x == number{} }
func (x number) isWhole() bool { return x.large == nil || x.large.IsInt() }

func bitLength(n int64) int { return bits.Len64(uint64(magnitude(n))) }

// minus returns x − a·b.
func (x number) minus(a, b number) number {
	if x.large == nil && a.large == nil && b.large == nil && bitLength(a.small)+bitLength(b.small) <= smallBits {
		if difference := x.small - a.small*b.small; bitLength(difference) <= smallBits {
			return whole(difference)
		}
	}
	result := new(big.Rat)
	if x.isWhole() && a.isWhole() && b.isWhole() {
		// This spares the search for a common divisor.
		n := result.Num()
		n.Sub(x.rat().Num(), n.Mul(a.rat().Num(), b.rat().Num()))
		return fromRat(result)
	}
	return fromRat(result.Sub(x.rat(), result.Mul(a.rat(), b.rat())))
}

// over returns x / y.
func (x number) over(y number) number {
	if x.large == nil && y.large == nil && x.small%y.small == 0 {
		return whole(x.small / y.small)
	}
	return fromRat(new(big.Rat).Quo(x.rat(), y.rat()))
}

// nearestOver returns a whole number that is nearest to x / y.
func (x number) nearestOver(y number) number {
	if x.large == nil && y.large == nil {
		quotient := x.small / y.small
		return whole(quotient + 2*(x.small%y.small)/y.small)
	}
	quotient := new(big.Rat).Quo(x.rat(), y.rat())
	return fromRat(new(big.Rat).SetInt(floor(quotient.Add(quotient, big.NewRat(1, 2)))))
}

func compareSizes(x, y number) int {
	if x.large == nil && y.large == nil {
		return cmp.Compare(magnitude(x.small), magnitude(y.small))
	}
	return new(big.Rat).Abs(x.rat()).Cmp(new(big.Rat).Abs(y.rat()))
}

// extraWork is what a step costs more if its result is x, and not a small number.
func (x number) extraWork() work.Units {
	const perWhole, perFraction, perSquaredWord = 300, 1200, 20
	if x.large == nil {
		return 0
	}
	words := work.Units(len(x.large.Num().Bits()))
	if x.large.IsInt() {
		return perWhole + perSquaredWord*words*words
	}
	words += work.Units(len(x.large.Denom().Bits()))
	return perFraction + perSquaredWord*words*words
}

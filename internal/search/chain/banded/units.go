package banded

import "math"

// Profit is in the caller's unit.
type Profit int64

// value is a profit in a binary fraction of the caller's unit, so that even a profit of 1 can be shared finely.
// Values are exact: solutions are compared by them.
type value int64

// share is a value in 32 bits, which is what tables and vector registers hold.
// It is rounded up, so bounds stay valid.
type share int32

// load is a weight as the tables count it: divided by a factor of its row, and rounded down.
type load uint16

const (
	// noValue is below every value.
	noValue value = NoCutoff
	// unknownValue is above every value, and can still be added to one.
	unknownValue value = math.MaxInt64 / 2
	// loadBytes is the size of a load in a key, and weightBytes that of a weight.
	loadBytes, weightBytes = 2, 8
)

// units converts between the three. Small profits get fraction bits, and large ones coarse shares; never both.
type units struct {
	fractionBits uint // value = profit · 2^fractionBits
	coarseBits   uint // value = share · 2^coarseBits
}

func (u units) value(p Profit) value { return value(p) << u.fractionBits }

// profit rounds down.
func (u units) profit(v value) Profit { return Profit(v >> u.fractionBits) }

// lastOfProfit returns the greatest value of the same profit.
func (u units) lastOfProfit(v value) value { return v | (1<<u.fractionBits - 1) }

func (u units) fromShare(s share) value { return value(s) << (u.coarseBits & 63) }

// inShares rounds up. The result need not fit a share.
func (u units) inShares(v value) int64 { return int64(-(-v >> u.coarseBits)) }

// meanSize returns the mean absolute profit, or 1 if that is less.
func meanSize(profits []Profit) float64 {
	sum := 0.0
	for _, p := range profits {
		sum += math.Abs(float64(p))
	}
	return max(sum/float64(max(len(profits), 1)), 1)
}

func asFloats(profits []Profit) []float64 {
	floats := make([]float64, len(profits))
	for i, p := range profits {
		floats[i] = float64(p)
	}
	return floats
}

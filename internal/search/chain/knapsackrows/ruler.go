package knapsackrows

import "math"

// Ruler turns the whole numbers of a search into costs:
//
//	cost = constant + Unit·whole.
//
// A penalty may be in the constant and be taken back by the whole number. So the
// constant has twice the digits of a float64, and the small costs beside it survive.
type Ruler struct {
	Unit      float64
	high, low float64
}

// Add adds cost·value to the constant.
func (r *Ruler) Add(cost, value float64) {
	if cost == 0 || value == 0 {
		return
	}
	// The conversion keeps the product from being fused with the sum. The errors of both are exact (Knuth's two-sum).
	term := float64(cost * value)
	sum := r.high + term
	added := sum - r.high
	r.low += math.FMA(cost, value, -term) + (r.high - (sum - added)) + (term - added)
	r.high = sum
}

// Allow lowers the constant by the error of stating costs of a total size in the unit. Whole numbers have none.
func (r *Ruler) Allow(size float64) {
	const roundoff, largestWhole = 0x1p-52, 1 << 53
	if r.Unit != math.Trunc(r.Unit) || size >= largestWhole {
		r.low -= roundoff * size
	}
}

// Cost returns the cost of a whole number.
func (r *Ruler) Cost(whole float64) float64 { return math.FMA(r.Unit, whole, r.high) + r.low }

// Whole returns the least whole number whose Cost is at least cost. It may be infinite.
func (r *Ruler) Whole(cost float64) float64 {
	whole := math.Ceil((cost - r.high - r.low) / r.Unit)
	if r.Cost(whole) < cost {
		whole++
	}
	return whole
}

package banded

import (
	"math"

	"github.com/newel-solver/newel/internal/base/buffer"
)

// shareProfits chooses the units, and gives each entry its profit and its shares.
func (r *relaxation) shareProfits(t task) {
	// 1. The shares in floating point.
	exact := make([]float64, r.weights)
	rest := exact
	for k := range r.entries {
		e := &r.entries[k]
		e.shareOut(buffer.Carve(&rest, len(e.weights)), float64(t.objective.Profit[e.index]), t.prices, r.meanProfit, k >= r.decided)
	}

	// 2. The finest unit in which they fit.
	r.units = chooseUnits(r.largestWindow(exact), magnitude(t.objective))

	// 3. Round the running sums, so that errors do not add up, and let the last share make up the profit.
	scale := math.Ldexp(1, int(r.units.fractionBits)-int(r.units.coarseBits))
	for k := range r.entries {
		e := &r.entries[k]
		own, last := buffer.Carve(&exact, len(e.weights)), len(e.weights)-1
		sum, given := 0.0, int64(0)
		for j := range last {
			sum += own[j] * scale
			e.shares[j] = share(int64(sum) - given)
			given = int64(sum)
		}
		e.profit = r.units.value(t.objective.Profit[e.index])
		e.shares[last] = share(r.units.inShares(e.profit) - given)
	}
}

// shareOut gives each row weight·price, and a part of the reduced profit: some of it evenly, the rest where the prices are.
func (e *entry) shareOut(shares []float64, profit float64, prices []float64, meanProfit float64, split bool) {
	const (
		// Either extreme measures several times slower.
		partByPrice = 0.55
		// A price of so many times the profit says no more than "never", and would waste bits.
		highestPrice = 16
	)
	price := min(e.price, highestPrice*max(meanProfit, math.Abs(profit)))
	byPrice := partByPrice
	switch {
	case price <= 0:
		byPrice = 0
	case split:
		// No row would take a negative share, and the others would get more for it.
		byPrice = 1
	}
	even := (profit - price) * (1 - byPrice) / float64(len(shares))
	perPrice := 0.0
	if price > 0 {
		perPrice = (price + (profit-price)*byPrice) / e.price
	}
	for j, w := range e.weights {
		shares[j] = even + perPrice*float64(w)*prices[e.first+j]
	}
}

// largestWindow bounds the size of the shares in any window, for any set of entries that fits.
func (r *relaxation) largestWindow(shares []float64) float64 {
	type rowSize struct {
		total      float64 // of all shares
		weightless float64 // of those without a load
		density    float64 // the most for one unit of load
	}
	rows := make([]rowSize, len(r.rows))
	for k := range r.entries {
		e := &r.entries[k]
		for j, s := range buffer.Carve(&shares, len(e.weights)) {
			row, size := &rows[e.first+j], math.Abs(s)
			row.total += size
			if l := float64(e.loads[j]); l == 0 {
				row.weightless += size
			} else if size > row.density*l {
				row.density = size / l
			}
		}
	}
	sizes, window, largest := make([]float64, len(rows)), 0.0, 0.0
	for t, row := range rows {
		sizes[t] = min(row.total, row.weightless+row.density*float64(r.capacity[t]))
		window += sizes[t]
		largest = max(largest, window, sizes[t])
		if leaving := t - r.widestWindow(); leaving >= 0 {
			window -= sizes[leaving]
		}
	}
	return largest
}

// magnitude returns 1 more than the sum of the sizes of all profits and bonuses.
func magnitude(o *Objective) float64 {
	sum := 1.0
	for _, profit := range o.Profit {
		sum += math.Abs(float64(profit))
	}
	for _, patterns := range o.Patterns {
		for _, pattern := range patterns {
			sum += math.Abs(float64(pattern.Bonus))
		}
	}
	return sum
}

// chooseUnits keeps a window's shares within largestWindowSum, and all values within MaxMagnitude.
func chooseUnits(largestWindow, magnitude float64) units {
	_, excessBits := math.Frexp(max(largestWindow, 1) / largestWindowSum)
	if excessBits >= 0 {
		return units{coarseBits: uint(excessBits)}
	}
	spareBits := math.Ilogb(MaxMagnitude / magnitude)
	return units{fractionBits: uint(max(min(-excessBits, spareBits), 0))}
}

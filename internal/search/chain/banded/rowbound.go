package banded

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"sort"

	"github.com/newel-solver/newel/internal/base/work"
)

// rowRelaxation is the LP of one row in which each item pays a toll, and the tolls of so many items are refunded.
// That bounds the solutions of at most so many items if the toll is positive, and of at least so many if it is negative.
//
// Its profits are times fineness, since among many items even a fraction of a toll moves many of them.
type rowRelaxation struct {
	fineness Profit
	toll     Profit
	critical goods   // the item that is taken in part, with its profit after the toll
	bound    Profit  // rounded down
	price    float64 // of a unit of weight: the critical item's density
}

// newRowRelaxation takes the profit of the whole items with the refund, and the room that they leave.
func newRowRelaxation(profit Profit, room int64, critical goods, toll, fineness Profit) rowRelaxation {
	high, low := bits.Mul64(uint64(room), uint64(critical.profit))
	part, _ := bits.Div64(high, low, uint64(critical.weight))
	return rowRelaxation{fineness, toll, critical, profit + Profit(part), float64(critical.profit) / float64(critical.weight)}
}

// rulesOut reports whether a flip loses so much against the LP that no solution with it beats the best.
func (x rowRelaxation) rulesOut(f flip, best Profit) bool {
	tolls := x.toll * Profit(f.signedCount())
	// The loss is weight·density − (profit − tolls), and it must take the bound below the next profit.
	gap := x.bound + 1 - x.fineness*(best+1)
	return gap <= 0 || compareProducts(f.weight, int64(x.critical.profit), int64(gap+x.fineness*f.profit-tolls), x.critical.weight) >= 0
}

// gain returns what a change earns against the LP's prices, and the size of its terms.
func (x rowRelaxation) gain(weight int64, profit Profit, count int32) (gain, size float64) {
	earned, paid := float64(x.fineness*profit-x.toll*Profit(count)), float64(weight)*x.price
	return earned - paid, math.Abs(earned) + math.Abs(paid)
}

// countBound is a relaxation that also bounds each state.
type countBound struct {
	rowRelaxation
	// missed is what the greedy solution loses in the flips that were made, less their rounding errors.
	missed float64
}

const gainError = 0x1p-48 // relative to the size of its terms

// pass takes note of a flip that has been made.
func (x *countBound) pass(f flip) {
	if gain, size := x.gain(f.weight, f.profit, f.signedCount()); gain > gainError*size {
		x.missed = math.Nextafter(x.missed+gain-gainError*size, 0)
	}
}

// admits reports whether a state may still beat the best.
func (x *countBound) admits(s, greedy *rowState, best Profit) bool {
	gain, size := x.gain(s.weight-greedy.weight, s.profit-greedy.profit, s.count)
	gap := float64(x.bound + 1 - x.fineness*(best+1))
	return gap > 0 && gap+gain+gainError*(size+gap) > x.missed
}

// boundByCount returns the best relaxation for the solutions with more items than the greedy one, or for the others.
// Where profits follow weights, the LP owes most of its bound to a fraction of an item (Martello and Toth, 1997).
func (r *oneRow) boundByCount(more bool) rowRelaxation {
	// Beyond this fineness and this toll, sums could overflow.
	const finest = 1 << 12
	richest := slices.MaxFunc(r.items, func(a, b goods) int { return cmp.Compare(a.profit, b.profit) }).profit
	fineness := min(max(MaxMagnitude/Profit(len(r.items))/richest, 1), finest)
	mostToll := MaxMagnitude / len(r.items)
	count, sign := r.greedy, Profit(1)
	if more {
		count, sign = r.greedy+1, -1
	}

	// The bound is convex in the toll, and least where the LP comes to so many items.
	space, best := make([]goods, len(r.items)), rowRelaxation{bound: math.MaxInt64}
	sort.Search(mostToll+1, func(toll int) bool {
		if best.fineness > 0 && (best.bound/fineness <= r.best || r.ctx.Err() != nil) {
			return true
		}
		x, whole := r.relax(space, sign*Profit(toll), fineness, count)
		if x.bound < best.bound {
			best = x
		}
		return whole >= count == more
	})
	return best
}

// relax returns the relaxation with a toll, and the number of its whole items. It finds the critical item
// without sorting (Balas and Zemel, 1980), in the space that it is given.
func (r *oneRow) relax(space []goods, toll, fineness Profit, refunded int) (x rowRelaxation, whole int) {
	work.Spend(r.ctx, rowSelectWork*work.Units(len(r.items)))
	items := space[:0]
	for _, g := range r.items {
		if fineness*g.profit > toll {
			items = append(items, goods{g.index, g.weight, fineness*g.profit - toll})
		}
	}
	profit, room := toll*Profit(refunded), r.capacity
	for len(items) > 0 {
		// The denser ones move to the front, and the thinner ones to the back.
		pivot, denser, thinner, weight := items[len(items)/2], 0, len(items), int64(0)
		for k := 0; k < thinner; k++ {
			switch order := compareDensities(items[k], pivot); {
			case order > 0:
				weight = min(weight+items[k].weight, room+1)
				items[k], items[denser] = items[denser], items[k]
				denser++
			case order < 0:
				thinner--
				items[k], items[thinner] = items[thinner], items[k]
				k--
			}
		}
		if weight > room {
			items = items[:denser]
			continue
		}
		for _, g := range items[:thinner] {
			if g.weight > room {
				return newRowRelaxation(profit, room, g, toll, fineness), whole
			}
			profit, room = profit+g.profit, room-g.weight
			whole++
		}
		items = items[thinner:]
	}
	return rowRelaxation{fineness, toll, goods{weight: 1}, profit, 0}, whole
}

func compareDensities(a, b goods) int {
	return compareProducts(int64(a.profit), b.weight, int64(b.profit), a.weight)
}

// compareProducts compares a·b with c·d exactly. Neither b nor d is negative.
func compareProducts(a, b, c, d int64) int {
	const signShift = 63
	leftHigh, leftLow := bits.Mul64(uint64(a), uint64(b))
	rightHigh, rightLow := bits.Mul64(uint64(c), uint64(d))
	left, right := int64(leftHigh)-a>>signShift&b, int64(rightHigh)-c>>signShift&d
	if left != right {
		return cmp.Compare(left, right)
	}
	return cmp.Compare(leftLow, rightLow)
}

package chain

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/newel-solver/newel/internal/matrix"
)

// entry is an item as the search sees it.
type entry struct {
	Item
	index   int // in Problem.Items
	profit  int64
	shares  []int32 // one for each row, in units of 1<<shift; they add up to at least profit
	loads   []int32 // the weights as the tables count them
	stage   []int32 // the entry's position among those of each of its rows
	price   float64 // of its weights, by the LP's duals
	reduced float64 // profit − price
	sides   uint8   // bit s is set if side s has patterns that speak of the item
}

// relaxation splits the problem into one knapsack per row. Values are the
// caller's times 1<<up, so that even a profit of 1 can be shared finely.
type relaxation struct {
	problem  *Problem
	entries  []entry // in order of decision
	unit     float64 // the mean size of a profit
	up       uint
	shift    uint
	capacity []int32 // as the tables count it
	rounded  bool    // loads are rounded down, so states also carry the true loads
	loadBits uint
	window   int       // the most rows that one item spans
	rows     [][]int32 // the entries of each row, in order
}

func newRelaxation(p *Problem, objective *Objective, prices []float64, tableEntries int) *relaxation {
	r := &relaxation{problem: p, unit: meanSize(objective.Profit), rows: make([][]int32, len(p.Capacity))}
	r.selectEntries(objective, prices)
	r.scaleLoads(tableEntries)
	r.splitProfits(objective, prices)
	return r
}

// selectEntries leaves out the items that can only do harm.
func (r *relaxation) selectEntries(objective *Objective, prices []float64) {
	sides := make([]uint8, len(r.problem.Items))
	for side, patterns := range objective.Patterns {
		if len(patterns) > 0 {
			for _, i := range r.problem.Shared[side] {
				sides[i] |= 1 << side
			}
		}
	}
	nonZeros, count := 0, make([]int, len(r.rows))
	r.entries = make([]entry, 0, len(sides))
	for i, item := range r.problem.Items {
		if objective.Profit[i] <= 0 && sides[i] == 0 {
			continue
		}
		e := entry{Item: item, index: i, profit: objective.Profit[i], sides: sides[i]}
		for k, w := range item.Weights {
			e.price += float64(w) * prices[item.First+k]
			count[item.First+k]++
		}
		e.reduced = float64(e.profit) - e.price
		nonZeros += len(item.Weights)
		r.window = max(r.window, len(item.Weights))
		r.entries = append(r.entries, e)
	}
	// The first rows are the opening of doll 0, and are ordered as one.
	slices.SortFunc(r.entries, func(a, b entry) int {
		return cmp.Or(a.group()-b.group(), cmp.Compare(b.urgency(0, r.unit), a.urgency(0, r.unit)), a.index-b.index)
	})
	store := make([]int32, 4*nonZeros)
	for t := range r.rows {
		r.rows[t] = carve(&store, count[t])[:0]
	}
	for k := range r.entries {
		e := &r.entries[k]
		e.shares, e.loads, e.stage = carve(&store, len(e.Weights)), carve(&store, len(e.Weights)), carve(&store, len(e.Weights))
		for j := range e.Weights {
			e.stage[j] = int32(len(r.rows[e.First+j]))
			r.rows[e.First+j] = append(r.rows[e.First+j], int32(k))
		}
	}
}

// group returns the row at which the entry is decided.
func (e *entry) group() int {
	if e.First < dollRows {
		return 0
	}
	return e.First
}

// urgency orders the decisions of a doll's opening. Long items go first, since
// single rows model them worst; so do clear cases, since doubt multiplies states.
func (e *entry) urgency(row int, unit float64) float64 {
	rows := float64(e.end() - max(row, e.First))
	return rows * (math.Abs(e.reduced)*rows/float64(len(e.Weights)) + unit/50)
}

// carve cuts n elements off the front of store.
func carve[T any](store *[]T, n int) []T {
	part := (*store)[:n:n]
	*store = (*store)[n:]
	return part
}

// scaleLoads divides each row by a factor so that its tables stay small.
// Rounding weights and capacity down keeps every feasible set feasible.
func (r *relaxation) scaleLoads(tableEntries int) {
	const largestExact, largestRounded = 2047, 1023
	longest := 1
	for _, row := range r.rows {
		longest = max(longest, len(row))
	}
	affordable := int64(max(tableEntries/(longest*r.residentRows())-lanes, 1))

	r.capacity = make([]int32, len(r.rows))
	largest := int32(0)
	for t, row := range r.rows {
		capacity, factor := r.problem.Capacity[t], int64(1)
		if capacity > min(largestExact, affordable) {
			factor = 0
			for _, k := range row {
				factor = matrix.GCD(factor, r.entries[k].Weights[t-r.entries[k].First])
			}
			if factor == 0 || capacity/factor > min(largestExact, affordable) {
				r.rounded = r.rounded || factor != 0
				factor = capacity/min(largestRounded, affordable) + 1
			}
		}
		r.capacity[t] = int32(capacity / factor)
		largest = max(largest, r.capacity[t])
		for _, k := range row {
			e := &r.entries[k]
			load := e.Weights[t-e.First]
			if factor > 1 {
				load /= factor
			}
			e.loads[t-e.First] = int32(load)
		}
	}
	r.loadBits = uint(bits.Len32(uint32(largest))) + 1 // a load and one more item
}

// residentRows is the number of rows whose tables must be in memory at once:
// those of a segment's window, and as many again for a doll's opening.
func (r *relaxation) residentRows() int { return 2 * max(min(r.window+dollRows, len(r.rows)), 1) }

// splitProfits gives each row weight·price of a profit, and a part of the
// reduced profit: some of it evenly, the rest where the prices are.
func (r *relaxation) splitProfits(objective *Objective, prices []float64) {
	const byPrice = 0.55 // either extreme measures several times slower
	// A price far above all profits says no more than "never", and would waste bits.
	ceiling := 16 * r.unit
	share := func(e *entry, k int) float64 {
		price := e.price
		part := float64(e.Weights[k]) * prices[e.First+k]
		if price > ceiling {
			part, price = part*ceiling/price, ceiling
		}
		fraction := 1 / float64(len(e.Weights))
		if price > 0 {
			fraction += byPrice * (min(part/price, 1) - fraction)
		}
		return part + (float64(e.profit)-price)*fraction
	}
	size, magnitude := make([]float64, len(r.rows)+1), 1.0
	for i := range r.entries {
		e := &r.entries[i]
		magnitude += math.Abs(float64(e.profit))
		for k := range e.Weights {
			size[e.First+k] += math.Abs(share(e, k))
		}
	}
	for _, patterns := range objective.Patterns {
		for _, pattern := range patterns {
			magnitude += math.Abs(float64(pattern.Bonus))
		}
	}
	// A row's shares must fit above the load in a word, and a window's below noSuffix.
	room := min(float64(int64(1)<<(30-r.loadBits)), float64(noSuffix/8/(r.window+dollRows)))
	if _, exponent := math.Frexp(max(slices.Max(size), 1) / room); exponent >= 0 {
		r.shift = uint(exponent)
	} else {
		r.up = uint(max(min(-exponent, math.Ilogb(MaxMagnitude/magnitude)), 0))
	}
	scale := math.Ldexp(1, int(r.up)-int(r.shift))
	for i := range r.entries {
		e := &r.entries[i]
		sum, given, last := 0.0, int64(0), len(e.Weights)-1
		for k := range last {
			sum += share(e, k) * scale
			e.shares[k] = int32(int64(sum) - given)
			given = int64(sum)
		}
		e.profit <<= r.up
		e.shares[last] = int32(r.coarse(e.profit) - given)
	}
}

// coarse converts a value to the unit of the shares, rounding up.
func (r *relaxation) coarse(value int64) int64 { return -(-value >> r.shift) }

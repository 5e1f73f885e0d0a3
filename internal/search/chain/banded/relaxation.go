package banded

import (
	"cmp"
	"math"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
	"github.com/newel-solver/newel/internal/base/matrix"
)

// task is the input of one search.
type task struct {
	problem   *Problem
	objective *Objective
	prices    []float64 // by row
	split     []bool    // by item; nil if none is
	// Fine tables take several times as long to build. They pay where profits follow weights closely.
	fine bool
}

// entry is an item as the search sees it.
type entry struct {
	index      int // in Problem.Items
	first, end int // rows
	weights    []int64
	loads      []load
	profit     value
	shares     []share // they add up to at least the profit
	price      float64 // of its weights, by the LP's duals
	reduced    float64 // profit − price, in the caller's unit
	sides      uint8   // bit s is set if side s has patterns that speak of the item
}

// relaxation splits the problem into one knapsack per row.
type relaxation struct {
	problem *Problem
	// The first decided entries are in order of decision. Split items follow them.
	entries []entry
	decided int
	rows    [][]int32 // the decided entries of each row, in order
	splits  [][]int32 // the others; nil if there are none

	units      units
	meanProfit float64
	capacity   []load
	rounded    bool // loads are rounded down, so states also carry their true weights
	longest    int  // the most rows that a decided entry spans
	weights    int  // of all entries
}

func newRelaxation(t task, tableEntries int) *relaxation {
	r := &relaxation{problem: t.problem, meanProfit: meanSize(t.objective.Profit)}
	r.selectEntries(t)
	r.rows = r.byRow(0, r.decided)
	if r.decided < len(r.entries) {
		r.splits = r.byRow(r.decided, len(r.entries))
	}
	r.scaleLoads(tableEntries, t.fine)
	r.shareProfits(t)
	return r
}

// selectEntries leaves out the items that can only do harm, and orders the rest.
func (r *relaxation) selectEntries(t task) {
	sides := make([]uint8, len(r.problem.Items))
	for side, patterns := range t.objective.Patterns {
		if len(patterns) > 0 {
			for _, i := range r.problem.Shared[side] {
				sides[i] |= 1 << side
			}
		}
	}
	type candidate struct {
		entry   int
		row     int // at which it is decided
		urgency float64
	}
	var candidates []candidate
	entries := make([]entry, 0, len(sides))
	for i, item := range r.problem.Items {
		if t.objective.Profit[i] <= 0 && sides[i] == 0 {
			continue
		}
		e := entry{index: i, first: item.First, end: item.end(), weights: item.Weights, sides: sides[i]}
		for k, w := range item.Weights {
			e.price += float64(w) * t.prices[item.First+k]
		}
		e.reduced = float64(t.objective.Profit[i]) - e.price
		c := candidate{len(entries), e.decisionRow(), e.urgency(0, r.meanProfit)}
		if t.split != nil && t.split[i] {
			c.row = math.MaxInt32
		} else {
			r.decided++
			r.longest = max(r.longest, len(item.Weights))
		}
		r.weights += len(item.Weights)
		candidates = append(candidates, c)
		entries = append(entries, e)
	}
	slices.SortFunc(candidates, func(a, b candidate) int {
		if a.row != b.row {
			return a.row - b.row
		}
		return cmp.Or(cmp.Compare(b.urgency, a.urgency), a.entry-b.entry)
	})

	shares, loads := make([]share, r.weights), make([]load, r.weights)
	r.entries = make([]entry, len(entries))
	for k, c := range candidates {
		e := &r.entries[k]
		*e = entries[c.entry]
		e.shares = buffer.Carve(&shares, len(e.weights))
		e.loads = buffer.Carve(&loads, len(e.weights))
	}
}

// byRow lists the entries from first up to end that have each row.
func (r *relaxation) byRow(first, end int) [][]int32 {
	rows := make([][]int32, len(r.problem.Capacity))
	change, total := make([]int, len(rows)+1), 0
	for k := first; k < end; k++ {
		change[r.entries[k].first]++
		change[r.entries[k].end]--
		total += len(r.entries[k].weights)
	}
	store, count := make([]int32, total), 0
	for t := range rows {
		count += change[t]
		rows[t] = buffer.Carve(&store, count)[:0]
	}
	for k := first; k < end; k++ {
		for t := r.entries[k].first; t < r.entries[k].end; t++ {
			rows[t] = append(rows[t], int32(k))
		}
	}
	return rows
}

// decisionRow is the entry's first row, but the first rows are the opening of doll 0, and are ordered as one.
func (e *entry) decisionRow() int {
	if e.first < dollRows {
		return 0
	}
	return e.first
}

// urgency orders the decisions of a doll's opening. Long items go first, since
// single rows model them worst; so do clear cases, since doubt multiplies states.
func (e *entry) urgency(row int, meanProfit float64) float64 {
	const leastClarity = 0.02 // of the mean profit; it orders the ties by their length
	rows := float64(e.end - max(row, e.first))
	clarity := math.Abs(e.reduced) * rows / float64(len(e.weights))
	return rows * (clarity + leastClarity*meanProfit)
}

// scaleLoads divides each row by a factor so that its tables stay small.
// Rounding weights and capacity down keeps every feasible set feasible.
func (r *relaxation) scaleLoads(tableEntries int, fine bool) {
	// Rounding has its price in every state, so a row gets twice the room to avoid it.
	const coarseCapacity, fineCapacity = 1023, 4095
	fullest := 1
	for _, row := range r.rows {
		fullest = max(fullest, len(row))
	}
	affordable := int64(max(tableEntries/(fullest*r.residentRows())-lanes, 1))
	largestRounded := int64(coarseCapacity)
	if fine {
		largestRounded = fineCapacity
	}
	largestExact := min(2*largestRounded+1, affordable)
	largestRounded = min(largestRounded, affordable)

	// 1. What a large row's weights have in common divides it exactly. It is 0 for a row without weights.
	factors := make([]int64, len(r.rows))
	for t, capacity := range r.problem.Capacity {
		if capacity <= largestExact {
			factors[t] = 1
		}
	}
	for k := range r.entries {
		e := &r.entries[k]
		for j, w := range e.weights {
			if factor := &factors[e.first+j]; *factor != 1 {
				*factor = matrix.GCD(*factor, w)
			}
		}
	}

	// 2. Where that is not enough, round.
	r.capacity = make([]load, len(r.rows))
	for t, capacity := range r.problem.Capacity {
		if factors[t] == 0 || capacity/factors[t] > largestExact {
			r.rounded = r.rounded || factors[t] != 0
			factors[t] = capacity/largestRounded + 1
		}
		r.capacity[t] = load(capacity / factors[t])
	}
	for k := range r.entries {
		e := &r.entries[k]
		for j, w := range e.weights {
			if factor := factors[e.first+j]; factor > 1 {
				w /= factor
			}
			e.loads[j] = load(w)
		}
	}
}

func (r *relaxation) meanValue() float64 { return r.meanProfit * float64(r.units.value(1)) }

// widestWindow bounds the rows of a window.
func (r *relaxation) widestWindow() int { return max(min(r.longest+dollRows, len(r.rows)), 1) }

// residentRows is the number of rows whose tables must be in memory at once:
// those of a segment's window, and as many again for a doll's opening.
func (r *relaxation) residentRows() int { return 2 * r.widestWindow() }

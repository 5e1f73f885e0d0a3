package banded

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/newel-solver/newel/internal/base/work"
)

// neighbourhoods is a large neighbourhood search. Each step draws a stretch of
// rows, and repacks those of its items that the LP is least sure of.
// Once steps find nothing for long, they get more items and a wider beam.
type neighbourhoods struct {
	filter  *priceFilter
	options Options
	random  *rand.Rand
	packing *packing
	byFirst []int // the items with a profit
	longest int   // of those, in rows

	// These follow the solution from which the search started.
	span, localGap float64

	items, width float64 // of a step
	idleRows     float64 // that steps have covered since the last gain
}

func newNeighbourhoods(f *priceFilter, options Options) *neighbourhoods {
	const firstItems, firstWidth = 300, 40
	n := &neighbourhoods{
		filter: f, options: options, random: rand.New(rand.NewPCG(0, 0)),
		items: firstItems, width: firstWidth,
	}
	for i, item := range f.problem.Items {
		if f.profit[i] > 0 {
			n.byFirst = append(n.byFirst, i)
			n.longest = max(n.longest, len(item.Weights))
		}
	}
	slices.SortStableFunc(n.byFirst, func(a, b int) int { return f.problem.Items[a].First - f.problem.Items[b].First })
	return n
}

// improve returns a solution that is at least as good as start, after so much work.
func (n *neighbourhoods) improve(ctx context.Context, start Solution, units work.Units) Solution {
	if n.packing == nil || start.Value > n.packing.value {
		n.packing = newPacking(n.filter.problem, n.filter.profit, start.Taken)
	}
	n.span = n.filter.meanSpan(start)
	n.localGap = n.filter.localGap(start)
	ctx, budget := work.Limit(ctx, units)
	defer budget.Close()
	for ctx.Err() == nil {
		n.step(ctx)
	}
	return n.packing.solution()
}

func (n *neighbourhoods) step(ctx context.Context) {
	const (
		shortest, longest       = 0.4, 7.0 // of a stretch, in spans
		idleCovers              = 6        // of all rows, after which the steps grow
		itemGrowth, widthGrowth = 1.15, 2
		mostItems, mostWidth    = 2000, 20_000
	)
	rows := len(n.filter.problem.Capacity)
	length := int(n.span*shortest*math.Pow(longest/shortest, n.random.Float64())) + 1
	first := n.random.IntN(rows+length-1) - length + 1
	before := n.packing.value
	n.packing.repack(ctx, n.doubtful(ctx, first, first+length), int(n.width), n.options)

	n.idleRows += float64(length)
	if n.packing.value > before {
		n.idleRows = 0
	} else if n.idleRows > idleCovers*float64(rows) {
		n.idleRows = 0
		n.items = min(n.items*itemGrowth, mostItems)
		n.width = min(n.width*widthGrowth, mostWidth)
	}
}

// doubtful draws items that have a row from first up to end. Those that cost least to flip, by the LP, are the likeliest.
func (n *neighbourhoods) doubtful(ctx context.Context, first, end int) []int {
	const (
		noise       = 0.5 // the deviation of a cost's logarithm
		takenFactor = 0.5 // nothing can be added unless room is made
	)
	type candidate struct {
		item int
		cost float64
	}
	items := n.filter.problem.Items
	startOf := func(row int) int {
		place, _ := slices.BinarySearchFunc(n.byFirst, row, func(i, row int) int { return items[i].First - row })
		return place
	}
	near := n.byFirst[startOf(first-n.longest):startOf(end)]
	var candidates []candidate
	for _, i := range near {
		if items[i].end() <= first {
			continue
		}
		cost := max(-n.filter.reduced[i], 0) + n.localGap
		if n.packing.taken[i] {
			cost = takenFactor * (max(n.filter.reduced[i], 0) + n.localGap)
		}
		candidates = append(candidates, candidate{i, cost * math.Exp(noise*n.random.NormFloat64())})
	}
	slices.SortFunc(candidates, func(a, b candidate) int { return cmp.Or(cmp.Compare(a.cost, b.cost), a.item-b.item) })
	const sortScans = 15 // for each candidate
	work.Spend(ctx, work.Units(scanWork*(1+len(near)+sortScans*len(candidates))))
	chosen := make([]int, min(len(candidates), int(n.items)))
	for k := range chosen {
		chosen[k] = candidates[k].item
	}
	return chosen
}

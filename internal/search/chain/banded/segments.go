package banded

import (
	"cmp"
	"slices"

	"github.com/newel-solver/newel/internal/base/buffer"
)

// Sizes that measured best; the search is not sensitive to them.
const (
	dollRows     = 8 // from one doll to the next
	segmentRows  = 4 // a segment ends at every such row, and so at every doll
	segmentItems = 8
)

// segment is a run of layers with one window. A lane is a row's place in the window.
type segment struct {
	first, reach int // the window: from the row first up to the row reach
	lastStart    int // the last row in which one of its entries starts
	layers       []layer
	capacity     []load  // by lane
	suffix       []share // by lane; written by each pass
}

// layer decides one entry.
type layer struct {
	step   step
	entry  int
	profit value // what the doll pays for the entry
	shares share // the sum of its shares in the window
	lane   int   // its first
	sides  uint8
	// Bit j is set if the earlier layer j dominates this one, or is dominated by it.
	needs, neededBy uint32
	barred          bool // no state of the current frontier can take the entry and beat the cutoff
}

// width returns the number of lanes.
func (g *segment) width() int { return len(g.capacity) }

// layOut cuts the entries into segments. The last segment is empty: a state that reaches it is a solution.
func (tb *tables) layOut() []segment {
	r := tb.relaxation
	var segments []segment
	stage := make([]int, len(r.rows)) // the entries decided so far in each row
	reach := 0
	for k := 0; k < r.decided; {
		// 1. Its entries and its window.
		first, lastStart, end := r.entries[k].decisionRow(), 0, k
		for end < min(k+segmentItems, r.decided) && r.entries[end].decisionRow()/segmentRows == first/segmentRows {
			reach = max(reach, r.entries[end].end)
			lastStart = r.entries[end].first
			end++
		}
		if first == 0 {
			lastStart = min(dollRows, len(r.rows)) - 1
			reach = max(reach, lastStart+1)
		}

		// 2. Each layer sees the tables of the entries after its own.
		g := tb.newSegment(first, reach, lastStart, end-k)
		for j := range g.layers {
			l := tb.place(&g, j, k)
			l.sides = r.entries[k].sides
			for t := r.entries[k].first; t < r.entries[k].end; t++ {
				stage[t]++
			}
			for t := first; t < reach; t++ {
				l.step.table[t-first] = tb.start[t][stage[t]]
			}
			k++
		}
		r.markDominance(&g)
		segments = append(segments, g)
	}
	return append(segments, segment{first: len(r.rows), reach: len(r.rows)})
}

func (tb *tables) newSegment(first, reach, lastStart, layers int) segment {
	width := padded(reach - first)
	shares, loads, positions := make([]share, (layers+1)*width), make([]load, (layers+1)*width), make([]position, layers*width)
	g := segment{first: first, reach: reach, lastStart: lastStart, layers: make([]layer, layers)}
	g.capacity = buffer.Carve(&loads, width)
	g.suffix = buffer.Carve(&shares, width)
	copy(g.capacity, tb.relaxation.capacity[first:reach])
	for j := range g.layers {
		g.layers[j].step = step{
			share: buffer.Carve(&shares, width), load: buffer.Carve(&loads, width), table: buffer.Carve(&positions, width),
			capacity: g.capacity, suffix: g.suffix, arena: tb.arena,
		}
	}
	return g
}

// place writes the part of entry k that lies in the window into layer j.
func (tb *tables) place(g *segment, j, k int) *layer {
	e, l := &tb.relaxation.entries[k], &g.layers[j]
	skipped := max(g.first-e.first, 0)
	l.entry = k
	l.lane = max(e.first-g.first, 0)
	l.step.span = padded(e.end - g.first)
	copy(l.step.share[l.lane:], e.shares[skipped:])
	copy(l.step.load[l.lane:], e.loads[skipped:])
	l.shares = sum(e.shares[skipped:])
	l.profit = e.profit
	if skipped > 0 {
		l.profit = tb.relaxation.units.fromShare(l.shares)
	}
	return l
}

// opening returns the first segments of doll u > 0. They decide the entries on the rows up to the
// next doll, in order of urgency, with tables of their own in the scratch slots.
//
// Most of a doll's states arise here. The items that start before row u have lost their earlier
// rows and most of their profit, so many choices among them nearly tie.
func (tb *tables) opening(u int) []segment {
	r := tb.relaxation
	type candidate struct {
		entry   int
		urgency float64
	}
	var candidates []candidate
	join := min(u+dollRows, len(r.rows))
	reach := join
	for t := u; t < join; t++ {
		for _, k := range r.rows[t] {
			e := &r.entries[k]
			// One that starts earlier and earns nothing here is never worth taking.
			if e.first == t || t == u && sum(e.shares[u-e.first:]) > 0 {
				candidates = append(candidates, candidate{int(k), e.urgency(u, r.meanProfit)})
				reach = max(reach, e.end)
				tb.built += (e.end - t) * tb.size(u)
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.urgency, a.urgency) })

	var segments []segment
	var layers []*layer
	for chunk := range slices.Chunk(candidates, segmentItems) {
		g := tb.newSegment(u, reach, join-1, len(chunk))
		for j, c := range chunk {
			layers = append(layers, tb.place(&g, j, c.entry))
		}
		r.markDominance(&g)
		segments = append(segments, g)
	}
	tb.require(u, reach)
	tb.threads.Run(len(layers) > 2*segmentItems, func(member int) {
		for lane := member; lane < reach-u; lane += tb.threads.Size() {
			tb.buildOpening(u+lane, lane, join, layers)
		}
	})
	return segments
}

// buildOpening builds row t's tables for the layers of an opening, on top of
// the table of the entries that start at join or later.
func (tb *tables) buildOpening(t, lane, join int, layers []*layer) {
	r := tb.relaxation
	stage, _ := slices.BinarySearchFunc(r.rows[t], join, func(k int32, join int) int { return r.entries[k].first - join })
	current, free := tb.start[t][stage], position(tb.scratch+lane*tb.slotSize)
	for j := len(layers) - 1; j >= 0; j-- {
		s := &layers[j].step
		s.table[lane] = current
		// No layer comes before the first, so none needs a table with its entry.
		if s.share[lane] > 0 && j > 0 {
			extend(tb.at(t, free), tb.at(t, current), s.load[lane], s.share[lane])
			current = free
			free += position(tb.size(t))
		}
	}
}

func sum(shares []share) (total share) {
	for _, s := range shares {
		total += s
	}
	return total
}
